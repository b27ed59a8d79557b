"""The third stage as a whole. Each scale reads the parsed rows alone, so none waits for another."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.headers import USES
from batchshop.instances.tables.columns.rows import Row, StepNumber
from batchshop.instances.tables.columns.settings import Settings
from batchshop.instances.tables.records.capacities import named_sizes
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Records
from batchshop.instances.tables.records.periods import HOURS, Period, Periods
from batchshop.instances.tables.records.powers import Powers
from batchshop.instances.tables.records.ratings import efficiencies, weights
from batchshop.instances.tables.records.record import Record, Value
from batchshop.instances.tables.records.sizes import Sizes
from batchshop.instances.tables.records.times import Times
from batchshop.instances.tables.records.uses import USERS, Uses
from batchshop.instances.tables.vocabulary.kinds import RESOURCES, SETTINGS, TOOLS

_PLAIN_KINDS = frozenset({"text", "choice", "flag", "number", "cost", "any", "step"})
_READ_BY_SCALES = frozenset(
    {"unit", "time_unit", "size_unit", "priority", "throughput", "base_quantity"}
)
_READ_AS_USES = frozenset({"uses", "tool", "resource", "amount"})


@dataclass(frozen=True)
class Plant:
    """Every sheet's records. Times count from time 0, and amounts are in the units named here."""

    orders: Records
    routings: Records
    parts: Records
    recipes: Records
    machines: Records
    maintenance: Records
    changeovers: Records
    resources: Records
    uses: Records
    holds: Records
    waits: Records
    levels: Records
    shifts: Periods
    closures: Periods
    machine_hours: Periods
    prices: Periods
    every: Records
    clock: Clock
    starts_at: str | None
    time_zone: str | None
    size_unit: str | None
    power_unit: str | None
    currency: str | None
    settings: Settings
    is_export: bool


class _Scales:
    def __init__(self, book: Book) -> None:
        self.sizes, self._named = Sizes(book), named_sizes(book)
        self.powers, self.times, self._uses = Powers(book), Times(book), Uses(book)
        self._weights, self._efficiencies = dict(weights(book)), dict(efficiencies(book))

    def record_of(self, row: Row) -> Record:
        values, origins = self.sizes.values_of(row)
        values = {**_plain_values(row), **values, **self._named.get(row, {})}
        values |= self.powers.values_of(row)
        values |= self.times.values_of(row)
        if row.sheet.layout.name in USERS:
            uses, sources = self._uses.values_of(row)
            values, origins = values | uses, origins | sources
        if row in self._weights and "weight" not in values:
            values["weight"], origins["weight"] = self._weights[row], "priority"
        elif row in self._weights and "priority" in row.values:
            row.remark("priority", "this is not used, as the row has a weight.")
        if row in self._efficiencies:
            values["efficiency"] = self._efficiencies[row]
        if self.times.has_hours(row):
            values[HOURS] = True
            origins[HOURS] = next(
                c for c in ("from", "hours", "date", "days", "to") if c in row.values
            )
        return Record(row, values, origins)


def _plain_values(row: Row) -> Mapping[str, Value]:
    """Those that have no unit, and the marks of faulty cells."""
    sheet, values = row.sheet, dict[str, Value]()
    is_user = sheet.layout.name in USERS
    for column, value in row.values.items():
        if value is None or value is True:
            values[column] = value
        elif column in _READ_BY_SCALES or column.startswith(USES):
            continue
        elif sheet.kinds[column].kind in _PLAIN_KINDS and not (is_user and column in _READ_AS_USES):
            assert isinstance(value, str | int | float | StepNumber)
            values[column] = value
    if sheet.layout in (RESOURCES, TOOLS):
        capacity, unit = row.values.get("capacity"), row.text("unit")
        if isinstance(capacity, Amount):
            capacity, unit = capacity
        values |= {"capacity": capacity} if isinstance(capacity, int | float) else {}
        values |= {"unit": unit} if unit else {}
    return values


def plant_of(book: Book) -> Plant:
    scales, by_kind = _Scales(book), defaultdict[str, list[Record]](list)
    every = [scales.record_of(row) for row in book.rows if row.sheet.layout is not SETTINGS]
    for record in every:
        by_kind[record.sheet.layout.name].append(record)

    def periods(kind: str) -> list[Period]:
        return list(filter(None, map(scales.times.period_of, by_kind[kind])))

    return Plant(
        orders=by_kind["Orders"],
        routings=by_kind["Routings"],
        parts=by_kind["Parts"],
        recipes=by_kind["Recipes"],
        machines=by_kind["Machines"],
        maintenance=by_kind["Maintenance"],
        changeovers=by_kind["Setups"],
        resources=[*by_kind["Resources"], *by_kind["Tools"]],
        uses=by_kind["Uses"],
        holds=by_kind["Holds"],
        waits=by_kind["Waits"],
        levels=by_kind["Levels"],
        shifts=periods("Windows"),
        closures=periods("Downtime"),
        machine_hours=[own for own in periods("Machines") if own.weekly or own.is_dated],
        prices=periods("Tariff"),
        every=every,
        clock=scales.times.clock,
        starts_at=scales.times.starts_at,
        time_zone=scales.times.zone,
        size_unit=scales.sizes.unit,
        power_unit=scales.powers.unit,
        currency=scales.powers.currency,
        settings=book.settings,
        is_export=book.is_export,
    )
