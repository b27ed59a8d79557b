"""Semiconductor shops, with due dates or flow times. docs/generators.md lists our choices."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate, permutations
from random import Random

from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.instances.generators.drawing import Item, one_of, real, whole


def _some_of(rng: Random, items: Sequence[Item], most: int) -> list[Item]:
    return sorted(items, key=lambda _: rng.random())[: whole(rng, 1, most)]


def _popular(rng: Random, items: Sequence[Item]) -> Item:
    """Draw by Zipf's law: the k-th item comes a k-th as often as the first."""
    odds = list(accumulate(1 / rank for rank in range(1, len(items) + 1)))
    return items[bisect(odds, rng.random() * odds[-1])]


def diffusion(rng: Random, jobs: int = 240, machines: int = 4) -> Problem:
    """After Chiang, Cheng and Fu 2010. The seed draws the design's other factors."""
    count, capacity = one_of(rng, (3, 6, 12)), one_of(rng, (4, 8))
    arrival_spread, due_spread = (one_of(rng, (0.25, 0.5, 0.75)) for _ in range(2))
    times = [one_of(rng, (2, 2, 4, 4, 10, 10, 10, 16, 16, 20)) for _ in range(count)]
    shop = [Machine(f"M{number + 1}", capacity) for number in range(machines)]
    families = [job * count // jobs for job in range(jobs)]
    span = sum(times[family] for family in families) / (machines * capacity)
    orders = []
    for job, family in enumerate(families, 1):
        release = whole(rng, 0, int(arrival_spread * span))
        orders.append(
            Job(
                f"J{job}",
                [Operation({machine.name: times[family] for machine in shop})],
                weight=whole(rng, 1, 100) / 100,
                release=release,
                due=release + whole(rng, 0, int(due_spread * span)),
                family=f"F{family + 1}",
            )
        )
    return Problem(shop, orders, objectives=["tardiness"])


def _recipes_on(name: str, recipes: Sequence[Operation]) -> list[str | None]:
    return [recipe.family for recipe in recipes if name in recipe.times]


def fab(rng: Random, jobs: int = 60, machines: int = 9) -> Problem:
    """Like the random fabs of Knopp, Dauzère-Pérès and Yugma 2017: a third are furnaces."""
    names = [f"M{number + 1}" for number in range(machines)]
    furnaces, capacity = names[: max(1, machines // 3)], one_of(rng, (2, 4, 6))
    tools, recipes = names[len(furnaces) :], []
    for number, name in enumerate(2 * names, 1):
        is_furnace, usual = name in furnaces, whole(rng, 20, 100)
        low, high = (round(0.7 * usual), round(1.3 * usual)) if is_furnace else (10, 20)
        eligible = _some_of(rng, furnaces if is_furnace else tools, 5)
        recipes.append(Operation({m: whole(rng, low, high) for m in eligible}, family=f"F{number}"))
    shop = [Machine(name, capacity) for name in furnaces]
    for name in tools:
        pairs = permutations(_recipes_on(name, recipes), 2)
        shop.append(Machine(name, setups=[Setup(*pair, whole(rng, 1, 10)) for pair in pairs]))
    orders = []
    for job in range(1, jobs + 1):
        route = [one_of(rng, recipes) for _ in range(whole(rng, 1, 7))]
        release, work = whole(rng, 0, 2 * jobs), sum(min(step.times.values()) for step in route)
        due = release + round(real(rng, 0.75, 2.5) * work)
        orders.append(Job(f"J{job}", route, weight=whole(rng, 1, 10), release=release, due=due))
    return Problem(shop, orders, objectives=["tardiness"])


# Each area's capacity, and its shortest and longest recipe, in the order of a route.
_AREAS = ((None, 1, 6), (2, 10, 40), (4, 90, 240), (None, 3, 16), (None, 10, 60))
_RECIPES_PER_MACHINE = 3
_SETUP_TIME = 3


def work_area(rng: Random, jobs: int = 200, machines: int = 25) -> Problem:
    """A fab's cleaning and diffusion area at one moment: lots are part of the way through."""
    names = [f"M{number + 1}" for number in range(machines)]
    shop, stages = [], []
    for area, (capacity, low, high) in enumerate(_AREAS[:machines]):
        own, recipes = names[area :: len(_AREAS)], []
        for number in range(_RECIPES_PER_MACHINE * len(own)):
            time, eligible = whole(rng, low, high), _some_of(rng, own, 4)
            times = {name: round(time * real(rng, 1, 1.2)) for name in eligible}
            recipes.append(Operation(times, family=f"F{area + 1}.{number + 1}"))
        for name in own:
            pairs = permutations([] if capacity else _recipes_on(name, recipes), 2)
            shop.append(Machine(name, capacity, setups=[Setup(*p, _SETUP_TIME) for p in pairs]))
        stages.append(recipes)
    routes = [
        [_popular(rng, recipes) for recipes in stages if rng.random() < 0.7]
        or [_popular(rng, stages[0])]
        for _ in range(2 * machines)
    ]
    orders = []
    for job in range(1, jobs + 1):
        route = _popular(rng, routes)
        release = 0 if rng.random() < 0.6 else whole(rng, 1, jobs // 2 + 1)
        weight = 5 if rng.random() < 0.85 else whole(rng, 6, 8)
        left = route[whole(rng, 0, len(route) - 1) :]
        orders.append(Job(f"J{job}", left, weight=weight, release=release))
    return Problem(shop, orders, objectives=["flow_time"])
