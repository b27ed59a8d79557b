"""A problem's sheets and their columns."""

from batchshop.core.problem.shop import (
    Hold,
    Maintenance,
    Resource,
    Setup,
    WaitLimit,
)
from batchshop.instances.tables.vocabulary.columns import (
    CAPACITY,
    HOURS,
    JOB_FIELDS,
    JOB_NAME,
    JOBS_AT_ONCE,
    LINKS,
    LOTS,
    MACHINE_FIELDS,
    ON_STEPS,
    PACE,
    PART,
    PIECE_SIZE,
    PIECE_WEIGHT,
    PLACE,
    PRIORITY,
    ROUTING,
    SIZE,
    SIZE_UNIT,
    STAFF,
    STEP,
    STEP_SIZE,
    STRETCH,
    TIME_COLUMNS,
    WORK,
    scalars,
    with_erp_titles,
    with_titles,
)
from batchshop.instances.tables.vocabulary.confirmations import CONFIRMATIONS
from batchshop.instances.tables.vocabulary.layouts import Column, Layout

_TIME_UNIT = {"time_unit": Column("text", "| unit uom")}
ORDERS = Layout(
    ("Orders", "Jobs", "Work orders", "Production orders", "Manufacturing orders", "Open orders"),
    ("job", "machine work_centre", " ".join([*TIME_COLUMNS, "delay"])),
    with_erp_titles(
        {"job": JOB_NAME, **PLACE, **STEP, "part": PART, "routing": ROUTING},
        {"quantity": Column("quantity", help="How many pieces."), "piece_size": PIECE_WEIGHT},
        {"weight": Column("quantity", help=JOB_FIELDS["weight"].help)},  # It may turn out a mass.
        JOB_FIELDS,
        LINKS,
        WORK,
        MACHINE_FIELDS,
        LOTS,
        priority=PRIORITY,
        status=Column(
            "any",
            "| order_status | job_status | state",
            "On hold, done or cancelled, it is not planned.",
        ),
        next_step=Column(
            "any",
            "next_op next_operation | current_step current_op current_operation",
            "The steps before this one are done.",
        ),
        size_unit=SIZE_UNIT,
        jobs_at_once=JOBS_AT_ONCE,
        starts_at=Column("moment", "plan_start", "When the plan starts."),
    ),
    has_footers=True,
    prefixes={**ON_STEPS, "size": SIZE, "piecesize": PIECE_SIZE},
)
PARTS = Layout(
    ("Parts", "Items", "Products", "Materials", "Articles", "Part master", "Item master"),
    ("part",),
    with_titles(
        with_erp_titles(
            {name: WORK[name] for name in ("family", "setup_class")},
            LOTS,
            part=PART,
            piece_size=PIECE_WEIGHT,
            size_unit=SIZE_UNIT,
            routing=ROUTING,
        ),
        piece_size="weight net_weight | gross_weight mass kg size | volume",
    ),
    has_totals=True,
    prefixes={"size": PIECE_SIZE, "piecesize": PIECE_SIZE},
)
ROUTINGS = Layout(
    ("Routings", "Routes", "Operations", "Steps", "Process plans"),
    ("part routing job",),
    with_erp_titles(
        {"part": PART, "routing": ROUTING, "job": JOB_NAME},
        *(STEP, PLACE, WORK, MACHINE_FIELDS, LOTS),
        jobs_at_once=JOBS_AT_ONCE,
    ),
    has_footers=True,
    prefixes=ON_STEPS,
)
RECIPES = Layout(
    ("Recipes", "Programs", "Programmes", "Cycles"),
    ("family",),
    with_titles(with_erp_titles(WORK, PLACE), family="code | name"),
    has_totals=True,
    prefixes={"stepsize": STEP_SIZE},
)
MACHINES = Layout(
    ("Machines", "Work centres", "Work centers", "Workstations", "Furnaces", "Ovens", "Equipment"),
    ("machine work_centre",),
    with_titles(
        with_erp_titles(
            PLACE,
            MACHINE_FIELDS,
            {
                "uses": WORK["uses"],
                "count": Column("number", help="How many there are, or 'unlimited'."),
            },
            PACE,
            {"jobs_at_once": JOBS_AT_ONCE, "size_unit": SIZE_UNIT},
            {
                "shift": Column(
                    "text", "calendar shift_pattern", "Its hours' name among the shifts."
                )
            },
            {name: column for name, column in HOURS.items() if name != "date"},
        ),
        machine="workstation_name | name | id",
        work_centre="group",
        size_unit="unit uom",
    ),
    prefixes={"capacity": CAPACITY},
)
MAINTENANCE = Layout(
    ("Maintenance",),
    ("machine work_centre", "after", "duration"),
    with_erp_titles(PLACE, scalars(Maintenance), _TIME_UNIT),
    has_footers=True,
)
WINDOWS = Layout(
    ("Windows", "Available", "Shifts", "Calendar", "Working hours", "Opening hours"),
    ("from hours days", "to hours days"),
    with_erp_titles(
        PLACE,
        HOURS,
        STAFF,
        shift=Column("text", "calendar shift_pattern shift_name"),
        day_period=Column("text"),
    ),
)
DOWNTIME = Layout(
    ("Downtime", "Holidays", "Closures", "Shutdowns", "Unavailable", "Outages", "Maintenance"),
    ("from date hours days",),
    with_erp_titles(
        PLACE,
        HOURS,
        STAFF,
        _TIME_UNIT,
        duration=Column("duration", help="In place of its end."),
        exact=Column("flag"),
    ),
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
    with_titles(
        with_erp_titles(PLACE, scalars(Setup), _TIME_UNIT, catch_all=Column("flag")),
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
        "turnaround": Column("duration", help="After each hold, until it can be used again."),
    },
)
TOOLS = Layout(
    ("Tools",),
    ("resource",),
    with_titles(RESOURCES.columns, resource="tool | tool_no tool_id", capacity="copies qty"),
    has_totals=True,
    may_be_notes=True,
)
HOLDS = Layout(
    ("Holds",),
    ("job routing part", "resource", "from_step", "to_step"),
    with_erp_titles(
        STRETCH,
        {"resource": Column("text", "tool")},
        {name: scalars(Hold)[name] for name in ("amount", "turnaround")},
    ),
    may_be_notes=True,
)
WAITS = Layout(
    ("Waits", "Wait limits"),
    ("job routing part", "from_step", "to_step", "max_wait"),
    with_erp_titles(STRETCH, {"max_wait": scalars(WaitLimit)["max_wait"]}),
    may_be_notes=True,
)
LEVELS = Layout(
    ("Levels",),
    ("resource", "from", "staff"),
    {"resource": Column("text"), "from": HOURS["from"], "staff": Column("number", "level")},
    may_be_notes=True,
)
USES = Layout(
    ("Uses", "Resource use", "Requirements"),
    ("resource", "machine work_centre"),
    {
        "resource": Column("text"),
        "machine": Column("text", "machine_name machine_id"),
        "work_centre": with_erp_titles(PLACE)["work_centre"],
        "amount": Column("number", "uses quantity qty count"),
    },
)
TARIFF = Layout(
    ("Tariff", "Prices", "Energy prices", "Electricity prices", "Electricity"),
    ("price",),
    with_titles(
        {**HOURS, "price": Column("price", "rate tariff | energy_price day_ahead_price | cost")},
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
    *(RESOURCES, TOOLS, USES, HOLDS, WAITS, LEVELS, TARIFF, CONFIRMATIONS, SETTINGS),
)
MASTER_DATA = (ROUTINGS, PARTS, RECIPES)
READ_ME = "Read me"
