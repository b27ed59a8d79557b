"""The workbooks that a planner starts from: small shops, with every column explained."""

from collections.abc import Iterator, Sequence

from batchshop.core.objectives import MEASURES
from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Problem, Setup
from batchshop.instances.tables.cells.grids import Table, to_csv
from batchshop.instances.tables.vocabulary.kinds import PROBLEM_LAYOUTS, READ_ME
from batchshop.instances.tables.vocabulary.layouts import Column
from batchshop.instances.tables.vocabulary.settings import ALL_SETTINGS
from batchshop.instances.tables.writing.example import export_tables
from batchshop.instances.tables.writing.one_table import one_table
from batchshop.instances.tables.writing.problems import tables_of

_HOUR, _DAY = 60, 1440
_ADVICE = (
    "Replace the example with your own shop, and save. `batchshop describe FILE` says what it "
    "understands, and `batchshop solve FILE -o plan.html -o plan.xlsx` plans it.",
    "Delete the sheets and columns that you do not use, or add any that are listed here. Give "
    "units in titles, as in 'time (h)', or in cells, as in 1:30 or 90 min. Further columns of "
    "orders and steps are shown in the plan.",
)
_SHEETS = {
    "Orders": "A row for each machine that could do a job's step; the plan picks one. With "
    "routings, a row for each order. An order too large for one load is then split into lots.",
    "Routings": "A row for each step of a part. Rows with the same step are a choice.",
    "Parts": "A row for each part.",
    "Recipes": "A row for each recipe, with whatever its steps have in common.",
    "Machines": "A row for each machine.",
    "Maintenance": "A machine's rule for its stops.",
    "Windows": "Or Shifts: when a machine can work, as dates or as times of day. Shifts repeat, "
    "and join where they touch. A machine without rows is always available.",
    "Downtime": "Or Holidays: dates or times when a machine cannot work. Empty machine: all. "
    "A load may run on into a holiday, but never into downtime.",
    "Setups": "Or Changeovers: between two families or setup classes. * is any other. Unlisted "
    "pairs take no time, and X in place of a time forbids the pair.",
    "Resources": "What batches and orders share. Shifts and holidays may be theirs too.",
    "Tools": "A row for each mould or fixture, with the columns tool, count and turnaround.",
    "Holds": "A row for each resource that a job or part keeps from one step to another.",
    "Waits": "A row for each further limit on the time between two steps of a job or part.",
    "Levels": "In place of shifts: a resource's level from each date on.",
    "Tariff": "The price of energy by times of day, or from dates on.",
    "Settings": "A row for each setting.",
}
_NAMED = {
    "Orders": {
        "size: NAME": "How much the order takes of the capacity of that name.",
        "step size: NAME": "The same for one step, if it differs.",
    },
    "Parts": {"size: NAME": "How much one piece takes of the capacity of that name."},
    "Machines": {"capacity: NAME": "A further limit on a load, as in 'capacity: Ports'."},
}


def _explanations(tables: Sequence[Table]) -> Iterator[list[str | None]]:
    """Each column is explained on the first sheet that uses it, or else on the first that may."""
    yield from ([None, None, advice] for advice in _ADVICE)
    layouts = [layout for layout in PROBLEM_LAYOUTS if layout.name in _SHEETS]
    homes: dict[tuple[str, str], str] = {}
    for layout in layouts:
        for table in (table for table in tables if layout.is_named(table.name)):
            for name in layout.columns_in(table.header):
                homes.setdefault((name, layout.columns[name].help), layout.name)
    for layout in layouts:
        yield [layout.name, None, _SHEETS[layout.name]]
        for name, column in (ALL_SETTINGS if layout.name == "Settings" else layout.columns).items():
            if column.help and homes.setdefault((name, column.help), layout.name) == layout.name:
                yield [None, name, _meaning(column)]
        yield from ([None, *pair] for pair in _NAMED.get(layout.name, {}).items())
    measures = (f"{name} ({measure.wording})" for name, measure in MEASURES.items())
    yield ["Objectives", None, f"{', '.join(measures)}."]


def _meaning(column: Column) -> str:
    return column.help + f" One of: {', '.join(column.choices)}." * bool(column.choices)


def _example() -> Problem:
    shifts = [(day * _DAY, day * _DAY + 10 * _HOUR) for day in range(3)]
    setups = [Setup("harden", "temper", 40, 15), Setup("temper", "harden", 25, 10)]
    machines = [
        Machine("Saw", power=0.1, available=shifts),
        Machine("Big oven", 12, 1.5, 0, 0.2, Maintenance(300, 30, 0.3), None, setups, "harden"),
        Machine("Small oven", 6, 0.7, 0, 0.1, None, shifts, setups, "temper"),
        Machine("Polisher", power=0.2, available=shifts),
    ]

    def job(
        name: str, family: str, size: int, times: tuple[int, int, int], hours: tuple[int, int]
    ) -> Job:
        sawing, heating, polishing = times
        ovens = {"Big oven": heating + 10} | ({"Small oven": heating} if size <= 6 else {})
        steps = [
            Operation({"Saw": sawing}),
            Operation(ovens),
            Operation({"Polisher": polishing}),
        ]
        return Job(name, steps, size, 1 + (size > 6), hours[0] * _HOUR, hours[1] * _HOUR, family)

    jobs = [
        job("Axle 12", "harden", 7, (30, 150, 40), (0, 6)),
        job("Axle 14", "harden", 5, (25, 140, 35), (0, 7)),
        job("Bolts", "temper", 2, (15, 70, 20), (0, 3)),
        job("Cams", "temper", 4, (20, 90, 45), (0, 5)),
        job("Dies", "harden", 8, (45, 180, 50), (1, 9)),
        job("Hinges", "temper", 3, (20, 80, 25), (2, 8)),
        job("Pins", "harden", 3, (10, 130, 15), (2, 9)),
    ]
    return Problem(
        machines,
        jobs,
        "Heat treatment",
        ["tardiness"],
        starts_at="2027-01-04T06:00",
        time_unit="min",
    )


def template_workbook(is_export: bool = False) -> bytes:
    from batchshop.instances.tables.cells.workbooks import to_workbook

    tables = export_tables() if is_export else tables_of(_example())
    notes = Table(READ_ME, ["sheet", "column", "meaning"], list(_explanations(tables)))
    return to_workbook([notes, *tables])


def template_csv() -> bytes:
    return to_csv(one_table(_example()))


def export_csvs() -> dict[str, bytes]:
    return {f"{table.name.lower()}.csv": to_csv(table) for table in export_tables()}
