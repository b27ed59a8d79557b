"""A works of one oven and a bench, small enough to work its answers out by hand."""

import batchshop
from batchshop import Job, Machine, Operation, Problem

HOUR, DAY = 60, 1440
DAYS = [(day * DAY + 6 * HOUR, day * DAY + 14 * HOUR) for day in range(12)]
QUICK = {"iterations": 1500}


def order(name, due, part="Gear", pieces=80, **more):
    route = [Operation({"Oven": 4 * HOUR}, family=part), Operation({"Bench": HOUR})]
    details = {"Part": part, "Qty": str(pieces)}
    return Job(name, route, pieces, due=due, details=details, **more)


def works(*jobs, **more):
    """The oven takes two loads a day, and so does the bench."""
    machines = [
        Machine("Oven", 100, 50, available=DAYS, work_centre="Heat"),
        Machine("Bench", work_centre="Finish"),
    ]
    dates = {"starts_at": "2027-01-04T00:00", "time_unit": "min", "objectives": ["tardiness"]}
    return Problem(machines, jobs, **dates, **more)


def planned(problem):
    return batchshop.solve(problem, method="search", workers=1, **QUICK)
