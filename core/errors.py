"""What batchshop raises and warns with, and the phrases that its messages share."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, problem or setting is wrong. The message names the place and the cure."""


class UnsupportedProblem(InputError):
    """The problem is valid, but not for the chosen method."""


class Notice(UserWarning):
    """The work went on, but the user should know how."""


class Bug(Notice):
    """batchshop has caught itself out, and saved what it could."""

    LEAD = "batchshop has a fault to report"


def suggest(word: object, known: Iterable[str]) -> str:
    """Return the cure for an unknown name: the nearest known one, or else the choices."""
    names = list(known)
    if not names:
        return "None is listed, so add it."
    by_folded = {name.casefold(): name for name in names}
    if nearest := get_close_matches(str(word).casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Use one of {listing(map(repr, names), most=12)}."


def listing(items: Iterable[str], most: int = 5) -> str:
    """Join items with commas, and count those past the first few."""
    every = list(items)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def brief(value: object) -> str:
    """Quote a user's value without letting a long one flood the message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey and a chart cannot hold."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", lambda match: repr(match[0])[1:-1], text)
