"""Random additions to a tiny shop, and its optimum under them by enumeration.

Each addition is written once, in the open models' words. `Facts` has the same words for one plan.
"""

import math
import random
from fractions import Fraction
from itertools import product

from tests.support.cases import BY_ORDER, REGULAR, WAITING
from tests.support.exact_enumeration import Enumeration
from tests.support.exact_shops import ExactShop
from tests.support.tiny_shops import UNIX, TinyShop
from tests.support.tiny_trades import TinyTrade

_KINDS = ["not before"] * 3 + ["ends late", "ends by", "lag", "lag", "close", "apart in time"]
_KINDS += ["together", "apart", "off", "on", "late if on", "ceiling", "sum"]
_CAPPED = ["makespan", "energy", "flow_time", "tardiness", "busy_time", "energy_cost"]


class Facts:
    def __init__(self, homes, measure, choices, slack=0):
        """`homes` map (job, step) to a machine, a start, an end and the batch's members."""
        self.homes, self.value_of, self.slack = homes, measure, slack
        self.variable, self.holds = iter(choices).__next__, True

    def start_of(self, job, step):
        return self.homes[job, step][1]

    def end_of(self, job, step):
        return self.homes[job, step][2]

    def on_machine(self, job, machine, step):
        return int(self.homes[job, step][0] == machine)

    def same_batch(self, first, second):
        return int(self.homes[first][3] == self.homes[second][3])

    def require(self, comparison, when=1):
        self.holds &= comparison or not when


class Conditioned:
    """A shop whose times are a few ticks, so that every start can be tried."""

    def __init__(self, seed):
        self.rng = rng = random.Random(f"conditions {seed}")
        drawing = self._draw_a_solvable_shop()
        self.origin, self.unit = UNIX * self.has["unix"], Fraction(drawing.tick)
        self.steps = [
            (job["name"], k + 1)
            for job in self.content["jobs"]
            for k in range(len(job["operations"]))
        ]
        # Constraints may name times between those of the data.
        self.tick = self.unit / rng.choice([1, 1, 2] if len(self.steps) < 3 else [1])
        self.objective = rng.choice(REGULAR + WAITING + BY_ORDER * self.has.get("orders", False))
        self.favoured = rng.choice(self.steps) if rng.random() < 0.2 else None
        self.measure, self.ceiling = rng.choice(_CAPPED), None
        self.drawn = [self._condition(kind) for kind in rng.sample(_KINDS, rng.randint(1, 3))]
        self.kinds = [own[0] for own in self.drawn]
        if "ceiling" in self.kinds:
            ((least,),) = Enumeration(self._shop(), [self.measure]).best(in_order=True)
            self.ceiling = least + rng.choice([0, 1, 3, 9]) * self.unit

    @property
    def may_leave_the_grid(self):
        """Then the enumeration's optimum is only a value that can be reached."""
        waits = self.objective in WAITING or self.measure == "energy_cost"
        return "sum" in self.kinds or ("ceiling" in self.kinds and waits)

    def extend(self, model, number=float, slack=0):
        """State the conditions, and return what is added to the objective."""
        for kind, a, b, machine, date, lag in self.drawn:
            date, lag = number(self.origin + date), number(lag)
            start, end = model.start_of(*a) + slack, model.end_of(*a) - slack
            match kind:
                case "not before":
                    model.require(start >= date)
                case "ends late":
                    model.require(model.end_of(*a) + slack >= date)
                case "ends by":
                    model.require(end <= date)
                case "lag":
                    model.require(model.start_of(*b) >= end + lag)
                case "close":
                    model.require(model.start_of(*b) - start <= lag)
                case "apart in time":
                    first = model.variable()
                    model.require(end + lag <= model.start_of(*b), when=first)
                    model.require(model.end_of(*b) + lag <= start, when=1 - first)
                case "together" | "apart":
                    model.require(model.same_batch(a, b) == int(kind == "together"))
                case "on" | "off":
                    model.require(model.on_machine(a[0], machine, a[1]) == int(kind == "on"))
                case "late if on":
                    model.require(start >= date, when=model.on_machine(a[0], machine, a[1]))
                case "ceiling":
                    model.require(model.value_of(self.measure) <= number(self.ceiling) + slack)
                case "sum":
                    model.require(start + model.start_of(*b) >= number(self.origin) + date)
        return 2 * (model.end_of(*self.favoured) - self.origin) if self.favoured else 0

    def admits(self, homes, measure, number=Fraction, slack=0):
        """Return what the plan adds to the objective; None if it breaks a condition."""
        for choices in product((0, 1), repeat=self.kinds.count("apart in time")):
            added = self.extend(facts := Facts(homes, lambda _: measure, choices), number, slack)
            if facts.holds:
                return added
        return None

    def truth(self):
        """Return the optimum; infinity if there is no schedule."""
        points = _Enumeration(self, self._shop()).best(in_order=True)
        return points[0][0] if points else math.inf

    def _shop(self):
        return ExactShop(self.content, 6000, self.tick)

    def _draw_a_solvable_shop(self):
        while True:
            drawing = self.rng.choice([TinyShop, TinyShop, TinyTrade])(self.rng)
            if drawing.has["on_grid"]:
                self.has, self.content, self.tick = drawing.has, drawing.drawn(), drawing.tick
                if Enumeration(self._shop()).any_plan(self.rng):
                    return drawing

    def _condition(self, kind):
        """Most that plainly cannot hold are turned into ones that can."""
        rng, (a, b) = self.rng, self.rng.sample(self.steps, 2)
        first, second = (self.content["jobs"][int(j[1:])]["operations"][k - 1] for j, k in (a, b))
        ovens = {own["name"] for own in self.content["machines"] if "capacity" in own}
        is_hopeless = {
            "together": a[0] == b[0] or not ovens & first["times"].keys() & second["times"].keys(),
            "off": len(first["times"]) == 1,
            "lag": a[0] == b[0] and a > b,
        }
        if is_hopeless.get(kind) and rng.random() < 0.9:
            kind = "not before"
        date, lag = rng.randint(0, 12) * self.tick, rng.randint(0, 6) * self.tick
        return kind, a, b, rng.choice(list(first["times"])), date, lag


class _Enumeration(Enumeration):
    def __init__(self, case, shop):
        super().__init__(shop, [case.objective, *[case.measure] * ("ceiling" in case.kinds)])
        self.case = case
        for kind, *_, date, lag in case.drawn:
            if kind in ("not before", "ends late", "late if on", "sum"):
                self.last_date = max(self.last_date, shop.time(case.origin + date))
            elif kind in ("lag", "apart in time"):
                shop.longest_lag = max(shop.longest_lag, shop.time(lag))

    def _is_complete(self, state):
        homes = {
            (f"J{job}", step + 1): (
                f"M{own.machine}",
                *(Fraction(time, self.shop.per_time) for time in (own.start, own.end)),
                own.members,
            )
            for (job, step), own in state.homes.items()
        }
        measure = Fraction(super()._final(state)[-1], self.denominator)
        self.added = self.case.admits(homes, measure)
        return self.added is not None

    def _final(self, state):
        value, *others = super()._final(state)
        return value + int(self.added * self.denominator), *others
