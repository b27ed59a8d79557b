"""What lasts from one step of a job to another: the hold of a tool, and a limit on waiting."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from batchshop.core.errors import brief, listing
from batchshop.core.problem.shop import Hold, WaitLimit
from batchshop.core.spelling import Index
from batchshop.instances.tables.columns.sheets import is_no_value
from batchshop.instances.tables.records.facts import Facts, Records, agreed, grouped
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.shops.steps import Step

Steps = Sequence[Step]
_OWNERS = ("job", "routing", "part")


class StepFinder:
    """A step goes by its number as the sheet writes it, or else by a name that it alone has."""

    def __init__(self, steps: Steps) -> None:
        self._labels = Index({label or str(k): k for k, (label, _) in enumerate(steps, 1)})
        names: dict[str, set[int]] = defaultdict(set)
        for number, (_, rows) in enumerate(steps, 1):
            for name in (
                row.text(column) for row in rows for column in ("operation", "step_label")
            ):
                names[name or ""].add(number)
        self._names = Index({name: min(own) for name, own in names.items() if len(own) == 1})

    def get(self, text: str) -> int | None:
        plain = text if text in self._labels.entries else text.removesuffix(".0")
        return self._labels.get(plain) or self._names.get(text)

    def has_passed(self, row: Record, column: str) -> bool:
        """Whether the cell names a step that may have come before the first that is listed."""
        if (text := row.text(column)) is None or self.get(text):
            return False
        number, first = (re.search(r"\d+", own) for own in (text, next(iter(self._labels.entries))))
        return not (number and first) or int(number[0][:99]) < int(first[0][:99])

    def number(self, row: Record, column: str) -> int | None:
        if not row.has(column) or (text := row.text(column)) is None:
            return None
        if not (number := self.get(text)):
            known = listing(map(brief, self._labels.entries))
            row.blame(column, f"there is no step {brief(text)}. Give one of {known}.")
        return number


class Stretches:
    """Reads the steps' columns `tool` and `wait from`, and the sheets Holds and Waits."""

    def __init__(
        self, plant: Plant, lines: Records, resources: Resources, is_under_way: bool
    ) -> None:
        self._resources, self._is_under_way = resources, is_under_way
        self._listed: dict[tuple[str, str, str], list[Record]] = defaultdict(list)
        owners = cache(lambda key: Index(grouped(lines, key)))
        for row in (*plant.holds, *plant.waits):
            keys = [key for key in _OWNERS if key in row.sheet.columns]
            if not row.has(key := next((key for key in keys if key in row.values), keys[0])):
                continue
            if (name := owners(key).spelling(row.text(key) or "")) is None:
                row.remark(key, f"no order has this {key}, so the row is not used.")
                row.dismiss()
            else:
                self._listed[row.sheet.layout.name, key, name].append(row)

    def _rows_for(self, kind: str, steps: Steps) -> Iterator[Record]:
        for key in _OWNERS if steps and self._listed else ():
            yield from self._listed.get((kind, key, steps[0].lines[0].text(key) or ""), ())

    def _has_passed(self, row: Record, column: str, steps: Steps) -> bool:
        return self._is_under_way and StepFinder(steps).has_passed(row, column)

    def holds_of(self, steps: Steps, owners: Sequence[str]) -> tuple[Hold, ...]:
        holds = list(self._tools(steps, owners))
        for row in self._rows_for("Holds", steps):
            if self._has_passed(row, "to_step", steps):
                row.dismiss()
                continue
            if self._has_passed(row, "from_step", steps):
                row = row.changed({"from_step": steps[0].label or "1"})
            ends, name = _ends(row, steps, 0), self._resources.named_in(row, "resource")
            if ends and name is not None:
                holds.append(self._hold(name, ends, row.number("amount"), row.number("turnaround")))
        return tuple(holds)

    def _hold(
        self, name: str, ends: tuple[int, int], amount: float | None, turnaround: float | None
    ) -> Hold:
        usual = self._resources.turnarounds.get(name, 0)
        return Hold(
            name,
            *ends,
            1 if amount is None else amount,
            usual if turnaround is None else turnaround,
        )

    def _tools(self, steps: Steps, owners: Sequence[str]) -> Iterator[Hold]:
        """A run of steps holds as many of a tool as the most that one of them names."""
        if not any("tool" in row.values for _, rows in steps for row in rows):
            return
        tools: list[dict[str, float]] = [
            agreed(rows, ["tool"], owner).get("tool", {})
            for (_, rows), owner in zip(steps, owners, strict=True)
        ]
        for name in dict.fromkeys(name for own in tools for name in own):
            needs = [(number, own.get(name)) for number, own in enumerate(tools, 1)]
            for is_held, group in groupby(needs, key=lambda need: bool(need[1])):
                if is_held:
                    numbers, amounts = zip(*group, strict=True)
                    yield self._hold(name, (numbers[0], numbers[-1]), max(amounts), None)

    def wait_limits_of(
        self, steps: Steps, facts: Sequence[Facts]
    ) -> tuple[tuple[WaitLimit, ...], list[tuple[str, str, float]]]:
        """Take each `max_wait` that counts from further back out of its step's facts.

        Those that count from a step which has left the export are returned apart, by labels.
        """
        limits, loose, finder = [], [], None

        def loosen(row: Record, column: str, number: int, most: float) -> None:
            since = (row.text(column) or "").removesuffix(".0")
            loose.append((since, steps[number - 1].label or str(number), most))

        for number, ((_, rows), fact) in enumerate(zip(steps, facts, strict=True), 1):
            if "wait_from" not in fact or is_no_value(fact["wait_from"]):
                continue
            row, finder = next(r for r in rows if r.text("wait_from")), finder or StepFinder(steps)
            if "max_wait" in fact and self._has_passed(row, "wait_from", steps):
                loosen(row, "wait_from", number, fact.pop("max_wait"))
                continue
            if not (since := finder.number(row, "wait_from")):
                continue
            if since >= number:
                row.blame("wait_from", "that step does not come before this one. Name an earlier.")
            elif "max_wait" not in fact:
                row.blame("wait_from", "the row has no max wait. Give one, or empty this cell.")
            elif since < number - 1:
                limits.append(WaitLimit(since, number, fact.pop("max_wait")))
        for row in self._rows_for("Waits", steps):
            if self._has_passed(row, "to_step", steps):
                row.dismiss()
            elif self._has_passed(row, "from_step", steps):
                if (last := StepFinder(steps).number(row, "to_step")) and row.has("max_wait"):
                    loosen(row, "from_step", last, row.number("max_wait") or 0)
            elif (ends := _ends(row, steps, 1)) and row.has("max_wait"):
                limits.append(WaitLimit(*ends, row.number("max_wait") or 0))
        return tuple(limits), loose


def _ends(row: Record, steps: Steps, least_gap: int) -> tuple[int, int] | None:
    finder = StepFinder(steps)
    first, last = finder.number(row, "from_step"), finder.number(row, "to_step")
    if first and last and first + least_gap > last:
        row.blame("to_step", "this step must come after the other. Swap or mend them.")
    return (first, last) if first and last and first + least_gap <= last else None
