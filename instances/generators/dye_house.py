"""A dye house: batch up, dye in a jet, slit, dry, perhaps raise, and inspect. Minutes and kg."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.instances.generators.drawing import one_of, real, whole
from batchshop.instances.generators.trades import FIRST_MONDAY, HOUR, WorkingDays, require_sizes


class _Centre(NamedTuple):
    prefix: str
    machines: int  # in a line
    fixed_time: int = 0
    time_per_kg: float = 0
    works_shifts: bool = False
    max_wait: int | None = None


class _Shade(NamedTuple):
    name: str
    depth: str
    time: int


# Least and most load. The ranges overlap, so that every lot can be dyed alone in some jet.
_JETS = ((60, 150), *[(120, 300), (240, 500), (450, 900)] * 2, (600, 1200))
_CENTRES = {
    "Batch up": _Centre("BAT", 1, 10, 0.03, works_shifts=True),
    "Dye": _Centre("JET", len(_JETS)),
    "Slit": _Centre("SLIT", 1, 10, 0.04, max_wait=8 * HOUR),
    "Dry": _Centre("DRY", 1, 15, 0.06, max_wait=24 * HOUR),
    "Raise": _Centre("RAISE", 1, 15, 0.1, works_shifts=True),
    "Inspect": _Centre("QC", 2, 5, 0.05, works_shifts=True),
}
# From the lightest: a depth's shades, and its usual time in the jet.
_DEPTHS = {
    "White": (2, 240),
    "Pale": (6, 350),
    "Medium": (8, 420),
    "Dark": (6, 490),
    "Black": (2, 560),
}
_WASH_TIMES, _NEVER = (30, 60, 120, 180), ("Black", "White")  # by how many depths lighter
_WEIGHTS = ((60, 200), (100, 300), (100, 300), (300, 500), (300, 600), (600, 1000))
_LARGE_WEIGHTS, _LARGE_SHARE, _LARGEST_LOT = (1300, 2400), 0.05, 1000
_RAISED_SHARE, _CREASING_SHARE = 0.18, 0.08
_ORDERS_PER_SHADE, _ORDERS_PER_DAY_AND_LINE = 8, 40
_LEAD_DAYS, _DUE_HOUR, _OPENS, _CLOSES = (0.5, 3.5), 17, 6, 22
_SPARE_WORKING_DAYS = 24


def dye_house(seed: int, jobs: int = 200, lines: int = 1, tightness: int = 100) -> Problem:
    """`jobs` counts orders before their split into lots."""
    machines_a_line = sum(centre.machines for centre in _CENTRES.values())
    require_sizes(jobs, lines, tightness, machines=machines_a_line, steps=6, choices=3)
    name = f"dye-house-{jobs}x{lines}-seed{seed}"
    rng, release_days = Random(name), math.ceil(jobs / lines / _ORDERS_PER_DAY_AND_LINE)
    # Long enough to dye every lot alone and from light to dark, so that there is always a plan.
    calendar = WorkingDays(5 * release_days + _SPARE_WORKING_DAYS, days_a_week=6)
    machines, shades = list(_machines(lines, calendar)), list(_shades(rng, jobs))
    lots: list[Job] = []
    for order in range(1, jobs + 1):
        release = whole(rng, 0, release_days - 1)
        due = release + max(1, round(real(rng, *_LEAD_DAYS) * 100 / tightness))
        dates = calendar.dates(order - 1, release, due, _DUE_HOUR)
        lots += _lots(rng, f"DO-{order:04}", one_of(rng, shades), machines, *dates)
    return Problem(
        machines,
        lots,
        name,
        objectives=["tardiness"],
        starts_at=FIRST_MONDAY,
        time_unit="min",
        size_unit="kg",
    )


def _machines(lines: int, calendar: WorkingDays) -> Iterator[Machine]:
    shifts = calendar.shifts(_OPENS, _CLOSES)
    washes = [
        Setup(dark, light, forbidden=True)
        if (dark, light) == _NEVER
        else Setup(dark, light, _WASH_TIMES[deep - pale - 1])
        for (pale, light), (deep, dark) in combinations(enumerate(_DEPTHS), 2)
    ]
    for name, centre in _CENTRES.items():
        for index in range(centre.machines * lines):
            machine = Machine(f"{centre.prefix}-{index + 1}", work_centre=name)
            if name == "Dye":
                least, most = sorted(_JETS)[index % len(_JETS)]
                machine = machine.replace(capacity=most, min_load=least, setups=washes)
            if centre.works_shifts:
                machine = machine.replace(available=shifts, breaks="pause")
            yield machine


def _shades(rng: Random, jobs: int) -> Iterator[_Shade]:
    """Few orders get a shorter shade card, so that lots can still share a jet."""
    share = min(1, jobs / _ORDERS_PER_SHADE / sum(count for count, _ in _DEPTHS.values()))
    for depth, (count, time) in _DEPTHS.items():
        for number in range(1, math.ceil(share * count) + 1):
            yield _Shade(f"{depth} {number}", depth, time + 10 * whole(rng, -3, 3))


def _lots(
    rng: Random, order: str, shade: _Shade, machines: Sequence[Machine], release: int, due: int
) -> Iterator[Job]:
    weights = _LARGE_WEIGHTS if rng.random() < _LARGE_SHARE else one_of(rng, _WEIGHTS)
    weight = real(rng, *weights)
    count = math.ceil(weight / _LARGEST_LOT)
    size = 10 * round(weight / count / 10)
    is_raised, creases = rng.random() < _RAISED_SHARE, rng.random() < _CREASING_SHARE
    operations = []
    for step, (name, centre) in enumerate(_CENTRES.items(), 1):
        eligible = [m.name for m in machines if m.work_centre == name and m.holds(size)]
        time = centre.fixed_time + round(size * centre.time_per_kg)
        operation = Operation(
            dict.fromkeys(eligible, time or shade.time),
            max_wait=centre.max_wait,
            label=str(10 * step),
        )
        if name == "Dye":
            # Cloth that creases in a truck stays in the jet until the slitter takes it.
            operation = operation.replace(
                family=shade.name, setup_class=shade.depth, blocks=creases
            )
        if name != "Raise" or is_raised:
            operations.append(operation)
    for lot in range(1, count + 1):
        name, whole_order = (f"{order}/{lot}", order) if count > 1 else (order, None)
        yield Job(name, operations, size, release=release, due=due, order=whole_order)
