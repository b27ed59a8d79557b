"""Times and amounts in the user's own dates and units."""

import math
from calendar import day_abbr, month_abbr

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.numbers import show
from batchshop.core.objectives import MEASURES, parse_objective
from batchshop.core.problem.shop import Problem

_DIGITS = 7
_DAYS_FROM = 2 * SECONDS_IN["d"]  # "36 h" is plainer than "1 d 12 h"
_YEARLESS_DAYS = 300
_MOST_EXACT = 2**53  # Beyond it, the last digits of a float are noise.
_AXIS_IN_HOURS_FROM = 10 * SECONDS_IN["h"]
_TIME, _ENERGY, _BILL, _MONEY = ("time",), ("power", "time"), ("price", "power", "time"), ("cost",)


class Wording:
    """Plain numbers where the problem has no unit. The user's time is origin + time / ticks."""

    def __init__(
        self, problem: Problem, origin: float = 0, ticks: float = 1, size_units: float = 1
    ) -> None:
        self._origin, self._ticks, self._size_units = origin, ticks, size_units
        self._calendar, self.time_unit = Dating.of(problem), problem.time_unit
        self.size_unit = problem.size_unit
        self.power_unit = problem.power_unit
        self.currency = problem.currency
        self.energy_unit = f"{self.power_unit}h" if self.power_unit and self.time_unit else None
        hours = SECONDS_IN[self.time_unit or "h"] / SECONDS_IN["h"] / ticks
        # Power times time counts in the problem's time unit, but meters and prices in hours.
        self.energy_scale = hours if self.energy_unit else 1 / ticks
        self.bill_scale = hours if self.energy_unit or self.currency else 1 / ticks

    def moment(self, time: float) -> str:
        """As in "Tue 5 Jan 14:00", with the year or the clock's name if it could be mistaken."""
        time, calendar = float(self._origin + time / self._ticks), self._calendar
        if not (calendar and calendar.reaches(time)):
            return self._plain(time)
        date = calendar.date_of(time)
        is_far = abs((date - calendar.date_of(0)).days) > _YEARLESS_DAYS
        day = f"{day_abbr[date.weekday()]} {date.day} {month_abbr[date.month]}"
        clock = f"{date:%H:%M}" + f":{date:%S}" * bool(date.second)
        name = f" {calendar.name_at(time)}" if calendar.comes_twice(time) else ""
        return day + f" {date.year}" * is_far + f" {clock}{name}"

    def precision_at(self, time: float) -> float:
        """Return how far apart the user's own floats lie at a moment, in ticks."""
        return math.ulp(self._origin + time / self._ticks) * self._ticks

    def duration(self, time: float) -> str:
        """As in "2 h 30 min", to the second."""
        time = float(time / self._ticks)  # The bounds pass numpy's numbers.
        seconds = abs(time) * SECONDS_IN[self.time_unit or "s"]
        if not (self.time_unit and 0 < seconds < _MOST_EXACT):
            return self._plain(time)
        if seconds < SECONDS_IN["min"]:
            return f"{show(math.copysign(seconds, time), _DIGITS)} s"
        rest, parts = round(seconds), []
        for unit, length in reversed(SECONDS_IN.items()):
            if rest >= (_DAYS_FROM if unit == "d" else length):
                count, rest = divmod(rest, length)
                parts.append(f"{count:,} {unit}")
        return "-" * (time < 0) + " ".join(parts)

    def hours(self, time: float) -> str:
        """As in "1,050.0 h", for sums of machines' time."""
        if not self.time_unit:
            return show(time / self._ticks, 4)
        return f"{time / self._ticks * SECONDS_IN[self.time_unit] / SECONDS_IN['h']:,.1f} h"

    def _plain(self, time: float) -> str:
        number = f"{time:.{_DIGITS}g}" if abs(time) >= _MOST_EXACT else show(time)
        return f"{number} {self.time_unit}" if self.time_unit else number

    def size(self, size: float) -> str:
        return _amount(size / self._size_units, self.size_unit)

    def power(self, power: float) -> str:
        return _amount(power, self.power_unit)

    def energy(self, energy: float) -> str:
        """Word the problem's power times time, as in "46,174.17 kWh"."""
        return _amount(energy * self.energy_scale, self.energy_unit)

    def bill(self, cost: float) -> str:
        """Word the problem's price times power times time, as in "12,108.37 EUR"."""
        return self.money(cost * self.bill_scale)

    def money(self, amount: float) -> str:
        return f"{amount:,.2f} {self.currency}" if self.currency else show(amount, _DIGITS)

    def value(self, objective: str, value: float) -> str:
        """Word a measure, or a sum of measures that have one unit."""
        unit = _unit_of(objective)
        if unit == _TIME and self.time_unit:
            return self.duration(value)
        way = {_ENERGY: self.energy, _BILL: self.bill, _MONEY: self.money}.get(unit)
        return way(value) if way else show(value, _DIGITS)

    def axis(self, objective: str, largest: float) -> tuple[float, str | None]:
        """Return the factor that brings an objective's values into a handy unit, and that unit."""
        unit, seconds = _unit_of(objective), SECONDS_IN[self.time_unit or "h"]
        if unit == _TIME and seconds < SECONDS_IN["h"] and largest * seconds >= _AXIS_IN_HOURS_FROM:
            return seconds / SECONDS_IN["h"], "h"
        scales: dict[tuple[str, ...], tuple[float, str | None]] = {
            _TIME: (1, self.time_unit),
            _ENERGY: (self.energy_scale, self.energy_unit),
            _BILL: (self.bill_scale, self.currency),
            _MONEY: (1, self.currency),
        }
        return scales.get(unit, (1, None))


def counted(count: int, noun: str) -> str:
    """As in "1 batch" and "1,200 batches"."""
    plural = "" if count == 1 else "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{plural}"


def _unit_of(objective: str) -> tuple[str, ...]:
    """Empty for a count, and for a sum of unlike measures."""
    units = {
        tuple(factor for factor in MEASURES[measure].unit if factor != "weight")
        for measure, _ in parse_objective(objective).terms
    }
    return units.pop() if len(units) == 1 else ()


def _amount(value: float, unit: str | None) -> str:
    if not unit:
        return show(value, _DIGITS)
    whole_digits = len(f"{abs(value):.0f}")
    return f"{value:,.{max(_DIGITS, whole_digits)}g} {unit}"
