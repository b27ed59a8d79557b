"""The roles of columns that tell of machines, staff, tools and hours."""

from batchshop.instances.tables.drafting import name_looks as names
from batchshop.instances.tables.drafting import number_looks as numbers
from batchshop.instances.tables.drafting import work_roles as work
from batchshop.instances.tables.drafting.roles import Role

_LOADED = f"{work.AMOUNTS} load most quantity /load /pass run part piece capacity"
PLACES = "machine work_centre"
WHERE = (
    work.MACHINE._replace(look=names.named_place, prior=0.2),
    work.CENTRE._replace(look=names.named_place),
)
UNIT = Role("unit", numbers.unit, "unit:3", "order base quantity")
POWER = Role("power", numbers.titled_number, "power:5.5", "capacity run load most")
SHIFT = Role("shift", names.reference, "shift:3 time+id:2.5", "name group", "shift", 4)
FROM = Role("from", numbers.start, "from:3 start:3", "time date days shift downtime")
TO = Role("to", numbers.end, "to:3 end:3", "time date days shift downtime")
DAYS = Role("days", numbers.weekdays, "days:3", "time date shift")
DATE = Role("date", numbers.day, "date:2 holiday:2", "days")
PERIOD = Role("hours", numbers.period, "time:1", "shift from to")
WEEKLY = (FROM._replace(look=numbers.opening), TO._replace(look=numbers.closing), DAYS, PERIOD)
STAFF = (
    Role("resource", names.counted, "resource:2.5 staff:2.5", "name group machine", "resource", 6),
    Role(
        "staff",
        numbers.titled_count,
        "staff:4 count:3 quantity:3 capacity:2",
        "count shift /shift start",
    ),
)
COUNT = Role(
    "capacity",
    numbers.count,
    "count:4 quantity:4 capacity:4 pieces:3 most:3 staff:3 total:2",
    "tool resource count aside power wait",
)
TURNAROUND = Role(
    "turnaround",
    numbers.duration,
    "turnaround:5 cleanup:4 setup:3.5 wait:3.5 time:3",
    "time cleanup setup wait tool interval after",
)


OF_MACHINES = (
    work.MACHINE._replace(
        look=names.listed_machine,
        cues=f"{work.MACHINE.cues} unit:2 id:1 name:0.5",
        miss=0,
        prior=0,
    ),
    work.CENTRE._replace(look=names.listed_centre, miss=1),
    Role(
        "capacity",
        numbers.capacity,
        "capacity:4 most:3.5 most+load:4.5 load:3 mass:3 area:2.5 volume:2.5 size:2.5 slot:2.5 "
        "pieces:2.5 /load:4 least:-6 time:-4 /days:-5 /time:-5 /shift:-5 power:-5",
        _LOADED,
    ),
    Role("min_load", numbers.min_load, "least:5 time:-0.5", _LOADED),
    POWER,
    Role("idle_power", numbers.titled_number, "idle:6", "power"),
    Role("count", numbers.titled_count, "count:4 quantity:3.5 machine:3", "machine piece"),
    Role("breaks", numbers.breaks, "pause:5 unattended:5", "run shift end step holiday to"),
    Role("initial_family", names.titled, "initial:4", "recipe class setup", "class", 3),
    Role("uses", names.reference, "staff:2.5 resource:2", "due group", "resource", 6),
    Role("setup_time", numbers.titled_duration, "setup:5.5 changeover:4", "time"),
    Role("cleanup_time", numbers.titled_duration, "cleanup:5.5", "time"),
    Role("efficiency", numbers.titled_number, "efficiency:5", "time"),
    next(role for role in work.TIMES if role.name == "throughput"),
    SHIFT,
    *(role._replace(prior=-1) for role in WEEKLY),
)
