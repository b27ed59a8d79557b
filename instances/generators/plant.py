"""A heat-treatment plant: wash, harden, quench, temper and inspect. Minutes, kg and kW."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from random import Random
from typing import NamedTuple

from batchshop.core.budget import whole_number
from batchshop.core.errors import InputError, brief
from batchshop.core.numbers import tidy
from batchshop.core.problem.limits import MAX_MACHINES
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Resource, Setup
from batchshop.instances.generators.drawing import one_of, real, whole
from batchshop.instances.generators.trades import (
    DAY,
    FIRST_MONDAY,
    HOUR,
    WorkingDays,
    require_sizes,
)


class _WorkCentre(NamedTuple):
    prefix: str
    machines: Sequence[tuple[int | None, int]]  # capacity and power
    cycle_times: dict[str, int]  # by recipe, from the coolest
    hours: tuple[int, int] | None = None  # on working days
    breaks: str = "avoid"
    heating_time: int = 0  # to a hotter recipe; cooling takes twice as long


class _Step(NamedTuple):
    name: str
    work_centre: str
    recipe: str
    min_wait: int = 0
    max_wait: int | None = None


class _Part(NamedTuple):
    name: str
    piece_weight: float
    routing: dict[str, _Step]  # by label


_WORK_CENTRES = {
    "Wash": _WorkCentre("WASH", [(1200, 25), (600, 15)], {"W60": 30}, (6, 22)),
    "Harden": _WorkCentre(
        "HF",
        [(1200, 140), (800, 100), (500, 70)],
        {"H840": 210, "H860": 270, "C920": 420},
        (6, 22),
        "run",
        heating_time=20,
    ),
    "Quench": _WorkCentre("QT", [(1200, 20)], {"OIL": 20}),
    "Temper": _WorkCentre(
        "TF",
        [(1500, 60), (1000, 45), (600, 30)],
        {"T180": 150, "T420": 180, "T560": 240},
        heating_time=30,
    ),
    "Inspect": _WorkCentre("QC", [(None, 0), (None, 0)], {"HRC": 20}, (6, 14), "pause"),
}
_WASH = _Step("Wash", "Wash", "W60")
_QUENCH = _Step("Quench", "Quench", "OIL", max_wait=5)
_STRESS_RELIEF = _Step("Stress relieve", "Temper", "T560")
_INSPECTION = _Step("Inspect", "Inspect", "HRC", min_wait=90)
_TEMPER_WITHIN, _COOLING_BETWEEN_TEMPERS = 120, 60
# The hardening recipe, then each temper's, repeated by how common the treatment is.
_TREATMENTS: list[tuple[str, ...]] = [
    *[("H840", "T560")] * 7,
    *[("H860", "T180")] * 4,
    *[("H840", "T420"), ("C920", "T180"), ()] * 2,
    ("H860", "T560"),
    ("H840", "T560", "T560"),
    ("H840", "T420", "T420"),
]
_SHAPES = ("Bolt", "Bush", "Cam", "Gear", "Hub", "Pinion", "Shaft")
_PIECE_WEIGHTS = (0.25, 0.5, 1.5, 2.5, 4, 7.5)
_CUSTOMERS = "ABCD"
_ORDERS_PER_PART, _ORDERS_PER_DAY_AND_LINE = 4, 19
_BACKLOG_SHARE, _LARGE_SHARE = 0.2, 0.06
_ORDER_WEIGHTS, _LARGE_ORDER_WEIGHTS, _LARGEST_LOT = (50, 520), (1400, 3000), 1200
_LEAD_DAYS, _DUE_HOUR = (1.5, 5.5), 14
_DAY_RATE, _NIGHT_RATE = (6, 0.28), (22, 0.16)  # from which hour, and the price of a kWh
_SPARE_WORKING_DAYS = 22
_PEAK = "peak power"


def plant(
    seed: int,
    jobs: int = 150,
    lines: int = 1,
    tightness: int = 100,
    tariff: int = False,
    peak: int | None = None,
) -> Problem:
    """`jobs` counts orders before their split into lots. The last three change no order."""
    _require_sensible(jobs, lines, tightness, tariff, peak)
    name = f"plant-{jobs}x{lines}-seed{seed}"
    rng, release_days = Random(name), math.ceil(jobs / lines / _ORDERS_PER_DAY_AND_LINE)
    calendar = WorkingDays(release_days + _SPARE_WORKING_DAYS)
    machines = list(_machines(lines, calendar, is_metered=peak is not None))
    parts = [_part(rng, number) for number in range(math.ceil(jobs / _ORDERS_PER_PART))]
    lots = [
        lot
        for order in range(1, jobs + 1)
        for lot in _lots(rng, f"WO-{order:04}", parts, machines, calendar, release_days, tightness)
    ]
    prices = [
        (day * DAY + hour * HOUR, price)
        for day in range(calendar.midnight(calendar.working_days) // DAY)
        for hour, price in (_DAY_RATE, _NIGHT_RATE)
    ]
    return Problem(
        machines,
        lots,
        name,
        objectives=["tardiness"],
        starts_at=FIRST_MONDAY,
        time_unit="min",
        resources=[] if peak is None else [Resource(_PEAK, peak)],
        tariff=[(0, _NIGHT_RATE[1]), *prices] if tariff else None,
        power_unit="kW",
        size_unit="kg",
        currency="EUR" if tariff else None,
    )


def _require_sensible(jobs: int, lines: int, tightness: int, tariff: int, peak: int | None) -> None:
    powers = [power for centre in _WORK_CENTRES.values() for _, power in centre.machines]
    require_sizes(jobs, lines, tightness, machines=len(powers), steps=6, choices=3)
    if tariff not in (True, False):
        raise InputError(f"tariff is {brief(tariff)}. Give True or False.")
    if peak is not None:
        whole_number("peak", peak, max(powers), MAX_MACHINES * max(powers))


def _machines(lines: int, calendar: WorkingDays, is_metered: bool) -> Iterator[Machine]:
    for name, centre in _WORK_CENTRES.items():
        shifts = None
        if centre.hours:
            shifts = calendar.shifts(*centre.hours)
        setups = [
            Setup(before, after, centre.heating_time * (1 if hotter > cooler else 2))
            for (cooler, before), (hotter, after) in permutations(enumerate(centre.cycle_times), 2)
        ]
        for number, (capacity, power) in enumerate([*centre.machines] * lines, 1):
            yield Machine(
                f"{centre.prefix}-{number}",
                capacity,
                power,
                available=shifts,
                setups=setups,
                breaks=centre.breaks,
                uses={_PEAK: power} if is_metered and power else None,
                work_centre=name,
            )


def _part(rng: Random, number: int) -> _Part:
    routing = {"10": _WASH, "20": _STRESS_RELIEF}
    if treatment := one_of(rng, _TREATMENTS):
        hardening, temper, *again = treatment
        routing["20"], routing["30"] = _Step("Harden", "Harden", hardening), _QUENCH
        routing["40"] = _Step("Temper", "Temper", temper, max_wait=_TEMPER_WITHIN)
        if again:
            routing["45"] = _Step("Second temper", "Temper", again[0], _COOLING_BETWEEN_TEMPERS)
    routing["50"] = _INSPECTION
    return _Part(f"{one_of(rng, _SHAPES)} {number + 1}", one_of(rng, _PIECE_WEIGHTS), routing)


def _lots(
    rng: Random,
    order: str,
    parts: Sequence[_Part],
    machines: Sequence[Machine],
    calendar: WorkingDays,
    release_days: int,
    tightness: int,
) -> Iterator[Job]:
    """Yield an order in the fewest equal lots that fit."""
    part, customer = one_of(rng, parts), f"Customer {one_of(rng, _CUSTOMERS)}"
    weight = real(rng, *(_LARGE_ORDER_WEIGHTS if rng.random() < _LARGE_SHARE else _ORDER_WEIGHTS))
    quantity = round(weight / part.piece_weight)
    release = whole(rng, 0, release_days - 1) * (rng.random() >= _BACKLOG_SHARE)
    due = release + max(1, round(real(rng, *_LEAD_DAYS) * 100 / tightness))
    count = math.ceil(quantity / (_LARGEST_LOT // part.piece_weight))
    for lot in range(count):
        pieces = quantity // count + (lot < quantity % count)
        size = tidy(pieces * part.piece_weight)
        yield Job(
            f"{order}/{lot + 1}" if count > 1 else order,
            [_operation(label, step, size, machines) for label, step in part.routing.items()],
            size,
            release=calendar.midnight(release),
            due=calendar.midnight(due) + _DUE_HOUR * HOUR,
            order=order if count > 1 else None,
            details={"Part": part.name, "Qty": str(pieces), "Customer": customer},
        )


def _operation(label: str, step: _Step, size: float, machines: Sequence[Machine]) -> Operation:
    time = _WORK_CENTRES[step.work_centre].cycle_times[step.recipe]
    return Operation(
        {m.name: time for m in machines if m.work_centre == step.work_centre and m.holds(size)},
        family=step.recipe,
        min_wait=step.min_wait,
        max_wait=step.max_wait,
        label=label,
        details={"Operation": step.name},
    )
