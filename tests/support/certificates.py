"""Certificates for a shop, true ones and mangled ones. None may carry more than its optimum."""

from random import Random

from batchshop.core.budget import Budget
from batchshop.core.verifier.verdicts import obstacle
from batchshop.hybrid.evidence import parts_of, post_duals, premiums_for, quick_evidence
from batchshop.models.bounds.portfolio import can_price
from batchshop.running.certifying import Collector, plain_task

_MANGLINGS = 3


def carried_bounds(task, objective, seed, seconds=0.02):
    if obstacle(task.problem, objective, bool(task.freeze)):
        return
    collector, plain = Collector(task, objective), plain_task(task, objective)
    plain.budget.refund(plain.budget.elapsed)
    jobs, batches = parts_of(plain)
    found = [*quick_evidence(plain), premiums_for(plain, jobs, seconds)]
    if can_price(plain.flat, [batches]):
        post_duals(found.append, Budget(10 * seconds), plain.flat, batches, aim=0)
    for evidence in found:
        collector.take(plain, evidence)
    yield collector.best.bound
    rng = Random(seed)
    for _ in range(_MANGLINGS):
        yield collector.verifier.carried_by(mangled(collector.best, rng))


def mangled(certificate, rng):
    """Raise and lower its numbers, as a forger might."""
    spread = rng.choice([0.02, 0.3, 3])

    def near(number):
        return number * (1 + spread * rng.random()) ** rng.choice([-1, 1, 1])

    def branch(own):
        return own.replace(
            prices=tuple(map(near, own.prices)),
            windows=tuple(
                w.replace(rent=near(w.rent), head=near(w.head), tail=near(w.tail))
                for w in own.windows
            ),
            cases=tuple(case.replace(toll=near(case.toll)) for case in own.cases),
        )

    duals, own = certificate.duals, certificate.premiums
    return certificate.replace(
        duals=duals and duals.replace(branches=tuple(map(branch, duals.branches))),
        premiums=own
        and own.replace(
            premiums=tuple(map(near, own.premiums)),
            start=near(own.start),
            cell=near(own.cell),
            cells=max(1, int(own.cells * rng.uniform(0.3, 1.2))),
        ),
    )
