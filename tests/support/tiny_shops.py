"""Draws a shop of a few operations, with awkward numbers and any mixture of a plant's rules."""

from fractions import Fraction

UNIX = 1_800_000_000
_LONG_TICK = Fraction(12345, 1000)
_ODDS = {
    **{"routes": 0.6, "families": 0.4, "releases": 0.6, "own_power": 0.3, "kept": 0.15},
    **{"maintenance": 0.3, "deterioration": 0.15, "windows": 0.45, "setups": 0.3, "max_time": 0.2},
    **{"unix": 0.25, "far_apart": 0.1, "zeros": 0.2, "wide_weights": 0.2, "replan": 0.35},
    **{"plant": 0.55, "on_grid": 0.4},
}
_PLANT_ODDS = {"waits": 0.5, "finish_by": 0.3, "breaks": 0.6, "resources": 0.4, "pins": 0.4}


class TinyShop:
    """Where waiting can pay, times are a few ticks long, so that every start can be tried."""

    def __init__(self, rng):
        self.rng = rng
        has = self.has = {name: rng.random() < odds for name, odds in _ODDS.items()}
        has |= {name: has["plant"] and rng.random() < odds for name, odds in _PLANT_ODDS.items()}
        has["far_apart"] &= has["unix"] and not has["on_grid"]
        has["windows"] |= has["breaks"]
        has["routes"] |= has["waits"]
        self.tick = rng.choice([1, 1, Fraction(1, 10), Fraction(1, 3), 60, _LONG_TICK])
        has["long_decimals"] = has["on_grid"] and self.tick == _LONG_TICK
        self.parts = rng.choice([[1], [1], [10], [3], [3, 10]])

    def amount(self, low, high):
        parts = self.rng.choice(self.parts)
        return Fraction(self.rng.randint(low * parts, high * parts), parts)

    def length(self, low, high):
        """Both are in ticks, or off the grid in threes of the unit."""
        if self.has["on_grid"]:
            return self.rng.randint(low, high) * Fraction(self.tick)
        return self.amount(min(low, 1) + 3 * max(low - 1, 0), 3 * high)

    def moment(self, low, high):
        is_early = self.has["far_apart"] and self.rng.random() < 0.3
        return self.length(low, high) + UNIX * (self.has["unix"] and not is_early)

    def maybe(self, feature, odds, **fields):
        return fields if self.has.get(feature, True) and self.rng.random() < odds else {}

    def drawn(self):
        return self.content(self.rng.choice([2, 3, 3, 3] if self.has["on_grid"] else [3, 4, 4]))

    def content(self, operations):
        rng, jobs = self.rng, []
        self.machines = [self.machine(f"M{k}") for k in range(rng.choice([1, 2, 2, 2, 3]))]
        while operations:
            steps = min(operations, rng.choice([1, 2, 2, 3]) if self.has["routes"] else 1)
            jobs.append(self.job(f"J{len(jobs)}", steps))
            operations -= steps
        content = {"machines": self.machines, "jobs": jobs, "keep_batches": self.has["kept"]}
        content["idle_until"] = rng.choice(["last_batch", "makespan"])
        if self.has["resources"]:
            content["resources"] = [{"name": "Crew", "capacity": self.amount(2, 3)}]
        if self.has["on_grid"] and rng.random() < 0.9:
            times = sorted({0, *(self.moment(1, 7) for _ in range(rng.randint(1, 3)))})
            least = rng.choice([0, 0, -3])
            content["tariff"] = [[t, self.amount(least * (t < times[-1]), 5)] for t in times]
        return content

    def machine(self, name):
        rng, families = self.rng, [None, "a", "b"]
        setups = [
            {"from": a, "to": b, "time": self.length(0, 2), "cost": self.amount(0, 9)}
            for a in families
            for b in families
            if rng.random() < 0.6
        ]
        # A stop and a batch that both take no time could be read in either order.
        rule = {
            "after": self.length(3, 5) + 2 * (not self.has["on_grid"]),
            "duration": self.length(int(self.has["zeros"]), 2),
        }
        return {
            "name": name,
            "power": self.amount(0, 6),
            **self.maybe("", 0.65, capacity=self.amount(6, 12)),
            **self.maybe("", 0.3, power_per_job=self.amount(0, 2)),
            **self.maybe("", 0.5, idle_power=self.amount(0, 4)),
            **self.maybe("maintenance", 0.7, maintenance=rule | {"power": self.amount(0, 6)}),
            **self.maybe("windows", 0.8, available=self.windows()),
            **self.maybe("breaks", 0.8, breaks=rng.choice(["run", "pause", "pause"])),
            **self.maybe("setups", 0.8, setups=setups, initial_family=rng.choice(families)),
            **self.maybe("resources", 0.5, uses={"Crew": self.amount(1, 2)}),
        }

    def windows(self):
        rng, windows, opens = self.rng, [], self.length(0, 1) + UNIX * self.has["unix"]
        count = rng.randint(1, 3)
        for number in range(1, count + 1):
            closes = opens + (self.length(3, 14) if number == count else self.length(1, 4))
            windows.append([opens, closes])
            opens = max(opens, closes + rng.choice([-1, 0, 1, 1, 1]) * self.length(1, 2))
        if rng.random() < 0.2:
            windows[0][0] = 0
        return rng.sample(windows, count)

    def job(self, name, steps):
        rng, has = self.rng, self.has
        weight = self.amount(0, 3) if rng.random() < 0.5 else 1
        release = self.moment(0, 3 * has["releases"])
        rate = rng.choice([0, 1] if has["on_grid"] else [0, Fraction(1, 10), Fraction(3, 10), 1])
        return {
            "name": name,
            "operations": [self.operation(step) for step in range(steps)],
            "size": self.size(),
            "weight": Fraction(10) ** rng.randint(-3, 6) if has["wide_weights"] else weight,
            "release": release,
            **self.maybe("", 0.85, due=self.moment(0, 8)),
            **self.maybe("families", 0.6, family=rng.choice("ab")),
            **self.maybe("deterioration", 1, deterioration=rate),
            **self.maybe("finish_by", 0.6, finish_by=release + self.length(3, 4 + 3 * steps)),
        }

    def size(self):
        return 0 if self.has["zeros"] and self.rng.random() < 0.3 else self.amount(1, 6)

    def operation(self, step):
        rng, has = self.rng, self.has
        names = [
            m["name"] for m in rng.sample(self.machines, rng.randint(1, min(len(self.machines), 2)))
        ]
        # Off the grid, the enumeration cannot delay one step of no length to meet the next.
        may_be_zero = has["zeros"] and (has["on_grid"] or step % 2)
        may_be_zero = may_be_zero or (has["zeros"] and not has["routes"])
        times = {n: 0 if may_be_zero and rng.random() < 0.35 else self.length(1, 3) for n in names}
        least = self.length(0, 2) * rng.randint(0, 1)
        return {
            "times": times,
            **self.maybe("", 0.15, size=self.size()),
            **self.maybe("families", 0.1, family="b"),
            **self.maybe("own_power", 0.5, power={names[0]: self.amount(0, 9)}),
            **self.maybe("max_time", 0.7, max_time=min(times.values()) + self.length(0, 1)),
            **self.maybe("waits", bool(step), min_wait=least),
            **self.maybe(
                "waits", step and has["on_grid"] and 0.8, max_wait=least + self.length(0, 1)
            ),
            **self.maybe("resources", 0.4, uses={"Crew": self.amount(0, 1)}),
        }
