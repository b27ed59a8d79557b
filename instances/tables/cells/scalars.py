"""The values of numpy and pandas as plain Python ones, which mean what their CSV would."""

from contextlib import suppress
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

_PLAIN = (str, int, float, bool, type(None))
_UNIX_EPOCH = datetime(1970, 1, 1)
_MICROSECONDS: dict[str, int | Fraction] = {
    "W": 604_800_000_000,
    "D": 86_400_000_000,
    "h": 3_600_000_000,
    "m": 60_000_000,
    "s": 1_000_000,
    "ms": 1000,
    **{unit: Fraction(1, 1000**k) for k, unit in enumerate(["us", "ns", "ps", "fs", "as"])},
}


def plain(value: Any) -> object:
    """What has no such form becomes its text, which the reader then refuses in its place."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _time(value)
    if isinstance(value, np.floating):
        # As a double, the float32 0.2 is 0.20000000298. Its shortest digits are what was meant.
        return float(np.format_float_scientific(value, unique=True))
    if isinstance(value, Decimal) and value.is_finite():
        return value  # As a name it may have more digits than a float.
    if isinstance(value, Decimal):
        return None if value.is_nan() else str(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, datetime):
        return _date(value)
    return value.item() if isinstance(value, np.generic) else value


def _date(value: datetime) -> object:
    """Python compares two times of one zone by their clocks, so only the offset is kept."""
    if value != value:  # pandas's NaT
        return None
    try:
        offset = value.utcoffset()
        clock = value.hour, value.minute, value.second, value.microsecond
        zone = None if offset is None else timezone(offset)
        return datetime(value.year, value.month, value.day, *clock, tzinfo=zone)
    except (ValueError, NotImplementedError):  # pandas counts past the year 9999
        return str(value)


def _time(value: Any) -> object:
    if np.isnat(value):
        return None
    is_date = isinstance(value, np.datetime64)
    if is_date and np.datetime_data(value.dtype)[0] in ("Y", "M"):
        value = value.astype("datetime64[D]")
    (unit, step), count = np.datetime_data(value.dtype), int(value.astype(np.int64))
    if unit == "generic":
        return count
    with suppress(KeyError, OverflowError):  # A month or a year has no one length.
        span = timedelta(microseconds=round(count * step * _MICROSECONDS[unit]))
        return _UNIX_EPOCH + span if is_date else span
    return str(value)
