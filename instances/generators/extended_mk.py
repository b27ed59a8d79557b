"""Xue et al. 2024, Appendix C: Brandimarte's MK files with an oven."""

import re

from batchshop.core.errors import InputError
from batchshop.core.problem.shop import Machine, Operation, Problem

# Per file, as job-step. The paper does not define e-MK02.
_OVEN_STEPS = {
    1: "1-3 5-4 6-3 7-5 8-6 9-5",
    3: "1-7 2-2 3-9 4-7 5-8 8-2 14-8 15-6",
    4: "1-8 2-3 3-3 4-2 5-5 6-8 7-4 8-5 9-10 10-3 11-4 15-2",
    5: "1-4 2-5 3-5 4-5 5-5 6-3 7-3 8-4 9-5 10-6 11-5 12-5 13-5 14-6 15-4",
    6: "4-4 5-14",
    7: "5-5 8-4",
    8: "1-9 2-8 3-12 7-11 9-9 10-9 18-10 20-10",
    9: "1-2 2-5 3-6 4-6 5-6 6-5 7-5 8-5 9-5 10-5 11-5 12-5 13-5 14-9 15-9 16-13 17-9 18-10",
    10: "1-3 2-3 3-9 4-7 5-7 6-7 7-7 8-7 9-7 10-7 11-8 12-2 13-6 14-5 15-5 16-5 17-5 18-5 19-5 "
    "20-5",
}
_OVEN = Machine("Oven", capacity=40)
_BAKING = Operation({_OVEN.name: 10}, size=10)


def mk_number(name: str) -> int | None:
    """Return the number in a name such as `Mk01`, if the paper extends that file."""
    match = re.search(r"(?<![a-z])(?<!e-)mk(\d+)", name, re.IGNORECASE)
    return int(match[1]) if match and int(match[1]) in _OVEN_STEPS else None


def extend(source: Problem) -> Problem:
    """The oven replaces each listed step, or is appended where that is one past the job's end."""
    number = mk_number(source.name)
    if number is None:
        raise InputError("the paper extends MK01 and MK03 to MK10. Give one, named like mk01.fjs.")
    jobs = list(source.jobs)
    for pair in _OVEN_STEPS[number].split():
        job, step = map(int, pair.split("-"))
        if job > len(jobs) or step > len(route := jobs[job - 1].operations) + 1:
            raise InputError(
                f"job {job} has no step {step}, so this is not MK{number:02}. Check the file."
            )
        jobs[job - 1] = jobs[job - 1].replace(
            operations=[*route[: step - 1], _BAKING, *route[step:]]
        )
    return Problem([*source.machines, _OVEN], jobs, f"e-mk{number:02}")
