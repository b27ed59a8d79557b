"""Compares every method and bound with exact enumeration, on any number of drawn cases.

python -m tests.models.agreement CASES [FIRST_SEED]
"""

import gc
import json
import sys
import traceback
import warnings
from collections import Counter, deque
from fractions import Fraction
from itertools import islice

import batchshop
from batchshop import Batch, InputError, Notice, Schedule, Stop
from batchshop.core.budget import Budget
from batchshop.core.errors import Bug, UnsupportedProblem
from batchshop.core.objectives import measures_used
from batchshop.hybrid.time_indexed.deadlines import can_rule_out, deadline_bounds
from batchshop.hybrid.time_indexed.relaxation import can_relax, relax
from batchshop.instances.json_files import parse_problem
from batchshop.methods import choose, require_fit
from batchshop.models.bounds.bound import ranked
from batchshop.models.bounds.impossibility import impossibilities
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.models.bounds.quick import quick_bounds
from batchshop.models.solving.exact import drive, gather
from batchshop.running.results import result_of
from batchshop.running.scaling import in_whole_numbers
from batchshop.running.starts import with_start
from batchshop.solving import new_task, with_tie_breaks
from tests.support.cases import draw_case
from tests.support.certificates import carried_bounds
from tests.support.scalable import scalable_bounds

_SOLVER_SECONDS = 30
_SEARCH_ITERATIONS = (1500, 100_000)  # the second only if the first falls short
_RELAXATION_STEPS, _DEADLINE_SECONDS = 30, 0.1
_WARM_UP_CASES = 3


def problem_of(case):
    def number(value):
        return int(value) if value.denominator == 1 else float(value)

    content = {"format": "batchshop-problem/1", **case.content}
    return parse_problem(json.dumps(content, default=number), "case")


def start_of(case):
    """Return the earlier plan, the time of the freeze, and the pins, as `solve` takes them."""
    if not case.replan:
        return None, None, ()
    machines, plan, per_time = case.shop.machines, case.replan.plan, case.shop.per_time

    def named(batch):
        return [(f"J{job}", step + 1) for job, step in batch.members]

    batches = [Batch(f"M{b.machine}", b.start / per_time, b.end / per_time, named(b)) for b in plan]
    stops = [
        Stop(
            f"M{b.machine}",
            b.stop / per_time,
            (b.stop + machines[b.machine].stop_duration) / per_time,
        )
        for b in plan
        if b.stop is not None
    ]
    until = case.replan.until / per_time if case.freezes else None
    pins = [named(pin)[0] for pin in case.replan.pins]
    if case.replan.ordered:
        pins.append({"order": [named(load)[0] for load in case.replan.ordered]})
    return Schedule(batches, stops), until, pins


def solved_in_process(problem, objectives, method, start=None, until=None, then=()):
    task = with_start(new_task(problem, objectives, Budget()), start, until)
    task = with_tie_breaks(task, then, choose(method))
    return _through_the_door(task, method, seed=0)


def _through_the_door(task, method, seed):
    """Run a solver in this process, with no outside bounds to hide behind."""
    inner, messages = in_whole_numbers(task), []
    work = method, inner.flat, inner.objectives, {}, inner.starts, inner.then
    drive(messages.append, Budget(_SOLVER_SECONDS, seed=seed), *work)
    return result_of(task, inner, gather(inner, messages, method), method)


class Comparison:
    """`faults` are disagreements. `shortfalls` are true answers that prove or find too little."""

    def __init__(self, seed):
        self.seed, self.case = seed, draw_case(seed)
        self.faults, self.shortfalls = [], []
        self.truth, self.problem = self.case.truth(), problem_of(self.case)
        has, rates = self.case.has, [job.deterioration for job in self.problem.jobs]
        self.is_on_grid = not any(rates)
        self.is_rational = not any(rate % 1 for rate in rates)
        self.is_within_reach = self.is_on_grid and not has["far_apart"]

    def run(self, methods=("cpsat", "mip", "search", "bounds", "certificates")):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Notice)
            warnings.simplefilter("error", Bug)
            task = new_task(self.problem, self.case.objectives, Budget())
            try:
                task = with_start(task, *start_of(self.case))
            except InputError as error:
                if self.truth or "pin" not in str(error):
                    self.faults.append(f"a schedule exists, but {error}")
                return self
            self.task = with_tie_breaks(task, self.case.then, choose("cpsat"))
            for method in methods:
                getattr(self, f"_{method}", self._solver)(method)
        return self

    def _solver(self, method):
        result = _through_the_door(self.task, method, self.seed)
        has, measures = self.case.has, measures_used([*self.task.objectives, *self.task.then])
        must_prove = self.is_within_reach
        if method == "mip":
            idles_for_ages = has["unix"] and measures & {"energy", "energy_cost"}
            must_prove &= not (has["wide_weights"] or has["long_decimals"] or idles_for_ages)
        elif has["unix"] and measures_used(self.task.then) & {"energy", "energy_cost"}:
            must_prove = False  # Ties are broken as if time began with the first job.
        if self._judge(method, result) and (result.status in ("optimal", "infeasible")):
            return
        notes = self.faults if must_prove else self.shortfalls
        notes.append(f"{method} does not prove the optimum: {self._describe(result)}")

    def _search(self, method):
        try:
            require_fit(choose(method), self.task)
        except UnsupportedProblem:
            self.shortfalls.append("search stands aside: ")
            return
        start, until, pins = start_of(self.case)
        for iterations in _SEARCH_ITERATIONS if self.truth else _SEARCH_ITERATIONS[:1]:
            result = batchshop.solve(
                self.problem,
                self.case.objectives,
                method=method,
                iterations=iterations,
                workers=1,
                start=start,
                freeze_until=until,
                pins=pins,
                then=self.case.then,
            )
            if self._judge(method, result):
                return
        self.shortfalls.append(f"search misses the optimum: {self._describe(result)}")

    def _bounds(self, _):
        inner = in_whole_numbers(self.task)
        flat, objectives = inner.flat, inner.objectives
        if not self.truth:
            return
        if reasons := impossibilities(flat):
            self.faults.append(f"a schedule exists, but {reasons[0]}")
        found = list(quick_bounds(flat, measures_used(objectives)))
        found += priced_bounds(flat, objectives, Budget(_SOLVER_SECONDS))
        for objective in (o for o in objectives if can_relax(flat, o)):
            if relaxation := relax(flat, objective, seconds=0.01):
                steps = islice(relaxation.bounds(Budget(_SOLVER_SECONDS)), _RELAXATION_STEPS)
                found += deque(steps, maxlen=1)
        for index, objective in enumerate(objectives):
            found += scalable_bounds(flat, objective)
            if can_rule_out(flat, objective):
                least = ranked(flat, objective, found)[0].value
                found += deadline_bounds(flat, least, 2 * least, Budget(_DEADLINE_SECONDS))
            best = ranked(flat, objective, found)[0]
            value = inner.scoreboard.axes[objective.name].to_user(best.value)
            if not self._is_by(value, min(point[index] for point in self.truth)):
                self.faults.append(f"the bound {value} ({best}) exceeds {self._describe()}")

    def _certificates(self, _):
        for index, objective in enumerate(self.task.objectives if self.truth else ()):
            least = min(point[index] for point in self.truth)
            for carried in carried_bounds(self.task, objective, self.seed):
                if not self._is_by(carried, least):
                    self.faults.append(f"a certificate carries {carried}, but {self._describe()}")

    def _judge(self, method, result):
        """Note every false claim. Return whether the values are the best ones."""
        count, truth = len(self.case.objectives), self.truth
        points = [(*s.values.values(), *s.then.values()) for s in result.solutions]
        if result.waived:  # A limit gives way only where the past has made it impossible.
            if truth:
                self.faults.append(f"{method} waives {result.waived}: {self._describe(result)}")
            return True
        compared = None if self.is_rational else count

        def covered(some, by):
            return all(any(all(map(self._is_by, b[:count], a)) for b in by) for a in some)

        is_best = covered(truth, points) and (
            count > 1 or not truth or all(map(self._is_by, points[0][:compared], truth[0]))
        )
        claims = {
            "beats the enumeration": covered(points, truth),
            "calls it optimal": result.status != "optimal" or covered(truth, points),
            "calls it infeasible": result.status != "infeasible" or not truth,
            "overstates a bound": covered(truth, [tuple(result.lower_bounds.values())]),
        }
        for claim in (claim for claim, is_true in claims.items() if not is_true):
            self.faults.append(f"{method} {claim}: {self._describe(result)}")
        return is_best

    def _is_by(self, value, limit):
        """Results are floats with ten decimals. Without a grid, the checker's tolerance counts."""
        room = Fraction(1, 10**9) + abs(limit) / 10**14
        if not self.is_on_grid:
            room += 2e-5 + abs(limit) * 1e-9
        if self.case.has["unix"] and (self.case.replan or not self.is_on_grid):
            # Off the problem's own grid, a Unix time is only good to 2e-7, before all factors.
            room += 1e-4 * max(1, *(job.weight for job in self.problem.jobs))
        return value <= limit + room

    def _describe(self, result=None):
        truth = [tuple(map(float, point)) for point in self.truth]
        text = f"{self.case.objectives} then {self.case.then} is {truth}"
        if result is None:
            return text
        points = [(*s.values.values(), *s.then.values()) for s in result.solutions]
        return f"{text}, not {result.status} {points} over {list(result.lower_bounds.values())}"


def run_cases(kind, cases, first=0):
    faults, shortfalls = 0, Counter()
    for seed in range(first, first + cases):
        comparison = kind(seed)
        try:
            comparison.run()
        except Exception as error:  # One crash must not hide the rest of a long run.
            comparison.faults.append(traceback.format_exception(error, limit=-3)[1:])
        if seed - first == _WARM_UP_CASES:
            gc.freeze()  # Pyomo's garbage would have the collector walk every loaded library.
        for fault in comparison.faults:
            print(f"seed {seed}: {fault}", flush=True)
        faults += bool(comparison.faults)
        shortfalls.update(note.partition(":")[0] for note in comparison.shortfalls)
    print(f"{cases} cases from seed {first}: {faults} disagree. Shortfalls: {dict(shortfalls)}")
    return faults


if __name__ == "__main__":
    sys.exit(bool(run_cases(Comparison, *map(int, sys.argv[1:]))))
