"""Holds every proof against a plan that is known to be valid, on shops too large to enumerate.

python -m tests.models.planted CASES [FIRST_SEED]
"""

import json
import math
import random
import sys
import warnings
from collections import deque
from fractions import Fraction
from itertools import islice

import batchshop
from batchshop import Batch, InputError, Notice, Schedule, Stop
from batchshop.core.budget import Budget
from batchshop.core.checker.tasks import faults_of
from batchshop.core.checker.values import measure_schedule
from batchshop.core.errors import Bug
from batchshop.core.objectives import JOB_MEASURES, measures_used
from batchshop.hybrid.subproblems import Part
from batchshop.hybrid.time_indexed.relaxation import can_relax, relax
from batchshop.instances.json_files import parse_problem
from batchshop.models.bounds.bound import ranked
from batchshop.models.bounds.impossibility import impossibilities
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.solving.exact import drive, gather
from batchshop.running.results import result_of
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task
from tests.models.agreement import run_cases
from tests.support.cases import AFTER_A_PLAN
from tests.support.certificates import carried_bounds
from tests.support.planting import draw_planted
from tests.support.scalable import scalable_bounds
from tests.support.tiny_shops import UNIX
from tests.support.variations import (
    renamed,
    retimed,
    tightened,
    with_damaged_future,
    with_irregular_past,
)
from tests.support.witnesses import faults_in_part

_ITERATIONS, _RELAXATION_STEPS = 4000, 6
_SOLVER_SECONDS, _PRICING_SECONDS, _AUTO_SECONDS = 0.15, 0.05, 2.6
# One case in so many also meets the slower provers, if it has no more than so many operations.
_TURNS = {"pricing": (3, 150), "cpsat": (4, 50), "mip": (13, 30), "auto": (101, 150)}
_TURNS["certificates"] = 7, 150
_ORDER_PERIOD, _ORDER_TURN = 3, 1  # one replan in so many also pins the order of some loads
_UNCHANGED_BY_A_SHIFT = ["tardiness", "tardy_jobs", "flow_time", "busy_time", "setup_cost"]


def problem_of(content):
    return parse_problem(json.dumps(content), "case")


def schedule_of(plan):
    batches = [Batch(**batch) for batch in plan["batches"] if batch["operations"]]
    return Schedule(batches, [Stop(**stop) for stop in plan["maintenance"]])


class Situation:
    """A shop with any start, freeze and pins. No claim about it may contradict a checked plan."""

    def __init__(self, problem, objective, start=None, until=None, pins=()):
        self.problem, self.objective = problem, objective
        self.replan = {"start": start, "freeze_until": until, "pins": pins}
        self.task = with_start(new_task(problem, objective, Budget()), start, until, pins)
        self.values, self.bounds = {}, {}

    def witness(self, plan):
        """Return whether the plan is valid here."""
        if faults_of(self.task, plan):
            return False
        baseline = self.task.baseline and self.task.baseline.plan
        measures = measure_schedule(self.problem, plan, baseline)
        self.values["the planted plan"] = self.task.objectives[0].value(measures)
        return True

    def note(self, by, result):
        if faults := batchshop.check(self.problem, result) if result.solutions else []:
            raise AssertionError(f"the result of {by} fails its check: {faults[0]}")
        # A plan with waivers is none of this shop, but its bounds hold all the more.
        if result.solutions and not result.waived:
            self.values[by] = result.best.values[self.objective]
        is_impossible = result.status == "infeasible"
        self.bounds[by] = math.inf if is_impossible else result.lower_bounds[self.objective]
        return result

    def solve(self, method, seed, **changes):
        limit = {"iterations": _ITERATIONS} if method == "search" else {"time_limit": _AUTO_SECONDS}
        settings = {"method": method, "seed": seed, "workers": 1, **limit, **self.replan, **changes}
        settings["then"] = None if seed % 4 == 0 else "none"
        return self.note(method, batchshop.solve(self.problem, self.objective, **settings))

    def ask_solver(self, method):
        """It gets no start, so that it cannot hide a model without the planted plan."""
        task = self.task.replace(starts=[], drafts=[])
        inner, messages = in_whole_numbers(task), []
        drive(
            messages.append, Budget(_SOLVER_SECONDS), method, inner.flat, inner.objectives, {}, []
        )
        self.note(method, result_of(task, inner, gather(inner, messages, method), method))

    def ask_bounds(self, is_priced):
        inner = in_whole_numbers(self.task)
        flat, (objective,) = inner.flat, inner.objectives
        for reason in impossibilities(flat)[:1]:
            self.bounds[reason] = math.inf
        found = [*quick_bounds(flat, measures_used([objective]))]
        found += quick_bounds(flat, measures_used([objective]), is_hurried=True)
        if is_priced:
            found += priced_bounds(flat, [objective], Budget(_PRICING_SECONDS))
        if can_relax(flat, objective) and (relaxation := relax(flat, objective, seconds=0.05)):
            found += deque(islice(relaxation.bounds(Budget()), _RELAXATION_STEPS), maxlen=1)
        found += scalable_bounds(flat, objective)
        best = ranked(flat, objective, found)[0]
        self.bounds[best.argument] = inner.scoreboard.axes[objective.name].to_user(best.value)

    def ask_certificates(self, seed):
        for number, carried in enumerate(carried_bounds(self.task, *self.task.objectives, seed)):
            self.bounds[f"certificate {number}"] = float(carried)

    def contradictions(self):
        for prover, bound in self.bounds.items():
            for finder, value in self.values.items():
                if bound > value + self.noise(value):
                    yield f"{prover!r} proves {bound}, but {finder} has {value}"

    def noise(self, value):
        """The checker forgives 1e-6 in each job's times, and a Unix time is good to 2e-7.

        Deterioration takes times off every grid, and then weights magnify what is forgiven.
        """
        times = (t for job in self.problem.jobs for o in job.operations for t in o.times.values())
        is_whole = not (any(t % 1 for t in times) or "deterioration" in self.task.flat.rules)
        forgiven = self.problem.operation_count
        if "deterioration" in self.task.flat.rules:
            factors = sum(f for name, f in self.task.objectives[0].terms if name in JOB_MEASURES)
            forgiven = max(forgiven, factors * sum(job.weight for job in self.problem.jobs))
        return abs(value) * 1e-12 + (1e-9 if is_whole else 1e-6 * forgiven)


class Trial:
    """`faults` are disagreements. `shortfalls` are true answers that find too little."""

    def __init__(self, seed):
        self.seed, self.rng, self.planted = seed, random.Random(seed), draw_planted(seed)
        self.faults, self.shortfalls = [], []
        numbers = (
            self.rng.choice([1, 1, 1, 60, Fraction(1, 10), Fraction(1, 3)]),
            self.rng.choice([0, 0, 0, UNIX]),
        )
        self.retimed = lambda document: retimed(document, *numbers)
        self.problem = problem_of(self.retimed(self.planted.content))
        self.plan = schedule_of(self.retimed(self.planted.plan))

    def run(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            warnings.simplefilter("error", Bug)
            self._from_nothing()
            self._replanned()
            self._in_other_words()
        return self

    def _has_turn(self, prover):
        period, most = _TURNS[prover]
        return self.seed % period == 0 and self.problem.operation_count <= most

    def _examine(self, name, situation, witness):
        is_known = situation.witness(witness)
        situation.ask_bounds(self._has_turn("pricing"))
        if self._has_turn("certificates"):
            situation.ask_certificates(self.seed)
        for method in filter(self._has_turn, ("cpsat", "mip")):
            situation.ask_solver(method)
        if self._has_turn("auto"):
            situation.solve("auto", self.seed)
        result = situation.solve("search", self.seed)
        if is_known and not (result.solutions and not result.waived):
            self.shortfalls.append(f"search finds no plan {name}: ")
        if is_known and "the planted plan" in situation.values:
            self._relaxations(name, situation, witness)
        self.faults += (f"{name}: {text}" for text in situation.contradictions())
        return result

    def _from_nothing(self):
        situation = Situation(self.problem, self.planted.objective)
        result = self._examine("from nothing", situation, self.plan)
        assert situation.witness(self.plan), faults_of(situation.task, self.plan)
        starts = {"the planted plan": self.plan, **({"search": result} if result.solutions else {})}
        name = self.rng.choice(list(starts))
        value, again = (
            situation.values[name],
            situation.solve("search", self.seed + 1, start=starts[name]),
        )
        if not again.solutions or situation.values["search"] > value + situation.noise(value):
            self.faults.append(f"a start from {name}, at {value}, gives {again}")
        self.faults += (f"from a start: {text}" for text in situation.contradictions())

    def _replanned(self):
        rng, plan = self.rng, self.planted.plan
        moment = round(rng.choice(plan["batches"])[rng.choice(["start", "end"])]) + rng.randint(
            -3, 3
        )
        freezes, witness = rng.random() < 0.85, plan
        if freezes and rng.random() < 0.6:
            witness = with_irregular_past(plan, moment, rng)
        start = witness
        if rng.random() < 0.6:
            start = with_damaged_future(witness, moment * freezes, rng)
        whole = [b for b in start["batches"] if b in plan["batches"] and b["start"] > moment]
        pinned = rng.sample(whole, min(len(whole), rng.choice([0, 0, 1, 3])))
        objective = rng.choice([self.planted.objective] * 9 + AFTER_A_PLAN)
        until = self.retimed({"start": moment})["start"] if freezes else None
        start, witness = (schedule_of(self.retimed(own)) for own in (start, witness))
        pins = [tuple(batch["operations"][0]) for batch in pinned]
        if self.seed % _ORDER_PERIOD == _ORDER_TURN:
            others = [batch for batch in whole if batch not in pinned]
            ordered = rng.sample(others, min(len(others), rng.choice([2, 5, 20, len(others)])))
            ordered.sort(key=lambda batch: (batch["start"], batch["end"]))
            pins.append({"order": [tuple(batch["operations"][0]) for batch in ordered]})
        try:
            situation = Situation(self.problem, objective, start, until, pins)
        except InputError:  # A pin may clash with a damaged past, but not with a valid plan.
            situation = Situation(self.problem, objective, start, until)
            if situation.witness(witness):
                raise
        self._examine("in a replan", situation, witness)

    def _relaxations(self, name, situation, witness):
        flat, rng = situation.task.flat, self.rng
        names = [job.name for job in self.problem.jobs]
        part = Part.of(flat, rng.sample(names, rng.randint(1, len(names))))
        limits, share = list(part.limits()), rng.choice([0.1, 0.5, 0.9])
        kinds = {limit.field.name for limit in limits if rng.random() < 3 / len(limits)}
        dropped = [limit for limit in limits if limit.field.name in kinds or rng.random() < share]
        looser = part.without(dropped) or part.without(
            [d for d in dropped if d.field.name in kinds]
        )
        for what, own in (("some jobs", part), ("fewer rules", looser)):
            for fault in faults_in_part(own, witness)[:1] if own else ():
                self.faults.append(f"{name}: {what} are no relaxation: {fault}")

    def _in_other_words(self):
        """What takes no clock to prove must come out the same."""
        rng, content = self.rng, self.planted.content
        content = tightened(content, rng) if rng.random() < 0.5 else content
        factor, shift = rng.choice([7, 60, Fraction(1, 10), Fraction(1, 3)]), UNIX
        names = ["makespan", *_UNCHANGED_BY_A_SHIFT]
        name = rng.choice([*names, "energy", "energy_cost"])
        original = _proofs(content, name)
        rate = 1 if name in ("tardy_jobs", "setup_cost") else factor
        twins = {
            "renaming": (renamed(content, rng), lambda value: value),
            "scaling": (retimed(content, factor), lambda value: value / rate),
            "shifting": (retimed(content, 1, shift), lambda v: v - shift * (name == "makespan")),
        }
        change, (twin, undo) = rng.choice(list(twins.items())[: 2 + (name in names)])
        is_impossible, bound = _proofs(twin, name)
        is_same = math.isclose(undo(bound), original[1], rel_tol=1e-7, abs_tol=1e-4)
        if is_impossible != original[0] or not (is_same or is_impossible):
            found = is_impossible, float(undo(bound))
            self.faults.append(f"{change} changes the proof of {name}: {original} to {found}")


def _proofs(content, name):
    """Return whether the shop is impossible, and its bound before any rounding up to a step."""
    inner = in_whole_numbers(new_task(problem_of(content), name, Budget()))
    (objective,) = inner.objectives
    values = [bound.value for bound in quick_bounds(inner.flat, [name]) if bound.objective == name]
    bound = objective.factor(name) * max(values, default=0)
    return bool(impossibilities(inner.flat)), inner.scoreboard.axes[name].to_user(bound)


if __name__ == "__main__":
    sys.exit(bool(run_cases(Trial, *map(int, sys.argv[1:]))))
