"""Days of the week as people list them."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

from batchshop.core.errors import InputError, brief
from batchshop.instances.tables.vocabulary.settings import LANGUAGES, NUMBERINGS

WEEK = 7
EVERY_DAY = frozenset(range(WEEK))
_NAMES = dict(
    zip(
        LANGUAGES,
        (
            "monday tuesday wednesday/weds thursday friday saturday sunday",
            "montag dienstag mittwoch donnerstag freitag samstag sonntag",
            "lundi mardi mercredi jeudi vendredi samedi dimanche",
            "lunes martes miercoles jueves viernes sabado domingo",
            "lunedi martedi mercoledi giovedi venerdi sabato domenica",
            "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
            "segunda terca quarta quinta sexta sabado domingo",
        ),
        strict=True,
    )
)
_MIXED = " ".join(map("/".join, zip(*(_NAMES[own].split() for own in LANGUAGES[:2]), strict=True)))
_NUMBERS = dict(zip(NUMBERINGS, ("1234567", "0123456", "2345671", "1234560"), strict=True))
_PHRASES = {
    "#0-#6": r"daily|every ?day|all( days| week)?|24/7|\*",
    "#0-#4": r"(week|work|working) ?days?",
    "#5-#6": r"week-?ends?",
}
_UNTIL = r"\s*([-–—]|\b(to|through|thru|bis|au?|t/m)\b)\s*"


def ways_to_read(texts: Collection[str]) -> tuple[str, ...]:
    """Return the languages in which all these cells are days. English needs no rival."""
    fitting = tuple(own for own in LANGUAGES if all(_days(text, own) for text in texts))
    return fitting[:1] if LANGUAGES[0] in fitting else fitting


def weekdays_in(text: str, ways: Sequence[str]) -> frozenset[int]:
    """Read such as "Mon-Fri", "Sat, Sun", "weekdays" or "1-5". Monday is 0 in what is returned."""
    readings = {days: way for way in reversed(ways or [""]) if (days := _days(text, way))}
    if len(readings) > 1:
        first, second = sorted(readings.values(), key=LANGUAGES.index)[:2]
        raise InputError(
            f"{brief(text)} are other days in {first} than in {second}. Write them as in Mon-Fri, "
            f'or add the setting "weekdays" = "{second}".'
        )
    if not readings:
        raise InputError(f"found {brief(text)}. Give days such as Mon-Fri, or Sat, Sun.")
    return next(iter(readings))


@lru_cache(maxsize=1024)
def _days(text: str, way: str) -> frozenset[int]:
    plain = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    plain = " ".join(plain.lower().replace(".", " ").replace("#", "?").split())
    for meaning, phrase in _PHRASES.items():
        plain = re.sub(rf"(?<!\w)({phrase})(?!\w)", meaning, plain)
    days: set[int] = set()
    for part in filter(None, re.split(r"\band\b|[\s,;/&+]", re.sub(_UNTIL, "-", plain))):
        first, last = (_day(part.split("-", 1)[end], way) for end in (0, -1))
        if first is None or last is None:
            return frozenset()
        days.update((first + step) % WEEK for step in range((last - first) % WEEK + 1))
    return frozenset(days)


def _day(word: str, way: str) -> int | None:
    if word.startswith("#"):
        return int(word[1])
    stem = word.removesuffix("s") if word.endswith("days") else word
    numbers = _NUMBERS.get(way, _NUMBERS[NUMBERINGS[0]])
    for day, names in enumerate(_NAMES.get(way, _MIXED).split()):
        if word == numbers[day] or (word[1:] and any(n.startswith(stem) for n in names.split("/"))):
            return day
    return None
