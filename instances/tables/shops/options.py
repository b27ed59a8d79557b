"""Which machines can do a step, and how long it takes on each."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from batchshop.core.errors import brief
from batchshop.core.numbers import Number
from batchshop.instances.tables.columns.headers import USES
from batchshop.instances.tables.columns.rows import UNLIMITED
from batchshop.instances.tables.records.facts import Records, agreed
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.centres import NOWHERE, Roster, place_in
from batchshop.instances.tables.shops.joining import confining_recipe, joined
from batchshop.instances.tables.shops.machines import Park
from batchshop.instances.tables.shops.times import Timing, guess_basis, timing_of
from batchshop.instances.tables.vocabulary.columns import PLACES, TIME_COLUMNS

_OF_A_MACHINE = frozenset({*TIME_COLUMNS, "setup_time", "per", "base_quantity", "power"})
_ANY_OPTION = _OF_A_MACHINE | {*PLACES, "delay", "operation", "is_fixed"}
_LONGEST_LOT_RULES = "the time is per {}, but a shared load lasts only as its longest lot does."


class Options(NamedTuple):
    timings: Mapping[str, Timing]
    power: Mapping[str, Number]
    only_takes_time: bool = False
    rest: Number = 0
    """The time that passes after it."""


class OptionFinder:
    def __init__(self, roster: Roster, park: Park, size_unit: str | None) -> None:
        self._roster, self._park, self._size_unit = roster, park, size_unit
        self._known: dict[object, Options] = {}

    def machines_of(self, line: Record) -> list[str]:
        if self._is_nowhere(line):
            return [self._park.nowhere]
        names = self._roster.meant_by(line)
        if recipe := confining_recipe(line):
            allowed = set(names)
            return [name for name in self._roster.meant_by(recipe) if name in allowed]
        return names

    def _is_nowhere(self, line: Record) -> bool:
        """A step without a machine only takes time, if it says so or has a name."""
        if line.has_any(PLACES):
            place = place_in(line) or ""
            return place.lower() in NOWHERE and not self._roster.knows(place)
        if "delay" not in line and "operation" in line and line.has_any(TIME_COLUMNS):
            line.remark("operation", "the step has no machine, so it only takes time.")
            return True
        return "delay" in line

    def of(self, lines: Records, owner: str, has_pieces: bool) -> Options:
        """Orders that share a routing share its options, unless they say something of those."""
        sources = tuple(
            (part, len(line.values.keys() & _ANY_OPTION))
            for line in lines
            for part in line.parts or [line]
            if part.has_any(_ANY_OPTION)
        )
        if (key := (sources, has_pieces)) not in self._known or not sources:
            self._known[key] = self._options(lines, owner, has_pieces)
        return self._known[key]

    def _options(self, lines: Records, owner: str, has_pieces: bool) -> Options:
        by_machine: dict[str, list[Record]] = defaultdict(list)
        for line in lines:
            for name in self.machines_of(line):
                by_machine[name].append(line)
        if not by_machine and (recipe := confining_recipe(lines[0])):
            lines[0].blame("family", f"{recipe.place('')} runs the recipe elsewhere. Mend either.")
        timings, power = {}, {}
        known: dict[tuple[Record, Record | None, bool], Timing] = {}
        for name, own in by_machine.items():
            line = self._ruling(own, f"{owner} on {brief(name)}") if own[1:] else own[0]
            key = line, self._park.paces.get(name), self._park.machines[name].runs_batches
            if key not in known:
                known[key] = self._timing(*key, has_pieces)
            timings[name] = known[key]
            if (drawn := line.number("power")) is not None:
                power[name] = drawn
        if lines[1:]:
            _require_like_uses(lines, owner)
        rest = agreed(lines, {"delay"}, owner).get("delay", 0)
        free = [name for name in timings if self._is_unlimited(name)]
        if free and len(free) < len(timings):
            cure = "Give the step either, or give that a count."
            lines[0].blame("", f"{brief(free[0])} is unlimited, but the others are not. {cure}")
        if not free:
            return Options(timings, power, False, rest)
        return Options(
            {n: t._replace(per_load=t.per_load + rest) for n, t in timings.items()}, {}, True
        )

    def _is_unlimited(self, name: str) -> bool:
        pace = self._park.paces.get(name)
        return name == self._park.nowhere or bool(pace and pace.flag(UNLIMITED))

    def _ruling(self, lines: Records, owner: str) -> Record:
        closeness = [self._roster.closeness(confining_recipe(line) or line) for line in lines]
        best = max(closeness)
        lines = [line for line, own in zip(lines, closeness, strict=True) if own == best]
        return joined(*lines, **agreed(lines, _OF_A_MACHINE, owner)) if lines[1:] else lines[0]

    def _timing(
        self, line: Record, pace: Record | None, runs_batches: bool, has_pieces: bool
    ) -> Timing:
        timing = timing_of(line, pace, runs_batches, self._size_unit)
        if runs_batches and (timing.per_piece or timing.per_size):
            line.remark(
                "", _LONGEST_LOT_RULES.format("piece" if timing.per_piece else "unit of size")
            )
        if has_pieces and not runs_batches:
            guess_basis(line)
        return timing


def _require_like_uses(lines: Records, owner: str) -> None:
    """A step holds the same on whichever machine it runs."""
    uses = [{column for column in line.values if column.startswith(USES)} for line in lines]
    first = next(filter(None, uses), None)
    for line, own in zip(lines, uses, strict=True):
        if first and own and own != first:
            cure = "Give the step one list, and put each machine's own on the sheet Machines."
            line.blame(min(own), f"{owner} uses other resources here than in its other row. {cure}")
        elif first and not own:
            line.remark("uses", "the step uses the same on this machine as on its others.")
