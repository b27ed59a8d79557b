"""The plant's profile on disk: checked before it is written, and kept when it is replaced."""

import hashlib
from contextlib import suppress
from pathlib import Path

from batchshop.core.errors import InputError
from batchshop.instances.encodings import decode
from batchshop.instances.files import Unwritable, blaming, read_bytes, write_atomically
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.columns.declarations import require_known
from batchshop.instances.tables.profiles import Profile, parse_profile, profile_to_text


def require_profile(text: str) -> None:
    require_known(parse_profile(text), {})


class ProfileFile:
    def __init__(self, path: Path, folder: Path) -> None:
        """`folder` takes the backups."""
        self.path, self._backups = path, folder / "replaced-profiles"
        self._failed_draft = folder / "failed-draft.toml"

    def content(self) -> bytes | None:
        with blaming(self.path.name):
            return read_bytes(self.path) if self.path.exists() else None

    def text(self) -> str:
        """Empty if there is no profile."""
        with blaming(self.path.name), holding_notices():
            return decode(self.content() or b"").lstrip("\ufeff").replace("\r\n", "\n")

    def digest(self) -> str:
        content = self.content()
        return "" if content is None else hashlib.sha256(content).hexdigest()

    def write(self, text: str) -> None:
        require_profile(text)
        # The reader takes an empty file for a damaged one.
        _write(self.path, (text if text.strip() else profile_to_text(Profile(), {})).encode())

    def replace(self, text: str) -> None:
        """For a whole new text, in which the user's earlier lines may be missing."""
        require_profile(text)
        if (old := self.content()) and old != text.encode():
            numbers = (int(p.stem) for p in self._backups.glob("*.toml") if p.stem.isdecimal())
            _write(self._backups / f"{max(numbers, default=0) + 1:04}.toml", old)
        self.write(text)

    def write_failed_draft(self, text: str) -> None:
        """For a draft that nobody asked for, and with which its export still does not read."""
        _write(self._failed_draft, text.encode())
        self.write(text)

    def drop_failed_draft(self) -> None:
        """Unless it was corrected, it would only keep the next export from getting its own."""
        if self._failed_draft.exists():
            if self._failed_draft.read_bytes() == self.content():
                self.path.unlink()
            self._failed_draft.unlink()


def _write(path: Path, content: bytes) -> None:
    with suppress(OSError):  # Writing then fails, and says why.
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        write_atomically(path, content)
    except Unwritable as error:
        raise InputError(
            f"the profile {path.name}: {error.obstacle or error.reason}. Close it in other "
            "programs, and see that its folder has room and lets you write."
        ) from None
