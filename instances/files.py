"""The one place where bytes become text, and where files are replaced."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from batchshop.core.errors import InputError
from batchshop.core.problem.limits import MAX_FILE_BYTES
from batchshop.instances.encodings import decode
from batchshop.instances.notices import holding_notices, notify

# Windows lets no open file be replaced, and its virus scanners open each new one for a moment.
_PAUSES_WHILE_LOCKED = (0.05, 0.1, 0.2)
_LOCKED = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Unwritable(InputError):
    """`obstacle` is set where the name was a good one, and the fault is a passing one."""

    def __init__(self, path: Path, reason: str, cure: str, obstacle: str = "") -> None:
        super().__init__(f"{path}: {obstacle or reason}. {cure}.")
        self.reason, self.obstacle = reason, obstacle

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


@contextmanager
def blaming(path: object, only: type[InputError] = InputError) -> Iterator[None]:
    """Put a file's name before each line of any input error."""
    try:
        yield
    except only as error:
        lines = str(error).split("\n")
        raise InputError("\n".join(f"{path}: {line}" for line in lines)) from None


@contextmanager
def reading(path: object) -> Iterator[None]:
    """Put a file's name before any input error, and before each notice."""
    notices: list[str] = []
    try:
        with blaming(path), holding_notices() as notices:
            yield
    finally:
        # Even beside an error: an unknown column may be its cause.
        for notice in notices:
            notify(f"{path}: {notice}")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            # A pipe has no size, so the read is limited as well.
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Split it.")
    return data


def read_text(path: Path) -> str:
    return text_of(read_bytes(path))


def text_of(data: bytes) -> str:
    text = decode(data)
    # Old Windows tools end a file with Ctrl-Z.
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty. Save or copy it again.")
    return text


def require_writable(path: Path) -> None:
    """Fail now, before any work is done, if the file could not be written later."""
    with _draft_of(path) as (draft, _):
        draft.touch()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: no folder can be made ({error.strerror}). Choose another."
        ) from None


def require_distinct(source: Path, destination: Path, what: str = "the problem") -> None:
    with suppress(OSError):
        if source.samefile(destination):
            raise InputError(f"{destination}: this would overwrite {what}. Choose another name.")


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a crash leaves the old one whole."""
    with _draft_of(path) as (draft, target):
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        for pause in (*_PAUSES_WHILE_LOCKED, None):
            try:
                draft.replace(target)
                return
            except OSError as error:
                if error.errno not in _LOCKED:
                    raise
                if pause is None:
                    obstacle = "the file is open in another program, or locked"
                    raise Unwritable(path, "", "Close it", obstacle) from None
                time.sleep(pause)


@contextmanager
def _draft_of(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield a scratch name beside the file, and the file itself behind any link."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".batchshop-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise Unwritable(path, "this is not an ordinary file", "Choose another name")
        if target.exists() and not os.access(target, os.W_OK):
            raise Unwritable(path, "the file is read-only", "Choose another name")
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Unwritable(
            path,
            f"cannot be written ({error.strerror})",
            "Choose a folder that exists, has room and lets you write",
            "the disk is full" * (error.errno in _FULL),
        ) from None
