"""How numbers are compared, saved and shown."""

# A union, so that whole numbers stay whole on their way through a file.
Number = int | float

TOLERANCE = 1e-6
"""What the checker forgives as rounding."""

NOISE = 1e-9
"""What methods forgive: far less than the checker, so that their schedules always pass."""


def close(a: float, b: float) -> bool:
    return abs(a - b) <= TOLERANCE * max(1.0, abs(a), abs(b))


def meets(value: float, bound: float) -> bool:
    """Whether a value is as low as its bound, but for binary noise."""
    return value <= bound + NOISE * (1 + bound)


def tidy(value: float) -> Number:
    """Drop binary noise, so that 0.1 + 0.2 is saved as 0.3 and 4.0 as 4."""
    rounded = round(float(value), 10)
    return int(rounded) if rounded.is_integer() else rounded


def show(value: float, digits: int = 10) -> str:
    """Round to so many digits, but never within the whole part."""
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"
