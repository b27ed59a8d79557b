import pytest

import batchshop
from batchshop import InputError

SET_SIZES = {"hybrid-flow": 45, "maintenance": 170, "deteriorating": 32, "arrivals": 100}
SET_SIZES |= {"diffusion": 90, "fab": 15, "work-area": 18}


@pytest.mark.parametrize("family", SET_SIZES)
def test_a_seed_fixes_the_problem(family):
    first, again, other = (batchshop.generate(family, seed=seed, jobs=12) for seed in (1, 1, 2))
    assert first == again
    assert (len(first.jobs), first.jobs == other.jobs) == (12, False)


@pytest.mark.parametrize(("family", "count"), SET_SIZES.items())
def test_the_whole_set_has_the_papers_size(family, count):
    assert len({problem.name for problem in batchshop.generate_all(family)}) == count


def test_maintenance_due_dates_follow_equations_32_and_33():
    problem = batchshop.generate("maintenance", jobs=250, machines=5)
    means = [sum(job.operations[0].times.values()) / 5 for job in problem.jobs]
    shares = [(job.due - mean) / sum(means) for job, mean in zip(problem.jobs, means, strict=True)]
    assert (min(shares), max(shares)) == pytest.approx((0.2, 0.3), abs=0.004)
    assert problem.machines[1].maintenance == batchshop.Maintenance(120, 20, 165)


def test_arrivals_follow_table_2():
    jobs = batchshop.generate("arrivals", jobs=4000, machines=5).jobs
    special = [job for job in jobs if job.family]
    assert len(special) == pytest.approx(400, rel=0.15)
    assert all(list(job.operations[0].times) == ["M5"] for job in special)
    assert sum(job.size <= 30 for job in jobs) == pytest.approx(2840, rel=0.04)


def test_a_drawn_foundry_has_the_papers_shape_and_the_papers_own_stays():
    papers, drawn = batchshop.generate("foundry", seed=3), batchshop.generate("foundry", jobs=24)
    assert papers == batchshop.read("foundry")
    assert drawn.machines == papers.machines
    assert drawn.jobs != batchshop.generate("foundry", jobs=24, seed=1).jobs
    centres = {tuple(step.times) for job in papers.jobs for step in job.operations}
    routes = {job.operations for job in drawn.jobs}
    assert {tuple(step.times) for route in routes for step in route} == centres
    assert [["M9" in step.times for step in route] for route in routes] == [
        [step == 4 for step in range(1, 11)]
    ] * 2


def test_the_oven_replaces_a_step_or_follows_the_last(tmp_path):
    (path := tmp_path / "Mk07.fjs").write_text("8 1\n" + ("4" + " 1 1 3" * 4 + "\n") * 8)
    problem = batchshop.generate("extended-mk", source=path)
    routes = [[next(iter(step.times)) for step in job.operations] for job in problem.jobs]
    assert (routes[4], routes[7]) == (["M1"] * 4 + ["Oven"], ["M1"] * 3 + ["Oven"])
    assert [found.name for found in batchshop.generate_all("extended-mk", source=tmp_path)] == [
        "e-mk07"
    ]
    with pytest.raises(InputError, match="so this is not MK10"):
        batchshop.generate("extended-mk", source=path.rename(tmp_path / "mk10.fjs"))


@pytest.mark.parametrize(
    ("family", "settings", "words"),
    [
        ("arival", {}, "Did you mean 'arrivals'"),
        ("arrivals", {"stages": 2}, "Its sizes are jobs, machines"),
        ("arrivals", {"jobs": 0}, "jobs is 0"),
        ("hybrid-flow", {"jobs": 200_000}, "the limit is 250,000"),
        ("foundry", {"machines": 1}, "another beside its oven"),
        ("foundry", {"jobs": 30_000}, "the limit is 250,000"),
        ("extended-mk", {}, "needs one"),
    ],
)
def test_explains_wrong_settings(family, settings, words):
    with pytest.raises(InputError, match=words):
        batchshop.generate(family, **settings)


def test_the_command_writes_one_or_all(cli, tmp_path):
    assert cli("generate", "arrivals", "--jobs", 7, "--seed", 3).returncode == 0
    assert batchshop.read(tmp_path / "arrivals-7x3-seed3.json") == batchshop.generate(
        "arrivals", jobs=7, seed=3
    )
    assert cli("generate", "deteriorating", "--all", "-o", "set").returncode == 0
    assert len(list((tmp_path / "set").iterdir())) == 32
