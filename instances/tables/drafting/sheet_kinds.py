"""The kinds of sheet that a draft may find, each with the roles of its columns."""

from batchshop.instances.tables.drafting import name_looks as names
from batchshop.instances.tables.drafting import number_looks as numbers
from batchshop.instances.tables.drafting import shop_roles as shop
from batchshop.instances.tables.drafting import work_roles as work
from batchshop.instances.tables.drafting.roles import Kind, Role
from batchshop.instances.tables.vocabulary import kinds as layouts


def _listed(role: Role) -> Role:
    return role._replace(look=names.listed, cues=f"{role.cues} id:1 name:0.5", prior=0)


ORDERS = Kind(
    "orders",
    layouts.ORDERS,
    "order:4 order+open:5 holiday:-6 step:-3",
    (
        *(work.JOB, work.PART, work.ROUTING, work.QUANTITY, work.SIZE, work.PIECE_SIZE, shop.UNIT),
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
        *(*work.STEPS, work.RECIPE, work.SETUP_CLASS, *work.LOTS, shop.POWER),
    ),
    ("part routing job", f"{shop.PLACES} family"),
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
        *(work.SETUP_CLASS, shop.POWER, work.TIME._replace(prior=1.2)),
        work.TIMES[1]._replace(cues=work.each("time run", 6), prior=-2),
        *(
            role._replace(prior=role.prior - 1.5)
            for role in (*shop.WHERE, *work.TIMES[2:], *work.WAITS)
        ),
    ),
    ("family", "time piece_time time_per_size setup_class throughput"),
    4,
)
MACHINES = Kind(
    "machines",
    layouts.MACHINES,
    "machine:4 centre:4 resource:2.5",
    shop.OF_MACHINES,
    (shop.PLACES,),
    4,
    most=2,
)
SHIFTS = Kind(
    "shifts",
    layouts.WINDOWS,
    "shift:4 staff:3 time:2 count:2",
    (
        *shop.WHERE,
        *shop.WEEKLY,
        shop.DATE._replace(prior=-2),
        shop.SHIFT._replace(prior=0.9),
        *shop.STAFF,
    ),
    ("from hours", "to hours"),
    3,
    most=3,
)
DOWNTIME = Kind(
    "downtime",
    layouts.DOWNTIME,
    "downtime:5 maintenance:4.5 holiday:1",
    (
        *(
            *shop.WHERE,
            shop.FROM,
            shop.TO,
            shop.DATE,
            shop.PERIOD,
            shop.DAYS._replace(prior=-3),
            *shop.STAFF,
        ),
        Role("duration", numbers.duration, "time:3", "downtime length", prior=-0.5),
    ),
    ("from date hours", f"{shop.PLACES} resource to"),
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
        *shop.WHERE,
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
        shop.COUNT,
        shop.TURNAROUND,
    ),
    ("resource",),
    4.3,
)
RESOURCES = Kind(
    "resources",
    layouts.RESOURCES,
    "resource:3 staff:4",
    (_listed(shop.STAFF[0])._replace(look=names.listed_resource, miss=2), shop.COUNT, shop.UNIT),
    ("resource", "capacity"),
    4.5,
)
TARIFF = Kind(
    "tariff",
    layouts.TARIFF,
    "tariff:4 price:2 power:3",
    (
        *(
            shop.FROM._replace(cues="from:3 start:3 time:2"),
            shop.TO,
            shop.DAYS,
            shop.PERIOD,
            shop.DATE,
        ),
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
        *shop.WHERE,
        Role("after", numbers.titled_duration, "interval:6 after:6", "time run maintenance"),
        Role("duration", numbers.duration, "time:3", "maintenance downtime"),
    ),
    (shop.PLACES, "after", "duration"),
    6,
)
KINDS = (
    *(ORDERS, ROUTINGS, PARTS, RECIPES, MACHINES, SHIFTS, DOWNTIME, HOLIDAYS, CHANGEOVERS),
    *(TOOLS, RESOURCES, TARIFF, MAINTENANCE),
)
NAMED_ONLY = (layouts.USES, layouts.HOLDS, layouts.WAITS, layouts.LEVELS, layouts.SETTINGS)
"""No system exports these, so they count only under their own names and titles."""
