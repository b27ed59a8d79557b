"""Turns annotated functions into kernels.

The annotations are the signatures, so each kernel is compiled exactly once. Only entries can be
called from Python, and only they are cached: each holds everything that it calls.
"""

import os
import re
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
from numba import types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from batchshop.core.budget import Budget
from batchshop.core.errors import InputError, Notice
from batchshop.core.memory import spare_the_collector
from batchshop.core.processes.child import Post, resolve
from batchshop.core.task import Task
from batchshop.heuristics.runtime.bundles import BundleType
from batchshop.heuristics.runtime.cache import (
    cache_folder,
    load_compiled,
    read_only_folders,
    save_compiled,
)
from batchshop.heuristics.runtime.fingerprint import fingerprint
from batchshop.heuristics.runtime.linking import EntryCompiler, KernelCompiler
from batchshop.heuristics.runtime.table import Table, stored_type, table_type
from batchshop.heuristics.runtime.workshop import WORKSHOP

Function = TypeVar("Function", bound=Callable[..., Any])
Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

# Kernels allocate nothing and never divide by zero on purpose, so they need no error paths.
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_INNER = _COMMON | {"no_cpython_wrapper": True, "pipeline_class": KernelCompiler}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
# Saving and loading use its private parts. Should those move, kernels are compiled each time.
_NUMBA_HAS_CHANGED = (AttributeError, ImportError, TypeError)
# The fingerprint has the first two already.
_SHAPES_CODE = re.compile("NUMBA_(?!BOUNDSCHECK|OPT|CACHE|CUDA|NUM_THREADS|THREADING)")
_NO_CACHE = (
    "no folder can keep the compiled code, so every run compiles it again. "
    "Set BATCHSHOP_CACHE_DIR to one that you may write."
)
_LONGEST_LOAD_SECONDS = 2.0
_lock = threading.Lock()
_expected: "list[Entry[..., Any]]" = []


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
        self.dispatcher = numba.njit(nogil=True, pipeline_class=EntryCompiler, **_COMMON)(function)
        self.compiled: Callable[Parameters, Returned] | None = None

    def __call__(self, *arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        if self.compiled is None:
            prepare([self])
        assert self.compiled is not None
        return self.compiled(*arguments, **keywords)

    @property
    def name(self) -> str:
        """By which another process finds it; empty if none can."""
        module, name = self.dispatcher.py_func.__module__, self.dispatcher.py_func.__name__
        is_found = getattr(sys.modules.get(module), name, None) is self
        return f"{module}:{name}" * (is_found and _is_ours(self.dispatcher.py_func))

    def is_saved(self) -> bool:
        return any(path.exists() for path in self._paths())

    def load(self) -> bool:
        for path in () if self.compiled else self._paths():
            with suppress(*_NUMBA_HAS_CHANGED), global_compiler_lock:
                if saved := load_compiled(path, self.dispatcher.targetctx):
                    self.dispatcher.add_overload(saved)
                    self.compiled = saved.entry_point
                    break
        return self.compiled is not None

    def compile(self) -> None:
        name = self._file_name
        with event.install_listener("numba:compile", _CalleesFirst()):
            _compile(self.dispatcher)
        (compilation,) = self.dispatcher.overloads.values()
        if folder := cache_folder():
            with suppress(*_NUMBA_HAS_CHANGED), global_compiler_lock:
                save_compiled(folder / name, compilation)
        else:
            warnings.warn(_NO_CACHE, Notice, stacklevel=1)
        self.compiled = compilation.entry_point

    def _paths(self) -> list[Path]:
        return [own / self._file_name for own in (*read_only_folders(), cache_folder()) if own]

    @cached_property
    def _file_name(self) -> str:
        if not isinstance(dispatcher := self.dispatcher, numba.core.dispatcher.Dispatcher):
            raise InputError(
                "NUMBA_DISABLE_JIT turns numba's compiler off, and batchshop's kernels run only "
                "compiled. Unset it, or use the method cpsat or mip."
            )
        digest = fingerprint(dispatcher, f"{_signature(dispatcher)}{_numba_settings()}")
        return f"{dispatcher.py_func.__name__}-{digest}.kernel"


Entries = tuple[Entry[..., Any], ...]


def entry(function: Callable[Parameters, Returned]) -> Entry[Parameters, Returned]:
    return Entry(function)


def expect(entries: Iterable[Entry[..., Any]]) -> None:
    """Name entries for idle cores to compile, while a run waits for others."""
    _expected.extend(entries)


def prepare(entries: Iterable[Entry[..., Any]], task: Task | None = None) -> None:
    """Load entries from the cache, or else compile them, announced and off the task's clock."""
    entries = list(dict.fromkeys(entries))
    if all(own.compiled for own in entries):
        return
    budget, began = task.budget if task else Budget(), time.monotonic()
    with _lock:
        if missing := [own for own in entries if not own.load()]:
            try:
                _make(missing, budget)
            finally:
                budget.compiling.clear()
        # Another thread may have been compiling them.
        if missing or time.monotonic() - began > _LONGEST_LOAD_SECONDS:
            budget.refund(time.monotonic() - began)


def _make(entries: list[Entry[..., Any]], budget: Budget) -> None:
    """Other processes compile what they can find by name, and hand it over through the cache."""
    began = time.monotonic()

    def report(done: int) -> None:
        seconds = time.monotonic() - began
        budget.compiling[:] = [f"compiling, {done} of {len(entries)} done in {seconds:.0f} s"]
        budget.last_call()

    report(0)
    if cache_folder() and (names := [own.name for own in entries if own.name]):
        spare = [own.name for own in _expected if not (own.compiled or own.is_saved())]
        WORKSHOP.compile(names, spare, report)
    for own in entries:
        if not own.load():
            own.compile()


def compile_here(post: Post, name: str) -> None:
    """The workshop's side."""
    spare_the_collector()
    if not (own := resolve(name)).is_saved():
        own.compile()


def _numba_settings() -> str:
    """Code that was compiled to be debugged or traced must not be handed to an ordinary run."""
    settings = sorted(os.environ.items())
    return "".join(f" {name}={value}" for name, value in settings if _SHAPES_CODE.match(name))


class _CalleesFirst(event.Listener):  # type: ignore[misc]
    """Has each kernel compiled by its annotations before its caller."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if threading.get_ident() != self._thread or not _is_ours(function):
            return
        for name in function.__code__.co_names:
            callee = function.__globals__.get(name)
            if isinstance(callee, numba.core.dispatcher.Dispatcher):
                _compile(callee)

    def on_end(self, compilation: Any) -> None:
        pass


def _is_ours(function: Any) -> bool:
    return str(function.__module__).startswith("batchshop.")


def _compile(dispatcher: Any) -> None:
    if not dispatcher.signatures:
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
    if issubclass(hint, tuple):
        members = {name: _numba_type(part) for name, part in get_type_hints(hint).items()}
        return BundleType(f"{hint.__module__}.{hint.__name__}", members)
    return stored_type(hint)
