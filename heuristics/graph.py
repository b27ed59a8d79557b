"""The disjunctive graph of a schedule, with its critical path, blocks and slack."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import groupby, pairwise, product
from typing import Any

import networkx as nx

from batchshop.core.checker.hours import Hours
from batchshop.core.checker.schedules import check_schedule, members_of, setups_before
from batchshop.core.errors import InputError, listing
from batchshop.core.numbers import Number, is_by, tidy
from batchshop.core.problem.links import awaited_steps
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
    `batch`, `duration` (of which `paused` is spent in breaks), `head` (earliest start) and `tail`
    (least time after its batch). An arc has a `lag` (release, `min_wait`, stop or setup) and a
    `kind`: "job", "machine", "batch" from a companion's previous step, "max_wait" or "blocks". The
    last two have negative lags, and alone make cycles. A limit on a wait points back to the earlier
    step's batch, and a step after one that blocks points to the next batch on that one's machine.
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
    graph.add_nodes_from([START, END], duration=0, paused=0, batch=None)
    _add_job_arcs(graph, problem, schedule)
    _add_machine_arcs(graph, problem, schedule)
    if not nx.is_directed_acyclic_graph(graph):
        raise InputError("steps of no length wait for one another in a circle. Give them a length.")
    order = list(nx.topological_sort(graph))
    _add_max_wait_arcs(graph, problem)
    _add_blocking_arcs(graph, problem)
    causes = _add_heads(graph, order)
    _add_tails(graph, order)
    nodes, makespan = graph.nodes, graph.nodes[END]["head"]
    path = [END]
    while path[-1] != START:
        path.append(causes[path[-1]])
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
    hours = {machine.name: Hours(machine) for machine in problem.machines}
    for batch in schedule.batches:
        duration = batch.end - batch.start
        paused = tidy(duration - hours[batch.machine].worked(batch.start, batch.end))
        graph.add_nodes_from(batch.operations, duration=duration, paused=paused, batch=batch)
        release = max(jobs[name].release if step == 1 else 0 for name, step in batch.operations)
        for (name, step), member in product(batch.operations, repeat=2):
            kind = "job" if member == (name, step) else "batch"
            for earlier in awaited_steps(jobs, name, step):
                _add_longest(graph, earlier, member, kind, jobs[name].operations[step - 1].min_wait)
            if step == 1 and (kind == "job" or not graph.has_edge(START, member)):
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
                _add_longest(graph, *arc, "machine", lag)
                graph.nodes[arc[0]]["follower"] = later, lag


def _add_longest(graph: Any, source: Any, target: Any, kind: str, lag: float) -> None:
    if not graph.has_edge(source, target) or graph.edges[source, target]["lag"] < lag:
        graph.add_edge(source, target, kind=kind, lag=lag)


def _add_max_wait_arcs(graph: Any, problem: Problem) -> None:
    jobs = {job.name: job for job in problem.jobs}
    for name, job in jobs.items():
        limits = [((name, w.from_step), (name, w.to_step), w.max_wait) for w in job.wait_limits]
        for step, operation in enumerate(job.operations, 1):
            if (most := operation.max_wait) is not None:
                limits += ((own, (name, step), most) for own in awaited_steps(jobs, name, step))
        for *steps, most in limits:
            earlier, later = (graph.nodes[step]["batch"] for step in steps)
            # A wait that is over by rounding alone must not make a cycle of positive length.
            wait = max(most, later.start - earlier.end)
            lag = -(later.end - later.start + wait + earlier.end - earlier.start)
            for member in earlier.operations:
                _add_longest(graph, steps[1], member, "max_wait", lag)


def _add_blocking_arcs(graph: Any, problem: Problem) -> None:
    for job in problem.jobs:
        for step, operation in enumerate(job.operations, 1):
            follower, lag = graph.nodes[job.name, step].pop("follower", ((), 0))
            for member in follower if operation.blocks else ():
                if member != (later := (job.name, step + 1)):
                    _add_longest(
                        graph, later, member, "blocks", lag - graph.nodes[later]["duration"]
                    )
    graph.nodes[START].pop("follower", None)


def _add_heads(graph: Any, order: list[Any]) -> dict[Any, Any]:
    heads, causes = _longest_paths(graph, order)
    nx.set_node_attributes(graph, heads, "head")
    return causes


def _add_tails(graph: Any, order: list[Any]) -> None:
    tails, _ = _longest_paths(graph.reverse(copy=False), order[::-1])
    for node, batch in graph.nodes(data="batch"):
        # Companions move together, so each has the longest tail of any.
        graph.nodes[node]["tail"] = (
            max(tails[m] for m in batch.operations) if batch else tails[node]
        )


def _longest_paths(graph: Any, order: list[Any]) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """Return each node's distance from the first, and the node before it on that path.

    One pass in `order` settles them, but where an arc that points back lengthens a path.
    """
    durations = dict(graph.nodes(data="duration"))
    ranks = {node: rank for rank, node in enumerate(order)}
    lengths: dict[Any, Any] = {}
    causes, pending, waiting = {}, list(range(len(order))), set(order)
    while pending:
        waiting.remove(node := order[heappop(pending)])
        arrivals = (
            (lengths[source] + durations[source] + arc["lag"], source)
            for source, arc in graph.pred[node].items()
            if source in lengths
        )
        length, cause = max(arrivals, key=lambda arrival: arrival[0], default=(0, None))
        if node not in lengths or not is_by(length, lengths[node]):
            lengths[node], causes[node] = length, cause
            for target in graph.succ[node].keys() - waiting:
                waiting.add(target)
                heappush(pending, ranks[target])
    return lengths, causes
