"""Shops like the foundry of Xue et al. 2024, in any size."""

from random import Random

from batchshop.core.errors import InputError
from batchshop.core.problem.shop import Job, Machine, Operation, Problem
from batchshop.instances.generators.drawing import one_of, whole

# The range of the paper's times in each of its work centres.
_TIMES = {"A": (32, 60), "B": (32, 100), "C": (50, 150), "D": (30, 50), "oven": (160, 160)}
# Machines join the centres in this order, so that nine stand as in the paper.
_JOINING = ("oven", "C", "A", "C", "B", "D", "C", "B", "C")
_CAPACITY, _SIZE = 40, 10


def foundry(
    rng: Random, jobs: int = 24, steps: int = 10, machines: int = 9, types: int = 2
) -> Problem:
    """Jobs of one type share a route, which may return to a centre and has one step in an oven."""
    if machines < 2:
        raise InputError("machines is 1, and a foundry needs another beside its oven. Give more.")
    homes = sorted(_JOINING[number % len(_JOINING)] for number in range(machines))
    shop, centres = [], dict[str, list[str]]()
    for number, home in enumerate(homes, 1):
        shop.append(Machine(f"M{number}", _CAPACITY if home == "oven" else None))
        centres.setdefault(home, []).append(f"M{number}")
    routes = [_route(rng, centres, steps) for _ in range(min(types, jobs))]
    orders = [Job(f"J{job + 1}", routes[job % types], size=_SIZE) for job in range(jobs)]
    return Problem(shop, orders)


def _route(rng: Random, centres: dict[str, list[str]], steps: int) -> list[Operation]:
    route, centre = [], "oven"
    for step in range(steps):
        others = [name for name in centres if name not in ("oven", centre)]
        centre = "oven" if step == steps // 3 else one_of(rng, others or [centre])
        route.append(Operation(dict.fromkeys(centres[centre], whole(rng, *_TIMES[centre]))))
    return route
