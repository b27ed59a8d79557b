"""What reading has to tell: faults, remarks and guesses. Each cause is told once."""

import re
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass, field
from typing import NamedTuple

from batchshop.core.errors import InputError, listing, suggest
from batchshop.instances.notices import notify
from batchshop.instances.tables.profiles import Line, Scalar, line_to_text

_MOST_CAUSES, _MOST_ROWS = 50, 8
_ROW = re.compile(r"\brow (\d+)")
_CELL = re.compile(r"\brow \d+, column")
_PARTICULAR = re.compile(r"""(?<!\w)'[^']*'|(?<!\w)"[^"]*"|\d+(?:[.,]\d+)*""")


class Guess(NamedTuple):
    """What was assumed, and the line of a profile that says the same for certain."""

    place: str
    what: str
    line: Line
    value: Scalar


@dataclass
class _Cause:
    first: str
    places: dict[str, str] = field(default_factory=dict)
    """Each place, and what was found there."""

    def __str__(self) -> str:
        (_, found), *others = self.places.items()
        rows = (
            f"{match[1] if (match := _ROW.search(place)) else place}{f' ({own})' * (own != found)}"
            for place, own in others
        )
        more = and_more(self.places)[:-1]
        return self.first + f"{more}: {listing(rows, _MOST_ROWS)}." * bool(others)


class Reports:
    def __init__(self) -> None:
        self._causes: dict[tuple[str, str], _Cause] = {}
        self._remarks: dict[tuple[str, str], dict[str, None]] = {}
        self._faulty: dict[str, str] = {}
        self.guesses: dict[Line, Guess] = {}

    def fault(
        self, place: str, message: str, name: object = None, known: Iterable[str] = ()
    ) -> None:
        """With an unknown `name`, the nearest of the `known` ones is offered as the cure."""
        # What follows from a faulty cell would only hide its cause.
        if _CELL.search(place) and self._faulty.setdefault(place, message) != message:
            return
        key = _ROW.sub("", place), _PARTICULAR.sub("", message)
        if not _ROW.search(place):
            key = place, message
        if key not in self._causes:
            # Comparing a name with all others is slow, so only the faults that are shown get that.
            is_cured = name is not None and len(self._causes) < _MOST_CAUSES
            cure = f" {suggest(name, known)}" if is_cured else ""
            self._causes[key] = _Cause(f"{place}: " * bool(place) + message + cure)
        found = _PARTICULAR.search(message)
        self._causes[key].places.setdefault(place, found[0] if found else "")

    def remark(self, place: str, remark: str) -> None:
        """Many rows may earn it. It is given once for each column, with its first place."""
        self._remarks.setdefault((_ROW.sub("", place), remark), {})[place] = None

    def guess(self, place: str, what: str, line: Line, value: Scalar) -> None:
        first = self.guesses.setdefault(line, Guess(place, what, line, value))
        if first.value != value and _PARTICULAR.sub("", what) not in _PARTICULAR.sub(
            "", first.what
        ):
            self.guesses[line] = first._replace(what=f"{first.what} Also, {what}")

    def notices(self, can_settle: bool = True) -> Iterator[str]:
        for (_, remark), places in self._remarks.items():
            yield f"{next(iter(places))}: {remark}{and_more(places)}"
        for place, what, line, value in self.guesses.values():
            cure = f" A profile settles it: {line_to_text(line, value)}"
            yield f"{place}: {what} That is a guess.{cure * can_settle}"

    def notify(self) -> None:
        for notice in self.notices():
            notify(notice)

    @property
    def has_faults(self) -> bool:
        return bool(self._causes)

    def raise_any(self) -> None:
        if lines := list(map(str, self._causes.values()))[:_MOST_CAUSES]:
            more = len(self._causes) - len(lines)
            raise InputError("\n".join(lines + [f"{more} more faults follow."] * bool(more)))


def by_cause(error: InputError) -> InputError:
    """Of lines that differ only in names and numbers, keep the first and list the others."""
    causes: dict[str, list[str]] = {}
    for line in str(error).split("\n"):
        causes.setdefault(_PARTICULAR.sub("", line), []).append(line)
    lines = (
        first + f" So it is with {listing(own.partition(':')[0] for own in others)}." * bool(others)
        for first, *others in causes.values()
    )
    return InputError("\n".join(lines))


def setting(name: str) -> Line:
    return "settings", name


def and_more(rows: Sized) -> str:
    """Word how many rows are like the first, which a notice names."""
    others = len(rows) - 1
    return f" So it is in {others:,} more row{'s' * (others > 1)}." if others else ""
