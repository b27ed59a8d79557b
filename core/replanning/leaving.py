"""Which of the work that has left the problem a replan must keep as its history."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from batchshop.core.errors import brief, listing
from batchshop.core.numbers import is_by, tidy
from batchshop.core.problem.shop import Job, Machine, Problem
from batchshop.core.replanning.loads import PART, Known, Load, steps_by_label
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.replanning.traces import Member, Traces
from batchshop.core.schedule import Done, Stop, Trace
from batchshop.core.wording import Wording


class Leavers:
    """`loads` are in order, and hold no step twice."""

    def __init__(self, problem: Problem, loads: Sequence[Load], traces: Traces, until: float):
        self._problem, self._traces, self._until = problem, traces, until
        self._listed, self._jobs = steps_by_label(problem), {j.name: j for j in problem.jobs}
        self._begun = [load for load in loads if load.has_begun(until)]
        self._homes = {member: load for load in loads for member in load.members}
        self._gone: dict[str, list[Member]] = defaultdict(list)
        for member in (own for own in self._homes if own not in self._listed):
            self._gone[member[0]] += [member] * (not member[1].endswith(PART))
        self._amounts = {
            t.job: (t.size, t.quantity) for t in traces.values() if t.size or t.quantity
        }
        self.notices: list[str] = []

    def history(
        self, stops: Sequence[Stop], amounts: Mapping[str, tuple[float | None, float | None]]
    ) -> list[Done]:
        """`amounts` are the sizes and quantities of lots that have just left their orders."""
        self._amounts |= amounts
        leading = {member for job in self._problem.jobs for member in self._before(job)}
        awaited = {member for job in self._problem.jobs for member in self._awaited_by(job)}
        wanted = {*awaited, *self._of_open_orders(), *self._holding_tools()}
        wanted.update(
            m for job in self._problem.jobs if self._looks_back(job) for m in self._before(job)
        )
        lanes: dict[str, list[Load]] = defaultdict(list)
        for load in self._begun:
            lanes[load.machine].append(load)
        states = {
            load
            for machine in self._problem.machines
            for load in self._shaping(machine, lanes[machine.name], stops)
            if self._listed.keys().isdisjoint(load.members)
        }
        history: list[Done] = []
        for load in self._begun:
            gone = [member for member in load.members if member not in self._listed]
            kept = [member for member in gone if member in wanted] or gone[: load in states]
            history += (self._done(load, own, own in leading) for own in kept)
        self._notify_of_running(history)
        early = [
            m for m in self._homes if m in wanted and not self._homes[m].has_begun(self._until)
        ]
        return history + self._done_early(
            [own for own in early if own in leading or own in awaited]
        )

    def _notify_of_running(self, history: Sequence[Done]) -> None:
        moment = Wording(self._problem).moment
        running = [
            f"{done.step.job!r} on {done.machine!r} until {moment(done.end)}"
            for done in history
            if not is_by(done.end, self._until)
        ]
        if running:
            self.notices.append(
                "work that the export no longer lists is still running in the plan, and keeps its "
                f"machine: {listing(running, 3)}. If it has ended, confirm that."
            )

    def _done(self, load: Load, member: Member, is_leading: bool) -> Done:
        job, label = member
        trace = self._traces.get((job, label.removesuffix(PART))) or Trace(job, label)
        if job in self._jobs and not is_leading:
            label = label.removesuffix(PART) + PART
        size, quantity = (job not in self._jobs and self._amounts.get(job)) or (None, None)
        step = trace.replace(label=label, size=size, quantity=quantity)
        return Done(load.machine, load.start, load.end, step)

    def _done_early(self, members: Sequence[Member]) -> list[Done]:
        """Nothing says when or where, so the waits count from the latest that it can have been."""
        names = [f"step {label} of {job!r}" for job, label in members]
        if names:
            self.notices.append(
                "the export no longer lists steps that the plan had not begun, so they count as "
                f"done at {Wording(self._problem).moment(self._until)}: {listing(names, 3)}. If "
                "they ended earlier, confirm them."
            )
        somewhere = Load("", tidy(self._until - 1), self._until, (), Known.END)
        return [self._done(somewhere, member, True) for member in members]

    def _before(self, job: Job) -> list[Member]:
        """Return the steps that it had before its first listed one."""
        first = self._homes.get((job.name, job.label_of(1))) if self._gone.get(job.name) else None
        return [
            member
            for member in self._gone.get(job.name, ())
            if self._homes[member].has_begun(self._until) or first
            if not first or self._homes[member].start <= first.start or self._is_called_done(member)
        ]

    def _is_called_done(self, member: Member) -> bool:
        return member[1] in self._problem.paperwork.loose_ends_of(self._jobs[member[0]]).done

    def _looks_back(self, job: Job) -> bool:
        """A lot's past also keeps its order from being split anew."""
        ends, before = self._problem.paperwork.loose_ends_of(job), self._before(job)
        if (ends.has_waits and not (before or ends.after or ends.is_delay)) or not all(
            (job.name, since) in before and not self._problem.keep_batches
            for since, _, _ in ends.wait_limits
        ):
            self.notices.append(
                f"job {brief(job.name)} has a wait that counts from a step which neither the "
                "export nor the start has, so that wait is not used."
            )
        traces = (self._traces.get(member) for member in before)
        return bool(before) and bool(
            ends.has_waits
            or ends.wait_limits
            or job.order
            or job.after
            or any(trace and (trace.tools or trace.blocks) for trace in traces)
            or any(self._is_running(self._homes[member]) for member in before)
        )

    def _is_running(self, load: Load) -> bool:
        return load.has_begun(self._until) and not is_by(load.end, self._until)

    def _awaited_by(self, job: Job) -> Iterator[Member]:
        for order in self._problem.paperwork.loose_ends_of(job).after:
            lots = (
                own for name, own in self._gone.items() if order in (name, order_named_by(name))
            )
            yield from (own[-1] for own in lots if own)

    def _of_open_orders(self) -> Iterator[Member]:
        """An order on hold will return, and bookings must still find a lot that is finished."""
        orders = {
            job.order or job.name for job in self._problem.jobs
        } | self._problem.paperwork.held
        for name, members in self._gone.items():
            if name not in self._jobs and not orders.isdisjoint((name, order_named_by(name))):
                yield from members

    def _holding_tools(self) -> Iterator[Member]:
        for name, members in self._gone.items():
            begun = [own for own in members if self._homes[own].has_begun(self._until)]
            for member in begun if name not in self._jobs else ():
                tools = trace.tools if (trace := self._traces.get(member)) else ()
                is_last = member == begun[-1]
                later = None if is_last else self._traces.get(begun[begun.index(member) + 1])
                rests = (own[2] for own in tools if not (later and own in later.tools))
                if any(not is_by(self._homes[member].end + rest, self._until) for rest in rests):
                    yield member

    def _shaping(self, machine: Machine, lane: list[Load], stops: Sequence[Stop]) -> Iterator[Load]:
        """Yield the loads that leave the machine busy, set up, worn or in some position."""
        users = [
            j for j in self._problem.jobs if any(machine.name in s.times for s in j.operations)
        ]
        if not (lane and users):
            return
        if any(job.deterioration for job in users):
            yield from lane
        yield from filter(self._is_running, lane)
        if machine.all_setups:
            self._review_family(machine, lane[-1], users)
            pairs = pairwise(lane)
            yield from (a for a, b in pairs if not self._listed.keys().isdisjoint(b.members))
            yield lane[-1]
        if machine.maintenance:
            begun = (s.start for s in stops if s.machine == machine.name and s.start < self._until)
            last_stop = max(begun, default=None)
            before = [] if last_stop is None else [own for own in lane if own.start < last_stop]
            yield from lane[max(0, len(before) - 1) :]

    def _review_family(self, machine: Machine, last: Load, users: Sequence[Job]) -> None:
        """Older result files and plans made by hand may not have it."""
        traces = (self._traces.get((job, label.removesuffix(PART))) for job, label in last.members)
        steps = ((j, step) for j in users for step in j.operations if machine.name in step.times)
        if (
            self._listed.keys().isdisjoint(last.members)
            and not any(own and (own.family or own.setup_class) for own in traces)
            and all(job.setup_class_at(step) for job, step in steps)
        ):
            self.notices.append(
                f"the start does not say for which family {last.members[0][0]!r} has left "
                f"{machine.name!r} set up, so it counts as none. Give the plan a column 'family'."
            )
