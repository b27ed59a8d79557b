"""The kinds of sheet that a draft may find, each with the roles of its columns."""

from batchshop.instances.tables.drafting import name_looks as names
from batchshop.instances.tables.drafting import number_looks as numbers
from batchshop.instances.tables.drafting import work_roles as work
from batchshop.instances.tables.drafting.roles import Kind, Role
from batchshop.instances.tables.vocabulary import kinds as layouts

_LOADED = f"{work.AMOUNTS} load most quantity /load /pass run part piece capacity"
_PLACES = "machine work_centre"
_WHERE = (
    work.MACHINE._replace(look=names.named_place, prior=0.2),
    work.CENTRE._replace(look=names.named_place),
)
_UNIT = Role("unit", numbers.unit, "unit:3", "order base quantity")
_POWER = Role("power", numbers.titled_number, "power:5.5", "capacity run load most")
_SHIFT = Role("shift", names.reference, "shift:3", "name group", "shift", 4)
_FROM = Role("from", numbers.start, "from:3 start:3", "time date days shift downtime")
_TO = Role("to", numbers.end, "to:3 end:3", "time date days shift downtime")
_DAYS = Role("days", numbers.weekdays, "days:3", "time date shift")
_DATE = Role("date", numbers.day, "date:2 holiday:2", "days")
_PERIOD = Role("hours", numbers.period, "time:1", "shift from to")
_WEEKLY = (_FROM._replace(look=numbers.opening), _TO._replace(look=numbers.closing), _DAYS, _PERIOD)
_STAFF = (
    Role("resource", names.counted, "resource:2.5 staff:2.5", "name group machine", "resource", 6),
    Role(
        "staff",
        numbers.titled_count,
        "staff:4 count:3 quantity:3 capacity:2",
        "count shift /shift start",
    ),
)
_COUNT = Role(
    "capacity",
    numbers.count,
    "count:4 quantity:4 capacity:4 pieces:3 most:3 staff:3 total:2",
    "tool resource count aside power wait",
)
_TURNAROUND = Role(
    "turnaround",
    numbers.duration,
    "turnaround:5 cleanup:4 setup:3.5 wait:3.5 time:3",
    "time cleanup setup wait tool interval after",
)


def _listed(role: Role) -> Role:
    return role._replace(look=names.listed, cues=f"{role.cues} id:1 name:0.5", prior=0)


ORDERS = Kind(
    "orders",
    layouts.ORDERS,
    "order:4 order+open:5 holiday:-6 step:-3",
    (
        *(work.JOB, work.PART, work.ROUTING, work.QUANTITY, work.SIZE, work.PIECE_SIZE, _UNIT),
        *(*work.DATES, *work.LINKS, *work.URGENCY, *work.LOTS, work.RECIPE, work.SETUP_CLASS),
        *work.STEPS,
    ),
    ("job",),
    -6,
)
ROUTINGS = Kind(
    "routings",
    layouts.ROUTINGS,
    "routing:4 step:4 process:3",
    (
        work.PART._replace(look=names.route_owner),
        work.ROUTING._replace(look=names.route_owner),
        work.JOB._replace(look=names.route_owner, miss=5, prior=-0.5),
        *(*work.STEPS, work.RECIPE, work.SETUP_CLASS, *work.LOTS, _POWER),
    ),
    ("part routing job", f"{_PLACES} family"),
    7,
)
PARTS = Kind(
    "parts",
    layouts.PARTS,
    "part:4",
    (
        *(
            _listed(work.PART)._replace(look=names.listed_part),
            work.ROUTING,
            work.RECIPE,
            work.SETUP_CLASS,
            *work.LOTS,
        ),
        Role(
            "piece_size",
            numbers.piece_size,
            "mass:4 area:3 volume:3 size:2.5",
            f"{work.AMOUNTS} part piece /piece /pieces /part /length",
        ),
    ),
    ("part",),
    5.5,
)
RECIPES = Kind(
    "recipes",
    layouts.RECIPES,
    "recipe:4 process:1.5",
    (
        _listed(work.RECIPE)._replace(look=names.listed_recipe),
        *(work.SETUP_CLASS, _POWER, work.TIME._replace(prior=1.2)),
        *(
            role._replace(prior=role.prior - 1.5)
            for role in (*_WHERE, *work.TIMES[1:], *work.WAITS)
        ),
    ),
    ("family", "time piece_time time_per_size setup_class throughput"),
    4,
)
MACHINES = Kind(
    "machines",
    layouts.MACHINES,
    "machine:4 centre:4 resource:2.5",
    (
        work.MACHINE._replace(
            look=names.listed_machine,
            cues=f"{work.MACHINE.cues} unit:2 id:1 name:0.5",
            miss=0,
            prior=0,
        ),
        work.CENTRE._replace(look=names.listed_centre),
        Role(
            "capacity",
            numbers.capacity,
            "capacity:4 most:3.5 most+load:4.5 load:3 mass:3 area:2.5 volume:2.5 size:2.5 slot:2.5 "
            "pieces:2.5 /load:4 least:-6 time:-4 /days:-5 /time:-5 /shift:-5 power:-5",
            _LOADED,
        ),
        Role("min_load", numbers.min_load, "least:5 time:-0.5", _LOADED),
        _POWER,
        Role("idle_power", numbers.titled_number, "idle:6", "power"),
        Role("count", numbers.titled_count, "count:4 quantity:3.5 machine:3", "machine piece"),
        Role("breaks", numbers.breaks, "pause:5 unattended:5", "run shift end step holiday to"),
        Role("initial_family", names.titled, "initial:4", "recipe class setup", "class", 3),
        Role("uses", names.reference, "staff:2.5 resource:2", "due group", "resource", 6),
        Role("setup_time", numbers.titled_duration, "setup:5.5 changeover:4", "time"),
        Role("cleanup_time", numbers.titled_duration, "cleanup:5.5", "time"),
        Role("efficiency", numbers.titled_number, "efficiency:5", "time"),
        next(role for role in work.TIMES if role.name == "throughput"),
        _SHIFT,
        *(role._replace(prior=-1) for role in _WEEKLY),
    ),
    (_PLACES,),
    4,
    most=2,
)
SHIFTS = Kind(
    "shifts",
    layouts.WINDOWS,
    "shift:4 staff:3 time:2 count:2",
    (*_WHERE, *_WEEKLY, _DATE._replace(prior=-2), _SHIFT._replace(prior=0.9), *_STAFF),
    ("from hours", "to hours"),
    3,
    most=3,
)
DOWNTIME = Kind(
    "downtime",
    layouts.DOWNTIME,
    "downtime:5 maintenance:4.5 holiday:1",
    (
        *(*_WHERE, _FROM, _TO, _DATE, _PERIOD, _DAYS._replace(prior=-3), *_STAFF),
        Role("duration", numbers.duration, "time:3", "downtime length", prior=-0.5),
    ),
    ("from date hours", f"{_PLACES} resource to"),
    4.5,
    most=2,
)
HOLIDAYS = DOWNTIME._replace(
    name="holidays", cues="holiday:5 shift:1.5", needs=("from date",), doubt=2.5
)
CHANGEOVERS = Kind(
    "changeovers",
    layouts.SETUPS,
    "changeover:4 setup:4 cleanup:4",
    (
        Role("from", names.class_before, "from:4", "recipe class part group after", "class"),
        Role("to", names.class_after, "to:4", "recipe class part group after", "class"),
        Role("time", numbers.duration, "time:3 setup:3 cleanup:3 changeover:3", "time", prior=0.5),
        Role("cost", numbers.titled_number, "cost:5 money:5", "setup cleanup changeover money"),
        Role("forbidden", names.flag, "forbidden:5"),
        *_WHERE,
    ),
    ("from", "to", "time cost forbidden"),
    4,
)
TOOLS = Kind(
    "tools",
    layouts.TOOLS,
    "tool:4",
    (
        Role("resource", names.listed_tool, "tool:4 id:1 name:0.5", "name", "tool", 4),
        _COUNT,
        _TURNAROUND,
    ),
    ("resource",),
    4.3,
)
RESOURCES = Kind(
    "resources",
    layouts.RESOURCES,
    "resource:3 staff:4",
    (_listed(_STAFF[0])._replace(miss=2), _COUNT, _UNIT),
    ("resource", "capacity"),
    4.5,
)
TARIFF = Kind(
    "tariff",
    layouts.TARIFF,
    "tariff:4 price:2 power:3",
    (
        *(_FROM._replace(cues="from:3 start:3 time:2"), _TO, _DAYS, _PERIOD, _DATE),
        Role(
            "price",
            numbers.price,
            "price:4 /energy:6 cost:3 tariff:3 money:3",
            "money tariff /piece piece",
        ),
    ),
    ("price", "from hours"),
    3.5,
)
MAINTENANCE = Kind(
    "maintenance",
    layouts.MAINTENANCE,
    "maintenance:4",
    (
        *_WHERE,
        Role("after", numbers.titled_duration, "interval:6 after:6", "time run maintenance"),
        Role("duration", numbers.duration, "time:3", "maintenance downtime"),
    ),
    (_PLACES, "after", "duration"),
    6,
)
KINDS = (
    *(ORDERS, ROUTINGS, PARTS, RECIPES, MACHINES, SHIFTS, DOWNTIME, HOLIDAYS, CHANGEOVERS),
    *(TOOLS, RESOURCES, TARIFF, MAINTENANCE),
)
NAMED_ONLY = (layouts.USES, layouts.HOLDS, layouts.WAITS, layouts.LEVELS, layouts.SETTINGS)
"""No system exports these, so they count only under their own names and titles."""
