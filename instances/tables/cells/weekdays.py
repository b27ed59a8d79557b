"""Days of the week as people list them."""

import re

from batchshop.core.errors import InputError, brief

WEEK = 7
EVERY_DAY = frozenset(range(WEEK))
_NAMES = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch weds",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
_PHRASES = {
    "mon-sun": r"daily|every ?day|all( days| week)?|24/7|\*",
    "mon-fri": r"(week|work|working) ?days?",
    "sat-sun": r"week-?ends?",
}


def weekdays_in(text: str) -> frozenset[int]:
    """Read such as "Mon-Fri", "Sat, Sun", "weekdays" or "1-5". Monday is 0 in what is returned."""
    plain = " ".join(text.lower().replace(".", " ").split())
    for meaning, phrase in _PHRASES.items():
        plain = re.sub(rf"(?<!\w)({phrase})(?!\w)", meaning, plain)
    plain = re.sub(r"\s*([-–—]|\b(to|through|thru|bis)\b)\s*", "-", plain)
    days: set[int] = set()
    for part in filter(None, re.split(r"\band\b|[\s,;/&+]", plain)):
        ends = [_day(word, text) for word in part.split("-", 1)]
        days.update((ends[0] + step) % WEEK for step in range((ends[-1] - ends[0]) % WEEK + 1))
    return frozenset(days or [_day("", text)])


def _day(word: str, text: str) -> int:
    for day, names in enumerate(_NAMES):
        stem = word.removesuffix("s") if word.endswith("days") else word
        if word == str(day + 1) or (word[1:] and any(n.startswith(stem) for n in names.split())):
            return day
    raise InputError(f"found {brief(text)}. Give days such as Mon-Fri, or Sat, Sun.")
