"""The disjunctive graph of a schedule, with its critical path, blocks and slack."""

from dataclasses import dataclass
from itertools import groupby, pairwise, product
from typing import Any

import networkx as nx

from batchshop.core.checker.schedules import check_schedule, members_of, setups_before
from batchshop.core.errors import InputError, listing
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Problem
from batchshop.core.schedule import (
    Batch,
    Schedule,
    batches_by_machine,
    stops_by_machine,
    stops_by_position,
)

Step = tuple[str, int]
START, END = "start", "end"


@dataclass(frozen=True)
class DisjunctiveGraph:
    """Times are the earliest that the schedule's sequences allow: waiting and windows aside.

    `graph` is a networkx DiGraph with the nodes "start", "end" and each (job, step). A node has
    `batch`, `duration`, `head` (earliest start) and `tail` (least time after its batch). An arc
    has a `lag` (release, stop or setup) and a `kind`: "job", "machine", or "batch" from a
    companion's previous step.
    """

    graph: Any
    makespan: Number
    critical_path: tuple[Step, ...]
    blocks: tuple[tuple[Batch, ...], ...]
    """The critical path's batches, in runs that follow one another on one machine."""
    slack: dict[Step, Number]
    """How much later each operation's batch could start without lengthening the makespan."""


def disjunctive_graph(problem: Problem, schedule: Schedule) -> DisjunctiveGraph:
    """Build the graph of a valid schedule."""
    if violations := check_schedule(problem, schedule):
        raise InputError(f"the schedule is invalid: {listing(violations, most=3)}. Mend it first.")
    graph = nx.DiGraph()
    graph.add_nodes_from([START, END], duration=0, batch=None)
    _add_job_arcs(graph, problem, schedule)
    _add_machine_arcs(graph, problem, schedule)
    if not nx.is_directed_acyclic_graph(graph):
        raise InputError("steps of no length wait for one another in a circle. Give them a length.")
    _add_heads_and_tails(graph)
    nodes, makespan = graph.nodes, graph.nodes[END]["head"]
    path = [END]
    while path[-1] != START:
        path.append(
            max(graph.predecessors(path[-1]), key=lambda node: _arrival(graph, node, path[-1]))
        )
    steps: Any = tuple(reversed(path[1:-1]))
    runs = groupby((nodes[step]["batch"] for step in steps), key=lambda batch: batch.machine)
    slack = {
        step: tidy(max(0, makespan - node["head"] - node["duration"] - node["tail"]))
        for step, node in nodes(data=True)
        if node["batch"]
    }
    return DisjunctiveGraph(
        graph, tidy(makespan), steps, tuple(tuple(run) for _, run in runs), slack
    )


def _add_job_arcs(graph: Any, problem: Problem, schedule: Schedule) -> None:
    jobs = {job.name: job for job in problem.jobs}
    for batch in schedule.batches:
        graph.add_nodes_from(batch.operations, duration=batch.end - batch.start, batch=batch)
        release = max(jobs[name].release if step == 1 else 0 for name, step in batch.operations)
        for (name, step), member in product(batch.operations, repeat=2):
            kind = "job" if member == (name, step) else "batch"
            if step > 1:
                graph.add_edge((name, step - 1), member, kind=kind, lag=0)
            elif kind == "job" or not graph.has_edge(START, member):
                graph.add_edge(START, member, kind=kind, lag=release)
    for job in problem.jobs:
        graph.add_edge((job.name, len(job.operations)), END, kind="job", lag=0)


def _add_machine_arcs(graph: Any, problem: Problem, schedule: Schedule) -> None:
    jobs = {job.name: job for job in problem.jobs}
    sequences, stops = batches_by_machine(schedule), stops_by_machine(schedule)
    for machine in problem.machines:
        batches = sequences.get(machine.name, [])
        stop_before = stops_by_position(batches, stops.get(machine.name, []))
        setups = setups_before(machine, [members_of(batch, jobs) for batch in batches])
        groups = pairwise([[START], *(batch.operations for batch in batches)])
        for position, ((earlier, later), setup) in enumerate(zip(groups, setups, strict=True)):
            stop = stop_before.get(position)
            lag = (stop.end - stop.start if stop else 0) + (setup.time if setup else 0)
            for arc in product(earlier, later) if position or lag else ():
                if not graph.has_edge(*arc) or graph.edges[arc]["lag"] < lag:
                    graph.add_edge(*arc, kind="machine", lag=lag)


def _arrival(graph: Any, source: object, target: object) -> Any:
    node = graph.nodes[source]
    return node["head"] + node["duration"] + graph.edges[source, target]["lag"]


def _add_heads_and_tails(graph: Any) -> None:
    order, nodes = list(nx.topological_sort(graph)), graph.nodes
    for node in order:
        nodes[node]["head"] = max(
            (_arrival(graph, p, node) for p in graph.predecessors(node)), default=0
        )
    for node in reversed(order):
        arcs = graph.succ[node].items()
        nodes[node]["tail"] = max(
            (a["lag"] + nodes[s]["duration"] + nodes[s]["tail"] for s, a in arcs), default=0
        )
    # Companions move together, so each has the longest tail of any.
    for node in order:
        if batch := nodes[node]["batch"]:
            nodes[node]["tail"] = max(nodes[member]["tail"] for member in batch.operations)
