"""A problem's sheets and their columns. Each declared field of one cell is a column by itself."""

from collections.abc import Mapping

from batchshop.core.problem.fields import Field, fields_of
from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Resource, Setup
from batchshop.instances.tables.erp.titles import TITLES
from batchshop.instances.tables.layouts import Column, Layout


def scalars(record: type) -> dict[str, Field]:
    """Return the fields that fit one cell, by their names in files."""
    fields = fields_of(record)
    return {f.key: f for f in fields if f.shape == "one" and not f.record and f.name != "name"}


# `order` and `label` would be taken for the job and its description.
JOB_FIELDS = {{"order": "lot_of"}.get(name, name): f for name, f in scalars(Job).items()}
STEP_FIELDS = {
    f"step_{name}" if name in (*JOB_FIELDS, "label") else name: field
    for name, field in scalars(Operation).items()
}
MACHINE_FIELDS = scalars(Machine)


def _columns(*parts: Mapping[str, Field | Column], **more: Column) -> dict[str, Column]:
    """Add the ERP systems' titles to the declared ones. The first of two columns is kept."""
    columns: dict[str, Column] = {}
    for name, c in (pair for part in (*parts, more) for pair in part.items()):
        own = c if isinstance(c, Column) else Column(c.unit, c.titles, c.help, c.choices)
        columns.setdefault(name, own._replace(titles=f"{own.titles} | {TITLES.get(name, '')}"))
    return columns


def _also(columns: Mapping[str, Column], **titles: str) -> dict[str, Column]:
    """Add titles of the lowest rank, which mean these columns on one sheet only."""
    return {n: c._replace(titles=f"{c.titles} | {titles.get(n, '')}") for n, c in columns.items()}


_JOB = Column(
    "text", "job_name job_id job_no order order_id order_no order_number lot", "The order."
)
_PART = Column("text", help="What is made.")
_ROUTING = Column("text", help="The routing, where parts share one.")
_PLACE = {
    "machine": Column("text", "machine_name machine_id resource", "One machine."),
    "work_centre": Column("text", "work_center", "Every machine in the work centre."),
}
_PIECE_SIZE = Column("size", help="Times the quantity, it is the order's size.")
_WORK: dict[str, Field | Column] = {
    "time": Column("duration", "duration processing_time process_time", "For a whole load."),
    "piece_time": Column("duration", help="For each piece, on top of the time."),
    "setup_time": Column("duration", help="Added to the time of every load."),
    "per": Column("text", help="Whether the row's time is per load or per piece."),
    "base_quantity": Column("number", help="How many pieces the time is for."),
    "time_unit": Column("text", help="The unit of the row's times."),
    "unit": Column("text", help="The unit of the row's quantity, or of its times."),
    "power": Column("power", help="What the step draws, if not the machine's power."),
    "family": JOB_FIELDS["family"],
    **STEP_FIELDS,
    "uses": Column("text", "needs", "What it holds while it runs, as in 'Operators: 2, Racks'."),
}
_STEP = {
    "step": Column("any", "step_no step_number op", "Steps run in the order of these numbers."),
    "operation": Column("any", help="The step's name."),
}
_HOURS = {
    "from": Column(
        "moment", "start | from_time start_time begin opens | shift_start from_date start_date"
    ),
    "to": Column(
        "moment", "end until | to_time end_time finish closes | shift_end to_date end_date"
    ),
    "days": Column("days", "day weekday weekdays day_of_week | working_days", "Such as Mon-Fri."),
    "date": Column("moment", "holiday_date"),
    "hours": Column(
        "period", "period working_hours | time_period interval", "Such as 06:00-14:00."
    ),
}

ORDERS = Layout(
    ("Orders", "Jobs", "Work orders", "Production orders", "Manufacturing orders", "Open orders"),
    ("job", "machine work_centre", "time piece_time"),
    _columns(
        {"job": _JOB, **_PLACE, **_STEP, "part": _PART, "routing": _ROUTING},
        {"quantity": Column("quantity", help="How many pieces."), "piece_size": _PIECE_SIZE},
        {"weight": Column("quantity", help=JOB_FIELDS["weight"].help)},  # It may turn out a mass.
        JOB_FIELDS,
        _WORK,
        MACHINE_FIELDS,
        starts_at=Column("moment", "plan_start", "When the plan starts."),
    ),
    has_footers=True,
)
PARTS = Layout(
    ("Parts", "Items", "Products", "Materials", "Articles", "Part master", "Item master"),
    ("part",),
    _also(
        _columns({"family": _WORK["family"]}, part=_PART, piece_size=_PIECE_SIZE, routing=_ROUTING),
        piece_size="weight net_weight | gross_weight mass kg size | volume",
    ),
    has_totals=True,
)
ROUTINGS = Layout(
    ("Routings", "Routes", "Operations", "Steps", "Process plans"),
    ("part routing job",),
    _columns(
        {"part": _PART, "routing": _ROUTING, "job": _JOB}, _STEP, _PLACE, _WORK, MACHINE_FIELDS
    ),
    has_footers=True,
)
RECIPES = Layout(
    ("Recipes", "Programs", "Programmes", "Cycles"),
    ("family",),
    _also(_columns(_WORK, _PLACE), family="code | name"),
    has_totals=True,
)
MACHINES = Layout(
    ("Machines", "Work centres", "Work centers", "Workstations", "Furnaces", "Ovens", "Equipment"),
    ("machine work_centre",),
    _also(
        _columns(
            _PLACE,
            MACHINE_FIELDS,
            {"uses": _WORK["uses"], "count": Column("number", help="How many there are.")},
            {
                "shift": Column(
                    "text", "calendar shift_pattern", "Its hours' name among the shifts."
                )
            },
            {name: column for name, column in _HOURS.items() if name != "date"},
        ),
        machine="name",
        work_centre="group",
    ),
)
MAINTENANCE = Layout(
    ("Maintenance",),
    ("machine work_centre", "after", "duration"),
    _columns(_PLACE, scalars(Maintenance)),
    has_footers=True,
)
WINDOWS = Layout(
    ("Windows", "Available", "Shifts", "Calendar", "Working hours", "Opening hours"),
    ("from hours days", "to hours days"),
    _columns(_PLACE, _HOURS, shift=Column("text", "calendar shift_pattern shift_name")),
)
DOWNTIME = Layout(
    ("Downtime", "Holidays", "Closures", "Shutdowns", "Unavailable", "Outages", "Maintenance"),
    ("from date hours days",),
    _columns(_PLACE, _HOURS, duration=Column("duration", help="In place of its end.")),
)
SETUPS = Layout(
    (
        "Setups",
        "Changeovers",
        "Setup times",
        "Changeover times",
        "Setup matrix",
        "Changeover matrix",
    ),
    ("from", "to"),
    _also(
        _columns(_PLACE, scalars(Setup), catch_all=Column("flag")),
        time="changeover_time changeover setup",
        **{end: f"{end}_family {end}_recipe {end}_program" for end in ("from", "to")},
    ),
    has_footers=True,
)
RESOURCES = Layout(
    ("Resources",),
    ("resource", "capacity"),
    {
        "resource": Column("text", "name", "What running batches share, such as operators."),
        "capacity": Column(
            "amount", "limit count amount quantity available", scalars(Resource)["capacity"].help
        ),
        "unit": Column("text", help="With kW, it limits the machines' total power."),
    },
)
USES = Layout(
    ("Uses", "Resource use", "Requirements"),
    ("resource", "machine work_centre"),
    {
        "resource": Column("text"),
        "machine": Column("text", "machine_name machine_id"),
        "work_centre": _columns(_PLACE)["work_centre"],
        "amount": Column("number", "uses quantity qty count"),
    },
)
TARIFF = Layout(
    ("Tariff", "Prices", "Energy prices", "Electricity prices", "Electricity"),
    ("price",),
    _also(
        {**_HOURS, "price": Column("price", "rate tariff | energy_price day_ahead_price | cost")},
        **{"from": "time timestamp datetime hour | valid_from"},
        hours="mtu",
    ),
    has_totals=True,
)
SETTINGS = Layout(
    ("Settings",), ("setting", "value"), {"setting": Column("text"), "value": Column("any")}
)
PROBLEM_LAYOUTS = (
    *(ORDERS, ROUTINGS, PARTS, RECIPES, MACHINES, MAINTENANCE, WINDOWS, DOWNTIME, SETUPS),
    *(RESOURCES, USES, TARIFF, SETTINGS),
)
READ_ME = "Read me"
