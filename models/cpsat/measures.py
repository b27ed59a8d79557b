"""Each measure as priced terms. A constant takes off what rounding a schedule's times can add."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from batchshop.core.numbers import TOLERANCE
from batchshop.models.cpsat.backend import (
    LARGEST_PRODUCT,
    LARGEST_VALUE,
    Amount,
    ScaledSum,
    Term,
    fraction,
    scaled_sum,
)
from batchshop.models.cpsat.energy import energy, energy_cost
from batchshop.models.cpsat.variables import Variables


def add_measures(v: Variables) -> dict[str, list[Term]]:
    return {measure: list(_MEASURES[measure](v)) for measure in sorted(v.data.measures)}


def scaled_objectives(v: Variables) -> list[ScaledSum]:
    terms = add_measures(v)
    return [
        scaled_sum(
            (
                Term(fraction(factor) * price, amount)
                for measure, factor in objective.terms
                for price, amount in terms[measure]
            ),
            v.clock,
        )
        for objective in v.data.objectives
    ]


def _makespan(v: Variables) -> Iterator[Term]:
    yield Term(Fraction(v.clock.zero))
    yield Term(v.clock.per_tick(1), Amount(v.makespan, v.least_makespan, v.horizon))


def _tardiness(v: Variables) -> Iterator[Term]:
    return _off_due_dates(v, counts_earliness=False)


def _earliness_tardiness(v: Variables) -> Iterator[Term]:
    return _off_due_dates(v, counts_earliness=True)


def _off_due_dates(v: Variables, counts_earliness: bool) -> Iterator[Term]:
    for _, last, due, weight in v.data.dated_jobs():
        off_by, anyway = _off_by(v, last, due, counts_earliness)
        yield Term(v.clock.per_tick(weight), off_by)
        yield Term(v.clock.per_tick(weight) * anyway)


def _off_by(v: Variables, last: int, due: float, counts_earliness: bool) -> tuple[Amount, Fraction]:
    """Moving the date into the job's own range changes its ticks by the constant returned."""
    clock = v.clock
    end, tick = v.end_of(last), (fraction(due) - clock.zero) * clock.ticks
    tick = Fraction(round(tick)) if clock.is_exact else tick
    limit = min(max(math.ceil(tick), end.least), end.most)
    ways = [end.expression - limit, (limit - end.expression) * counts_earliness]
    most = max(end.most - limit, (limit - end.least) * counts_earliness)
    off_by = v.model.new_int_var(0, most, "")
    v.model.add_max_equality(off_by, ways)
    anyway = max(end.least - tick, Fraction(0))
    if counts_earliness:
        anyway += max(tick - end.most, Fraction(0)) - (not clock.is_exact) * (clock.loss + 1)
    return Amount(off_by, 0, most), anyway


def _order_tardiness(v: Variables) -> Iterator[Term]:
    """An order's cost counts in a unit that divides its weights, and has two digits if need be."""
    for lots in v.data.dated_orders():
        rows = [(fraction(w), *_off_by(v, last, due, False)) for _, last, due, w in lots if w]
        if not rows:
            continue
        parts = math.lcm(*(weight.denominator for weight, *_ in rows))
        unit = Fraction(math.gcd(*(int(weight * parts) for weight, *_ in rows)), parts)
        unit = max(
            unit, max(weight * max(late.most, 1) for weight, late, _ in rows) / LARGEST_PRODUCT
        )
        anyway = max(weight * ticks for weight, _, ticks in rows)
        most = max(weight // unit * late.most for weight, late, _ in rows)
        base = most // LARGEST_VALUE + 1
        high, low = (v.model.new_int_var(0, top, "") for top in (most // base, base - 1))
        for weight, late, ticks in rows:
            if (behind := math.ceil((anyway - weight * ticks) / unit)) <= most:
                v.model.add(base * high + low >= weight // unit * late.expression - behind)
        yield Term(anyway / v.clock.ticks)
        yield Term(unit * base / v.clock.ticks, Amount(high, 0, most // base))
        yield Term(unit / v.clock.ticks, Amount(low, 0, base - 1))


def _tardy_jobs(v: Variables) -> Iterator[Term]:
    for _, last, due, weight in v.data.dated_jobs():
        if (limit := v.clock.by(due + TOLERANCE)) < v.latest[last]:
            is_late = v.model.new_bool_var("")
            v.model.add(v.end[last] <= limit).only_enforce_if(~is_late)
            yield Term(fraction(weight), Amount(is_late, 0, 1))


def _flow_time(v: Variables) -> Iterator[Term]:
    jobs = v.flat.jobs
    for last, release, weight in zip(
        jobs.last.tolist(), jobs.release.tolist(), jobs.weight.tolist(), strict=True
    ):
        yield Term(v.clock.per_tick(weight), v.end_of(last))
        yield Term(fraction(weight) * (v.clock.zero - fraction(release)))


def _busy_time(v: Variables) -> Iterator[Term]:
    yield Term(fraction(sum(past.busy_time for past in v.data.accounts)))
    for unit in v.machines.values():
        most = sum(slot.longest for slot in unit.slots)
        yield Term(v.clock.per_tick(1), Amount(unit.busy, 0, most))


def _setup_cost(v: Variables) -> Iterator[Term]:
    yield Term(fraction(sum(past.setup_cost for past in v.data.accounts)))
    yield from (term for unit in v.machines.values() for term in unit.setup_costs)


def _changes(v: Variables) -> Iterator[Term]:
    places, changed = v.data.planned()
    room = 0 if v.clock.is_exact else v.clock.within(TOLERANCE) + 1
    yield Term(Fraction(changed))
    for o, machine, start in places:
        moves, tick = v.model.new_bool_var(""), v.clock.at(start)
        v.model.add_implication(~moves, v.uses[o][machine])
        v.model.add_linear_constraint(v.start[o], tick - room, tick + room).only_enforce_if(~moves)
        yield Term(Fraction(1), Amount(moves, 0, 1))


_MEASURES: dict[str, Callable[[Variables], Iterable[Term]]] = {
    "makespan": _makespan,
    "energy": energy,
    "energy_cost": energy_cost,
    "earliness_tardiness": _earliness_tardiness,
    "tardiness": _tardiness,
    "order_tardiness": _order_tardiness,
    "tardy_jobs": _tardy_jobs,
    "flow_time": _flow_time,
    "busy_time": _busy_time,
    "setup_cost": _setup_cost,
    "changes": _changes,
}
