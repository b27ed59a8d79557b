"""From a problem to tables that read back as the same problem."""

from collections.abc import Iterator

from batchshop.core.dates import Calendar
from batchshop.core.errors import InputError
from batchshop.core.problem.shop import Problem
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.grids import Table, quoted, table_of, to_csv
from batchshop.instances.tables.layouts import MACHINES, MAINTENANCE, SETTINGS, SETUPS, WINDOWS
from batchshop.instances.tables.problem_reading import parse_csv_problem

_ORDER_COLUMNS = (
    "job step machine time size release due weight family deterioration max_time power "
    "step_size step_family"
)


def _unless(value: object, default: object) -> object:
    return None if value == default else value


def _moment(calendar: Calendar | None, time: float | None) -> object:
    """A date, where one says exactly the same."""
    if calendar and time is not None and calendar.reaches(time) and calendar.zero.year > 1900:
        date = calendar.date_of(time)
        return date if calendar.time_of(date) == time and not date.microsecond else time
    return time


def _order_rows(problem: Problem) -> Iterator[list[object]]:
    calendar, has_sizes = Calendar.of(problem), any(job.size != 1 for job in problem.jobs)
    for job in problem.jobs:
        own = [
            job.size if has_sizes else None,
            _moment(calendar, job.release or None),
            _moment(calendar, job.due),
            _unless(job.weight, 1),
            quoted(job.family),
            job.deterioration or None,
        ]
        for number, step in enumerate(job.operations, 1):
            for machine, time in step.times.items():
                head = [quoted(job.name), number, quoted(machine), time]
                power = (step.power or {}).get(machine)
                yield [*head, *own, step.max_time, power, step.size, quoted(step.family)]


def tables_of(problem: Problem) -> list[Table]:
    calendar = Calendar.of(problem)
    machines: list[list[object]] = []
    stops: list[list[object]] = []
    windows: list[list[object]] = []
    setups: list[list[object]] = []
    for m in problem.machines:
        name, rule = quoted(m.name), m.maintenance
        powers = (power or None for power in (m.power, m.power_per_job, m.idle_power))
        machines.append([name, m.capacity, *powers, quoted(m.initial_family)])
        stops += [[name, rule.after, rule.duration, rule.power]] if rule else []
        windows += [[name, None, None]] * (m.available == ())
        for window in m.available or ():
            windows.append([name, *(_moment(calendar, time) for time in window)])
        setups += (
            [name, quoted(s.from_family), quoted(s.to_family), s.time, s.cost] for s in m.setups
        )
    settings = {
        "name": quoted(problem.name),
        "objectives": quoted(", ".join(problem.objectives)),
        "idle_until": problem.idle_until,
        "keep_batches": "yes" if problem.keep_batches else "no",
        "starts_at": problem.starts_at,
        "time_unit": problem.time_unit,
    }
    others = (MACHINES, machines), (MAINTENANCE, stops), (WINDOWS, windows), (SETUPS, setups)
    return [
        table_of("Orders", _ORDER_COLUMNS.split(), _order_rows(problem), needed=4),
        *(Table(layout.names[0], list(layout.columns), rows) for layout, rows in others),
        Table("Settings", list(SETTINGS.columns), list(settings.items())),
    ]


def problem_to_workbook(problem: Problem) -> bytes:
    from batchshop.instances.tables.workbooks import to_workbook

    return to_workbook(tables_of(problem))


def problem_to_csv(problem: Problem) -> bytes:
    """One table cannot hold everything, so it is written only if it reads back whole."""
    capacities = {quoted(machine.name): machine.capacity for machine in problem.machines}
    header = [*_ORDER_COLUMNS.split(), "capacity", "starts_at"]
    header[3] += f" ({problem.time_unit})" * bool(problem.time_unit)
    rows = ([*row, capacities[str(row[2])], problem.starts_at] for row in _order_rows(problem))
    content = to_csv(table_of("", header, rows, needed=4))
    with holding_notices():
        again = parse_csv_problem(content, problem.name)
    is_same_shop = set(again.machines) == set(problem.machines) and Calendar.of(
        again
    ) == Calendar.of(problem)
    if (
        is_same_shop
        and again.replace(machines=problem.machines, starts_at=problem.starts_at) == problem
    ):
        return content
    raise InputError(
        "one table would lose the problem's settings or its machines' details. Write .xlsx."
    )
