"""A bound with a certificate is verified, a forged one fails, and any other is only reported."""

import ast
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem, Resource
from batchshop.core.budget import Budget
from batchshop.core.certificate import Branch, Case, Certificate, Duals, Load, Premiums
from batchshop.core.objectives import parse_objective
from batchshop.core.task import Outcome
from batchshop.core.verifier.verdicts import Verifier
from batchshop.models.arrangement import schedule_of, unbatched_arrangement
from batchshop.models.bounds.bound import post_bounds
from batchshop.models.bounds.portfolio import priced_bounds
from batchshop.solving import answer, new_task
from tests.models.planted import problem_of
from tests.support.variations import retimed

ROOT = Path(__file__).parents[2]
SERVICED = batchshop.read(ROOT / "benchmarks/suite/maintenance-20x2.json")
OVEN = Problem(
    [Machine("A", 10), Machine("B", 10)],
    [Job(f"J{n}", [Operation({"A": 30, "B": 30})], size=6) for n in range(5)],
)


def certified(problem, objective=None, **settings):
    settings = {"method": "search", "iterations": 3000, "workers": 1, "then": "none"} | settings
    return batchshop.solve(problem, objective, certificate=True, **settings)


@pytest.fixture(scope="module")
def serviced():
    return certified(SERVICED, "makespan,energy")


def test_branches_carry_the_optima_of_a_shop_with_stops(serviced, tmp_path):
    saved = batchshop.read_result(serviced.write(tmp_path / "plan.json"), SERVICED)
    assert saved.certificates == serviced.certificates
    assert batchshop.verified_bounds(SERVICED, saved) == {"makespan": 133, "energy": 6813}
    assert saved.lower_bounds == {"makespan": 133, "energy": 6813}


def test_premiums_carry_a_bound_on_lateness():
    problem = batchshop.generate("diffusion", jobs=60, machines=2, seed=3)
    result = certified(problem, iterations=30_000)
    (certificate,) = result.certificates
    alone = Verifier(problem, parse_objective("tardiness")).carried_by(Certificate("tardiness", 0))
    assert alone < 0.8 * certificate.bound
    assert 0.9 * result.best.values["tardiness"] <= certificate.bound
    assert batchshop.verified_bounds(problem, result) == result.lower_bounds


def test_a_load_carries_the_foundrys_bound():
    result = certified(foundry := batchshop.read("foundry"))
    assert result.certificates[0].load.machines == ("M1",)
    assert batchshop.verified_bounds(foundry, result) == {"makespan": 2630}


def test_without_any_time_each_step_pays_its_share_of_a_batch():
    result = certified(OVEN, "busy_time", iterations=None, time_limit=0)
    assert batchshop.verified_bounds(OVEN, result) == {"busy_time": 90}


def test_prices_that_the_solve_has_found_are_not_sought_again(monkeypatch):
    def pricing(task):
        post_bounds(task, priced_bounds(task.flat, task.objectives, Budget(60)))
        return Outcome([schedule_of(task.flat, unbatched_arrangement(task.flat), waits=False)])

    monkeypatch.delattr("batchshop.running.certifying.sought_evidence")
    task = replace(new_task(SERVICED, "energy", Budget(60)), certifies=True)
    assert batchshop.verified_bounds(SERVICED, answer(task, "", pricing)) == {"energy": 6813}


@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
def test_thirds_at_a_unix_time_carry_as_much_as_whole_numbers(objective, tmp_path):

    whole = batchshop.generate("arrivals", jobs=9, seed=2)
    whole = whole.replace(jobs=[job.replace(release=job.release + 1) for job in whole.jobs])
    batchshop.write(whole, tmp_path / "p.json")
    content, origin = json.loads((tmp_path / "p.json").read_text()), 1_800_000_000
    late = problem_of(retimed(content, Fraction(1, 3), origin))
    first, second = (batchshop.verified_bounds(p, certified(p, objective)) for p in (whole, late))
    shift = origin * (objective == "makespan")
    assert 3 * (second[objective] - shift) == pytest.approx(first[objective], rel=0.01)


def test_check_says_what_is_verified_and_fails_a_forgery(cli, serviced, tmp_path):
    batchshop.write(SERVICED, tmp_path / "shop.json")
    honest = json.loads(serviced.write(tmp_path / "plan.json").read_text())

    def checked(**changes):
        (tmp_path / "plan.json").write_text(json.dumps(honest | changes))
        done = cli("check", "shop.json", "plan.json")
        return done.returncode, done.stdout

    code, said = checked()
    assert code == 0
    assert "makespan >= 133: verified\nenergy >= 6813: verified\n" in said
    least = min(solution["values"]["energy"] for solution in honest["solutions"])
    assert least > 6813
    forged = {"makespan": 133, "energy": least}
    code, said = checked(lower_bounds=forged)
    assert code == 1
    assert f"{least} on energy is more than its certificate carries, which is 6813" in said
    code, said = checked(lower_bounds=forged, certificates=[])
    assert code == 0
    assert f"energy >= {least}: unverified" in said
    assert ": verified" not in said


def test_a_solvers_bound_is_unverified_beyond_its_certificate(cli):
    shop = ROOT / "benchmarks/suite/small/hybrid-flow-5x3.json"
    options = "--objective", "energy", "--method", "cpsat", "--certificate"
    said = cli("solve", shop, *options).stdout
    assert "energy >= 530: unverified. It rests on CP-SAT" in said
    assert ": verified" in said


def test_optimal_needs_a_bound_that_meets_the_value():
    result = batchshop.solve(OVEN, method="search", iterations=100)
    forged = result.replace(status="optimal", lower_bounds={"makespan": 60})
    assert batchshop.check(OVEN, forged) == [
        "the status is optimal, but makespan is 90 and its bound 60"
    ]
    assert "infeasible" in batchshop.check(OVEN, result.replace(status="infeasible"))[0]


def test_a_branch_cannot_be_left_out_or_borrow_another_shops_prices(serviced):
    first, second = serviced.certificates
    for index in range(len(branches := second.duals.branches)):
        duals = second.duals.replace(branches=branches[:index] + branches[index + 1 :])
        forged = serviced.replace(certificates=[second.replace(duals=duals)])
        assert "leave some schedules out" in batchshop.check(SERVICED, forged)[0]
    roomy = SERVICED.replace(machines=[m.replace(capacity=20) for m in SERVICED.machines])
    assert "more than its certificate carries" in batchshop.check(roomy, serviced)[0]
    with pytest.raises(InputError, match="more than its certificate carries"):
        batchshop.verified_bounds(
            SERVICED, serviced.replace(certificates=[first.replace(bound=134)])
        )


STEPS = tuple((f"J{n}", 1) for n in range(5))
BOTH_STOPS = [Branch((0,) * 5, cases=(Case(("A", "B"), 0, side),)) for side in (False, True)]


@pytest.mark.parametrize(
    ("evidence", "fault"),
    [
        ({"load": Load(("A",), STEPS)}, "leaves out a machine that job 'J0' can use"),
        ({"load": Load(("A", "B"), STEPS * 2)}, "names a step twice"),
        ({"load": Load(("A", "B"), (("J0", 2),))}, "job 'J0' step 2, which the problem lacks"),
        ({"duals": Duals(STEPS, ())}, "leave some schedules out"),
        ({"duals": Duals(STEPS, (Branch((30,)),))}, "has 1 prices for 5 steps"),
        ({"duals": Duals(STEPS, tuple(BOTH_STOPS))}, "stops of several machines"),
        ({"duals": Duals(STEPS, (Branch((30,) * 5),))}, "carries, which is 30"),
        ({"objective": "energy"}, "none of the objectives"),
    ],
)
def test_a_flawed_certificate_is_named(evidence, fault):
    certificate = Certificate("makespan", 90).replace(**evidence)
    result = batchshop.solve(OVEN, method="search", iterations=100)
    (said,) = batchshop.check(OVEN, result.replace(certificates=[certificate]))
    assert fault in said


def test_rules_that_only_remove_schedules_leave_the_rest_unverified():
    manned = [machine.replace(uses={"Crew": 1}) for machine in OVEN.machines]
    problem = OVEN.replace(machines=manned, resources=[Resource("Crew", 1)])
    result = certified(problem, method="cpsat", iterations=None)
    assert result.lower_bounds == {"makespan": 150}
    assert batchshop.verified_bounds(problem, result) == {"makespan": 90}
    assert result.certificates[0].unverified == 150


def test_work_that_must_avoid_a_break_is_late_by_it():
    machines = [own.replace(available=[(0, 40), (100, 400)]) for own in OVEN.machines]
    problem = Problem(machines, [job.replace(due=60) for job in OVEN.jobs])
    verified = batchshop.verified_bounds(problem, certified(problem, "tardiness"))
    assert 235 <= verified["tardiness"] <= 70 + 70 + 100


def test_there_is_none_for_a_frozen_past_or_prices_below_zero():
    plan = certified(OVEN)
    replan = certified(OVEN, start=plan, freeze_until=10)
    paid = certified(OVEN.replace(tariff=[(0, -1), (50, 1)]), "energy_cost")
    for result, cause in ((replan, "a frozen past"), (paid, "prices below zero")):
        assert not result.certificates
        assert any(f"none can speak of {cause}" in note for note in result.notes)
    borrowed = replan.replace(certificates=plan.certificates)
    assert "cannot speak of a frozen past" in batchshop.check(OVEN, borrowed)[0]


def test_the_verifier_shares_no_code_with_the_bounds():
    trees = [ast.parse(path.read_text()) for path in (ROOT / "core/verifier").glob("*.py")]
    imports = (
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    )
    own = {node.module.split(".")[2] for node in imports if node.module.startswith("batchshop")}
    assert own == {"certificate", "numbers", "objectives", "problem", "result", "verifier"}


def test_a_job_may_end_anywhere_within_a_coarse_cell():
    jobs = [Job(f"J{n}", [Operation({"A": 10})], due=due) for n, due in enumerate((15, 25))]
    verifier = Verifier(Problem([Machine("A")], jobs), parse_objective("earliness_tardiness"))
    coarse = Premiums(STEPS[:2], (4, 4), start=0, cell=10, cells=5)
    assert verifier.carried_by(Certificate("earliness_tardiness", 0, premiums=coarse)) == 0
