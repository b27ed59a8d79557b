"""What a certificate carries, and whether that is what its result claims."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, lcm

from batchshop.core.certificate import Certificate
from batchshop.core.numbers import fuzz, show
from batchshop.core.objectives import CLASSIC_MEASURES, Objective, parse_objective
from batchshop.core.problem.rules import FORWARD, PLANT, TRADES, rules_used
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData
from batchshop.core.verifier.duals import MachineCosts
from batchshop.core.verifier.loads import load_bound
from batchshop.core.verifier.premiums import JobCosts
from batchshop.core.verifier.shop import Flaw, Shop

_MEASURES = CLASSIC_MEASURES | {"energy_cost", "changes", "order_tardiness"}


def obstacle(problem: Problem, objective: Objective, has_past: bool) -> str | None:
    """Name what no certificate can speak of, if there is any such thing."""
    if has_past:
        return "a frozen past, which need not keep the rules"
    if objective.factor("energy_cost") and any(price < 0 for _, price in problem.tariff or ()):
        return "prices below zero"
    unknown = rules_used(problem).keys() - (FORWARD | PLANT | TRADES)
    return min(unknown | (dict(objective.terms).keys() - _MEASURES), default=None)


class Verifier:
    def __init__(self, problem: Problem, objective: Objective) -> None:
        self._shop = shop = Shop(problem)
        self._machines, self._jobs = MachineCosts(shop, objective), JobCosts(shop, objective)

    def carried_by(self, certificate: Certificate) -> Fraction:
        """Return the bound that the evidence proves, whatever the certificate says."""
        shop, machines, jobs = self._shop, self._machines, self._jobs
        load, duals, premiums = certificate.load, certificate.duals, certificate.premiums
        span = max([*shop.end_alone.values(), load_bound(shop, load) if load else 0])
        total = max(machines.per_span * span, machines.bound(duals, span) if duals else 0)
        total += jobs.alone + max(jobs.beyond_alone(premiums) if premiums else 0, 0)
        # The plain shop has a best schedule in whole ticks.
        parts = lcm(machines.parts, jobs.parts)
        return Fraction(ceil(total * parts), parts)


def certificate_faults(problem: Problem, result: ResultData) -> Iterator[str]:
    """Yield each bound that its certificate does not carry, and each flaw in a certificate."""
    has_past = result.frozen_until is not None or any(own.history for own in result.solutions)
    for certificate in result.certificates:
        name, said = certificate.objective, certificate.bound
        if name not in result.objectives:
            yield f"there is a certificate for {name!r}, which is none of the objectives"
            continue
        try:
            if cause := obstacle(problem, parse_objective(name), has_past or bool(result.waived)):
                raise Flaw(f"cannot speak of {cause}")
            carried = Verifier(problem, parse_objective(name)).carried_by(certificate)
        except Flaw as flaw:
            yield f"the certificate for {name} {flaw}"
            continue
        bound = result.lower_bounds.get(name, said)
        claim = said if bound == certificate.unverified else max(said, bound)
        if claim - fuzz(claim) > carried:
            yield (
                f"the lower bound {show(claim)} on {name} is more than its certificate carries, "
                f"which is {show(float(carried))}"
            )
