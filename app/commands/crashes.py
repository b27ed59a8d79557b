"""What a user is told of an exception that nobody expected."""

import platform
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from batchshop.core.errors import Bug, InputError, printable

EXIT_CODE = 70  # "internal software error" in sysexits.h
_LIBRARIES = "batchshop highspy matplotlib numba numpy openpyxl ortools pandas pyomo"
_MOST_LETTERS = 200


class Crash(Exception):
    """An unexpected exception, once the command has saved what it could."""

    def __init__(self, cause: BaseException, whereabouts: str) -> None:
        super().__init__(whereabouts)
        self.cause = cause


def whereabouts(written: Sequence[Path]) -> str:
    if not written:
        return "the best plan so far could not be written."
    return f"the best plan so far was written to {', '.join(map(str, written))}."


def report_crash(error: BaseException) -> None:
    plan = "there was no new plan to write."
    if isinstance(error, Crash):
        error, plan = error.cause, str(error)
    for line in (_verdict(error), _save_details(error), plan):
        print(f"error: {printable(line)}", file=sys.stderr)


def report_thread_crash(event: threading.ExceptHookArgs) -> None:
    """No result depends on such a thread, or the exception would have been handed on."""
    if isinstance(error := event.exc_value, Exception):
        print(
            printable(f"notice: {Bug.LEAD}, and goes on: {_save_details(error)}"), file=sys.stderr
        )


def crash_report(details: str, folder: Path) -> str:
    """For an exception of another process or thread, of which only the traceback is at hand."""
    return f"{_our_bug(details.strip().splitlines()[-1])}\n{_save(details, folder)}"


def _verdict(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out. Use fewer workers, or split the problem."
    return _our_bug(traceback.format_exception_only(error)[0])


def _our_bug(exception: str) -> str:
    said = " ".join(exception.split())[:_MOST_LETTERS]
    return f"this is a bug in batchshop, and no fault of yours ({said})."


def _save_details(error: BaseException) -> str:
    places = traceback.extract_tb(error.__traceback__)[-3:]
    trail = ", ".join(f"{Path(place.filename).name}:{place.lineno}" for place in places)
    return _save("".join(traceback.format_exception(error)), Path(), f", and: {trail}")


def _save(trace: str, folder: Path, trail: str = "") -> str:
    from batchshop.instances.rescue import write_aside

    lines = [f"command: {sys.argv[1:]}", f"Python {sys.version} on {platform.platform()}"]
    for name in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{name} {metadata.version(name)}")
    details = "\n".join([*lines, "", trace])
    name = f"batchshop-crash-{time.strftime('%Y%m%d-%H%M%S')}.txt"
    try:
        path = write_aside(folder / name, details.encode(errors="backslashreplace"))
    except InputError:
        return f"the details could not be saved. Please report the line above{trail}."
    return f"the details were saved in {path}. Please send that file with a report."
