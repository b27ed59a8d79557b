"""Optimises an entry and all its kernels as one program, and only once.

Numba would optimise each kernel, and make machine code of it, with everything that it calls, so
deep calls are compiled many times over. And it would keep each callable from outside, with all
the hundred words of its named tuples, where a private function sheds those it does not read.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into an entry."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        names = [variable.name for variable in self._get_module_for_linking().global_variables]
        # Numba still writes each function's environment into a global, so those must exist.
        slots = (f'@"{name}" = common global i8* null' for name in names if "NumbaEnv" in name)
        self._final_module = binding.parse_assembly("\n".join(slots))
        super()._finalize_final_module()


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "internal"
        super()._optimize_final_module()


class KernelCompiler(Compiler):  # type: ignore[misc]
    library: type[JITCodeLibrary] = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(KernelCompiler):
    library = _EntryLibrary
