"""Without a valid plan or a proof, the result says what the nearest plan misses."""

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule, Setup
from batchshop.running.misses import describe_misses

# Only the changeover makes these impossible, which no quick proof sees.
SETUPS = [Setup("a", "b", 30), Setup("b", "a", 30)]


def shop(machine, **limits):
    jobs = [Job(name.upper(), [Operation({"M": 60})], family=name, **limits) for name in "ab"]
    return Problem([machine], jobs, time_unit="min")


def test_it_names_the_limit_and_the_amount(cli, tmp_path):
    batchshop.write(shop(Machine("M", setups=SETUPS), finish_by=135), tmp_path / "shop.json")
    output = cli("solve", "shop.json", "--method", "search", "--iterations", 2000).stdout
    assert "The nearest plan misses 1 limit: job '" in output
    assert "ends 15 min after its finish_by" in output
    assert "Allow more time" not in output


def test_it_names_the_jobs_that_fit_no_window():
    problem = shop(Machine("M", setups=SETUPS, available=[(0, 135)]))
    result = batchshop.solve(problem, method="search", iterations=2000)
    assert result.status == "unknown"
    assert result.notes[0].startswith("The nearest plan has no place for 1 job: '")


def test_a_wait_is_not_measured_across_a_step_without_a_place():
    steps = [Operation({"M": 1}), Operation({"M": 1}), Operation({"M": 1}, max_wait=0)]
    plan = Schedule([Batch("M", 0, 1, [("J", 1)]), Batch("M", 9, 10, [("J", 3)])])
    (note,) = describe_misses(Problem([Machine("M")], [Job("J", steps)]), plan, None, ())
    assert note.startswith("The nearest plan has no place for 1 job: 'J'")
