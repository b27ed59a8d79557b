"""What a number format says of its number: whether it counts days, or has a unit or zeros."""

import re
from functools import lru_cache
from itertools import takewhile
from typing import Literal, NamedTuple

# Built in for East Asia and Thailand (ECMA-376, 18.8.30), and unknown to the libraries.
LOCAL_FORMATS = {
    **dict.fromkeys([*range(27, 32), 36, *range(50, 59), *range(71, 75), 81], "yyyy-mm-dd"),
    **dict.fromkeys([*range(32, 36), 75, 76, 78, 80], "h:mm:ss"),
    77: "yyyy-mm-dd h:mm",
    79: "[h]:mm:ss",
}
_GENERAL = ("general", "standard", "standaard", "estándar")  # Old files have it in their language.
_TOKEN = re.compile(
    "|".join([r'"[^"]*"?', r"[\\_*].", r"\[[^\]]*\]", *_GENERAL, "e[+-]", "."]),
    re.IGNORECASE | re.DOTALL,
)
_ELAPSED = re.compile(r"\[(d+|h+|m+|s+)\]", re.IGNORECASE)
_DIGITS = frozenset({"0", "#", "?", *_GENERAL})
_UNIT = re.compile(r"(?:[^\W\d_]|°).*")


class Shown(NamedTuple):
    kind: Literal["number", "duration", "date", "yearless"] = "number"
    has_time: bool = False
    digits: int = 0
    """How many digits leading zeros fill a whole number up to."""
    unit: str = ""


@lru_cache(maxsize=1024)
def shown_by(number_format: str) -> Shown:
    first, *others = _sections(number_format)
    # Letters behind a number are a word, even without quotes.
    codes = set(takewhile(lambda code: code not in _DIGITS, map(str.lower, first)))
    if any(map(_ELAPSED.fullmatch, first)):
        return Shown("duration")
    if not codes.isdisjoint("dmhys"):
        return Shown("date" if "y" in codes else "yearless", not codes.isdisjoint("hs"))
    if re.fullmatch("00+", plain := "".join(token for token in first if token[0] not in "[_*")):
        return Shown(digits=len(plain))
    # With a condition, any section may be the one that applies.
    is_conditional = any(token.startswith(("[<", "[>", "[=")) for token in first)
    rivals = [own for own in others if is_conditional and "@" not in own]
    units = set(map(_unit_in, [first, *rivals]))
    return Shown(unit=units.pop() if len(units) == 1 else "")


def _sections(number_format: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _unit_in(tokens: list[str]) -> str:
    """A comma behind the digits shows thousands, so the word is not the stored number's unit."""
    places = [k for k, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not places or "%" in tokens:
        return ""
    digits, tail = "".join(tokens[places[0] : places[-1] + 1]), tokens[places[-1] + 1 :]
    if tail[:1] == [","] or ",." in digits:
        return ""
    word = " ".join("".join(map(_literal, tail)).lower().split()).strip(" .()[]")
    return word if _UNIT.fullmatch(word) else ""


def _literal(token: str) -> str:
    if token.startswith("[$"):  # a currency, and perhaps its country
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
