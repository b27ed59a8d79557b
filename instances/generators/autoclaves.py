"""A composites shop: cut, lay up on a mould, cure, demould, trim and scan. Minutes and ft²."""

import math
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from batchshop.core.problem.shop import Hold, Job, Machine, Operation, Problem, Resource, WaitLimit
from batchshop.instances.generators.drawing import one_of, real, whole
from batchshop.instances.generators.trades import (
    DAY,
    FIRST_MONDAY,
    HOUR,
    WEEK,
    WorkingDays,
    require_sizes,
)


class _Part(NamedTuple):
    name: str
    tool: str
    area: int
    lay_up_time: int
    cure: str
    out_time: int  # that its resin tolerates between cutting and curing


# Each work centre's prefix and machines in a line.
_BENCHES = {
    "Cut": ("CUT", 2),
    "Lay up": ("LAY", 6),
    "Demould": ("DEM", 1),
    "Trim": ("TRIM", 2),
    "Scan": ("SCAN", 2),
}
_AUTOCLAVES = ((150, 12, 20), (120, 10, 16), (60, 6, 10))  # area, vacuum ports and probes
_CURE_TIMES = {"C120": 300, "C135": 380, "C180": 440, "C180 thick": 540, "Bond": 240}
_PART_CURES = ("C120", "C135", "C180") * 2 + ("C180 thick",)
_OUT_DAYS, _ADHESIVE_OUT_DAYS = (3, 5, 10), 4
_AREAS = ((4, 10), (4, 10), (10, 20), (20, 30), (20, 30), (30, 55))
_CUTTING, _LAYING_UP, _CURING, _DEMOULDING = 1, 2, 3, 4
_CLEANING_TIME = 120
_JOBS_PER_MOULD, _JOBS_PER_JIG, _JOBS_PER_DAY_AND_LINE = 5, 45, 28
_ASSEMBLY_SHARE, _PARTS_PER_ASSEMBLY, _DOUBLED_MOULD_SHARE = 0.12, 3, 0.25
_LEAD_DAYS, _BONDING_DAYS, _DUE_HOUR = (1, 5.2), 1, 16
_OPENS, _LATE_SHIFT, _CLOSES = 6, 14, 22
_CREW, _EARLY_CREW, _LATE_CREW = "Laminators", 6, 5
_SURVEY_TIME, _SPARE_WORKING_DAYS = 12 * HOUR, 25


def autoclaves(seed: int, jobs: int = 180, lines: int = 1, tightness: int = 100) -> Problem:
    """`jobs` counts parts and the assemblies that are bonded from them."""
    machines_a_line = len(_AUTOCLAVES) + sum(count for _, count in _BENCHES.values())
    require_sizes(jobs, lines, tightness, machines=machines_a_line, steps=6, choices=3)
    name = f"autoclaves-{jobs}x{lines}-seed{seed}"
    rng, release_days = Random(name), math.ceil(jobs / lines / _JOBS_PER_DAY_AND_LINE)
    # Long enough to cure every part alone, so that there is always a plan.
    calendar = WorkingDays(5 * release_days + _SPARE_WORKING_DAYS)
    machines = list(_machines(rng, lines, calendar, release_days))
    parts = [_part(rng, number + 1) for number in range(math.ceil(jobs / _JOBS_PER_MOULD))]
    assemblies = [_assembly(rng, number + 1) for number in range(math.ceil(jobs / _JOBS_PER_JIG))]
    moulds = [Resource(part.tool, 1 + (rng.random() < _DOUBLED_MOULD_SHARE)) for part in parts]
    orders: list[Job] = []

    def order(part: _Part, release: int, due: int, after: Sequence[Job] = ()) -> Job:
        dates = calendar.dates(len(orders), release, due, _DUE_HOUR)
        orders.append(_job(f"WO-{len(orders) + 1:04}", part, machines, *dates, after))
        return orders[-1]

    while len(orders) < jobs:
        release = whole(rng, 0, release_days - 1)
        due = release + max(1, round(real(rng, *_LEAD_DAYS) * 100 / tightness))
        if rng.random() < _ASSEMBLY_SHARE and jobs - len(orders) > _PARTS_PER_ASSEMBLY:
            own = [order(one_of(rng, parts), release, due) for _ in range(_PARTS_PER_ASSEMBLY)]
            order(one_of(rng, assemblies), release, due + _BONDING_DAYS, own)
        else:
            order(one_of(rng, parts), release, due)
    return Problem(
        machines,
        orders,
        name,
        objectives=["tardiness"],
        starts_at=FIRST_MONDAY,
        time_unit="min",
        resources=[_crew(lines, calendar), *moulds, *(Resource(a.tool, 1) for a in assemblies)],
        size_unit="ft²",
    )


def _machines(
    rng: Random, lines: int, calendar: WorkingDays, release_days: int
) -> Iterator[Machine]:
    shifts = calendar.shifts(_OPENS, _CLOSES)
    weeks = [(monday, monday + 5 * DAY) for monday in range(0, shifts[-1][1], WEEK)]
    for centre, (prefix, count) in _BENCHES.items():
        for number in range(1, count * lines + 1):
            yield Machine(
                f"{prefix}-{number}",
                available=shifts,
                breaks="pause",
                uses={_CREW: 1} if centre == "Lay up" else None,
                work_centre=centre,
            )
        if centre != "Lay up":
            continue
        for index, (area, ports, probes) in enumerate(_AUTOCLAVES * lines):
            survey = calendar.midnight(whole(rng, 1, release_days)) + _OPENS * HOUR
            yield Machine(
                f"AC-{index + 1}",
                area,
                available=weeks,
                breaks="run",
                work_centre="Cure",
                capacities={"Ports": ports, "Probes": probes},
                downtime=[] if index % len(_AUTOCLAVES) else [(survey, survey + _SURVEY_TIME)],
            )


def _crew(lines: int, calendar: WorkingDays) -> Resource:
    day = ((_OPENS, _EARLY_CREW), (_LATE_SHIFT, _LATE_CREW), (_CLOSES, 0))
    levels = [
        (midnight + hour * HOUR, staff * lines)
        for midnight in map(calendar.midnight, range(calendar.working_days))
        for hour, staff in day
    ]
    return Resource(_CREW, _EARLY_CREW * lines, [(0, 0), *levels])


def _part(rng: Random, number: int) -> _Part:
    area = whole(rng, *one_of(rng, _AREAS))
    lay_up_time = 30 * round(3 + area * real(rng, 0.15, 0.3))
    cure, out_time = one_of(rng, _PART_CURES), one_of(rng, _OUT_DAYS) * DAY
    return _Part(f"Panel {number}", f"Mould {number}", area, lay_up_time, cure, out_time)


def _assembly(rng: Random, number: int) -> _Part:
    area, out_time = whole(rng, 40, 58), _ADHESIVE_OUT_DAYS * DAY
    return _Part(f"Assembly {number}", f"Jig {number}", area, 270, "Bond", out_time)


def _job(
    name: str,
    part: _Part,
    machines: Sequence[Machine],
    release: int,
    due: int,
    after: Sequence[Job],
) -> Job:
    times = {"Cut": 45, "Lay up": part.lay_up_time, "Cure": _CURE_TIMES[part.cure]}
    times |= {"Demould": 30, "Trim": 60, "Scan": 70}
    operations = [
        Operation(
            {machine.name: time for machine in machines if machine.work_centre == centre},
            family=part.cure if step == _CURING else None,
            label=str(10 * step),
        )
        for step, (centre, time) in enumerate(times.items(), 1)
    ]
    ports = min(4, 1 + part.area // 14)
    return Job(
        name,
        operations,
        part.area,
        release=release,
        due=due,
        details={"Part": part.name},
        after=[job.name for job in after],
        wait_limits=[WaitLimit(_CUTTING, _CURING, part.out_time)],
        holds=[Hold(part.tool, _LAYING_UP, _DEMOULDING, turnaround=_CLEANING_TIME)],
        sizes={"Ports": ports, "Probes": min(6, 2 * ports)},
    )
