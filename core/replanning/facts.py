"""Which of the loads before the freeze are facts, and which of them cannot have begun."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from batchshop.core.errors import listing
from batchshop.core.numbers import is_by
from batchshop.core.problem.links import awaited_steps
from batchshop.core.replanning.loads import PART, Known, Load, in_order, jitter_of
from batchshop.core.replanning.reviews import Review
from batchshop.core.replanning.traces import Member


class Facts(Review):
    def joined(self, loads: Sequence[Load]) -> list[Load]:
        """Rows that began a minute apart on a batch machine are one load."""
        done: list[Load] = []
        latest: dict[str, tuple[int, Load]] = {}
        for load in loads:
            machine = self._machines.get(load.machine)
            if not (machine and machine.runs_batches and load.has_begun(self._until)):
                done.append(load)
                continue
            k, last = latest.get(load.machine, (0, None))
            length = min(load.end - load.start, last.end - last.start) if last else 0
            if last and 0 < (most := jitter_of(self._problem, length)) >= load.start - last.start:
                members = tuple(dict.fromkeys(done[k].members + load.members))
                done[k] = done[k]._replace(end=max(done[k].end, load.end), members=members)
                done[k] = done[k]._replace(known=max(done[k].known, load.known, Known.START))
                self.notices.append(
                    f"rows on {load.machine!r} that begin within {self._words.duration(most)} of "
                    f"one another count as one load, from {self._words.moment(done[k].start)}."
                )
            else:
                k = len(done)
                done.append(load)
            latest[load.machine] = k, load
        return done

    def once_each(self, loads: Sequence[Load]) -> list[Load]:
        """Of a step's several rows the last is the step. Those before it only took their time."""
        last = {member: k for k, load in enumerate(loads) for member in load.members}
        done, repeated = list[Load](), list[str]()
        for k, load in enumerate(loads):
            earlier = [m for m in load.members if last[m] != k and not m[1].endswith(PART)]
            done.append(load._replace(members=tuple(m for m in load.members if m not in earlier)))
            if earlier and load.has_begun(self._until):
                done.append(load.as_part(earlier))
            repeated += (f"step {label} of {job!r}" for job, label in earlier)
        if repeated:
            self.notices.append(
                f"the start has several rows for {listing(dict.fromkeys(repeated), 3)}. The step "
                "ends with the last of them."
            )
        return in_order(done)

    def possible(self, loads: Sequence[Load]) -> list[Load]:
        loads, lost = list(loads), list[str]()
        count = -1
        while len(lost) > count:  # Steps of no length at one instant may be listed in any order.
            count = len(lost)
            homes = {member: load for load in loads for member in load.members}
            lanes: dict[str, list[Load]] = defaultdict(list)
            gone: dict[str, list[Load]] = defaultdict(list)
            for load in (load for load in loads if load.has_begun(self._until)):
                if load.known > Known.PLANNED or self._has_overrun(load):
                    lanes[load.machine].append(load)
                for job, label in load.members:
                    gone[job] += [load] * ((job, label) not in self._steps and PART not in label)
            running: dict[str, Load] = {}
            for k, load in enumerate(loads):
                if not load.has_begun(self._until):
                    continue
                if objection := next(self._objections(load, running, lanes, homes, gone), ""):
                    loads[k] = load._replace(known=Known.NOT_BEGUN)
                    homes |= dict.fromkeys(load.members, loads[k])
                    lanes[load.machine] = [own for own in lanes[load.machine] if own is not load]
                    at = self._words.moment(load.start)
                    lost.append(f"the batch on {load.machine!r} at {at} {objection}")
                elif not is_by(load.end, self._until):
                    running[load.machine] = load
        if lost:
            self.notices.append(
                "some of what the plan says had begun cannot have, so that is planned again: "
                f"{listing(lost, 3)}. To keep finished work, give its true times, and leave its "
                "machine in the problem."
            )
        return loads

    def _objections(
        self,
        load: Load,
        running: dict[str, Load],
        lanes: dict[str, list[Load]],
        homes: dict[Member, Load],
        gone: dict[str, list[Load]],
    ) -> Iterator[str]:
        is_over = load.known == Known.END and is_by(load.end, self._until)
        if load.machine in running and not is_over:
            yield "needs a machine that is still busy"
        if not (steps := [self._steps[own] for own in load.members if own in self._steps]):
            return
        if load.machine not in self._machines:
            yield "is on a machine that the problem no longer has"
        is_guess = load.known == Known.PLANNED and not self._has_overrun(load)
        begins = load.start + jitter_of(self._problem, load.end - load.start)
        for rival in lanes[load.machine] if is_guess else ():
            if not (is_by(rival.end, begins) or is_by(load.end - begins + load.start, rival.start)):
                yield f"needs a machine that was busy until {self._words.moment(rival.end)}"
        for name, number in steps:
            awaited = [
                (other, homes.get((other, self._jobs[other].label_of(step))))
                for other, step in awaited_steps(self._jobs, name, number)
            ]
            if number == 1:
                awaited += (
                    (name, own) for own in gone[name] if own.start < load.start and not is_over
                )
            for other, earlier in awaited:
                what = f"{'the previous step of job' if other == name else 'job'} {other!r}"
                if not (
                    earlier and earlier.has_begun(self._until) and is_by(earlier.end, self._until)
                ):
                    yield f"needs {what}, which is not done"
                elif is_guess and not is_by(earlier.end, begins):
                    yield f"needs {what}, which ended at {self._words.moment(earlier.end)}"
                elif other == name and number > 1 and self._parts_company(earlier, load):
                    yield f"changes the companions of job {name!r}"

    def _parts_company(self, earlier: Load, load: Load) -> bool:
        before, now = ({m[0] for m in own.members if m in self._steps} for own in (earlier, load))
        return self._problem.keep_batches and before != now

    def _has_overrun(self, load: Load) -> bool:
        """Nobody plans that, so somebody has typed in what happened."""
        steps = (self._steps[own] for own in load.members if own in self._steps)
        pairs = [(self._jobs[name], number) for name, number in steps]
        times = [job.operations[number - 1].times.get(load.machine) for job, number in pairs]
        if not times or None in times or any(job.deterioration for job, _ in pairs):
            return False
        if is_by(load.end - load.start, longest := max(filter(None, times), default=0)):
            return False
        return not is_by(self._hours[load.machine].worked(load.start, load.end), longest)
