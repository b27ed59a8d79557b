"""From a problem to tables that read back as the same problem."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from batchshop.core.dates import Dating
from batchshop.core.problem.fields import Field
from batchshop.core.problem.shop import (
    Hold,
    Machine,
    Maintenance,
    Problem,
    Resource,
    Setup,
    WaitLimit,
)
from batchshop.instances.tables.cells.grids import Table, quoted, table_of
from batchshop.instances.tables.columns.headers import JOB_DETAIL, STEP_DETAIL, USES
from batchshop.instances.tables.columns.titled_names import named_title, names_cell
from batchshop.instances.tables.shops.setups import MOST_PAIRS
from batchshop.instances.tables.vocabulary.columns import (
    CAPACITY,
    JOB_FIELDS,
    MACHINE_FIELDS,
    SIZE,
    STEP_FIELDS,
    STEP_SIZE,
    scalars,
)
from batchshop.instances.tables.vocabulary.settings import PROBLEM_SETTINGS

Cells = dict[str, object]
_ORDER_COLUMNS = ["job", "step", "machine", "time"]


class Writer:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._calendar = problem, Dating.of(problem)

    def moment(self, time: float) -> object:
        """A date, where one says exactly the same."""
        if (calendar := self._calendar) and calendar.reaches(time) and calendar.zero.year > 1900:
            date = calendar.date_of(time)
            is_clear = not (date.microsecond or date.fold)
            return date if is_clear and calendar.time_of(date) == time else time
        return time

    def cells(self, record: object, fields: Mapping[str, Field]) -> Cells:
        """A field at its default is left empty."""
        values = ((column, f, getattr(record, f.name)) for column, f in fields.items())
        return {
            column: self.moment(value) if field.unit == "moment" else _cell(value)
            for column, field, value in values
            if value != field.default
        }

    def orders(self) -> Iterator[Cells]:
        jobs, machines = self._problem.jobs, self._problem.machines
        has_sizes = any(j.size != 1 for j in jobs) or any(
            m.capacity is not None or m.min_load for m in machines
        )
        names = {job.name for job in jobs} | {job.order for job in jobs if job.order}
        has_commas = any("," in name for name in names)
        for job in jobs:
            own = self.cells(job, JOB_FIELDS) | _titled(JOB_DETAIL, job.details)
            own |= {"size": job.size} if has_sizes else {}
            own |= named_cells(SIZE, job.sizes)
            own |= {"after": names_cell(job.after, names, has_commas)} if job.after else {}
            for number, step in enumerate(job.operations, 1):
                shared = own | self.cells(step, STEP_FIELDS) | _titled(USES, step.uses)
                shared |= {"job": quoted(job.name), "step": number}
                shared |= _titled(STEP_DETAIL, step.details) | named_cells(STEP_SIZE, step.sizes)
                for machine, time in step.times.items():
                    power = (step.power or {}).get(machine)
                    yield shared | {"machine": quoted(machine), "time": time, "power": power}

    def tables(self) -> Iterator[Table]:
        problem, machines = self._problem, self._problem.machines
        yield order_table("Orders", self.orders())
        rows = [
            self._of(m, m, MACHINE_FIELDS)
            | _titled(USES, m.uses)
            | named_cells(CAPACITY, m.capacities)
            for m in machines
        ]
        yield _table("Machines", ["machine", *MACHINE_FIELDS], rows)
        rows = [self._of(m, m.maintenance, scalars(Maintenance)) for m in machines if m.maintenance]
        yield _table("Maintenance", ["machine", *scalars(Maintenance)], rows)
        windows = [
            [quoted(machine.name), *(map(self.moment, window) if window else (None, None))]
            for machine in machines
            for window in ([()] if machine.available == () else machine.available or ())
        ]
        yield Table("Windows", ["machine", "from", "to"], windows)
        yield _table("Setups", ["machine", *scalars(Setup)], list(self._setups()))
        if problem.resources:
            fields = scalars(Resource)
            rows = [{"resource": quoted(r.name)} | self.cells(r, fields) for r in problem.resources]
            yield _table("Resources", ["resource", *fields], rows)
        yield from (table for table in self._further_rules() if table.rows)
        if problem.tariff:
            prices = [[self.moment(since), price] for since, price in problem.tariff]
            yield Table("Tariff", ["from", "price"], prices)
        settings = [[name, _cell(getattr(problem, name))] for name in PROBLEM_SETTINGS]
        yield Table("Settings", ["setting", "value"], settings)

    def _further_rules(self) -> Iterator[Table]:
        """Unlike the columns `tool`, `wait from` and `staff`, these sheets can say every case."""
        problem, moment = self._problem, self.moment
        rows = [
            [quoted(machine.name), moment(since), moment(until), "yes"]
            for machine in problem.machines
            for since, until in machine.downtime
        ]
        yield Table("Downtime", ["machine", "from", "to", "exact"], rows)
        for name, field, kind in (("Holds", "holds", Hold), ("Waits", "wait_limits", WaitLimit)):
            stretches = [
                {"job": quoted(job.name)} | self.cells(own, scalars(kind))
                for job in problem.jobs
                for own in getattr(job, field)
            ]
            yield _table(name, ["job", *scalars(kind)], stretches)
        rows = [
            [quoted(resource.name), moment(since), level]
            for resource in problem.resources
            for since, level in resource.levels
        ]
        yield Table("Levels", ["resource", "from", "level"], rows)

    def _setups(self) -> Iterator[Cells]:
        """Where there are many, those that a whole work centre shares are written once."""
        machines, fields = self._problem.machines, scalars(Setup)
        centres: dict[str | None, list[Machine]] = defaultdict(list)
        for machine in machines:
            centres[machine.work_centre].append(machine)
        are_many = sum(len(m.all_setups) for m in machines) > MOST_PAIRS
        shared = {
            name: first
            for name, (first, *others) in centres.items()
            if are_many and name and others and all(_has_setups_of(m, first) for m in others)
        }
        for machine in (m for m in machines if shared.get(m.work_centre or "", m) is m):
            place: Cells = {"machine": quoted(machine.name)}
            if machine.work_centre in shared:
                place = {"work_centre": quoted(machine.work_centre)}
            for setup in machine.setups:
                yield {"time": 0} | place | self.cells(setup, fields)
            for setup in machine.catch_all_setups:
                yield {"time": 0} | place | self.cells(setup, fields) | {"catch_all": "yes"}

    def _of(self, machine: Machine, record: object, fields: Mapping[str, Field]) -> Cells:
        return {"machine": quoted(machine.name)} | self.cells(record, fields)


def _has_setups_of(machine: Machine, other: Machine) -> bool:
    return (machine.setups, machine.catch_all_setups) == (other.setups, other.catch_all_setups)


def _cell(value: Any) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return quoted(", ".join(value) or "none")
    return quoted(value) if isinstance(value, str) else value


def _titled(prefix: str, values: Mapping[str, object] | None) -> Cells:
    return {f"{prefix}{quoted(title)}": _cell(value) for title, value in (values or {}).items()}


def named_cells(prefix: str, amounts: Mapping[str, float] | None) -> Cells:
    return {named_title(prefix, name): amount for name, amount in (amounts or {}).items()}


def _table(name: str, columns: Sequence[str], rows: Sequence[Cells]) -> Table:
    header = list(dict.fromkeys([*columns, *(column for row in rows for column in row)]))
    return Table(name, header, [[row.get(column) for column in header] for row in rows])


def order_table(name: str, rows: Iterable[Cells]) -> Table:
    table = _table(name, [*_ORDER_COLUMNS, *JOB_FIELDS, *STEP_FIELDS, "power"], list(rows))
    return table_of(name, table.header, table.rows, needed=len(_ORDER_COLUMNS))


def tables_of(problem: Problem) -> list[Table]:
    return list(Writer(problem).tables())


def problem_to_workbook(problem: Problem) -> bytes:
    from batchshop.instances.tables.cells.workbooks import to_workbook

    return to_workbook(tables_of(problem))
