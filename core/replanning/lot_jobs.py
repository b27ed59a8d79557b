"""Makes the jobs of an order that a replan splits in another way than the problem did."""

from collections.abc import Mapping

from batchshop.core.numbers import close, loosened, show, tidy
from batchshop.core.problem.paperwork import OrderPapers
from batchshop.core.problem.shop import Job, Machine, Operation, Problem
from batchshop.core.replanning.lots import lots_by_order

Shares = dict[str, float]
"""How much of an order each lot holds, by its name."""


class Orders:
    """A problem's orders. Without an export's paperwork, lots go by their sizes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.lots = problem, lots_by_order(problem)
        self.machines = {machine.name: machine for machine in problem.machines}

    def papers(self, order: str) -> OrderPapers:
        papers = self.problem.paperwork.orders.get(order)
        if papers and papers.shares.keys() == self.lots[order].keys():
            return papers
        size, lots = self.size(order), self.lots[order]
        shares = {name: job.size / size if size else 1 / len(lots) for name, job in lots.items()}
        return (papers or OrderPapers())._replace(shares=shares, may_split=False)

    def size(self, order: str) -> float:
        return sum(job.size for job in self.lots[order].values())

    def lot(self, order: str, name: str, share: float) -> Job:
        papers = self.papers(order)
        model = min(self.lots[order].values(), key=lambda job: papers.shares[job.name])
        factor = share / (papers.shares[model.name] or 1)
        job = model.replace(
            name=name,
            order=None if name == order else order,
            size=tidy(model.size * factor) if papers.has_size else model.size,
            sizes=_scaled(model.sizes, factor),
            details=self._details(model, papers, share, name == order),
        )
        steps = (self._step(job, k, papers, share, factor) for k in range(len(job.operations)))
        return job.replace(operations=list(steps))

    def _details(
        self, model: Job, papers: OrderPapers, share: float, is_whole: bool
    ) -> Mapping[str, str] | None:
        title = self.problem.paperwork.quantity_title
        if not (title and papers.quantity):
            return model.details
        details = {**(model.details or {}), title: show(tidy(papers.quantity * share))}
        details[of_order := f"{title} (order)"] = show(papers.quantity)
        return {key: text for key, text in details.items() if not (is_whole and key == of_order)}

    def _step(
        self, job: Job, k: int, papers: OrderPapers, share: float, factor: float
    ) -> Operation:
        step = job.operations[k]
        size = step.size and tidy(step.size * factor)
        step = step.replace(size=size, sizes=_scaled(step.sizes, factor))
        times, power = dict(step.times), dict(step.power or {})
        if own := papers.steps.get(job.label_of(k + 1)):
            step, power = (
                step.replace(setup_class=own.whole.setup_class),
                {**(own.whole.power or {}), **power},
            )
            times |= {
                m: tidy(t + share * own.varying.get(m, 0)) for m, t in own.whole.times.items()
            }
        fitting = {
            m: t
            for m, t in times.items()
            if m in self.machines and takes(self.machines[m], job, step)
        }
        power = {
            machine: amount
            for machine, amount in power.items()
            if machine in (fitting or step.times)
        }
        return step.replace(times=fitting or step.times, power=power or None)

    def can_run(self, order: str, share: float) -> bool:
        job = self.lot(order, order, share)
        return all(any(takes(self.machines[m], job, s) for m in s.times) for s in job.operations)

    def differ(self, order: str, shares: Shares) -> bool:
        own = self.papers(order).shares
        return own.keys() != shares.keys() or not all(close(own[n], shares[n]) for n in own)

    def split(self, lots: Mapping[str, Shares]) -> Problem:
        """Return the problem with these lots. What waited for the old ones waits for them all."""
        lots = {order: shares for order, shares in lots.items() if self.differ(order, shares)}
        if not lots:
            return self.problem
        heirs = {name: list(lots[order]) for order in lots for name in self.lots[order]}
        jobs: list[Job] = []
        for job in self.problem.jobs:
            if (order := job.order or job.name) not in lots:
                jobs.append(job)
            elif job.name == next(iter(self.lots[order])):
                jobs += (self.lot(order, name, share) for name, share in lots[order].items())
        jobs = [
            job.replace(after=list({new: 0 for old in job.after for new in heirs.get(old, [old])}))
            if not heirs.keys().isdisjoint(job.after)
            else job
            for job in jobs
        ]
        paperwork = self.problem.paperwork
        papers = {order: self.papers(order)._replace(shares=own) for order, own in lots.items()}
        paperwork = paperwork._replace(orders={**paperwork.orders, **papers})
        return self.problem.replace(jobs=jobs).with_paperwork(paperwork)


def _scaled(sizes: Mapping[str, float] | None, factor: float) -> Mapping[str, float] | None:
    return sizes and {name: tidy(amount * factor) for name, amount in sizes.items()}


def takes(machine: Machine, job: Job, step: Operation) -> bool:
    """Whether the step fits, and is not too small for a machine that takes it alone."""
    size, sizes = job.size_at(step), job.sizes_at(step) if machine.capacities else {}
    return (
        machine.holds(size)
        and all(sizes.get(n, 0) <= loosened(most) for n, most in (machine.capacities or {}).items())
        and (machine.runs_batches or size >= machine.min_load)
    )
