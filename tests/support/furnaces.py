"""A small plant with every kind of wait, and a plan of it that was made by hand."""

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Resource, Schedule, Setup, Solution
from batchshop.core.checker.values import measure_schedule

DAY = 1440
SHIFTS = [(360, 840), (DAY + 360, DAY + 840)]


def _route(recipe):
    return [
        Operation({"HF-1": 200, "HF-2": 200}, family=recipe, label="10", details={"Start": "hot"}),
        Operation({"QT": 20}, family="OIL", label="20", max_wait=5),
        Operation({"QC": 60}, family="HRC", label="030", min_wait=90, uses={"crew": 1}),
    ]


def plant():
    furnace = Machine("HF-1", 1000, 120, available=SHIFTS, breaks="run", uses={"crew": 1})
    machines = [
        furnace.replace(setups=[Setup("H840", "C920", 20)]),
        Machine("QT", 1000, 30, idle_power=6),
        furnace.replace(name="HF-2"),
        Machine("QC", power=12, available=SHIFTS, breaks="pause"),
    ]
    gear = {"Part": "007", "Customer": "=Ltd <b>"}
    jobs = [
        Job("A/1", _route("H840"), 500, due=900, details=gear),
        Job("A/2", _route("C920"), 600, due=900, details=gear),
        Job("B", _route("H840"), 300, release=400, due=2 * DAY, finish_by=DAY + 600),
    ]
    return Problem(
        machines,
        jobs,
        "works",
        ["tardiness"],
        starts_at="2027-01-04T00:00",
        time_unit="min",
        resources=[Resource("crew", 2)],
        tariff=[(0, -0.1), (600, 0.3), (DAY, 0.2)],
        power_unit="kW",
        size_unit="kg",
        currency="EUR",
    )


def plan():
    return Schedule(
        [
            Batch("HF-1", 400, 600, [("A/1", 1), ("B", 1)]),
            Batch("HF-1", 620, 820, [("A/2", 1)], pinned=True),
            Batch("QT", 603, 623, [("A/1", 2), ("B", 2)]),
            Batch("QT", 820, 840, [("A/2", 2)]),
            Batch("QC", 740, 800, [("A/1", 3)]),
            Batch("QC", 800, DAY + 380, [("B", 3)]),
            Batch("QC", DAY + 380, DAY + 440, [("A/2", 3)]),
        ]
    )


def result(changes=(), **more):
    problem, schedule = plant(), plan()
    measures = measure_schedule(problem, schedule)
    values, then = ({name: measures[name]} for name in ("tardiness", "energy_cost"))
    return batchshop.Result(
        problem=problem,
        objectives=["tardiness"],
        lower_bounds={"tardiness": 0},
        solutions=[Solution(schedule.batches, values=values, then=then, changes=changes)],
        **more,
    )
