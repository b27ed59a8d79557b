import networkx as nx
import pytest

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Schedule, WaitLimit
from batchshop.heuristics.driver.listings import to_schedule
from batchshop.heuristics.engines.annealing.loop import anneal
from tests.heuristics.engines.test_annealing import worker_on
from tests.support.mixtures import mixture
from tests.support.shops import saw_and_oven
from tests.support.trades import job, plan


def steps_of(problem):
    return [(job.name, step + 1) for job in problem.jobs for step in range(len(job.operations))]


def test_path_blocks_slack_and_arcs():
    sawing = [Batch("Saw", 0, 6, [("J1", 1)]), Batch("Saw", 6, 12, [("J2", 1)])]
    baking = Batch("Oven", 15, 40, [("J1", 2), ("J2", 2)])
    found = batchshop.disjunctive_graph(saw_and_oven(), Schedule([*sawing, baking]))
    assert (found.makespan, found.blocks) == (37, (tuple(sawing), (baking,)))
    assert found.critical_path[:2] == (("J1", 1), ("J2", 1))
    assert found.graph.edges[("J2", 1), ("J1", 2)]["kind"] == "batch"
    assert nx.is_directed_acyclic_graph(found.graph)
    apart = [Batch("Oven", 6, 31, [("J1", 2)]), Batch("Oven", 31, 56, [("J2", 2)])]
    slack = batchshop.disjunctive_graph(saw_and_oven(), Schedule(sawing + apart)).slack
    assert slack == {("J1", 1): 0, ("J2", 1): 19, ("J1", 2): 0, ("J2", 2): 0}


def test_refuses_an_invalid_schedule():
    with pytest.raises(batchshop.InputError, match="is not scheduled"):
        batchshop.disjunctive_graph(saw_and_oven(), Schedule([]))


@pytest.mark.parametrize("seed", range(60))
def test_the_searchs_heads_and_tails_are_the_graphs(seed):
    problem = mixture(seed, 40, routes=True, zeros=False, deterioration=False)
    worker = worker_on(problem, ["makespan"], seed, heat=0.05)
    anneal(worker.shop, worker.plan, worker.config, worker.annealer, 3000)
    batches = worker.plan.batches.array[
        worker.plan.assigned.array["batch"][1:]
    ]  # as the moves left them
    worker.forget()
    worker.refresh()
    nodes = batchshop.disjunctive_graph(
        problem, to_schedule(worker.calibration.flat, worker.listing(0))
    ).graph.nodes
    assert [nodes[s]["head"] for s in steps_of(problem)] == pytest.approx(
        batches["end"] - batches["length"]
    )
    assert [nodes[s]["tail"] for s in steps_of(problem)] == pytest.approx(batches["tail"])


def hardening_shop():
    """B's long quench delays A's, which pulls A's hardening and all that follows it later."""
    machines = [
        Machine("Furnace"),
        Machine("Tank"),
        Machine("Bench", available=[(0, 60), (70, 99)], breaks="pause"),
    ]
    a = [Operation({"Furnace": 10}), Operation({"Tank": 5}, max_wait=2)]
    c = [Operation({"Furnace": 20}), Operation({"Bench": 10}, min_wait=7)]
    problem = Problem(machines, [Job("A", a), Job("B", [Operation({"Tank": 30})]), Job("C", c)])
    places = [("Tank", 0, 30, "B", 1), ("Furnace", 19, 29, "A", 1), ("Tank", 30, 35, "A", 2)]
    places += ("Furnace", 29, 49, "C", 1), ("Bench", 56, 76, "C", 2)
    return problem, Schedule([Batch(*place[:3], [place[3:]]) for place in places])


def test_wait_limits_and_pauses_shape_the_critical_path():
    found = batchshop.disjunctive_graph(*hardening_shop())
    nodes, arcs = found.graph.nodes, found.graph.edges
    assert found.critical_path == (("B", 1), ("A", 2), ("A", 1), ("C", 1), ("C", 2))
    assert (found.makespan, nodes["A", 1]["head"], nodes["A", 2]["tail"]) == (75, 18, 40)
    assert arcs[("A", 2), ("A", 1)] == {"kind": "max_wait", "lag": -17}
    assert (arcs[("C", 1), ("C", 2)]["lag"], nodes["C", 2]["paused"]) == (7, 10)
    assert set(found.slack.values()) == {0}


def test_a_link_and_a_wait_limit_shape_the_critical_path():
    """C waits for B, and so pulls its own first step, and D with it, later."""
    steps = [{"M": 1}, {"N": 1}, {"P": 1}]
    jobs = [job("A", {"N": 4}), job("B", {"P": 5}, after=["A"]), job("D", {"M": 9})]
    jobs.append(job("C", *steps, wait_limits=[WaitLimit(1, 3, 2)]))
    rows = [("N", 0, 4, "A1"), ("P", 4, 9, "B1"), ("M", 6, 7, "C1"), ("N", 7, 8, "C2")]
    rows += ("P", 9, 10, "C3"), ("M", 7, 16, "D1")
    found = batchshop.disjunctive_graph(Problem(list(map(Machine, "MNP")), jobs), plan(*rows))
    assert found.critical_path == (("A", 1), ("B", 1), ("C", 3), ("C", 1), ("D", 1))
    assert (found.makespan, found.slack["C", 2]) == (16, 1)


def test_jobs_that_block_and_trade_machines_start_together():
    a = job("A", Operation({"M": 1}, blocks=True), {"N": 1})
    b = job("B", Operation({"N": 3}, blocks=True), {"M": 5})
    rows = ("M", 0, 1, "A1"), ("N", 0, 3, "B1"), ("M", 4, 9, "B2"), ("N", 4, 5, "A2")
    found = batchshop.disjunctive_graph(Problem(list(map(Machine, "MN")), [a, b]), plan(*rows))
    assert found.graph.edges[("A", 2), ("B", 2)] == {"kind": "blocks", "lag": -1}
    assert (found.makespan, found.slack["A", 1], found.slack["A", 2]) == (8, 2, 0)
