"""How numbers are read, compared, saved and shown.

A float stands for the simplest fraction that rounds to it. Methods work on whole multiples of
the data's common denominator, where floats are exact; the tolerances here are for the rest.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeVar

# A union, so that whole numbers stay whole on their way through a file.
Number = int | float
Limit = TypeVar("Limit", bound=Any)

TOLERANCE = 1e-6
"""What the checker forgives in a time, and by how much a job must be late to count as late."""

NOISE = 1e-9
"""What methods forgive, and what the checker forgives in a load."""

SPACING = 2.0**-52
"""Between floats, as a share of their size."""

_SAVED_DECIMALS = 10


def loosened(limit: Limit) -> Limit:
    """Raise a limit, or a column of them, by the noise that a sum of floats may have."""
    return limit + NOISE + abs(limit) * 2 * SPACING  # type: ignore[no-any-return]


def is_by(time: float, limit: float) -> bool:
    """Whether a time is no later than a limit, forgiving nothing that grows with the date."""
    return time <= limit or time <= limit + TOLERANCE + abs(limit) * 4 * SPACING


def coincide(first: float, second: float) -> bool:
    return first == second or (is_by(first, second) and is_by(second, first))


def close(a: float, b: float) -> bool:
    """Whether a claimed value agrees with a measured one."""
    return abs(a - b) <= TOLERANCE * max(1.0, abs(a), abs(b))


def meets(value: float, bound: float, step: float = 0.0) -> bool:
    """Whether a value is as low as its bound, but for noise. A step between values is no noise."""
    noise = NOISE * (1 + abs(bound))
    return value <= bound + (min(noise, step / 2) if step else noise)


def fuzz(value: float) -> float:
    """How far a float may lie from the fraction that it stands for, also after `tidy`."""
    size = abs(value)
    return 2 * SPACING * size + min(0.5 * 10.0**-_SAVED_DECIMALS, 1e-7 * size)


def common_denominator(values: Iterable[float], most: int) -> int | None:
    """Return the least number that makes all the finite values whole; None if it is over `most`."""
    denominator = 1
    # Small numbers first: they say most exactly which fraction they are.
    for value in sorted((v for v in set(values) if math.isfinite(v) and v % 1), key=abs):
        part, room = float(value % 1), fuzz(value)
        if abs(part - round(part * denominator) / denominator) > room:
            denominator = math.lcm(denominator, _denominator(part, room, most))
            if denominator > most:
                return None
    return denominator


def _denominator(part: float, room: float, most: int) -> int:
    """Of two fractions that are equally short to write, the decimal is meant."""
    for limit in (10**places for places in range(1, len(str(most)) + 1)):
        if abs(round(part * limit) / limit - part) <= room:
            return Fraction(round(part * limit), limit).denominator
        if abs((nearest := Fraction(part).limit_denominator(limit)) - part) <= room:
            return nearest.denominator
    return most + 1


def tidy(value: float) -> Number:
    """Drop binary noise, so that 0.1 + 0.2 is saved as 0.3 and 4.0 as 4."""
    if value % 1 == 0:
        return int(value)
    rounded = round(float(value), _SAVED_DECIMALS)
    if abs(rounded) > 1e4 and not rounded.is_integer():  # Here noise lies above those decimals.
        short = float(f"{rounded:.15g}")
        rounded = short if abs(short - rounded) <= 2 * math.ulp(rounded) else rounded
    return int(rounded) if rounded.is_integer() else rounded


def show(value: float, digits: int = 10) -> str:
    """Round to so many digits, but never within the whole part."""
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"
