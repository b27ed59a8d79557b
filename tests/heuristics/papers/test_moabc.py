"""MOABC: the paper's examples and formulas, and each operator on a worked case."""

import numpy as np
import pytest

import batchshop
from batchshop import Machine, Stop
from batchshop.heuristics.papers.baselines import operators
from batchshop.heuristics.papers.moabc import goal_search
from batchshop.heuristics.papers.moabc.method import hypervolume_shares
from batchshop.heuristics.papers.moabc.starts import appeal, machine_odds
from batchshop.heuristics.papers.population import (
    archive_all,
    gene_rows,
    members_of,
    new_population,
)
from batchshop.heuristics.runtime.randomness import RandomStream
from batchshop.heuristics.runtime.table import Table
from tests.support.papers import batch_lists, method_on, one_step, problem_for, sequences

SECTION_4_2_2 = [2, 2, 2, 1, 2, 1, 1, 1, 1, 1], [1, 2, 2, 1, 1, 1, 1, 2, 3, 1]


def test_section_4_2_2():
    decode = batchshop.decoder(batchshop.read("maintenance-example"), "moabc:shift_probability=0")
    solution = decode(SECTION_4_2_2)
    assert sequences(solution) == {"M1": [{6, 10, 4, 7}, {8}, {9}], "M2": [{5, 1}, {2, 3}]}
    assert solution.maintenance == (Stop("M1", 40, 45),)
    assert solution.values == {"makespan": 74, "earliness_tardiness": 864, "energy": 2073}


def test_shifts_right_to_the_median_and_left_while_most_are_late():
    method = method_on(batchshop.read("maintenance-example"), "moabc:shift_probability=1")
    chromosome = batch_lists(*zip(*SECTION_4_2_2, strict=True))
    ends = [batch.end for batch in method.solution(chromosome).batches if batch.machine == "M2"]
    # {5, 1} moves to 111. Then {2, 3} ends at 138, past its median 129, but only J2 is late.
    assert ends == [111, 138]
    problem = one_step([Machine("M1", 1)], *[({"M1": 10}, {"due": due}) for due in (50, 52, 54)])
    solution = method_on(problem, "moabc:shift_probability=1").solution(
        batch_lists((1, 1), (1, 2), (1, 3))
    )
    assert [batch.end for batch in solution.batches] == [42, 52, 62]


def test_roulette_odds():
    flat = method_on(batchshop.read("maintenance-example"), "moabc").flat
    assert machine_odds(flat) == pytest.approx([0.5556, 0.4444], abs=1e-4)
    # J1 takes 25 on M1 and 12 on M2, and is due at 124.
    assert appeal(flat)[:2] == pytest.approx([1 / 124, 14 / 124])
    shares = hypervolume_shares(np.array([[1.0, 1, 1], [3, 3, 3]]), margin=0.8)
    assert shares[0] / shares[1] == pytest.approx((1.8 / 0.8) ** 3)


def genes(layout):
    """In "12 3|4", M1 runs J1 with J2 and then J3, and M2 runs J4."""
    places = {
        job: (machine, position)
        for machine, batches in enumerate(layout.split("|"), 1)
        for position, batch in enumerate(batches.split(), 1)
        for job in batch
    }
    return batch_lists(*(places[job] for job in sorted(places)))


def layout_of(chromosome, machines):
    batches = [{} for _ in range(machines)]
    for job, (machine, label) in enumerate(chromosome.reshape(-1, 2).tolist(), 1):
        batches[machine][label] = batches[machine].get(label, "") + str(job)
    return "|".join(" ".join(own[label] for label in sorted(own)) for own in batches)


def test_one_coin_shifts_all_batches_or_none():
    def ends(method):
        method = method_on(problem, method)
        return {tuple(b.end for b in method.solution(genes("1 2")).batches) for _ in range(40)}

    problem = one_step([Machine("M1", 1)], ({"M1": 10}, {"due": 50}), ({"M1": 10}, {"due": 90}))
    assert ends("moabc") == {(10, 20), (10, 90), (50, 60), (50, 90)}
    assert ends("moabc:shift_by_schedule=true") == {(10, 20), (50, 90)}


def test_the_result_says_that_the_coin_lengthens_makespans():
    def notes(method):
        return batchshop.solve(problem_for("moabc"), method=method, iterations=0).notes

    assert "shift_by_schedule=true" in " ".join(notes("moabc"))
    assert not notes("moabc:shift_by_schedule=true")
    with pytest.warns(batchshop.Notice, match="by a coin"):
        batchshop.validate(problem_for("moabc", jobs=4), "moabc", samples=1, time_limit=0)


def test_first_fit_goes_back_to_the_first_batch_with_room():
    problem = one_step([Machine("M1", 3)], *[({"M1": 1}, {"size": size}) for size in (2, 2, 1)])
    method = method_on(problem, "moabc:pp_fi=false")
    assert {layout_of(method.random_chromosome(), 1) for _ in range(40)} == {"13 2", "23 1"}


def test_pp_fi_prefers_jobs_that_do_not_lengthen_the_batch():
    # J2 is so much more urgent that it opens the batch. J1 then fits in its shadow, and J3 not.
    rows = [({"M1": time}, {"due": due}) for time, due in ((1, 1e6), (5, 1), (6, 1e6))]
    method = method_on(one_step([Machine("M1", 2)], *rows), "moabc:first_fit_share=0")
    assert {layout_of(method.random_chromosome(), 1) for _ in range(20)} == {"12 3"}


@pytest.mark.parametrize(
    ("structure", "expected"),
    [
        (0, {"23 1|4", "13 2|4"}),
        (1, {"24 3|1", "14 3|2", "12 4|3"}),
        (2, {"2 13|4", "1 23|4", "123|4"}),
        (3, {"2 3|14", "1 3|24", "12|34", "124 3|", "12 34|"}),
        (4, {"3 12|4"}),
        (5, {"4 3|12", "12 4|3"}),
    ],
)
def test_the_random_neighbourhoods_of_section_4_4(structure, expected):
    stream, found = Table(RandomStream, 1), set()
    for _ in range(200):
        trial = Table.of(int, genes("12 3|4"))
        if operators.moabc_neighbour(trial, structure, stream):
            found.add(layout_of(trial.array, 2))
    assert found == expected


def three_machines():
    """In "12 3|4 5|6", M1 ends last and M3 first. M2 takes the most energy and M1 the least.

    J5 is furthest from its due date, and J1 with J2 the furthest batch.
    """
    machines = [Machine(f"M{k}", 9, power=power) for k, power in enumerate((1, 10, 5), 1)]
    rows = zip((9, 2, 8, 3, 4, 5), (13, 13, 17, 3, 13, 5), strict=True)
    return one_step(
        machines, *[({m.name: time for m in machines}, {"due": due}) for time, due in rows]
    )


def goal_trials(goal, switches=""):
    """Return each neighbour in turn, by allowing one more evaluation each time."""
    trials, front = [], new_population(1, 12)
    gene_rows(front)[0] = genes("12 3|4 5|6")
    while True:
        limit = len(trials) + 2  # The first goes to the solution itself.
        method = method_on(
            three_machines(), f"moabc:shift_probability=0:evaluations={limit}{switches}"
        )
        search, goals = method._goal_search, Table.of(int, [goal])
        goal_search.search_goals(method.evaluator, method._decoder, search, front, goals)
        if method.evaluations < limit:
            return trials, members_of(search.archive)
        trials.append(layout_of(search.trial.array, 3))


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (goal_search.MAKESPAN_JOBS, "26 3|4 5|1, 12 6|4 5|3"),
        (goal_search.MAKESPAN_BATCHES, "6 3|4 5|12, 12 6|4 5|3"),
        (
            goal_search.ENERGY_JOBS,
            "24 3|1 5|6, 14 3|2 5|6, 12 4|3 5|6, 25 3|4 1|6, 15 3|4 2|6, 12 5|4 3|6",
        ),
        (goal_search.ENERGY_BATCHES, "4 3|12 5|6, 12 4|3 5|6, 5 3|4 12|6, 12 5|4 3|6"),
        (goal_search.DUE_JOB, "12 3|5 4|6"),
        (goal_search.DUE_BATCH, "3 12|4 5|6, 4 3|12 5|6, 5 3|4 12|6, 6 3|4 5|12"),
    ],
)
def test_the_goal_oriented_neighbourhoods_of_section_4_5(goal, expected):
    trials, archive = goal_trials(goal)
    assert ", ".join(trials) == expected
    assert {layout_of(row, 3) for row in gene_rows(archive)} & set(trials)
    (only,), _ = goal_trials(goal, ":exhaustive_goal_search=false")
    assert only in trials


def colony(problem, layouts, switches=""):
    method = method_on(problem, f"moabc:shift_probability=0:population={len(layouts)}{switches}")
    method.begin([genes(layout) for layout in reversed(layouts)])
    return method


def sources(method):
    return [layout_of(row, method.flat.machine_count) for row in gene_rows(method._bees)]


TWO_THAT_FIT = one_step([Machine("M1", 2, power=1)], ({"M1": 5}, {}), ({"M1": 5}, {}))


def test_a_bee_keeps_a_neighbour_that_dominates_its_source():
    method = colony(TWO_THAT_FIT, ["1 2"] * 4, ":searches=6")
    method._forage(np.array([1, 3]))
    assert sources(method) == ["1 2", "12", "1 2", "12"]


def test_employed_bees_visit_every_source_and_onlookers_mostly_the_best():
    method, visits = colony(TWO_THAT_FIT, ["12"] + ["1 2"] * 9, ":reference_margin=0"), []
    method._forage = lambda places: visits.append(places.tolist())
    method.evolve()
    assert visits == [list(range(10)), [0] * 10]


def test_the_archives_best_become_sources():
    method, found = colony(TWO_THAT_FIT, ["1 2"] * 4), colony(TWO_THAT_FIT, ["12"] * 4)
    archive_all(method.evaluator, method._goal_search.archive, found._bees)
    method._keep_the_best()
    assert sources(method)[0] == "12"


@pytest.mark.parametrize(
    ("switches", "is_sorted"),
    [(":goal_search=false", True), (":sorted_survival=false", False), (":variant=abc", False)],
)
def test_survival_has_a_switch_of_its_own(switches, is_sorted):
    method = colony(TWO_THAT_FIT, ["1 2"] * 4, switches)
    archive_all(
        method.evaluator, method._goal_search.archive, colony(TWO_THAT_FIT, ["12"] * 4)._bees
    )
    method._forage = lambda places: None
    method.evolve()
    assert ("12" in sources(method)) == is_sorted


def test_scouts_replace_sources_that_only_move_sideways():
    # No two fit together, so every neighbour is as good as its source, and many are taken.
    problem = one_step([Machine("M1", 1)], *[({"M1": 5}, {})] * 3)
    method = colony(problem, ["1 2 3"] * 4, ":variant=abc:searches=30:stagnation_limit=2")
    scouts = []
    for _ in range(3):
        method.evolve()
        scouts.append(method.scouts)
    assert scouts == [0, 0, 4]


def test_scouts_build_by_pp_fi():
    rows = [({"M1": time}, {"due": due}) for time, due in ((1, 1e6), (5, 1), (6, 1e6))]
    method = colony(one_step([Machine("M1", 2)], *rows), ["3 2 1"] * 4, ":variant=abc:pp_fi=true")
    method._forage = lambda places: None
    for _ in range(method.settings.stagnation_limit + 1):
        method.evolve()
    assert sources(method) == ["12 3"] * 4


def test_scouts_fly_under_the_default_settings():
    method = method_on(problem_for("moabc"), "moabc:generations=10")
    method.run()
    assert method.scouts
