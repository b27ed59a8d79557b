"""A small shop with every rule of the trades, and a plan of it in which each has a say."""

import batchshop
from batchshop import (
    Batch,
    Hold,
    Job,
    Machine,
    Operation,
    Problem,
    Resource,
    Setup,
    Solution,
    WaitLimit,
)
from batchshop.core.checker.values import measure_schedule


def _part(name, shade, depth, **more):
    route = [
        Operation({"Bench": 20}, label="10"),
        Operation({"Oven": 60}, family=shade, setup_class=depth, label="20", blocks=True),
        Operation({"Saw": 10}, label="30"),
    ]
    holds, limits = [Hold("Mould", 1, 2, turnaround=15)], [WaitLimit(1, 3, 200)]
    return Job(name, route, 4, due=200, holds=holds, wait_limits=limits, sizes={"Ports": 3}, **more)


def shop(spare_tools=0):
    washes = [Setup("dark", "pale", 10), Setup("pale", "dark", forbidden=True)]
    oven = Machine("Oven", 10, setups=washes, capacities={"Ports": 4}, min_load=2, breaks="run")
    machines = [
        Machine("Bench", available=[(0, 10), (20, 999)], breaks="pause", uses={"Crew": 1}),
        oven.replace(downtime=[(130, 150), (140, 160), (300, 10**11)]),
        Machine("Saw", downtime=[(80, 100)]),
        Machine("Press", capacities={"Ports": 2}),
    ]
    jobs = [
        _part("A", "navy", "dark", order="Kit"),
        _part("B", "sky", "pale", order="Kit"),
        Job("C", [Operation({"Press": 30}, max_wait=150)], after=["A", "B"], sizes={"Ports": 1}),
    ]
    resources = [Resource("Mould", 1), Resource("Crew", 2, [(0, 2), (10, 0), (20, 1)])]
    resources += (Resource(f"Spare {number}", 1) for number in range(spare_tools))
    dates = {"starts_at": "2027-01-04T00:00", "time_unit": "min"}
    return Problem(machines, jobs, "moulding", ["order_tardiness"], resources=resources, **dates)


def result(problem=None):
    places = [
        *[("Bench", 0, 30, "A", 1), ("Oven", 30, 90, "A", 2), ("Saw", 100, 110, "A", 3)],
        *[("Bench", 105, 125, "B", 1), ("Oven", 170, 230, "B", 2), ("Saw", 230, 240, "B", 3)],
        ("Press", 240, 270, "C", 1),
    ]
    problem, plan = problem or shop(), Solution([Batch(*p[:3], [p[3:]]) for p in places], values={})
    value = measure_schedule(problem, plan)["order_tardiness"]
    return batchshop.Result(
        problem=problem,
        objectives=["order_tardiness"],
        lower_bounds={"order_tardiness": 0},
        solutions=[plan.replace(values={"order_tardiness": value})],
    )
