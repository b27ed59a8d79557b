"""A line's times on one machine: for the load, each piece or unit of size, and the order."""

from typing import NamedTuple

from batchshop.core.errors import brief
from batchshop.core.numbers import Number, tidy
from batchshop.core.spelling import folded
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.records.sizes import BASE_UNIT
from batchshop.instances.tables.vocabulary.columns import TIME_COLUMNS
from batchshop.instances.tables.vocabulary.titles import TITLES_OF_ANY_TIME
from batchshop.instances.tables.vocabulary.units import PIECES, ratio, size_unit_of, split_rate

_PER_LOAD = frozenset({"load", "batch", "lot", "cycle", "charge", "fixed"})
_PER_ORDER, _PER_SIZE = "order", "size"


class Timing(NamedTuple):
    per_load: Number = 0
    setup: Number = 0
    per_piece: float = 0
    per_size: float = 0
    per_order: float = 0

    @property
    def fixed(self) -> Number:
        return tidy(self.per_load + self.setup) if self.setup else self.per_load

    @property
    def varies(self) -> bool:
        return bool(self.per_piece or self.per_size or self.per_order)


def timing_of(
    line: Record, pace: Record | None, runs_batches: bool, size_unit: str | None
) -> Timing:
    """`pace` holds the machine's own setup, efficiency and throughput."""
    if line.has_any(TIME_COLUMNS):
        timing = _own_timing(line, runs_batches, size_unit)
    elif pace and "throughput" in pace:
        timing = _at_throughput(pace, size_unit)
    else:
        places = [(part, column) for column in TIME_COLUMNS for part in line.parts or [line]]
        part, column = next((p for p in places if p[1] in p[0].sheet.columns), places[0])
        if "delay" not in line:
            part.has(column)
        timing = Timing()
    timing = timing._replace(setup=line.number("setup_time") or 0)
    if pace is None or timing.per_order:  # An order's whole time has these in it.
        return timing
    setup = timing.setup + (pace.number("setup_time") or 0) + (pace.number("cleanup_time") or 0)
    if (share := pace.number("efficiency") or 1) == 1:
        return timing._replace(setup=setup)
    return Timing(tidy(timing.per_load / share), setup, *(own / share for own in timing[2:]))


def _own_timing(line: Record, runs_batches: bool, size_unit: str | None) -> Timing:
    time, each = line.number("time") or 0, line.number("piece_time") or 0
    per_size, whole = line.number("time_per_size") or 0, line.number("order_time") or 0
    if per_size:
        word = split_rate(line.unit_of("time_per_size"))[1]
        per_size *= _units_in_one(line, "time_per_size", word, size_unit)
    per = _basis(line)
    if per == PIECES or (not (per or each or per_size) and time and line.number("base_quantity")):
        time, each = 0, each + time
    elif per == _PER_ORDER:
        time, whole = 0, whole + time
    elif per and per not in _PER_LOAD:
        time, per_size = 0, per_size + time * _units_in_one(line, "per", per, size_unit)
    if one_pass := line.number("pass_time"):
        is_fixed = line.flag("is_fixed") or runs_batches
        time, each = (time + one_pass, each) if is_fixed else (time, each + one_pass)
    if (each or per_size) and (base := line.number("base_quantity")):
        each, per_size = each / base, per_size / base
        if each and (unit := line.text(BASE_UNIT)):
            each, per_size = 0, per_size + each * _units_in_one(line, BASE_UNIT, unit, size_unit)
    rated = _at_throughput(line, size_unit)
    return Timing(time, 0, each + rated.per_piece, per_size + rated.per_size, whole)


def _basis(line: Record) -> str:
    """Return what the line's plain time is for, if it says."""
    word = line.values.get("per")
    if not isinstance(word, str):
        return ""
    word = folded(word).removeprefix("per").strip("/")
    if not (per := word if word in (*_PER_LOAD, _PER_ORDER, _PER_SIZE) else size_unit_of(word)):
        fault = f"found {brief(line.text('per'))}. Give 'load', 'piece', 'order' or a unit of size."
        line.blame("per", fault)
    if "time" in line or (per == PIECES and "piece_time" in line):
        line.take("per")
    return per or ""


def _at_throughput(record: Record, size_unit: str | None) -> Timing:
    if not (time := record.number("throughput")):
        return Timing()
    word = split_rate(record.unit_of("throughput"))[0]
    if size_unit_of(word) in (None, PIECES):
        return Timing(per_piece=time)
    return Timing(per_size=time * _units_in_one(record, "throughput", word, size_unit))


def _units_in_one(record: Record, column: str, word: str, size_unit: str | None) -> float:
    """Return how many of the time's units there are in one unit of the sizes."""
    own, target = size_unit_of(word), size_unit and (size_unit_of(size_unit) or size_unit.lower())
    if not (own and target):
        return 1
    if scales := ratio(own, target):
        return scales[1] / scales[0]
    record.blame(column, f"the time is per {own}, but sizes are in {target}. Give it per {target}.")
    return 1


def guess_basis(line: Record) -> None:
    """For several pieces on a machine that runs no batches."""
    source, sheet = line.source("time"), line.source("time").sheet
    if not line.values.get("time") or source.has_any((*TIME_COLUMNS[1:], "per", "base_quantity")):
        return
    if sheet.header.claims["time"].is_declared or split_rate(line.unit_of("time"))[1]:
        return
    if sheet.header.stem_of("time") in TITLES_OF_ANY_TIME and sheet.layout.name != "Recipes":
        what = "this is read as the time of a whole lot, and not as a time per piece."
        sheet.reports.guess(line.place("time"), what, sheet.line("time"), "time per load")
