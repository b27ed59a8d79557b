"""Turns annotated functions into kernels.

The annotations are the signatures, so each kernel is compiled exactly once. Only entries can be
called from Python, and only they are cached: each holds everything that it calls.
"""

import os
import re
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Generic, ParamSpec, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
from numba import types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from batchshop.core.errors import InputError, Notice
from batchshop.core.task import Task
from batchshop.heuristics.runtime.cache import (
    cache_folder,
    load_compiled,
    read_only_folders,
    save_compiled,
)
from batchshop.heuristics.runtime.fingerprint import fingerprint
from batchshop.heuristics.runtime.table import Row, Table, dtype_of, table_type

Function = TypeVar("Function", bound=Callable[..., Any])
Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

# Kernels allocate nothing and never divide by zero on purpose, so they need no error paths.
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_INNER = _COMMON | {"no_cpython_wrapper": True}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
# Saving and loading use its private parts. Should those move, kernels are compiled each time.
_NUMBA_HAS_CHANGED = (AttributeError, ImportError, TypeError)
# The fingerprint has the first two already.
_SHAPES_CODE = re.compile("NUMBA_(?!BOUNDSCHECK|OPT|CACHE|CUDA|NUM_THREADS|THREADING)")
_NO_CACHE = (
    "no folder can keep the compiled code, so every run compiles it again. "
    "Set BATCHSHOP_CACHE_DIR to one that you may write."
)
_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """A kernel that is small or on the hottest path, and is copied into its callers."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


class Entry(Generic[Parameters, Returned]):
    """A kernel that Python calls. It runs without the interpreter's lock.

    Calls skip numba's matching of argument types, which takes 0.3 ms on our named tuples.
    """

    def __init__(self, function: Callable[Parameters, Returned]) -> None:
        self.dispatcher = numba.njit(nogil=True, **_COMMON)(function)
        self.compiled: Callable[Parameters, Returned] | None = None

    def __call__(self, *arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        if self.compiled is None:
            prepare([self])
        assert self.compiled is not None
        return self.compiled(*arguments, **keywords)


Entries = tuple[Entry[..., Any], ...]


def entry(function: Callable[Parameters, Returned]) -> Entry[Parameters, Returned]:
    return Entry(function)


def prepare(entries: Iterable[Entry[..., Any]], task: Task | None = None) -> None:
    """Load entries from the cache, or else compile them, announced and off the task's clock."""
    with _lock:
        watcher = _CacheMissWatcher(task)
        try:
            with event.install_listener("numba:compile", watcher):
                for function in entries:
                    function.compiled = function.compiled or _load(function.dispatcher)
        finally:
            watcher.settle()


def _load(dispatcher: Any) -> Any:
    if not isinstance(dispatcher, numba.core.dispatcher.Dispatcher):
        raise InputError(
            "NUMBA_DISABLE_JIT turns numba's compiler off, and batchshop's kernels run only "
            "compiled. Unset it, or use the method cpsat or mip."
        )
    folder, saved = cache_folder(), None
    digest = fingerprint(dispatcher, f"{_signature(dispatcher)}{_numba_settings()}")
    name = f"{dispatcher.py_func.__name__}-{digest}.kernel"
    for place in filter(None, [*read_only_folders(), folder]):
        with suppress(*_NUMBA_HAS_CHANGED), global_compiler_lock:
            if saved := load_compiled(place / name, dispatcher.targetctx):
                dispatcher.add_overload(saved)
                break
    _compile(dispatcher)
    (compilation,) = dispatcher.overloads.values()
    if folder and not saved:
        with suppress(*_NUMBA_HAS_CHANGED), global_compiler_lock:
            save_compiled(folder / name, compilation)
    elif not saved:
        warnings.warn(_NO_CACHE, Notice, stacklevel=1)
    return compilation.entry_point


def _numba_settings() -> str:
    """Code that was compiled to be debugged or traced must not be handed to an ordinary run."""
    settings = sorted(os.environ.items())
    return "".join(f" {name}={value}" for name, value in settings if _SHAPES_CODE.match(name))


class _CacheMissWatcher(event.Listener):  # type: ignore[misc]
    """Times the compiling, and has each kernel compiled by its annotations before its caller."""

    def __init__(self, task: Task | None) -> None:
        self._task = task
        self._thread = threading.get_ident()
        self._missed_at: float | None = None

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if threading.get_ident() != self._thread or not _is_ours(function):
            return
        if self._missed_at is None:
            self._missed_at = time.monotonic()
            if self._task:
                self._task.scoreboard.compiling = True
                self._task.budget.last_call()
        for name in function.__code__.co_names:
            callee = function.__globals__.get(name)
            if isinstance(callee, numba.core.dispatcher.Dispatcher):
                _compile(callee)

    def on_end(self, compilation: Any) -> None:
        pass

    def settle(self) -> None:
        if self._task and self._missed_at is not None:
            self._task.budget.refund(time.monotonic() - self._missed_at)
            self._task.scoreboard.compiling = False


def _is_ours(function: Any) -> bool:
    return str(function.__module__).startswith("batchshop.")


def _compile(dispatcher: Any) -> None:
    if not dispatcher.signatures:
        from batchshop.heuristics.runtime import linking

        is_inner = dispatcher.targetoptions.get("no_cpython_wrapper")
        dispatcher._compiler.pipeline_class = (
            linking.KernelCompiler if is_inner else linking.EntryCompiler
        )
        dispatcher.compile(_signature(dispatcher))
        dispatcher.disable_compile()


def _signature(dispatcher: Any) -> Any:
    hints = {name: _numba_type(hint) for name, hint in get_type_hints(dispatcher.py_func).items()}
    return hints.pop("return")(*hints.values())


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_origin(hint) is Table:
        return table_type(get_args(hint)[0])
    if get_origin(hint) is tuple:
        return types.Tuple([_numba_type(part) for part in get_args(hint)])
    if issubclass(hint, Row):
        return numba.from_dtype(dtype_of(hint))
    if issubclass(hint, tuple):
        parts = [_numba_type(part) for part in get_type_hints(hint).values()]
        return types.BaseTuple.from_types(parts, hint)
    return numba.from_dtype(dtype_of(hint))
