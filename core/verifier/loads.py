"""The makespan that a load on some machines needs."""

from fractions import Fraction
from itertools import accumulate
from math import ceil

from batchshop.core.certificate import Load
from batchshop.core.numbers import NOISE
from batchshop.core.problem.shop import Machine
from batchshop.core.verifier.shop import Flaw, Shop, Step, exact

_PARTS = 2**40  # of a tick, to which each step's work is rounded down


def load_bound(shop: Shop, load: Load) -> int:
    """In ticks. However many machines share the work, each has a first and a last step of it."""
    steps, machines = shop.named(load.steps), set(load.machines)
    for step in steps:
        if not machines.issuperset(step.times):
            raise Flaw(f"leaves out a machine that job {step.job.name!r} can use")
    work = sum(
        min(_PARTS * time * _share(shop.machines[m], step) // 1 for m, time in step.times.items())
        for step in steps
    )
    heads, tails = sorted(step.head for step in steps), sorted(step.tail for step in steps)
    margins = accumulate(head + tail for head, tail, _ in zip(heads, tails, machines, strict=False))
    spans = ((own + Fraction(work, _PARTS)) / used for used, own in enumerate(margins, 1))
    return ceil(min(spans, default=0))


def _share(machine: Machine, step: Step) -> Fraction:
    if machine.capacity is None:
        return Fraction(not machine.runs_batches)
    return exact(step.job.size_at(step.operation)) / (exact(machine.capacity) + exact(NOISE))
