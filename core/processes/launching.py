"""Starts a second Python, with two pipes that nothing else in it knows of.

Its standard streams would not do: a sitecustomize.py, a wrapper or a solver may use those.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple

_CREATE_NEW_PROCESS_GROUP = 0x200  # subprocess names it only on Windows
_HAS_HANDLES = os.name == "nt"
# numpy's libraries would each start a thread for every core of the host.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_FLAGS = {"ignore_environment": "-E", "no_user_site": "-s", "dont_write_bytecode": "-B"}


class Launched(NamedTuple):
    process: "subprocess.Popen[bytes]"
    orders: IO[bytes]
    answers: IO[bytes]


def launch(code: str, log: IO[bytes]) -> Launched:
    """The code's arguments are the pipes, for `own_pipes`, and then our `sys.path`."""
    with ExitStack() as theirs, ExitStack() as ours:
        taken, orders = _pipe(theirs, ours)
        answers, given = _pipe(ours, theirs)
        numbers, inheritance = _inherited([taken.fileno(), given.fileno()])
        flags = [flag for name, flag in _FLAGS.items() if getattr(sys.flags, name)]
        folders = [entry for entry in sys.path if isinstance(entry, str) and "\0" not in entry]
        failure: OSError = FileNotFoundError("no Python was found")
        for python in _interpreters():
            try:
                process = subprocess.Popen(
                    [python, *flags, "-c", code, *map(str, numbers), *folders],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=log,
                    env=os.environ | _ONE_THREAD,
                    **inheritance,
                    **_apart_from_console(),
                )
            except OSError as error:
                failure = error
            else:
                ours.pop_all()
                return Launched(process, orders, answers)
        raise failure


def own_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child, return the pipes of the orders and of the answers."""
    numbers = [int(argument) for argument in sys.argv[1:3]]
    if _HAS_HANDLES:
        numbers = [import_module("msvcrt").open_osfhandle(number, 0) for number in numbers]
    for number in numbers:
        os.set_inheritable(number, False)  # or a grandchild would hide our death
    return os.fdopen(numbers[0], "rb"), os.fdopen(numbers[1], "wb")


def _pipe(readers: ExitStack, writers: ExitStack) -> tuple[IO[bytes], IO[bytes]]:
    # A daemon's standard streams may be closed, and a pipe in their place would be overwritten.
    while min(ends := os.pipe()) <= 2:
        spare = os.open(os.devnull, os.O_RDWR)
        for end in ends:
            os.dup2(spare, end) if end <= 2 else os.close(end)
        if spare > 2:
            os.close(spare)
    reader, writer = os.fdopen(ends[0], "rb"), os.fdopen(ends[1], "wb")
    return readers.enter_context(reader), writers.enter_context(writer)


def _inherited(descriptors: list[int]) -> tuple[list[int], Mapping[str, Any]]:
    """Return the numbers by which the child knows the files, and the options that pass them."""
    if not _HAS_HANDLES:
        return descriptors, {"pass_fds": descriptors}
    for descriptor in descriptors:
        os.set_inheritable(descriptor, True)
    handles = list(map(import_module("msvcrt").get_osfhandle, descriptors))
    startup = vars(subprocess)["STARTUPINFO"](lpAttributeList={"handle_list": handles})
    return handles, {"startupinfo": startup}


def _interpreters() -> list[str]:
    """Where Python is embedded, `sys.executable` is empty, or is the host program."""
    name = f"python{sys.version_info.major}.{sys.version_info.minor}"
    stated = sys.executable or ""
    installed = (
        str(Path(prefix, place))
        for prefix in (sys.exec_prefix, sys.base_exec_prefix)
        for place in (f"bin/{name}", "Scripts/python.exe", "python.exe")
    )
    is_python = Path(stated).name.lower().startswith("python")
    known = [stated * is_python, *filter(os.path.isfile, installed), shutil.which(name) or ""]
    # A frozen program would start itself again.
    return [path for path in (*known, stated * (not hasattr(sys, "frozen"))) if path]


def _apart_from_console() -> dict[str, Any]:
    """Ctrl-C is for the parent to handle. Windows has no sessions, but a new group ignores it."""
    platform: str = sys.platform
    if platform == "win32":
        return {"creationflags": _CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
