"""Puts a user's additions into CP-SAT's whole numbers. The user never meets the clock.

On an exact clock nothing is lost. On any other, times are rounded down, and each row is eased by
as much as that can cost it, so that the model stays a relaxation.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from batchshop.core.errors import InputError
from batchshop.core.numbers import NOISE, SPACING, show
from batchshop.models.cpsat.backend import (
    LARGEST_VALUE,
    Amount,
    ScaledSum,
    Term,
    floor,
    fraction,
    scaled_sum,
)
from batchshop.models.cpsat.measures import add_measures
from batchshop.models.cpsat.variables import Variables
from batchshop.models.extending.forms import Form, Row, Symbol

_HAIR = Fraction(1, 1000)  # Rounding down loses less than a whole tick.
_LARGEST_VARIABLE = 10**15  # It stands only in sums, where no product of two can overflow.


class Translation:
    """`wholes` are variables that the model has already."""

    def __init__(self, v: Variables, wholes: dict[Symbol, Amount]) -> None:
        self._v, self._measures, self._amounts = v, add_measures(v), wholes

    def add(self, row: Row) -> None:
        if row.when and not (row.when.terms or row.when.constant):
            return  # Its literal has been fixed at 0.
        scaled = self.scaled(row.form)
        constraint = self._v.model.add(scaled.expression <= scaled.whole_of(self._noise(row.form)))
        for symbol, factor in row.when.terms.items() if row.when else ():
            literal = self.amount(symbol).expression
            constraint.only_enforce_if(literal if factor > 0 else ~literal)

    def scaled(self, form: Form) -> ScaledSum:
        return scaled_sum(self._terms(form), self._v.clock)

    def extent(self, form: Form) -> tuple[int, int]:
        """Return whole numbers between which a form of times and variables lies."""
        low, high = (
            sum(min(price * own.least, price * own.most) for price, own in self._terms(side))
            for side in (form, form.negated())
        )
        return math.floor(low), math.ceil(-high)

    def value(self, symbol: Symbol, whole: int) -> float:
        if symbol.kind in ("start", "end"):
            return self._v.clock.time(whole)
        return whole if symbol.is_whole else float(whole / self._v.clock.ticks)

    def amount(self, symbol: Symbol) -> Amount:
        if symbol not in self._amounts:
            self._amounts[symbol] = self._new_amount(symbol)
        return self._amounts[symbol]

    def _noise(self, form: Form) -> float:
        """A date is known only as well as a float holds it, however small a difference of two."""
        clock, reals = self._v.clock, {s: f for s, f in form.terms.items() if not s.is_whole}
        slope = sum(abs(price) for price, own in self._terms(Form(reals)) if own.most > 1)
        blur = 4 * math.ulp(self._v.data.horizon) + NOISE * clock.is_exact
        return float(slope * clock.ticks) * blur + 4 * SPACING * abs(form.constant)

    def _terms(self, form: Form) -> Iterator[Term]:
        clock = self._v.clock
        yield Term(fraction(form.constant))
        for symbol, factor in form.terms.items():
            price = fraction(factor)
            if symbol.kind == "measure":
                yield from (Term(price * own, amount) for own, amount in self._measures[symbol.key])
            elif symbol.is_whole:
                yield Term(price, self.amount(symbol))
            else:
                yield Term(price / clock.ticks, self.amount(symbol))
                yield Term(price * clock.zero * (symbol.kind != "held"))
                if price < 0 and not clock.is_exact:
                    yield Term(price * (self._lost_ticks(symbol) - _HAIR) / clock.ticks)

    def _lost_ticks(self, symbol: Symbol) -> int:
        """An end is a start and a length, and both are rounded."""
        return self._v.clock.loss if symbol.kind == "end" else 1

    def _new_amount(self, symbol: Symbol) -> Amount:
        v = self._v
        if symbol.kind in ("start", "end"):
            return (v.start_of if symbol.kind == "start" else v.end_of)(symbol.key)
        if symbol.kind == "held":
            return self._variable(symbol)
        literal, (a, b) = v.model.new_bool_var(""), symbol.key
        if symbol.kind == "on":
            v.model.add(literal == v.uses[a].get(b, 0))
        for machine in v.uses[a] if symbol.kind == "together" else ():
            for slot in (slot for slot in v.slots_of(machine) if a in slot.members):
                v.model.add(literal == slot.members.get(b, 0)).only_enforce_if(slot.members[a])
        return Amount(literal, 0, 1)

    def _variable(self, symbol: Symbol) -> Amount:
        parts = 1 if symbol.is_whole else float(self._v.clock.ticks)
        require_countable(symbol.key, symbol.low, symbol.high, _LARGEST_VARIABLE / parts)
        low, high = (floor(limit * parts) for limit in (symbol.low, symbol.high))
        low = math.ceil(symbol.low) if symbol.is_whole else low
        return Amount(self._v.model.new_int_var(low, high, symbol.key), low, high)


def require_countable(name: str, low: float, high: float, most: float = LARGEST_VALUE) -> None:
    if max(-low, high) > most:
        raise InputError(
            f"{name} runs from {show(low)} to {show(high)}, and CP-SAT can count it only up to "
            f"{show(most, 3)}. Give it a narrower range, or use pyomo_model."
        )
