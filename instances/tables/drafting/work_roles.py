"""The roles of columns that say what is made, and how."""

from batchshop.instances.tables.drafting import name_looks as names
from batchshop.instances.tables.drafting import number_looks as numbers
from batchshop.instances.tables.drafting.roles import Role

AMOUNTS = "mass area volume length size slot pieces"
_EACH = "/piece /pieces /part"
_TIMED = "time run machine step staff total process pass"


def each(concepts: str, weight: float) -> str:
    return " ".join(f"{a}+{b}:{weight}" for a in concepts.split() for b in f"piece {_EACH}".split())


JOB = Role("job", names.order, "order:4 load+id:3 id:0.5 name:-1", "run part load process", "job")
PART = Role("part", names.routed, "part:4 name:-1.5 class:-1", "name end parent", "part", 4)
ROUTING = Role("routing", names.routed, "routing:4.5", "name process group", "routing", 4, -0.7)
RECIPE = Role(
    "family",
    names.reference,
    "recipe:4 class:2 process:1.5 load+group:4 load+class:4.5",
    "name process soak machine load run group",
    "recipe",
    5,
)
SETUP_CLASS = Role(
    "setup_class",
    names.reference,
    "class:2.5 group:1 setup+class:5 setup+group:5 changeover:4 cleanup:3 setup+id:2",
    "name group class part recipe tool",
    "class",
    4,
    -0.3,
)
MACHINE = Role(
    "machine", names.place, "machine:4 resource:3.5 tool+id:1", "name due", "place", 4, -1.2
)
CENTRE = Role(
    "work_centre",
    names.place,
    "centre:4 machine+group:5 resource+group:5 machine+class:4 area:3 group:2 step:1 process:1",
    "name machine resource",
    "place",
    4,
)
QUANTITY = Role(
    "quantity",
    numbers.quantity,
    "quantity:4 quantity+open:5 pieces:3.5 piece:2.5 count:2 open:3.5 length:1.5 mass:-3 end:-3",
    "order due pieces piece part total load run start to length",
)
SIZE = Role(
    "size",
    numbers.size,
    "mass:4 area:3 volume:3 size:2.5 slot:2 length:1 piece:-2 /piece:-4 /pieces:-4 /length:-4",
    f"{AMOUNTS} order load total quantity part due open",
)
PIECE_SIZE = Role(
    "piece_size",
    numbers.size_of_each,
    each("mass area volume size", 5) + " mass:2 area:2 part+mass:4.5",
    f"{AMOUNTS} part {_EACH}",
)
DATES = (
    Role(
        "due",
        numbers.due,
        "due:5 due+aside:5 end:3 to:1.5 date:0.3 start:-4 release:-2",
        "date days time order end base filler firm",
    ),
    Role(
        "release",
        numbers.release,
        "release:5 start:3.5 from:3 order+date:0.1 date:0.3 part+date:3 part+due:4 end:-3",
        "date days time part start from base order",
    ),
    Role("finish_by", numbers.titled_date, "firm+due:6 firm+end:6", "date time days"),
)
LINKS = (
    Role("after", names.earlier_orders, "after:4 from:3 wait:3", "order part load start end"),
    Role("goes_into", names.later_order, "parent:4 to:2", "order part load to"),
)
URGENCY = (
    Role("priority", numbers.priority, "priority:5", "order class group"),
    Role("weight", numbers.titled_number, "penalty:5 priority+mass:7", "mass priority order cost"),
)
LOTS = (
    Role("lot_size", numbers.titled_number, "load+size:4.5", "most pieces quantity"),
    Role("transfer_quantity", numbers.titled_number, "transfer:4", "quantity load size pieces"),
)
_NO_RATE = "/time:-5 /mass:-5 /length:-5 /area:-5 /volume:-5"
TIME = Role(
    "time",
    numbers.duration,
    "time:3 run:2.5 soak:2 fixed:4 run+time:3.6 soak+time:3.4 recipe+time:4 total+time:4.3 "
    f"load+time:5 time+/load:6 time+/pass:6 fixed+time:5.5 {_NO_RATE} "
    "/piece:-5 /pieces:-5 /part:-5",
    f"{_TIMED} soak recipe load /load /pass base",
)
TIMES = (
    TIME,
    Role(
        "piece_time",
        numbers.duration,
        f"time:2.8 run:2.3 run+time:3.4 {each('time run', 6)} /piece:3 time+part:4 "
        f"{_NO_RATE} /load:-5",
        f"{_TIMED} piece {_EACH}",
        prior=-0.2,
    ),
    Role(
        "time_per_size",
        numbers.titled_duration,
        "time+/mass:8 time+/length:8 time+/area:8 time+/volume:8",
        _TIMED,
    ),
    Role(
        "setup_time",
        numbers.duration,
        "setup:5 changeover:3.5 setup+time:5.5",
        f"{_TIMED} fixed load /load /pass",
        prior=-1,
    ),
    Role(
        "throughput",
        numbers.titled_number,
        "speed:4 price+run:4 staff:-5 money:-5 cost:-5 "
        "pieces+/time:7 piece+/time:7 quantity+/time:7 mass+/time:7 length+/time:7 /time:3",
        f"{AMOUNTS} speed run part machine /time",
    ),
    Role("max_time", numbers.titled_duration, "most+time:5 most+soak:7 most+run:7", _TIMED),
    Role("per", numbers.basis, "basis:3 time+group:2", "time run unit"),
    Role("time_unit", numbers.time_unit, "unit:2", "time run"),
    Role("base_quantity", numbers.titled_number, "base+quantity:5 basis+quantity:5"),
)
_WAITED = "time wait from step start to after"
WAITS = (
    Role(
        "min_wait",
        numbers.titled_duration,
        "least+wait:7.5 least+time:6 wait:4.5 wait+time:5.5 most:-5",
        f"{_WAITED} least",
    ),
    Role(
        "max_wait",
        numbers.limit_on_wait,
        "most+wait:7.5 life:6.5 most+time:5.5 most+start:7 most+after:7 most:3",
        f"{_WAITED} most life",
    ),
)
STEPS = (
    Role("step", names.step, "step:3.5 sequence:3.5 id:1 order:1 name:-3", "step sequence routing"),
    Role("operation", names.operation, "step:3 process:3 name:2.5", "name step process"),
    CENTRE,
    MACHINE,
    *TIMES,
    *WAITS,
    Role("delay", numbers.titled_duration, "outside:5 outside+time:6.5", "time process step days"),
    Role(
        "wait_from",
        names.earlier_step,
        "from:3 start:2 after:1 wait+from:5 life+from:5 life+start:5",
        f"{_WAITED} life most sequence count",
    ),
    Role("tool", names.tool, "tool:4.5 slot:1", "name group due", "tool", 5),
    Role("uses", names.reference, "resource:2 staff:2.5 after:1", "name due group", "resource", 6),
    Role("blocks", names.flag, "blocks:5 wait+machine:4", "machine to step wait"),
)
