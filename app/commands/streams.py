"""Standard streams that may die, as after `| head` or a closed terminal, and the work goes on."""

import errno
import io
import os
import sys
from typing import Any, TextIO

# Nobody is listening any more. Windows reports a closed pipe as EINVAL.
_DESERTED = (errno.EPIPE, errno.EIO, errno.EBADF, errno.ECONNRESET, errno.EINVAL)


class Outlet:
    """Drops what it cannot write. `failure` is set if someone still wanted it: a full disk, say."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._give_up(error)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _give_up(self, error: OSError) -> None:
        """What is buffered must go somewhere, or Python complains of it as it exits."""
        self.failure = None if error.errno in _DESERTED else error
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self._stream.fileno())


def forgive_dead_streams() -> Outlet:
    """Return the standard output."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A stream that was closed from the start is None.
    output, errors = (Outlet(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    sys.stdout, sys.stderr = output, errors
    return output
