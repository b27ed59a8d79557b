"""The groups in which a plan shows the machines."""

from collections.abc import Sequence
from itertools import takewhile
from string import digits
from typing import NamedTuple

from batchshop.core.problem.shop import Machine, Problem

_SHORTEST_NAME = 2


class WorkCentre(NamedTuple):
    name: str  # may be empty
    machines: Sequence[Machine]


def work_centres(problem: Problem) -> list[WorkCentre]:
    """Unless machines name theirs, a work centre is machines that stand in for one another."""
    is_stated = any(machine.work_centre for machine in problem.machines)
    keys = (
        {m.name: m.work_centre or "" for m in problem.machines} if is_stated else _linked(problem)
    )
    groups: dict[str, list[Machine]] = {}
    for machine in problem.machines:
        groups.setdefault(keys[machine.name], []).append(machine)
    if is_stated:
        return [WorkCentre(*group) for group in groups.items()]
    if len(groups) in (1, len(problem.machines)):
        return [WorkCentre("", problem.machines)]
    return [WorkCentre(_shared_name(machines), machines) for machines in groups.values()]


def _linked(problem: Problem) -> dict[str, str]:
    """Map each machine to one that stands for all that it shares steps with, at any remove."""
    groups = {machine.name: [machine.name] for machine in problem.machines}
    for names in {tuple(step.times) for job in problem.jobs for step in job.operations}:
        joined = {id(groups[name]): groups[name] for name in names}
        largest, *others = sorted(joined.values(), key=len, reverse=True)
        for name in (name for group in others for name in group):
            largest.append(name)
            groups[name] = largest
    return {name: group[0] for name, group in groups.items()}


def _shared_name(machines: Sequence[Machine]) -> str:
    places = zip(*(machine.name for machine in machines), strict=False)
    shared = takewhile(lambda letters: len(set(letters)) == 1, places)
    name = "".join(letters[0] for letters in shared).rstrip(digits + " -_.#")
    return name if len(name) >= _SHORTEST_NAME and name != machines[0].name else ""
