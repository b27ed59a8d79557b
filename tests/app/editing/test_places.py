"""The places that are shown while dragging, held against the checker.

python -m tests.app.editing.test_places CASES [FIRST_SEED]
"""

import random
import sys

import pytest

import batchshop
from batchshop import InputError
from batchshop.editing.desk import Desk
from batchshop.editing.edits import Join, Move, Swap, edited
from batchshop.editing.places import places_for
from batchshop.questions.present import Present
from tests.models.planted import problem_of, schedule_of
from tests.support.planting import draw_planted
from tests.support.twin_ovens import PLAN, PROBLEM
from tests.support.works import HOUR

_CONTENT_RULES = ("over the capacity", "mixes the", "cannot use", "under the min_load")


def desk_of(seed):
    planted = draw_planted(seed)
    problem = problem_of(planted.content).replace(objectives=["makespan"])
    plan = Present.of(problem, schedule_of(planted.plan)).plan
    starts = sorted(batch.start for batch in plan.best.batches)
    until = starts[len(starts) // 3] if seed % 3 == 0 else None
    return Desk(plan.replace(lower_bounds={"makespan": 0}, frozen_until=until))


def disagreements(seed, tally):
    rng, desk = random.Random(seed), desk_of(seed)
    plan, problem = desk.base.best, desk.problem
    # Loads without a length, and wear, allow a few starts more than are shown.
    is_exact = not any(job.deterioration for job in problem.jobs) and all(
        batch.end > batch.start for batch in plan.batches
    )
    steps = [s for batch in plan.batches for s in batch.operations if s not in desk.begun]

    def faults(edit):
        return desk.faults_in(edited(desk, plan, edit).plan)[0]

    for step in rng.sample(steps, min(3, len(steps))):
        alone, home = rng.random() < 0.3, desk.open_load(plan, step)
        places = places_for(desk, plan, step, alone)
        for machine, _, free, _ in places.machines:
            inside = [time for a, b in free for time in (a, (a + b) / 2, b)]
            for start in rng.sample(inside, min(4, len(inside))):
                tally["free"] += 1
                if found := faults(Move(step, machine, start, alone)):
                    yield f"{step} is shown free on {machine} at {start}, but {found[0].text}"
            others = [t for b in plan.batches for t in (b.start, b.end) if t >= desk.now]
            for start in [home.start, *rng.sample(others, min(3, len(others)))] * is_exact:
                if not any(a - 1e-6 <= start <= b + 1e-6 for a, b in free):
                    tally["taken"] += 1
                    if not faults(Move(step, machine, start, alone)):
                        yield f"{step} may go to {machine} at {start}, which is not shown"
        for other in places.partners[:1]:
            tally["partners"] += 1
            texts = [own.text for own in faults((Join if alone else Swap)(step, other))]
            rules = _CONTENT_RULES[: 3 if alone else 4]  # What it leaves may be too little.
            yield from (text for text in texts if any(rule in text for rule in rules))


def test_the_places_shown_are_those_that_break_no_rule():
    tally = dict.fromkeys(("free", "taken", "partners"), 0)
    assert {seed: own for seed in range(40) if (own := list(disagreements(seed, tally)))} == {}
    assert min(tally.values()) > 30


def test_where_others_must_move_the_earlier_steps_can_still_end_in_time():
    heat, check = PROBLEM.jobs[0].operations
    hurried = PROBLEM.jobs[0].replace(operations=[heat, check.replace(max_wait=6 * HOUR)])
    desk = Desk(PLAN.replace(problem=PROBLEM.replace(jobs=[hurried, *PROBLEM.jobs[1:]])))
    (bench,) = places_for(desk, PLAN.best, ("A", 2)).machines
    # The ovens end its two hours from 08:00 to 14:00, and the bench is taken from 15:00.
    assert (bench.open, bench.free) == ([(8 * HOUR, 20 * HOUR)], [(8 * HOUR, 14 * HOUR)])


def test_a_locked_load_has_no_places():
    problem = batchshop.generate("plant", jobs=4)
    plan = batchshop.solve(problem, method="dispatch", iterations=0)
    locked = plan.best.replace(batches=[batch.replace(pinned=True) for batch in plan.best.batches])
    with pytest.raises(InputError, match="Unlock it first"):
        places_for(Desk(plan), locked, locked.batches[0].operations[0])


if __name__ == "__main__":
    count, first = map(int, [*sys.argv[1:], 0][:2])
    tally, failed = dict.fromkeys(("free", "taken", "partners"), 0), 0
    for seed in range(first, first + count):
        for text in list(disagreements(seed, tally))[:1]:
            failed += 1
            print(seed, text)
    print(f"{failed} of {count} shops disagree; starts and partners tried: {tally}")
