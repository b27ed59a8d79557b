"""Whether some optimum still lies on a grid of times under a user's additions, and on which.

It does where each constraint limits one time or the difference of two: with the whole variables
decided, the best times are then sums of the data. Other constraints do no harm if neither they
nor the objective can gain from a later time, as every time may then be rounded down.
"""

import math

from batchshop.core.flat.steps import objective_step
from batchshop.core.numbers import common_denominator
from batchshop.models.data.model_data import ModelData, Needs
from batchshop.models.extending.forms import Additions, Form, Symbol

_MOST_PARTS = 10**6
_OF_DECISIONS_ALONE = ("busy_time", "setup_cost")


def needs_of(additions: Additions, keeps_grid: bool = False) -> Needs:
    """With `keeps_grid` the times stay on one, even if that may lose the optimum."""
    times, is_enough = _times_in(additions)
    waits = not additions.objective.is_regular
    return Needs(additions.measures, times if is_enough or keeps_grid else None, waits)


def step_of(data: ModelData, objective: Form) -> float:
    """Return a number of which the optimum is a multiple; 0 if there is no useful one."""
    step, ticks = objective_step(data.flat, objective.measures), data.ticks
    if not (step and ticks):
        return 0.0
    others = {s: factor for s, factor in objective.terms.items() if s.kind != "measure"}
    numbers = [objective.constant, *(f if s.is_whole else f / ticks for s, f in others.items())]
    parts = math.lcm(round(1 / step) * ticks, common_denominator(numbers, _MOST_PARTS) or 0)
    return 1 / parts if 0 < parts <= _MOST_PARTS else 0.0


def _times_in(additions: Additions) -> tuple[tuple[float, ...], bool]:
    """Return the times that the grid must show, and whether an optimum then lies on it."""
    objective = additions.objective
    may_round_down = objective.is_regular
    # An order's cost has its bends where two of its lots cost the same, which may be anywhere.
    is_bent = not may_round_down and objective.measures.factor("order_tardiness")
    is_enough = not (is_bent or any(form.of("inner") for form in additions.forms))
    times = [limit for s in additions.symbols if _is_real_variable(s) for limit in (s.low, s.high)]
    for form in (row.form for row in additions.rows):
        moving = {s: factor for s, factor in form.terms.items() if _moves(s)}
        if not moving or (may_round_down and Form(moving).is_regular):
            continue
        factors = list(moving.values())
        is_difference = len(factors) == 1 or (len(factors) == 2 and not sum(factors))
        if not is_difference or any(name != "makespan" for name, _ in form.measures.terms):
            is_enough = False
            continue
        amounts = [form.constant, *(f for s, f in form.terms.items() if s not in moving)]
        times += (abs(amount / factors[0]) for amount in amounts)
    return tuple(abs(time) for time in times if math.isfinite(time)), is_enough


def _is_real_variable(symbol: Symbol) -> bool:
    return symbol.kind == "held" and not symbol.is_whole


def _moves(symbol: Symbol) -> bool:
    return not (symbol.is_whole or (symbol.kind == "measure" and symbol.key in _OF_DECISIONS_ALONE))
