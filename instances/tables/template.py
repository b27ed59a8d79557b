"""The workbook that a planner starts from: a small shop with every sheet in use, explained."""

from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Problem, Setup
from batchshop.instances.tables.grids import Table, to_csv
from batchshop.instances.tables.layouts import READ_ME
from batchshop.instances.tables.problem_writing import tables_of

_HOUR, _DAY = 60, 1440
_EXPLANATIONS = [
    (
        "",
        "",
        "Replace the example with your own shop, save, and run: batchshop solve orders.xlsx "
        "-o plan.html -o plan.xlsx",
    ),
    (
        "",
        "",
        "Only the sheet Orders is needed, and in it only job, step, machine and time. "
        "Delete what you do not use.",
    ),
    ("Orders", "job, step", "A job takes its steps in the order of their numbers."),
    (
        "Orders",
        "machine, time",
        "A row for each machine that could do the step; the plan picks one. A time is a "
        "number in the time_unit, or 1:30 for an hour and a half.",
    ),
    ("Orders", "size", "How much of a batch machine's capacity the job takes. Empty: 1."),
    (
        "Orders",
        "release, due",
        "When the job can start, and when it should be done: dates, or times from starts_at.",
    ),
    ("Orders", "weight", "How much the job's lateness counts. Empty: 1."),
    (
        "Orders",
        "family",
        "Only jobs of one family share a batch, such as those with the same recipe.",
    ),
    (
        "Orders",
        "max_time",
        "A batch lasts as long as its longest member needs. This is the most that the step "
        "tolerates.",
    ),
    (
        "Machines",
        "capacity",
        "The most that the sizes in one batch may add up to. Empty: one job at a time.",
    ),
    (
        "Machines",
        "power, power_per_job, idle_power",
        "Energy per unit of time: while working, for each job inside, and while waiting.",
    ),
    (
        "Machines",
        "initial_family",
        "The family that the machine is set up for when the plan starts.",
    ),
    (
        "Maintenance",
        "after, duration, power",
        "The machine works at most 'after' between stops, and a stop lasts 'duration'.",
    ),
    (
        "Windows",
        "from, to",
        "When the machine is available. A batch and its setup must fit into one row. A "
        "machine without rows is always available.",
    ),
    (
        "Setups",
        "from, to, time, cost",
        "The changeover between two families. Pairs that are not listed take no time.",
    ),
    (
        "Settings",
        "objectives",
        "What to make small: makespan (the last end), tardiness, tardy_jobs, flow_time, "
        "energy, earliness_tardiness, busy_time or setup_cost. Two or three, with commas, "
        "give a choice of plans.",
    ),
    (
        "Settings",
        "starts_at, time_unit",
        "When the plan starts, and what plain times count: s, min, h or d.",
    ),
    (
        "Settings",
        "idle_until",
        "Machines draw idle power until their own last_batch, or until the makespan.",
    ),
    (
        "Settings",
        "keep_batches",
        "With yes, jobs that share one batch stay together at every step.",
    ),
]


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
            Operation(ovens, max_time=heating + 60),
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


def template_workbook() -> bytes:
    from batchshop.instances.tables.workbooks import to_workbook

    rows = [[cell or None for cell in row] for row in _EXPLANATIONS]
    return to_workbook(
        [Table(READ_ME, ["sheet", "columns", "meaning"], rows), *tables_of(_example())]
    )


def template_csv() -> bytes:
    example = _example()
    orders, capacities = tables_of(example)[0], {m.name: m.capacity for m in example.machines}
    header = [f"{title} (min)" if title.endswith("time") else title for title in orders.header]
    rows = [[*row, capacities[str(row[2])], example.starts_at] for row in orders.rows]
    return to_csv(Table("", [*header, "capacity", "starts_at"], rows))
