"""A problem as one table, which cannot hold every rule."""

from contextlib import suppress

from batchshop.core.dates import Dating
from batchshop.core.errors import InputError, listing
from batchshop.core.problem.rules import rules_used
from batchshop.core.problem.shop import (
    Problem,
)
from batchshop.instances.files import text_of
from batchshop.instances.notices import holding_notices
from batchshop.instances.tables.cells.grids import Table, parse_csv, quoted, to_csv
from batchshop.instances.tables.columns.identifying import known_titles
from batchshop.instances.tables.reading import Hints, problem_in
from batchshop.instances.tables.vocabulary.columns import (
    CAPACITY,
    JOB_FIELDS,
    MACHINE_FIELDS,
    STEP_FIELDS,
)
from batchshop.instances.tables.writing.problems import Writer, named_cells, order_table

_NEED_SHEETS = {
    "available",
    "downtime",
    "forbidden",
    "holds",
    "levels",
    "maintenance",
    "setups",
    "uses",
    "wait_limits",
}


def one_table(problem: Problem) -> Table:
    """Return the order list, with the capacities, the start and the units in it."""
    capacities = {
        quoted(m.name): {"capacity": m.capacity, "min_load": m.min_load or None}
        | named_cells(CAPACITY, m.capacities)
        for m in problem.machines
    }
    table = order_table(
        "",
        (
            row | capacities[str(row["machine"])] | {"starts_at": problem.starts_at}
            for row in Writer(problem).orders()
        ),
    )
    fields = JOB_FIELDS | STEP_FIELDS | MACHINE_FIELDS
    kinds = {"time": "duration"} | {column: field.unit for column, field in fields.items()}
    units = {"duration": problem.time_unit, "size": problem.size_unit, "power": problem.power_unit}
    titles = [(title, units.get(kinds.get(title, ""))) for title in table.header]
    return table._replace(header=[f"{title} ({unit})" if unit else title for title, unit in titles])


def problem_to_csv(problem: Problem) -> bytes:
    """One table cannot hold everything, so it is written only if it reads back whole."""
    content = to_csv(one_table(problem))
    with holding_notices(), suppress(InputError):
        grid = parse_csv(text_of(content), known_titles)
        again = problem_in([grid], problem.name, Hints()).problem
        if (
            set(again.machines) == set(problem.machines)
            and Dating.of(again) == Dating.of(problem)
            and again.replace(machines=problem.machines, starts_at=problem.starts_at) == problem
        ):
            return content
    lost = listing(sorted(rules_used(problem).keys() & _NEED_SHEETS), len(_NEED_SHEETS))
    lost = f"the rules {lost}" if lost else "the problem's settings or its machines' details"
    raise InputError(f"one table would lose {lost}. Write .xlsx.")
