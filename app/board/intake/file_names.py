"""Makes of an uploaded file's name one that is safe on every system, and says nothing of where."""

import re
import unicodedata

_FORBIDDEN = '<>:"|?*'
_RESERVED = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(?=\.|$)", re.I)
_LITTER = re.compile(r"\.ds_store|thumbs\.db|desktop\.ini|(~\$|\._|\.~lock\.).*", re.I)
_MOST_BYTES = 120  # Windows allows a whole path 260 letters.
_LONGEST_SUFFIX = 10


def _base_of(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def is_litter(name: str) -> bool:
    """Whether a system or an office program has left it in a folder."""
    return bool(_LITTER.fullmatch(_base_of(name)))


def cleaned(name: str) -> str:
    """The stem stays as it is where it can, since it names a sheet or the problem."""
    letters = unicodedata.normalize("NFC", _base_of(name))
    base = "".join(c if c.isprintable() and c not in _FORBIDDEN else " " for c in letters)
    stem, dot, suffix = base.rstrip(". ").rpartition(".")
    if not dot or len(suffix) > _LONGEST_SUFFIX:
        stem, dot, suffix = base, "", ""
    # The reader of a folder passes over names that begin with a dot or a tilde.
    stem = stem.lstrip(".~ ").encode()[:_MOST_BYTES].decode(errors="ignore").rstrip(". ")
    if reserved := _RESERVED.match(stem):
        stem = f"{reserved[1]}_{stem[reserved.end() :]}"
    return (stem or "export") + dot + suffix
