"""Loads that a breakdown has met. Only what lies before the freeze is a fact."""

import math
from collections.abc import Iterator, Sequence

from batchshop.core.errors import listing
from batchshop.core.numbers import coincide, is_by, tidy
from batchshop.core.problem.shop import Machine
from batchshop.core.replanning.loads import Known, Load, in_order
from batchshop.core.replanning.reviews import Review


class Interruptions(Review):
    def applied(self, loads: Sequence[Load]) -> list[Load]:
        return in_order(own for load in loads for own in self._fate(load))

    def _fate(self, load: Load) -> Iterator[Load]:
        machine, listed = self._machines.get(load.machine), self._steps.keys() & load.members
        is_over = is_by(load.end, self._until)
        if not (machine and listed and load.has_begun(self._until)) or (
            is_over and load.known == Known.END
        ):
            yield load
            return
        hours, length = self._hours[machine.name], self._length(load)
        down = self._stoppage(machine, load)
        # Somebody has typed in the true end of such a load.
        if down is None or (is_over and load.known == Known.PLANNED and not self._is_usual(load)):
            yield load
        elif machine.breaks == "pause" and down >= load.start:
            left = length - hours.worked(load.start, load.end)
            left = 0 if is_by(load.end + left, load.end) else left  # Noise grows with the date.
            if not (left or hours.admit(0, load.start, load.end)):
                left = load.end - down - hours.worked(down, load.end)
            yield from self._paused(load, down, hours.after_working(load.end, left))
        else:
            yield from self._failed(load, down)

    def _length(self, load: Load) -> float:
        steps = (self._steps[own] for own in load.members if own in self._steps)
        return max(self._jobs[job].operations[k - 1].times.get(load.machine, 0) for job, k in steps)

    def _is_usual(self, load: Load) -> bool:
        """Whether it lasts as planned, had the machine not been down."""
        machine, hours = self._machines[load.machine], self._hours[load.machine]
        if machine.breaks == "pause":
            return not is_by(self._length(load), hours.worked(load.start, load.end))
        return coincide(load.end - load.start, self._length(load))

    def _stoppage(self, machine: Machine, load: Load) -> float | None:
        """Return when the machine goes down under the load. Known work may be overtime."""
        paperwork, hours = self._problem.paperwork, self._hours[machine.name]
        downs = [
            down
            for down, up in (*machine.downtime, *paperwork.downtime.get(machine.name, ()))
            if not (is_by(load.end, down) or is_by(up, load.start))
            if load.known == Known.PLANNED or not is_by(down, load.start)
        ]
        is_planned = load.known == Known.PLANNED and not is_by(load.end, self._until)
        if is_planned and machine.breaks != "run" and not hours.admit(0, load.start, load.end):
            ends = (
                closes for opens, closes in machine.windows or () if opens <= load.start < closes
            )
            closes = max(ends, default=-math.inf)
            downs += [closes] * (closes >= self._until and self._is_usual(load))
        return min(downs, default=None)

    def _named(self, load: Load) -> str:
        jobs = listing(repr(job) for job, _ in load.members)
        return f"the load of {jobs} on {load.machine!r} from {self._words.moment(load.start)}"

    def _paused(self, load: Load, down: float, end: float) -> Iterator[Load]:
        if end == math.inf:
            yield from self._failed(load, down)
            return
        if not coincide(end, load.end):
            self.notices.append(
                f"{self._named(load)} pauses while the machine is down from "
                f"{self._words.moment(down)}, and so ends at {self._words.moment(end)}."
            )
        yield load._replace(end=tidy(end), known=max(load.known, Known.START))

    def _failed(self, load: Load, down: float) -> Iterator[Load]:
        what = "is interrupted" if down > load.start else "cannot have begun"
        self.notices.append(
            f"{self._named(load)} {what}, as the machine is down from {self._words.moment(down)}, "
            "so it is planned again. If it was finished, confirm its end."
        )
        yield load._replace(known=Known.NOT_BEGUN, pinned=False)
        if down > load.start:
            yield load.as_part(load.members[:1])._replace(end=min(down, self._until))
