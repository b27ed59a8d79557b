"""A kiln in Berlin that works through a change of the clocks."""

from batchshop import Batch, Job, Machine, Operation, Problem, Result, Solution

SPRING, AUTUMN = "2027-03-27T22:00", "2027-10-30T22:00"


def night(starts_at, zone="Europe/Berlin", loads=6, minutes=90):
    """Return a result whose loads follow one another from time 0."""
    jobs = [Job(f"J{k}", [Operation({"Kiln": minutes})]) for k in range(loads)]
    problem = Problem(
        [Machine("Kiln", 1)], jobs, starts_at=starts_at, time_unit="min", time_zone=zone
    )
    batches = [Batch("Kiln", k * minutes, (k + 1) * minutes, [(f"J{k}", 1)]) for k in range(loads)]
    values = {"makespan": loads * minutes}
    plan = Solution(batches, values=values)
    return Result(problem=problem, objectives=["makespan"], lower_bounds=values, solutions=[plan])
