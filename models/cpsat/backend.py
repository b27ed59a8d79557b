"""CP-SAT counts in whole numbers. Fractions are scaled, and what does not fit is rounded down.

Rounding always favours the schedule, so the model is a relaxation and its bounds stay valid.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from batchshop.core.numbers import NOISE, SPACING, common_denominator, loosened
from batchshop.models.data.model_data import ModelData

LARGEST_VALUE = 2 * 10**9
"""Of any variable. Where two of them can overflow as a product, CP-SAT proves false things."""
LARGEST_PRODUCT = 10**15
"""Of a size and a time in a linear constraint, so that sums of many still fit."""
_LARGEST_SUM = 10**18
_MOST_DENOMINATOR = 10**6
# Where earliness or idling pulls against time, propagation may creep a tick at a step. A small
# shop has its orders decided first instead; a larger one would run out of memory on a fine clock.
_FINE_TICKS, _MOST_OPPOSED_TICKS, _SMALL_OPERATIONS = 10**4, 10**6, 30
_ROUND_BASES = 3000, 300, 30, 1  # on their multiples, short decimals and thirds lose nothing
_PRICE_LEVELS = 100  # that a clock which must round anyway leaves room for


def floor(value: float) -> int:
    """Round down, but not for binary noise: 0.29 × 100 is 29."""
    return math.floor(value + abs(value) * 4 * SPACING)


@lru_cache(maxsize=4096)
def fraction(value: float) -> Fraction:
    """Return the fraction that a float stands for."""
    if denominator := common_denominator([value], _MOST_DENOMINATOR):
        simple = Fraction(round(Fraction(value) * denominator), denominator)
        if abs(simple - value) <= 4 * SPACING * abs(value):
            return simple
    return Fraction(repr(float(value)))


def parts_for(values: Sequence[float], most: float) -> tuple[Fraction, bool]:
    """Return into how many parts to cut a unit, and whether that makes all the values whole."""
    if most >= 1 and (parts := common_denominator(values, math.floor(most))):
        return Fraction(parts), True
    return Fraction(10) ** math.floor(math.log10(most)), False


class Clock(NamedTuple):
    """Counts ticks from `zero`, a time before anything can happen."""

    ticks: Fraction  # per unit of time
    zero: int
    is_exact: bool
    is_opposed: bool
    may_creep: bool

    @classmethod
    def of(cls, data: ModelData) -> "Clock":
        flat, zero = data.flat, 0 if data.is_timed else data.zero
        span = max(data.horizon - zero, 1)
        idles = "energy" in data.measures and flat.machines.idle_power.any()
        is_opposed = bool(data.waits or idles)
        is_small = flat.operation_count - len(data.facts) <= _SMALL_OPERATIONS
        most = (_MOST_OPPOSED_TICKS if is_opposed and not is_small else LARGEST_VALUE) / span
        is_exact = bool(data.ticks and data.ticks <= most)
        ticks = Fraction(data.ticks or 1) if is_exact else _rounding_ticks(data, most)
        may_creep = is_opposed and is_small and ticks * span > _FINE_TICKS
        return cls(ticks, zero, is_exact, is_opposed, may_creep)

    @property
    def loss(self) -> int:
        """The most ticks by which rounding can change the distance between two times."""
        return 0 if self.is_exact else 2

    def down(self, length: float) -> int:
        """For the data's own times, which an exact clock shows but for noise."""
        ticks = length * float(self.ticks)
        return round(ticks) if self.is_exact else floor(ticks)

    def within(self, limit: float) -> int:
        """For a limit on a length, which need not be a whole number of ticks."""
        return min(floor((limit + NOISE / 2) * float(self.ticks)), 2 * LARGEST_VALUE)

    def at(self, moment: float) -> int:
        """Round a moment down. Those before `zero` are all alike, as are those far too late."""
        noise = 0 if self.is_exact else math.ulp(moment)
        return min(self.down(max(moment - self.zero, 0) + noise), 2 * LARGEST_VALUE)

    def by(self, moment: float) -> int:
        """The same for a limit, which need not be a whole number of ticks."""
        return self.within(max(moment - self.zero, 0) + 2 * math.ulp(moment))

    def time(self, tick: int) -> float:
        return float(self.zero + tick / self.ticks)

    def per_tick(self, price: float) -> Fraction:
        return fraction(price) / self.ticks


def _rounding_ticks(data: ModelData, most: float) -> Fraction:
    if "energy_cost" in data.measures:
        prices = data.bill.rates
        parts = common_denominator(prices, _PRICE_LEVELS) or _PRICE_LEVELS
        most /= min(max(*(abs(price) * parts for price in prices), 1), _PRICE_LEVELS)
    base = next((base for base in _ROUND_BASES if base <= most), 0)
    return Fraction(most // base * base) if base else parts_for([], most)[0]


def whole_amounts(amounts: Sequence[float], capacity: float) -> tuple[list[int], int]:
    """Scale amounts and their capacity. What cannot fit counts as just too much."""
    parts, is_exact = parts_for(amounts, LARGEST_VALUE / max(capacity, 1))
    rounded, room = round if is_exact else floor, floor(loosened(capacity) * parts)
    return [min(rounded(amount * parts), room + 1) for amount in amounts], room


def whole_shortfall(amounts: Sequence[float], least: float) -> tuple[list[int], int]:
    """Scale amounts and what they must reach. Any that reaches it alone counts as just enough."""
    parts, is_exact = parts_for(amounts, LARGEST_VALUE / max(least, 1))
    rounded, need = round if is_exact else math.ceil, math.ceil((least - NOISE) * parts)
    return [min(rounded(amount * parts), need) for amount in amounts], need


class Amount(NamedTuple):
    """An expression that lies between `least` and `most`."""

    expression: Any
    least: int
    most: int


class Term(NamedTuple):
    """A price × an amount. Without an amount it is a constant."""

    price: Fraction
    amount: Amount = Amount(1, 1, 1)


class ScaledSum(NamedTuple):
    """`expression` / `scale` + `offset` is at most the true value, and equal if `is_exact`."""

    expression: Any
    scale: Fraction
    offset: Fraction
    size: int  # the most that the expression can be, either way
    is_exact: bool

    def value_of(self, whole: float) -> float:
        """Solvers report in floats, which beyond 2^53 may have been rounded up."""
        return float((round(whole) - int(math.ulp(whole) // 2)) / self.scale + self.offset)

    def whole_of(self, value: float) -> int:
        whole = math.floor((Fraction(value) - self.offset) * self.scale)
        return max(-self.size - 1, min(whole, self.size))


def scaled_sum(terms: Iterable[Term], clock: Clock) -> ScaledSum:
    offset, varying = Fraction(0), []
    for price, amount in terms:
        if amount.least == amount.most:
            offset += price * amount.least
        elif price:
            varying.append((price, amount))
    size = sum(abs(price) * max(-amount.least, amount.most) for price, amount in varying)
    common = math.lcm(*(price.denominator for price, _ in varying))
    scale = Fraction(common, math.gcd(*(int(price * common) for price, _ in varying)) or 1)
    if not (fits := size * scale <= _LARGEST_SUM):
        scale = Fraction(10) ** math.floor(math.log10(_LARGEST_SUM / size))
    factors = [math.floor(price * scale) for price, _ in varying]
    pairs = list(zip(factors, varying, strict=True))
    offset += sum((price - factor / scale) * amount.least for factor, (price, amount) in pairs)
    expression = sum(factor * amount.expression for factor, (_, amount) in pairs)
    most = sum(abs(factor) * max(-amount.least, amount.most) for factor, (_, amount) in pairs)
    return ScaledSum(expression, scale, offset, most, clock.is_exact and fits)
