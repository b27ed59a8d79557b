"""A planted shop in other words and numbers, and its plan as a planner might damage it."""

import copy
from fractions import Fraction

_MOMENTS = {"release", "due", "finish_by", "available", "downtime", "start", "end"}
_DURATIONS = {
    "times",
    "time",
    "after",
    "duration",
    "max_time",
    "min_wait",
    "max_wait",
    "turnaround",
}
_SETS = {
    *("jobs", "machines", "setups", "catch_all_setups", "available"),
    *("after", "wait_limits", "holds", "downtime"),
}


def retimed(document, factor=1, shift=0):
    """Multiply every time of a shop or a plan, and then put every moment off."""

    def number(time, shift):
        exact = Fraction(time) * factor + shift
        return int(exact) if exact.denominator == 1 else float(exact)

    def changed(value, key):
        if key in ("tariff", "levels"):
            return [[time and number(time, shift), amount] for time, amount in value]
        if isinstance(value, dict):
            return {k: changed(item, key if key == "times" else k) for k, item in value.items()}
        if isinstance(value, list):
            return [changed(item, key) for item in value]
        is_time = key in _MOMENTS | _DURATIONS and not isinstance(
            value, str
        )  # a job is `after` names
        return number(value, shift * (key in _MOMENTS)) if is_time else value

    return changed(document, "")


def renamed(content, rng):
    """Give jobs, machines and families other names, and list everything in another order."""
    names = [item["name"] for key in ("jobs", "machines") for item in content[key]] + [*"abcd"]
    new = dict(zip(names, (f"é{k}" for k in rng.sample(range(999), len(names))), strict=True))

    def changed(value, key):
        if isinstance(value, dict):
            items = rng.sample(list(value.items()), len(value))
            return {new.get(k, k): changed(item, k) for k, item in items}
        if isinstance(value, list):
            items = [changed(item, "") for item in value]
            return rng.sample(items, len(items)) if key in _SETS else items
        return new.get(value, value) if isinstance(value, str) else value

    return changed(content, "")


def tightened(content, rng):
    """Take room away, so that there may be no schedule."""
    content = copy.deepcopy(content)
    for job in rng.sample(content["jobs"], rng.randint(1, len(content["jobs"]))):
        job["finish_by"] = job["release"] + rng.randint(20, 40 * len(job["operations"]))
    for machine in content["machines"]:
        if len(machine.get("available", ())) > 1 and rng.random() < 0.5:
            machine["available"].pop()
    return content


def with_damaged_future(plan, until, rng):
    """Lose, move, shift, split and merge batches that have not begun."""
    plan = copy.deepcopy(plan)
    batches = plan["batches"]
    later = [batch for batch in batches if batch["start"] > until]
    for batch in rng.sample(later, min(len(later), len(batches) - 1, rng.randint(1, 8))):
        other, kind = rng.choice(later), rng.randrange(5)
        if kind == 0:
            batch["operations"] = []
        elif kind == 1:
            batch["machine"] = rng.choice([other["machine"], "Gone"])
        elif kind == 2:
            batch["start"], batch["end"] = other["start"], other["end"]
        elif kind == 3:
            batch["operations"] = batch["operations"][1:]
        elif other is not batch:
            other["operations"], batch["operations"] = other["operations"] + batch["operations"], []
    plan["maintenance"] = [
        s for s in plan["maintenance"] if s["start"] < until or rng.random() < 0.7
    ]
    return plan


def with_irregular_past(plan, until, rng):
    """What is over began too early, ended at another time, was mixed, or went without its stop."""
    plan = copy.deepcopy(plan)
    over = [batch for batch in plan["batches"] if batch["end"] < until]
    for batch in rng.sample(over, min(len(over), rng.randint(1, 6))):
        other, kind = rng.choice(over), rng.randrange(6)
        if kind == 0:
            batch["start"] = max(0, batch["start"] - rng.randint(1, 30))
        elif kind == 1:
            batch["end"] = min(until, batch["end"] + rng.randint(1, 30))
        elif kind == 2:
            batch["end"] = max(batch["start"], batch["end"] - rng.randint(1, 10))
        elif kind == 3:
            batch["machine"] = other["machine"]
        elif kind == 4 and other is not batch:
            other["operations"], batch["operations"] = batch["operations"] + other["operations"], []
        else:
            plan["maintenance"] = [s for s in plan["maintenance"] if s["end"] > batch["start"]]
    for batch in plan["batches"]:
        if batch["start"] < until <= batch["end"] and rng.random() < 0.15:
            batch["end"] += rng.randint(1, 20)
    return plan
