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


def _verdict(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out. Use fewer workers, or split the problem."
    said = " ".join(traceback.format_exception_only(error)[0].split())[:_MOST_LETTERS]
    return f"this is a bug in batchshop, and no fault of yours ({said})."


def _save_details(error: BaseException) -> str:
    from batchshop.instances.rescue import write_aside

    lines = [f"command: {sys.argv[1:]}", f"Python {sys.version} on {platform.platform()}"]
    for name in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{name} {metadata.version(name)}")
    details = "\n".join([*lines, "", "".join(traceback.format_exception(error))])
    name = f"batchshop-crash-{time.strftime('%Y%m%d-%H%M%S')}.txt"
    try:
        path = write_aside(Path(name), details.encode(errors="backslashreplace"))
    except InputError:
        places = traceback.extract_tb(error.__traceback__)[-3:]
        trail = ", ".join(f"{Path(place.filename).name}:{place.lineno}" for place in places)
        return f"the details could not be saved. Please report the line above, and: {trail}."
    return f"the details were saved in {path}. Please send that file with a report."
