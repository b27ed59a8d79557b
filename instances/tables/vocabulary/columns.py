"""The columns that sheets share. Each declared field of one cell is a column by itself."""

from collections.abc import Mapping

from batchshop.core.problem.fields import Field, fields_of
from batchshop.core.problem.shop import (
    Job,
    Machine,
    Operation,
)
from batchshop.instances.tables.vocabulary.layouts import Column
from batchshop.instances.tables.vocabulary.titles import TITLES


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
PLACES = ("machine", "work_centre")
TIME_COLUMNS = ("time", "piece_time", "time_per_size", "pass_time", "order_time", "throughput")
CAPACITY, SIZE, PIECE_SIZE, STEP_SIZE = "capacity: ", "size: ", "piece_size: ", "step_size: "
"""Columns that begin so go on with a capacity's name."""
ON_STEPS = {"capacity": CAPACITY, "stepsize": STEP_SIZE}


def with_erp_titles(*parts: Mapping[str, Field | Column], **more: Column) -> dict[str, Column]:
    """Add the ERP systems' titles to the declared ones. The first of two columns is kept."""
    columns: dict[str, Column] = {}
    for name, c in (pair for part in (*parts, more) for pair in part.items()):
        own = c if isinstance(c, Column) else Column(c.unit, c.titles, c.help, c.choices)
        columns.setdefault(name, own._replace(titles=f"{own.titles} | {TITLES.get(name, '')}"))
    return columns


def with_titles(columns: Mapping[str, Column], **titles: str) -> dict[str, Column]:
    """Add titles of the lowest rank, which mean these columns on one sheet only."""
    return {n: c._replace(titles=f"{c.titles} | {titles.get(n, '')}") for n, c in columns.items()}


JOB_NAME = Column(
    "text", "job_name job_id job_no order order_id order_no order_number lot", "The order."
)
PART = Column("text", help="What is made.")
ROUTING = Column("text", help="The routing, where parts share one.")
PLACE = {
    "machine": Column("text", "machine_name machine_id resource", "One machine."),
    "work_centre": Column("text", "work_center", "Every machine in the work centre."),
}
PIECE_WEIGHT = Column("size", help="Times the quantity, it is the order's size.")
THROUGHPUT = Column("number", help="In place of a time, as in 'throughput (kg/h)' or (pcs/h).")
LOTS = {
    "lot_size": Column("quantity", help="The most pieces in one lot."),
    "transfer_quantity": Column("quantity", help="So many pieces go on to the next step together."),
}
PRIORITY = Column("any", help="In place of a weight: a rank from 1, or low, normal, high, urgent.")
SIZE_UNIT = Column("text", help="The unit of the row's weight or capacity.")
JOBS_AT_ONCE = Column("number")
PACE = {
    "setup_time": Column("duration", help="Added to that of each step."),
    "cleanup_time": Column("duration", help="Counted with the setup time."),
    "efficiency": Column("share", help="At 80%, a time of 4 h takes 5."),
    "throughput": THROUGHPUT,
}
WORK: dict[str, Field | Column] = {
    "time": Column("duration", "duration processing_time process_time", "For a whole load."),
    "piece_time": Column("duration", help="For each piece, on top of the time."),
    "time_per_size": Column(
        "duration", help="On top of the time, for each unit of size, as in 'time per kg (min)'."
    ),
    "pass_time": Column("duration", help="For a load on a batch machine, and else for a piece."),
    "order_time": Column("duration", help="For the whole order, however many lots it has."),
    "throughput": THROUGHPUT,
    "delay": Column("duration", help="For a step that takes no machine, such as cooling."),
    "setup_time": Column("duration", help="Before each load, or each run of an order's lots."),
    "is_fixed": Column("flag"),
    "per": Column("text", help="Whether the row's time is per load or per piece."),
    "base_quantity": Column("number", help="How many pieces the time is for."),
    "time_unit": Column("text", help="The unit of the row's times."),
    "unit": Column("text", help="The unit of the row's quantity, or of its times."),
    "power": Column("power", help="What the step draws, if not the machine's power."),
    "family": JOB_FIELDS["family"],
    "setup_class": JOB_FIELDS["setup_class"],
    **STEP_FIELDS,
    "wait_from": Column("text", help="The earlier step from whose end the max wait counts."),
    "tool": Column("text", help="A resource that is kept over neighbouring steps that name it."),
    "uses": Column("text", "needs", "What it holds while it runs, as in 'Operators: 2, Racks'."),
}
STEP = {
    "step": Column("any", "step_no step_number op", "Steps run in the order of these numbers."),
    "operation": Column("any", help="The step's name."),
}
HOURS = {
    "from": Column(
        "moment",
        "start | from_time start_time begin opens work_from | shift_start from_date start_date",
    ),
    "to": Column(
        "moment", "end until | to_time end_time finish closes work_to | shift_end to_date end_date"
    ),
    "days": Column("days", "day weekday weekdays day_of_week | working_days", "Such as Mon-Fri."),
    "date": Column("moment", "holiday_date"),
    "hours": Column(
        "period", "period working_hours | time_period interval", "Such as 06:00-14:00."
    ),
}

LINKS = {
    "after": Column("text", help="The orders that must be done first, with commas between them."),
    "goes_into": Column("text", help="The order that waits for this one."),
}
STAFF = {
    "resource": Column("text", help="In place of a machine, such as operators."),
    "staff": Column("number", help="How much of that resource is there in these hours."),
}
STRETCH = {
    "job": JOB_NAME,
    "routing": ROUTING,
    "part": PART,
    "from_step": Column("text", "from", "The earlier step."),
    "to_step": Column("text", "to", "The later step."),
}
