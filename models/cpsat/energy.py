"""Energy and its cost are one sum: each power × its time, or × the price over that time."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from batchshop.models.cpsat.backend import LARGEST_VALUE, Amount, Term, floor, fraction, parts_for
from batchshop.models.cpsat.variables import Slot, Variables
from batchshop.models.data.curves import Curve, by_work_time, extremes


def energy(v: Variables) -> Iterator[Term]:
    return _Meter(v, Curve([(0, 1)])).terms()


def energy_cost(v: Variables) -> Iterator[Term]:
    return _Meter(v, v.data.bill).terms()


class _Meter:
    """Readings are whole prices × ticks. No machine draws below 0, so prices may round down."""

    def __init__(self, v: Variables, bill: Curve) -> None:
        self._v, self._true_bill = v, bill
        most = LARGEST_VALUE / max(v.horizon, 1) / (max(map(abs, bill.rates)) or 1)
        parts, is_exact = parts_for(bill.rates, max(most, 1) if len(bill.rates) == 1 else most)
        prices = [(round if is_exact else floor)(price * parts) for price in bill.rates]
        self._bill = Curve(zip(map(v.clock.at, bill.times), prices, strict=True))
        self._unit = 1 / (parts * v.clock.ticks)
        self._is_flat = len(self._bill.rates) == 1
        # Moving the ends of a span, and every change of price, by a tick costs at most this.
        self._per_lost_tick = 2 * max(map(abs, prices)) + sum(
            abs(a - b) for a, b in pairwise(prices)
        )

    def terms(self) -> Iterator[Term]:
        v = self._v
        for machine, own in enumerate(v.flat.problem.machines):
            past, idle_power = v.data.accounts[machine], fraction(own.idle_power)
            yield Term(fraction(past.spent(self._true_bill)))
            if last_stop := past.spent_if_resumed(self._true_bill):
                yield Term(fraction(last_stop), Amount(v.is_used(machine), 0, 1))
            readings = []
            for slot in v.slots_of(machine):
                readings.append(reading := self._of_batch(machine, slot))
                yield from self._while_working(machine, slot, reading)
            for reading in self._of_stops(machine):
                readings.append(reading)
                yield Term(fraction(v.flat.machines.stop_power[machine]) * self._unit, reading)
            if idle_power:
                yield Term(idle_power * self._unit, self._of_idling(machine, readings))
                yield self._before_zero(machine, idle_power)
            yield Term(-self._rounding(machine))

    def _of_batch(self, machine: int, slot: Slot) -> Amount:
        """Return the reading from the batch's start to its end; 0 if it does not run."""
        v, bill, first, last = self._v, self._bill, slot.earliest, slot.latest
        is_fixed = isinstance(slot.length, int)
        limits = min(0, *bill.rates) * slot.longest, max(0, *bill.rates) * slot.longest
        if self._is_flat:
            length = slot.length * slot.used if is_fixed else slot.length
            return Amount(bill.rates[0] * length, *limits)
        if v.data.breaks(machine) == "pause":
            windows = v.windows[machine]
            bill, first = (
                by_work_time(bill, windows),
                min(windows[0][0], last) if windows else first,
            )
            last += v.pause_loss(machine)
        if is_fixed:
            pieces = bill.rises(slot.length, first, max(first, last - slot.length))
            return v.along(pieces, slot.work_start, slot.used)
        ends = slot.work_start, slot.work_start + slot.length
        start, end = (v.along(bill.pieces(first, last), t, slot.used).expression for t in ends)
        reading = v.model.new_int_var(*limits, "")
        v.model.add(reading == end - start)
        v.model.add(reading >= min(bill.rates) * slot.length)
        v.model.add(reading <= max(bill.rates) * slot.length)
        return Amount(reading, *limits)

    def _while_working(self, machine: int, slot: Slot, reading: Amount) -> Iterator[Term]:
        """A batch draws its least possible power, each step up to its highest, and per member."""
        v, model = self._v, self._v.model
        power = {
            c.operation: c.power for c in v.data.choices[machine] if c.operation in slot.members
        }

        def while_true(literal: Any) -> Amount:
            if self._is_flat and isinstance(slot.length, int):
                return reading._replace(expression=self._bill.rates[0] * slot.length * literal)
            share = model.new_int_var(reading.least, reading.most, "")
            model.add(share == reading.expression).only_enforce_if(literal)
            model.add(share == 0).only_enforce_if(~literal)
            return reading._replace(expression=share)

        levels = sorted(set(power.values()))
        yield Term(fraction(levels[0]) * self._unit, reading)
        for lower, level in pairwise(levels):
            reaches = model.new_bool_var("")
            model.add_max_equality(reaches, [slot.members[o] for o in power if power[o] >= level])
            yield Term((fraction(level) - fraction(lower)) * self._unit, while_true(reaches))
        if per_job := v.flat.machines.power_per_job[machine]:
            stays = [while_true(joins) for joins in slot.members.values()]
            yield from (Term(fraction(per_job) * self._unit, stay) for stay in stays)
            if reading.least >= 0 and not isinstance(slot.length, int):
                model.add(sum(stay.expression for stay in stays) >= reading.expression)

    def _of_stops(self, machine: int) -> Iterator[Amount]:
        v, unit = self._v, self._v.machines.get(machine)
        if not unit or isinstance(unit.stopped, int):
            return
        duration = v.clock.down(v.flat.machines.stop_duration[machine])
        if self._is_flat:
            price = self._bill.rates[0]
            most = price * duration * len(unit.slots)
            yield Amount(price * unit.stopped, min(most, 0), max(most, 0))
            return
        for slot in (slot for slot in unit.slots if slot.stop is not None):
            pieces = self._bill.rises(duration, min(v.free(machine), slot.latest), slot.latest)
            yield v.along(pieces, slot.stop_start, slot.stop)

    def _of_idling(self, machine: int, readings: list[Amount]) -> Amount:
        """Return the reading until the machine is switched off, without its batches and stops."""
        v, off = self._v, self._switched_off(machine)
        pieces = self._bill.pieces(off.least, off.most)
        least, most = extremes(pieces)
        total = self._bill.at(0) + pieces[0].slope * off.expression
        if not self._is_flat:
            total = v.along(pieces, off.expression).expression
        least -= sum(reading.most for reading in readings)
        most -= sum(reading.least for reading in readings)
        if min(self._bill.rates) >= 0 and (v.clock.is_exact or self._is_flat):
            least = max(least, 0)
        idle = v.model.new_int_var(least, most, "")
        v.model.add(idle + sum(reading.expression for reading in readings) == total)
        return Amount(idle, least, most)

    def _before_zero(self, machine: int, idle_power: Fraction) -> Term:
        """A machine that is switched on at all has idled until the clock's zero."""
        v = self._v
        price = idle_power * fraction(self._true_bill.rise(0, v.clock.zero))
        is_on = v.flat.problem.idle_until == "makespan" or v.data.pasts[machine].positions
        return Term(price) if is_on or not price else Term(price, Amount(v.is_used(machine), 0, 1))

    def _switched_off(self, machine: int) -> Amount:
        v, unit = self._v, self._v.machines.get(machine)
        if v.flat.problem.idle_until == "makespan":
            return Amount(v.makespan, v.least_makespan, v.horizon)
        least = v.clock.at(v.data.pasts[machine].last_end)
        if not unit or not unit.slots:
            return Amount(least, least, least)
        if v.data.only_packs:
            return Amount(unit.busy + unit.stopped, 0, v.horizon)
        off, model = v.model.new_int_var(least, v.horizon, ""), v.model
        if unit.has_positions:
            model.add(off == unit.slots[-1].end).only_enforce_if(unit.slots[0].used)
            model.add(off == least).only_enforce_if(~unit.slots[0].used)
            return Amount(off, least, v.horizon)
        for slot in unit.slots:
            model.add(off >= slot.end).only_enforce_if(slot.used)
        if min(self._bill.rates) < 0:
            # It would pay to stay on, so some batch must really end then.
            is_last = [model.new_bool_var("") for _ in unit.slots]
            for slot, literal in zip(unit.slots, is_last, strict=True):
                model.add_implication(literal, slot.used)
                model.add(off == slot.end).only_enforce_if(literal)
            model.add(off == least).only_enforce_if([~literal for literal in is_last])
        return Amount(off, least, v.horizon)

    def _rounding(self, machine: int) -> Fraction:
        """Return by how much rounding a schedule's times can raise the machine's sum."""
        v, choices = self._v, self._v.data.choices[machine]
        own = v.flat.problem.machines[machine]
        power, spans = own.idle_power, 2 * len(choices) + 1
        if not self._is_flat:
            power += max((c.power for c in choices), default=0) + own.power_per_job
            power += v.flat.machines.stop_power[machine]
        lost = v.pause_loss(machine) * self._per_lost_tick if not self._is_flat else 0
        lost = lost or (not v.clock.is_exact) * abs(self._bill.rates[0])
        return fraction(power) * spans * lost * self._unit
