"""Puts booked steps together into loads, and works out the times that the floor left out."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from batchshop.core.numbers import Number, is_by, loosened, tidy
from batchshop.core.replanning.bookings.assigning import Pieces
from batchshop.core.replanning.bookings.floor import Entry, Floor, named
from batchshop.core.replanning.loads import PART, Known, Load, in_order
from batchshop.core.replanning.traces import Member

_GONE_ON = "no end is booked for {}, but its machine or its lot has gone on, so it is done."
_OVERDUE = (
    "no end is booked for {}, though it is due, so it is taken to run until the freeze. If it "
    "will take longer, book the end that you expect."
)


class _Run(NamedTuple):
    """One lot on one machine. Times that were not booked are as expected."""

    member: Member
    is_part: bool
    machine: str
    start: Number
    end: Number
    has_start: bool
    has_end: bool


def booked_loads(floor: Floor, pieces: Pieces) -> list[Load]:
    shared: dict[tuple[int, str], list[tuple[Entry, Member, bool]]] = defaultdict(list)
    for lot, steps in pieces.items():
        for label, own in steps.items():
            for piece in own:
                machine = piece.entry.machine or floor.machine_for((lot, label))
                shared[piece.entry.row, machine].append(
                    (piece.entry, (lot, label), piece is not own[-1])
                )
    lanes: dict[str, list[_Run]] = defaultdict(list)
    for (_, machine), sharers in shared.items():
        lanes[machine] += _runs(floor, machine, sharers[0][0], {m: part for _, m, part in sharers})
    groups = (
        own
        for lane in lanes.values()
        for own in _grouped(floor, sorted(lane, key=lambda r: r.start))
    )
    has_ends = any(run.has_end for lane in lanes.values() for run in lane)
    return _with_ends(floor, in_order(_load(floor, group) for group in groups), has_ends)


def _runs(floor: Floor, machine: str, entry: Entry, members: dict[Member, bool]) -> Iterator[_Run]:
    """A booking for more than one load holds stands for several, one after the other."""
    planned = {own: home.start if (home := floor.homes.get(own)) else math.inf for own in members}
    rounds = list(_rounds(floor, machine, sorted(members, key=planned.__getitem__)))
    lengths = [max(floor.length(member, machine) for member in own) for own in rounds]
    start, end = entry.start, entry.end
    if start is None:
        homes = [floor.homes.get(member) for member in members]
        end = (
            min(max(own.end if own else math.inf for own in homes), floor.until)
            if end is None
            else end
        )
        start = floor.start_before(machine, end, sum(lengths))
    for k, own in enumerate(rounds):
        if end is None:
            until = floor.end_after(machine, start, lengths[k])
        else:
            part = lengths[k] / sum(lengths[k:]) if sum(lengths[k:]) else 1
            until = tidy(start + (end - start) * part) if rounds[k + 1 :] else end
        has_start = entry.start is not None
        yield from (
            _Run(m, members[m], machine, start, until, has_start, end is not None) for m in own
        )
        if is_by(floor.until, start := until) or end is None:
            return


def _rounds(floor: Floor, machine: str, members: Sequence[Member]) -> Iterator[list[Member]]:
    capacity = floor.machines[machine].capacity if machine in floor.machines else None
    load: list[Member] = []
    filled = 0.0
    for member in members:
        size = step[0].size_at(step[1]) if (step := floor.step(member)) else 0
        is_full = capacity is not None and filled + size > loosened(capacity)
        if load and (is_full or not floor.runs_batches(machine)):
            yield load
            load, filled = [], 0
        load, filled = [*load, member], filled + size
    yield load


def _grouped(floor: Floor, lane: Sequence[_Run]) -> Iterator[list[_Run]]:
    """Two loads cannot be in one machine, so what mostly overlaps there is one."""
    group = [lane[0]]
    for run in lane[1:]:
        last = group[-1]
        shorter = min(run.end - run.start, last.end - last.start)
        is_within = min(run.end, last.end) - run.start > shorter / 2
        kinds = {own[0].family_at(own[1]) for r in (run, last) if (own := floor.step(r.member))}
        is_same = floor.are_near(last.start, run.start, shorter) or (is_within and len(kinds) < 2)
        if (
            is_same
            and floor.runs_batches(run.machine)
            and run.member not in [r.member for r in group]
        ):
            group.append(run)
        else:
            yield group
            group = [run]
    yield group


def _load(floor: Floor, group: Sequence[_Run]) -> Load:
    """A time that differs from the plan's only as bookings do is the plan's."""
    machine, ends = group[0].machine, [run.end for run in group if run.has_end]
    start = min([run.start for run in group if run.has_start] or [run.start for run in group])
    length, end = max(floor.length(run.member, machine) for run in group), max(ends, default=None)
    homes = (floor.homes.get(run.member) for run in group if not run.is_part)
    expected = None
    for home in (own for own in homes if own and own.machine == machine):
        span, is_over = home.end - home.start, is_by(home.end, floor.until)
        ends_so = floor.are_near(end, home.end, span) and is_over == is_by(end or 0, floor.until)
        starts_so = floor.are_near(start, home.start, span)
        if not any(run.has_start for run in group):
            starts_so = ends_so or (home.known > Known.PLANNED and is_by(home.start, end or 0))
        if starts_so and not is_by(floor.until, home.start):
            start, end = home.start, home.end if ends_so else end
            expected = (
                home.end if home.known > Known.PLANNED or len(group) == len(home.members) else None
            )
            break
    members = tuple((run.member[0], run.member[1] + PART * run.is_part) for run in group)
    if end is None:
        usual = floor.end_after(machine, start, length)
        return Load(machine, start, max(usual, expected or usual), members, Known.START)
    return Load(machine, start, end, members, Known.END)


def _with_ends(floor: Floor, loads: list[Load], has_ends: bool) -> list[Load]:
    """A load without an end is over once its machine or its lot has gone on."""
    limits = {
        k: _going_on(floor, load, loads[k + 1 :])
        for k, load in enumerate(loads)
        if load.known == Known.START or not is_by(load.end, floor.until)
    }
    books_only_starts = not has_ends and any(limit < math.inf for limit in limits.values())
    if books_only_starts:
        floor.remark("the floor books only {}, so steps are taken to last as usual.", "starts")
    for k, limit in limits.items():
        load = loads[k]
        if limit < math.inf:
            is_near = floor.are_near(load.end, limit, load.end - load.start)
            end = load.end if is_near and is_by(load.end, floor.until) else min(load.end, limit)
            loads[k], remark = load._replace(end=end, known=Known.END), _GONE_ON
        elif load.end < floor.until and not books_only_starts:
            loads[k], remark = load._replace(end=tidy(floor.until)), _OVERDUE
        else:
            continue
        if not (books_only_starts or load.members[0][1].endswith(PART)):
            floor.remark(remark, named(load.members[0]))
    return loads


def _going_on(floor: Floor, load: Load, later: Sequence[Load]) -> Number:
    jobs, length = {job for job, _ in load.members}, load.end - load.start
    for other in later:
        is_next = other.machine == load.machine and not floor.are_near(
            load.start, other.start, length
        )
        if is_next or any(job in jobs for job, _ in other.members):
            return other.start
    return math.inf
