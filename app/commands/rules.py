"""The rules beyond routes and hours that a problem was understood to have, as rows of words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from batchshop.core.errors import listing
from batchshop.core.numbers import show
from batchshop.core.problem.shop import Problem, Resource
from batchshop.core.wording import Wording, counted
from batchshop.reports.runs import load_limits

Rows = Iterator[list[str]]
_MOST_NAMED = 5


def rule_rows(problem: Problem, words: Wording) -> Rows:
    for rows in (_resources, _jobs, _machines, _setups):
        yield from rows(problem, words)


def _range(times: Sequence[float], words: Wording) -> str:
    return " to ".join(dict.fromkeys(map(words.duration, (min(times), max(times)))))


def _stock(resource: Resource, words: Wording) -> str:
    if not resource.levels:
        return show(resource.capacity)
    levels, (last, level) = [level for _, level in resource.levels], resource.levels[-1]
    said = f"{show(resource.capacity)}, at levels of {show(min(levels))} to {show(max(levels))}"
    return f"{said}; {show(level)} from {words.moment(last)} on"


def _resources(problem: Problem, words: Wording) -> Rows:
    holds = [hold for job in problem.jobs for hold in job.holds]
    demand = Counter(hold.resource for hold in holds)
    for own in problem.resources:
        if own.levels or own.name not in demand:
            yield ["Resource", f"{own.name}: {_stock(own, words)}"]
    if not holds:
        return
    holders, turnarounds = sum(bool(j.holds) for j in problem.jobs), [h.turnaround for h in holds]
    rest = f", with a turnaround of {_range(turnarounds, words)}" * any(turnarounds)
    yield ["Tools", f"{len(demand):,}, held by {counted(holders, 'job')}{rest}"]
    tools = [own for own in problem.resources if own.name in demand]
    tools.sort(key=lambda tool: -demand[tool.name] / (tool.capacity or 1))
    for tool in tools[:_MOST_NAMED]:
        yield ["", f"{tool.name}: {show(tool.capacity)} for {counted(demand[tool.name], 'job')}"]
    if rest_count := len(tools[_MOST_NAMED:]):
        yield ["", f"and {rest_count:,} that are less in demand"]


def _jobs(problem: Problem, words: Wording) -> Rows:
    if assemblies := [job for job in problem.jobs if job.after]:
        first, parts = assemblies[0], {name for job in assemblies for name in job.after}
        said = f"{counted(len(assemblies), 'job')} after {counted(len(parts), 'other')}"
        yield ["Assemblies", f"{said}, such as {first.name} after {listing(first.after, 3)}"]
    limits = defaultdict(list)
    for job in problem.jobs:
        for limit in job.wait_limits:
            limits[job.label_of(limit.from_step), job.label_of(limit.to_step)].append(
                limit.max_wait
            )
    for (since, until), times in list(limits.items())[:_MOST_NAMED]:
        said = f"{_range(times, words)}, in {counted(len(times), 'job')}"
        yield ["Wait limit", f"from step {since} to step {until}: {said}"]
    if more := sum(map(len, list(limits.values())[_MOST_NAMED:])):
        yield ["", f"and {more:,} more"]
    if blocking := [step for job in problem.jobs for step in job.operations if step.blocks]:
        machines = listing(dict.fromkeys(name for step in blocking for name in step.times), 3)
        yield ["Blocking", f"{counted(len(blocking), 'step')}, on {machines}"]


def _machines(problem: Problem, words: Wording) -> Rows:
    alike = defaultdict(list)
    for machine in (m for m in problem.machines if m.capacities or m.min_load):
        alike[load_limits(machine, words)].append(machine.name)
    yield from (["Loads", f"{listing(names, 3)}: {limits}"] for limits, names in alike.items())
    for machine in (m for m in problem.machines if m.downtime):
        spans = (" to ".join(map(words.moment, span)) for span in sorted(machine.downtime))
        yield ["Downtime", f"{machine.name}: {listing(spans, 2)}"]


def _setups(problem: Problem, words: Wording) -> Rows:
    classes = {
        own: None
        for job in problem.jobs
        for step in job.operations
        if (own := job.setup_class_at(step)) is not None and own != job.family_at(step)
    }
    if classes:
        yield ["Setup classes", listing(classes, 2 * _MOST_NAMED)]
    banned = defaultdict(list)
    for machine in problem.machines:
        for setup in (setup for setup in machine.all_setups if setup.forbidden):
            banned[f"{setup.from_family or 'none'} to {setup.to_family or 'none'}"].append(machine)
    for change, machines in list(banned.items())[:_MOST_NAMED]:
        yield ["Forbidden", f"{change}, on {listing((m.name for m in machines), 3)}"]
    if more := len(list(banned)[_MOST_NAMED:]):
        yield ["", f"and {more:,} more"]
