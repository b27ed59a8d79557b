"""What a saved plan must remember of its steps, as the next export may lack or change them."""

from collections.abc import Iterable, Iterator, Mapping

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.schedule import Trace

Member = tuple[str, str]
"""A job and the label of its step. Unlike the step's number, that outlasts an export."""
Traces = Mapping[Member, Trace]


def traces_of(problem: Problem, saved: Iterable[Trace] = ()) -> dict[Member, Trace]:
    """The `saved` ones override the problem's. A step with nothing to remember has none."""
    changing = {machine.name for machine in problem.machines if machine.all_setups}
    traces = (trace for job in problem.jobs for trace in _of_job(problem, job, changing))
    return {(trace.job, trace.label): trace for trace in (*traces, *saved)}


def unlike(problem: Problem, saved: Iterable[Trace]) -> list[Trace]:
    """Return those that the problem does not give by itself."""
    own = traces_of(problem) if (saved := list(saved)) else {}
    return [trace for trace in saved if own.get((trace.job, trace.label)) != trace]


def _of_job(problem: Problem, job: Job, changing: set[str]) -> Iterator[Trace]:
    papers = problem.paperwork.orders.get(job.order or job.name)
    share = papers.shares.get(job.name) if papers and papers.quantity else None
    quantity = tidy(papers.quantity * share) if papers and papers.quantity and share else None
    has_size = bool(papers.has_size and papers.may_split) if papers else False
    size = job.size if has_size or job.order else None
    for number, step in enumerate(job.operations, 1):
        has_setups = not changing.isdisjoint(step.times)
        family, kind = (job.family_at(step), job.setup_class_at(step)) if has_setups else [None] * 2
        holds = (hold for hold in job.holds if hold.from_step <= number <= hold.to_step)
        tools = tuple((hold.resource, hold.amount, hold.turnaround) for hold in holds)
        if size or quantity or kind or tools or step.blocks:
            kind = None if kind == family else kind
            yield Trace(
                job.name, job.label_of(number), size, quantity, family, kind, tools, step.blocks
            )
        size = quantity = None


def usual_tools(problem: Problem) -> dict[str, tuple[str, Number, Number]]:
    """Return how today's jobs hold each resource, for a plan that only names it."""
    tools: dict[str, tuple[str, Number, Number]] = {}
    for hold in (hold for job in problem.jobs for hold in job.holds):
        _, amount, rest = tools.get(hold.resource, ("", hold.amount, 0))
        tools[hold.resource] = hold.resource, min(amount, hold.amount), max(rest, hold.turnaround)
    return {own.name: (own.name, 1, 0) for own in problem.resources} | tools
