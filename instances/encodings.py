"""Turns a file's bytes into text, and says so where it has to guess."""

import io
import json
import locale
import re
from contextlib import suppress
from itertools import islice

from batchshop.core.errors import InputError, brief
from batchshop.instances.notices import notify

_CODE_PAGES = [
    f"cp{page}"
    for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)
]
# Almost any bytes are text in these two, but not in their common parts.
_CORES = {"cp936": "gb2312", "cp949": "euc_kr"}
_WORD = r"[^\s,;\"]+"
# Other code pages, read as the Western one, show signs inside words or long runs of accents.
_UNLIKE_WESTERN = re.compile(
    r"[À-ÿ]{3}|[^\x00-\x7f]{4}|[£¥¦¨ª¬¯¹¼½¾¿ŸðþÐÞ]\w|\w[£¥¦¨¬¯¹¼½¾¿Ÿðþ]|[^\W\d]³[^\W\d]"
)


def decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and not _is_damaged_utf8(data) and (page := _code_page(data)):
            text = data.decode(page)
            word = next((m[0] for m in re.finditer(_WORD, text) if not m[0].isascii()), text)
            notify(
                f"the file is not UTF-8, and was read in the Windows code page {page[2:]}. "
                f"If {brief(word)} looks wrong, save it as UTF-8."
            )
            return text
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not {encoding.upper().removesuffix('-SIG')} text. "
            "Save the file as UTF-8; if it was cut short, copy it again."
        ) from None


def _is_damaged_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    return b"\0" in data or len(text) - len(text.encode("ascii", "ignore")) - bad > bad


def _is_cyrillic(text: str) -> bool:
    """A few short names are too little for statistics, but their capitals give them away."""
    words = re.findall(r"(?:(?<![A-Za-z])[A-Za-z]+)?[^\x00-\x7f]+[A-Za-z]*", text)
    is_word = re.compile(r"[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]{1,4}|№").fullmatch
    return all(map(is_word, words)) and any(word.istitle() and len(word) > 2 for word in words)


def _code_page(data: bytes) -> str | None:
    lines = list(islice((line[:2000] for line in io.BytesIO(data) if not line.isascii()), 500))
    words = re.findall(_WORD.encode(), b" ".join(lines))
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    with suppress(UnicodeDecodeError):
        # On Windows, the file was most likely saved in this computer's own code page.
        if (own := locale.getencoding().lower()) in _CODE_PAGES[1:] and data.decode(own):
            return own
    with suppress(UnicodeDecodeError):
        if data.decode("cp1252") and not _UNLIKE_WESTERN.search(sample.decode("cp1252")):
            return "cp1252"
    with suppress(UnicodeDecodeError):
        if data.decode("cp1251") and _is_cyrillic(sample.decode("cp1251")):
            return "cp1251"
    from charset_normalizer import from_bytes

    matches = from_bytes(
        sample, cp_isolation=[_CORES.get(p, p) for p in _CODE_PAGES], threshold=1.0
    )
    pages = {core: page for page, core in _CORES.items()}
    for page in [*(pages.get(match.encoding, match.encoding) for match in matches), "cp1252"]:
        with suppress(UnicodeDecodeError):
            data.decode(page)
            return page
    return None
