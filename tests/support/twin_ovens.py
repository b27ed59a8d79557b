"""Two ovens and a bench, with a plan that leaves room to move loads by hand."""

from batchshop import Batch, Job, Machine, Operation, Problem, Solution
from batchshop.board.intake.exports import Exports
from batchshop.board.versions import Version, Versions
from batchshop.files.outputs import Result
from batchshop.instances.json_files import problem_to_json
from tests.support.works import DAY, DAYS, HOUR

MARKUP = "<img src=x onerror=alert(1)>"


def _order(name, part, size, hours=2):
    heat = Operation(dict.fromkeys(("Oven", "Kiln"), hours * HOUR), family=part)
    return Job(name, [heat, Operation({"Bench": HOUR})], size, due=DAY, details={"Part": part})


PROBLEM = Problem(
    [
        Machine("Oven", 100, 50, available=DAYS, work_centre="Heat"),
        Machine("Kiln", 100, 50, available=DAYS, work_centre="Heat"),
        Machine("Bench", work_centre="Finish"),
    ],
    [_order("A", "Gear", 60), _order("B", "Gear", 30), _order(MARKUP, "Shaft", 80, hours=3)],
    name="ovens",
    objectives=["tardiness"],
    starts_at="2027-01-04T00:00",
    time_unit="min",
)
_LOADS = [
    *(("Oven", 6, 8, "A", 1), ("Oven", 8, 11, MARKUP, 1), ("Kiln", 9, 11, "B", 1)),
    *(("Bench", 13, 14, "A", 2), ("Bench", 15, 16, "B", 2), ("Bench", 17, 18, MARKUP, 2)),
]
PLAN = Result(
    problem=PROBLEM,
    objectives=["tardiness"],
    lower_bounds={"tardiness": 0},
    solutions=[
        Solution(
            [Batch(m, a * HOUR, b * HOUR, [(job, step)]) for m, a, b, job, step in _LOADS],
            values={"tardiness": 0},
        )
    ],
)


def keep_as_first_version(folder):
    """So that a board that is served in `folder` opens with this plan."""
    home = folder / "batchshop.board"
    Exports(home / "exports", home / "profile.toml").add([("ovens.json", problem_to_json(PROBLEM))])
    Versions(home).add(Version(title="Planned", export=1), PLAN, {}, None)


def places(plan):
    """By step: the machine, and the hour of the start."""
    return {step: (b.machine, b.start / HOUR) for b in plan.batches for step in b.operations}
