"""Gives each bound the best certificate that the solve's evidence and the time left allow."""

import math
from collections.abc import Callable
from dataclasses import replace

from batchshop.core.budget import DEFAULT_SECONDS
from batchshop.core.certificate import Certificate, Duals, Evidence, Load, Premiums
from batchshop.core.numbers import meets
from batchshop.core.objectives import Objective
from batchshop.core.scoreboard import Scoreboard
from batchshop.core.task import Outcome, Task
from batchshop.core.verifier.verdicts import Verifier, obstacle
from batchshop.hybrid.evidence import plain_shop, quick_evidence, sought_evidence
from batchshop.running.scaling import in_whole_numbers

_SHARE = 0.2  # of the time limit
_SEEKING_SHARE = 0.75  # of the time that is left; the rest verifies
_NEAR_ENOUGH = 0.002  # of the bound
_ARGUMENT = "its certificate"


def certified(task: Task, inner: Task, method: Callable[[], Outcome]) -> Outcome:
    """Run the method for less time, and then add a certificate for each bound, or say why not."""
    budget, has_past = task.budget, bool(task.freeze or task.restored)
    causes = {
        objective: obstacle(task.problem, objective, has_past) for objective in task.objectives
    }
    due = [objective for objective, cause in causes.items() if not cause]
    reserve = budget.reserve
    budget.reserve += _SHARE * budget.seconds if due and budget.seconds < math.inf else 0
    outcome = method()
    budget.reserve = reserve
    if not (outcome.schedules or inner.starts):
        return outcome
    inner.scoreboard.keep(lambda: outcome.schedules)
    if budget.seconds == math.inf:
        task = replace(task, budget=replace(budget, seconds=budget.elapsed + DEFAULT_SECONDS))
    certificates = [
        _certificate(task, inner, objective, outcome.proven, 1 / (len(due) - done))
        for done, objective in enumerate(due)
    ]
    notes = (
        f"The bound on {objective.name} has no certificate, as none can speak of {cause}."
        for objective, cause in causes.items()
        if cause
    )
    return replace(outcome, certificates=certificates, notes=[*outcome.notes, *notes])


def _certificate(
    task: Task, inner: Task, objective: Objective, is_proven: bool, share: float
) -> Certificate:
    board, name = inner.scoreboard, objective.name
    axis, collector, plain = (
        board.axes[name],
        Collector(task, objective),
        plain_task(task, objective),
    )
    for evidence in quick_evidence(plain):
        collector.take(plain, evidence)
    for evidence in board.evidence[name]:
        collector.take(inner, evidence)
    # Prices that the solve has found already would only be found again.
    aim = (board.bounds if board.evidence[name] and not is_proven else board.best)[name]
    aim = axis.to_user(aim - _NEAR_ENOUGH * abs(aim) if aim < math.inf else aim)
    if collector.best.bound < aim and (seconds := _SEEKING_SHARE * share * plain.seconds_to_share):
        for found in sought_evidence(plain, seconds, plain.scoreboard.axes[name].to_method(aim)):
            collector.take(plain, found)
    if not meets(carried := axis.to_method(collector.best.bound), board.bounds[name]):
        board.proved(name, carried, _ARGUMENT)
    return collector.best


def plain_task(task: Task, objective: Objective) -> Task:
    shop, board = plain_shop(task.problem), Scoreboard([objective])
    return in_whole_numbers(Task(shop, (objective,), task.budget, board))


class Collector:
    """Keeps each piece of evidence that lets the certificate carry more."""

    def __init__(self, task: Task, objective: Objective) -> None:
        self.verifier = Verifier(task.problem, objective)
        self.best = self._verified(Certificate(objective.name, 0))

    def _verified(self, draft: Certificate) -> Certificate:
        return draft.replace(bound=float(self.verifier.carried_by(draft)))

    def take(self, source: Task, evidence: Evidence | None) -> None:
        if evidence:
            part = {type(evidence).__name__.lower(): _for_the_user(source, self.best, evidence)}
            if (trial := self._verified(self.best.replace(**part))).bound > self.best.bound:
                self.best = trial


def _for_the_user(source: Task, certificate: Certificate, evidence: Evidence) -> Evidence:
    """Methods count in ticks from an origin. A rent is a value per time, so it stays as it is."""
    assert source.scale
    scale, rate = source.scale, source.scoreboard.axes[certificate.objective].rate
    if isinstance(evidence, Load):
        return evidence
    if isinstance(evidence, Premiums):
        premiums = tuple(premium / rate for premium in evidence.premiums)
        start, cell = scale.time(evidence.start), evidence.cell / scale.ticks
        return evidence.replace(premiums=premiums, start=start, cell=cell)
    branches = (
        own.replace(
            prices=tuple(price / rate for price in own.prices),
            windows=tuple(
                w.replace(head=scale.time(w.head), tail=w.tail / scale.ticks) for w in own.windows
            ),
            cases=tuple(
                c.replace(length=c.length and c.length / scale.ticks, toll=c.toll / rate)
                for c in own.cases
            ),
        )
        for own in evidence.branches
    )
    return Duals(evidence.steps, tuple(branches))
