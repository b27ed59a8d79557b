import pytest

import batchshop
from batchshop import Batch, Schedule, Solution
from batchshop.core.checker.values import measure_schedule
from batchshop.core.flat.flattening import flatten
from batchshop.core.objectives import parse_objective
from batchshop.models.mip.fixing import values_when_fixed
from tests.support.mixtures import mixture
from tests.support.papers import FAMILY_OF, method_on, problem_for
from tests.support.shops import saw_and_oven, small


@pytest.mark.parametrize("method", FAMILY_OF)
def test_every_papers_decoder_passes(method):
    report = batchshop.validate(problem_for(method), method, samples=5, time_limit=0)
    assert (report.faults, report.samples) == ((), 5)


def test_reports_the_distance_from_a_small_problems_optimum():
    report = batchshop.validate(small("hybrid-flow-5x3"), "amoead", samples=5, time_limit=200)
    assert report.optima == {"makespan": 60, "energy": 530}
    assert report.best["makespan"] >= 60
    assert "proven optimum 60" in str(report)


def in_order(jobs):
    sawing = [Batch("Saw", 6 * k, 6 * k + 6, [(job, 1)]) for k, job in enumerate(jobs)]
    return [*sawing, Batch("Oven", 12, 37, [(job, 2) for job in jobs])]


def shuffled(rng):
    return rng.permutation(["J1", "J2"]).tolist()


def test_a_users_own_decoder_passes():
    report = batchshop.validate(
        saw_and_oven(), lambda jobs: Schedule(in_order(jobs)), shuffled, samples=3, time_limit=0
    )
    assert (report.passed, report.best) == (True, {"makespan": 37})


def with_oven(**changes):
    return lambda jobs: Schedule([*in_order(jobs)[:2], in_order(jobs)[2].replace(**changes)])


@pytest.mark.parametrize(
    ("decoder", "words"),
    [
        (with_oven(start=6, end=31), "infeasible: job"),
        (with_oven(end=38), "should last 25"),
        (with_oven(end=36), "should last 25"),
        (with_oven(machine="Saw"), "HiGHS finds the schedule infeasible"),
        (lambda jobs: Schedule(in_order(jobs)[:2]), "is not scheduled"),
        (
            lambda jobs: Solution(in_order(jobs), values={"energy": 336}),
            "says energy is 336, and HiGHS 384",
        ),
    ],
)
def test_catches_a_planted_fault(decoder, words):
    report = batchshop.validate(saw_and_oven(), decoder, shuffled, samples=2)
    assert len(report.faults) == 2
    assert words in report.faults[0]
    assert "HiGHS" in report.faults[0]


@pytest.mark.parametrize("method", ["moabc", "mode-mpc", "eda-de", "amoead"])
def test_highs_itself_catches_a_decoder_that_overfills_batches(method):
    problem = problem_for(method)
    roomy = problem.replace(
        machines=[m.replace(capacity=m.capacity and 3 * m.capacity) for m in problem.machines]
    )
    faulty = method_on(roomy, method)
    report = batchshop.validate(
        problem, faulty.solution, lambda rng: faulty.random_chromosome(), samples=3
    )
    assert "HiGHS finds the schedule infeasible" in report.faults[0]


def test_highs_itself_catches_a_decoder_that_forgets_maintenance():
    problem = problem_for("moabc", jobs=20)
    faulty = method_on(
        problem.replace(machines=[m.replace(maintenance=None) for m in problem.machines]), "moabc"
    )
    report = batchshop.validate(
        problem, lambda rng: faulty.solution(faulty.random_chromosome()), samples=1
    )
    assert "HiGHS finds the schedule infeasible" in report.faults[0]


@pytest.mark.parametrize("seed", range(40))
def test_the_model_measures_any_valid_schedule_as_the_checker_does(seed):
    problem = mixture(seed, 14, deterioration=seed % 5 == 0, maintenance=seed % 5 > 2)
    schedule = batchshop.solve(
        problem, ["earliness_tardiness", "energy"][seed % 2], method="search", iterations=500
    ).best
    measures = measure_schedule(problem, schedule)
    values = values_when_fixed(flatten(problem), list(map(parse_objective, measures)), schedule)
    assert values == pytest.approx(measures, rel=1e-5, abs=1e-3)


def test_the_command(cli):
    done = cli(
        "validate", "maintenance-example", "--method", "moabc", "--samples", 3, "--time-limit", 0
    )
    assert (done.returncode, done.stdout[:30]) == (0, "passed: HiGHS confirmed all 3 ")
    assert "has no decoder" in cli("validate", "foundry", "--method", "search").stderr


@pytest.mark.parametrize(("claim", "passes"), [(1_800_000_005, True), (1_800_000_004, False)])
def test_a_unix_date_excuses_no_wrong_value(claim, passes):
    job = batchshop.Job("J", [batchshop.Operation({"M": 5})], release=1_800_000_000)
    batches = [Batch("M", job.release, job.release + 5, [("J", 1)])]
    report = batchshop.validate(
        batchshop.Problem([batchshop.Machine("M")], [job]),
        lambda rng: Solution(batches, values={"makespan": claim}),
        samples=1,
        time_limit=0,
    )
    assert report.passed == passes
