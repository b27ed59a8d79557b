import pytest

import batchshop
from batchshop import InputError, Setup
from batchshop.core.budget import Budget
from batchshop.editing.desk import Desk
from batchshop.editing.edits import Join, Lock, Move, Swap, edited
from batchshop.editing.mending import mended
from batchshop.editing.places import places_for
from tests.support.twin_ovens import MARKUP, PLAN, PROBLEM, places
from tests.support.works import DAY, HOUR

A, B, C = ("A", 1), ("B", 1), (MARKUP, 1)


def after(*edits, desk=None):
    desk, held = desk or Desk(PLAN), {}
    plan = desk.base.best
    for edit in edits:
        plan, _, more = edited(desk, plan, edit)
        held |= more
    return desk, plan, held


def judged(*edits, desk=None):
    desk, plan, _ = after(*edits, desk=desk)
    return desk.judged(plan)


def mend(*edits, desk=None):
    return mended(*after(*edits, desk=desk), Budget.from_settings(None, 2000, 0, 1))


def moved(result):
    return {(change.job, change.label) for change in result.best.changes if change.kind == "moved"}


def test_a_drop_that_breaks_no_rule_is_a_checked_result():
    result, faults = judged(Move(("A", 2), "Bench", DAY))
    assert not faults
    assert batchshop.check(PROBLEM, result) == []
    assert (result.status, result.best.values) == ("feasible", {"tardiness": HOUR})
    assert [change.kind for change in result.best.changes] == ["moved", "late"]


@pytest.mark.parametrize(
    ("edit", "fault", "step"),
    [
        (Move(A, "Oven", 7 * HOUR), "starts before the previous batch ends at Mon 4 Jan 09:00", C),
        (Move(A, "Kiln", 3 * HOUR), "lies in none of the machine's windows", A),
        (Move(A, "Oven", 12 * HOUR), "before its previous step ends", ("A", 2)),
        (Join(B, C), "has a load of 110, over the capacity 100", C),
    ],
)
def test_a_broken_rule_is_named_with_its_load_and_claims_nothing(edit, fault, step):
    result, faults = judged(edit)
    assert fault in faults[0].text
    assert faults[0].step == step
    assert result.status == "unknown"
    assert fault in result.notes[0]


def test_an_order_joins_a_load_and_leaves_it_again():
    _, plan, _ = after(Join(B, A))
    assert [b.operations for b in plan.batches if b.machine != "Bench"] == [(C,), (A, B)]
    result, faults = judged(Join(B, A), Move(B, "Kiln", 9 * HOUR, alone=True))
    assert (faults, places(result.best)) == ([], places(PLAN.best))


def test_neighbours_of_different_lengths_swap_without_overlapping():
    result, faults = judged(Swap(A, C))
    assert not faults
    assert (places(result.best)[C], places(result.best)[A]) == (("Oven", 6), ("Oven", 9))


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([Move(A, "Bench", 0)], "Bench cannot do this step of A. It can run on Oven, Kiln"),
        ([Move(A, "Kilm", 0)], "no machine 'Kilm'. Did you mean 'Kiln'"),
        ([Move(A, "Kiln", -1)], "nothing can start before Mon 4 Jan 00:00"),
        ([Move(A, "Kiln", 1e300)], "out of range"),
        ([Move(("A", 3), "Kiln", 0)], "no step 3 of 'A'"),
        ([Lock(A), Swap(C, A)], "the load of A on Oven is locked"),
        ([Swap(A, A)], "swapped with itself"),
        ([Join(A, ("A", 2))], "another step of A"),
    ],
)
def test_an_edit_that_makes_no_plan_is_refused(edits, message):
    with pytest.raises(InputError, match=message):
        after(*edits)


def test_the_past_is_a_fact_and_no_setup_reaches_into_it():
    kiln = PROBLEM.machines[1].replace(setups=[Setup(None, "Shaft", HOUR)])
    problem = PROBLEM.replace(machines=[PROBLEM.machines[0], kiln, PROBLEM.machines[2]])
    desk = Desk(PLAN.replace(problem=problem, frozen_until=7 * HOUR))
    with pytest.raises(InputError, match="began before the freeze at Mon 4 Jan 07:00"):
        after(Lock(A), desk=desk)
    edits = Move(B, "Kiln", 11 * HOUR), Move(C, "Kiln", 7.5 * HOUR)
    (fault,) = judged(*edits, desk=desk).faults
    assert "would have to begin before the freeze" in fault.text
    with pytest.raises(InputError, match="cannot hold"):
        mend(*edits, desk=desk)


def test_a_bound_that_rests_on_a_lock_goes_with_it():
    late = judged(Move(("A", 2), "Bench", DAY), Lock(("A", 2))).result
    proven = batchshop.solve(PROBLEM, start=late, method="search", iterations=0)
    proven = proven.replace(lower_bounds={"tardiness": HOUR})
    assert judged(Lock(A), desk=Desk(proven)).result.status == "optimal"
    assert judged(Lock(("A", 2), False), desk=Desk(proven)).result.lower_bounds == {"tardiness": 0}


def test_mending_keeps_the_drop_and_moves_only_what_is_in_its_way():
    result = mend(Move(A, "Oven", 7 * HOUR))
    assert places(result.best)[A] == ("Oven", 7)
    assert moved(result) == {("A", "1"), (MARKUP, "1")}
    assert not any(batch.pinned for batch in result.best.batches)
    assert batchshop.check(PROBLEM, result.replace()) == []


def test_mending_does_not_go_on_to_improve_the_plan():
    late = judged(Move(("B", 2), "Bench", 3 * DAY)).result
    result = mend(Move(A, "Oven", 7 * HOUR), desk=Desk(late))
    assert moved(result) == {("A", "1"), (MARKUP, "1")}


def test_mending_names_a_lock_that_is_in_the_way():
    with pytest.raises(InputError, match=r"the pin on '<img.* clashes with the pin on 'A'"):
        mend(Lock(C), Move(A, "Oven", 7 * HOUR))


def test_no_limit_gives_way_to_a_drop():
    first, second = PROBLEM.jobs[0].operations
    hurried = PROBLEM.jobs[0].replace(operations=[first, second.replace(max_wait=6 * HOUR)])
    problem = PROBLEM.replace(jobs=[hurried, *PROBLEM.jobs[1:]])
    desk = Desk(PLAN.replace(problem=problem, frozen_until=7 * HOUR))
    with pytest.raises(InputError, match="max_wait"):
        mend(Move(("A", 2), "Bench", 20 * HOUR), desk=desk)


def test_a_plan_with_a_history_is_edited_and_mended_in_the_users_steps():
    whole = batchshop.generate("plant", jobs=10)
    labelled = [
        job.replace(operations=[o.replace(label=str(k)) for k, o in enumerate(job.operations)])
        for job in whole.jobs
    ]
    quick = {"method": "search", "iterations": 500, "workers": 1}
    plan = batchshop.solve(whole.replace(jobs=labelled), **quick)
    until = min(b.end for b in plan.best.batches if b.operations[0][1] == 2)
    done = {name: k for b in plan.best.batches if b.end <= until for name, k in b.operations}
    left = []
    for job in labelled:
        first, *others = job.operations[done.get(job.name, 0) :]
        left.append(job.replace(operations=[first.replace(min_wait=0, max_wait=None), *others]))
    base = batchshop.solve(whole.replace(jobs=left), start=plan, freeze_until=until, **quick)
    desk = Desk(base)
    steps = [
        s for b in base.best.batches for s in b.operations if desk.step_in(s) not in desk.begun
    ]
    step = max((own for own in steps if desk.step_in(own) != own), key=lambda own: own[1])
    machine, _, free, _ = places_for(desk, base.best, step).machines[0]
    start = free[0][0]
    assert not judged(Move(step, machine, start), desk=desk).faults
    start = min(b.start for b in base.best.batches if b.machine == machine and b.start > start)
    assert judged(Move(step, machine, start), desk=desk).faults
    result = mend(Move(step, machine, start), desk=desk)
    assert places(result.best)[step] == (machine, start / HOUR)
    assert batchshop.check(result.problem, result.replace()) == []
