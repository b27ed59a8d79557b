"""Seeded tiny cases: a shop, its objectives, and perhaps a replan of any valid plan."""

import random
from fractions import Fraction
from typing import NamedTuple

from tests.support.catch_alls import with_catch_alls
from tests.support.exact_enumeration import Enumeration, Replan, frozen_at
from tests.support.exact_shops import ExactShop
from tests.support.tiny_shops import TinyShop
from tests.support.tiny_trades import TinyTrade, with_fewer_rules

REGULAR = [
    *("makespan", "energy", "tardiness", "tardy_jobs", "flow_time", "busy_time"),
    *("makespan+0.1*energy", "4*busy_time+100*tardy_jobs+setup_cost"),
    "100*flow_time+100*tardy_jobs+0.25*tardiness",
]
WAITING = [
    *("earliness_tardiness", "2*earliness_tardiness+makespan", "earliness_tardiness+9*tardy_jobs"),
    *("earliness_tardiness+0.3*energy", "energy_cost", "energy_cost", "energy_cost+5*tardiness"),
]
AFTER_A_PLAN = ["changes", "tardiness+10*changes", "makespan+0.5*changes"]
BY_ORDER = ["order_tardiness", "order_tardiness", "10*order_tardiness+makespan+tardy_jobs"]
_PINNING_PERIOD, _PINNING_TURN = 3, 1


class Case(NamedTuple):
    content: dict
    shop: ExactShop
    objectives: list
    then: list
    replan: Replan | None
    freezes: bool
    has: dict

    def truth(self):
        """Return the front, or the one best point with its tie-breaks; none without a schedule."""
        enumeration = Enumeration(self.shop, [*self.objectives, *self.then], self.replan)
        return enumeration.best(in_order=len(self.objectives) == 1)


def is_of_a_trade(seed):
    """Whether a seed draws assemblies, tools, blocking, loads and staff, beside a plant's rules."""
    return seed % 17 in (0, 3, 4, 5, 6, 9, 10)


def draw_case(seed):
    kind, stream = (TinyTrade, f"trade {seed}") if is_of_a_trade(seed) else (TinyShop, seed)
    drawing = kind(random.Random(stream))
    rng, has, content = drawing.rng, drawing.has, drawing.drawn()
    shop, replan, freezes = _exact(drawing, content), None, False
    if has["replan"]:
        replan, freezes = _replan(drawing, content, shop)
    names = (
        REGULAR
        + 2 * WAITING * has["on_grid"]
        + 3 * AFTER_A_PLAN * (has["on_grid"] and bool(replan))
        + 4 * BY_ORDER * has.get("orders", False)
    )
    objectives, then, kind = [rng.choice(names)], [], rng.random()
    if kind < 0.08:
        steady = [name for name in dict.fromkeys(names) if name not in WAITING]
        objectives = rng.sample(steady, rng.choice([2, 2, 3]))
    elif kind < 0.2:
        others = [name for name in dict.fromkeys(names) if name != objectives[0]]
        then = rng.sample(others, rng.randint(1, 2))
    if rng.random() < 0.5:
        content = with_catch_alls(content, rng)
    if replan and seed % _PINNING_PERIOD == _PINNING_TURN:
        replan = _with_rough_pins(rng, shop, replan, freezes and has["setups"])
    return Case(content, shop, objectives, then, replan, freezes, has)


def _with_rough_pins(rng, shop, replan, may_set_up):
    """Pin some loads in any order, and put one off and pin it there. These need not hold."""
    waiting = [b for b in replan.plan if b.start >= replan.until and b not in replan.kept]
    waiting = [b for b in waiting if b not in replan.pins]
    rng.shuffle(waiting)
    may_move = waiting and not (may_set_up or replan.stops) and waiting[-1].stop is None
    if may_move and rng.random() < 0.4:
        old, delay = waiting.pop(), (shop.tick or shop.per_time // 30) * rng.randint(1, 4)
        new = old._replace(start=old.start + delay, end=old.end + delay)
        plan = tuple(new if b == old else b for b in replan.plan)
        replan = replan._replace(plan=plan, pins=(*replan.pins, new))
    chosen, ordered = waiting[: rng.randint(1, 4)], []
    for machine in sorted({b.machine for b in chosen}):
        own = [b for b in chosen if b.machine == machine]
        places = sorted(b[2:4] for b in own)
        ordered += [b._replace(start=s, end=e) for b, (s, e) in zip(own, places, strict=True)]
    return replan._replace(ordered=tuple(ordered))


def _exact(drawing, content):
    return ExactShop(content, 3000, Fraction(drawing.tick) if drawing.has["on_grid"] else None)


def _replan(drawing, content, shop):
    """Plan all jobs or all but a rush order, and freeze at any time, or pin a batch."""
    rng, has, jobs = drawing.rng, drawing.has, content["jobs"]
    earlier = content | {"jobs": jobs[: max(1, len(jobs) - rng.randint(0, 1))]}
    is_lawless = has.get("lawless", False)
    known = _exact(drawing, with_fewer_rules(earlier) if is_lawless else earlier)
    if known.per_time != shop.per_time or not (plan := Enumeration(known).any_plan(rng)):
        return None, False
    replan, freezes = Replan(plan), rng.random() < 0.8
    if freezes:
        firsts = {hold.first for hold in shop.resources.holds if hold.first != hold.last}
        takers = [b for b in plan if has.get("overdrawn") and firsts.intersection(b.members)]
        batch, step = rng.choice(takers or plan), shop.tick or shop.per_time // 30
        times = [batch.start, batch.end, *[batch.stop] * (batch.stop is not None)]
        until = max(0, rng.choice(times) + step * rng.choice([-2, -1, 0, 0, 1, 1, 2]))
        replan = frozen_at(shop, plan, until)
        if has["plant"] and not (has["setups"] or replan.stops) and rng.random() < 0.5:
            replan = _overrun(replan, step * rng.randint(1, 3), content["machines"])
    waiting = [b for b in plan if b.start >= replan.until and b not in replan.kept]
    if has["pins"] and waiting and replan.plan == plan and not is_lawless:
        replan = replan._replace(pins=(rng.choice(waiting),))
    return replan, freezes


def _overrun(replan, delay, machines):
    """The batches that are running at the freeze end late, unless downtime might interrupt them."""
    running = (b for b in replan.kept if b.end > replan.until)
    late = {
        b: b._replace(end=b.end + delay) for b in running if not machines[b.machine].get("downtime")
    }
    plan, kept = (tuple(late.get(b, b) for b in own) for own in (replan.plan, replan.kept))
    return replan._replace(plan=plan, kept=kept)
