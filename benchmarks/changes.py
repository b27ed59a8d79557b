"""How this checkout's results differ from an earlier commit's on the same problems."""

import math
from statistics import mean
from typing import NamedTuple

import numpy as np

from batchshop import Result
from batchshop.experiments.indicators import Yardstick


class Change(NamedTuple):
    """Each side has a result per seed."""

    name: str
    now: list[Result]
    before: list[Result]

    @property
    def loss(self) -> float:
        """The share by which the mean value has risen, or a front's hypervolume has fallen."""
        if len(self.now[0].objectives) > 1:
            now, before = hypervolumes(self.now, self.before)
            return 1 - now / before
        return rise(mean_value(self.now), mean_value(self.before))

    @property
    def loss_at_ends(self) -> float:
        """The rise of each objective's least value, on average.

        A front of few points spans so little that one tick can halve its hypervolume.
        """
        names = self.now[0].objectives
        return mean(rise(_least(self.now, name), _least(self.before, name)) for name in names)


def _least(results: list[Result], name: str) -> float:
    return mean(min(own.values[name] for own in result.solutions) for result in results)


def rise(now: float, before: float) -> float:
    if now == before:
        return 0.0
    return (now - before) / abs(before) if before else math.copysign(math.inf, now)


def mean_value(results: list[Result]) -> float:
    return float(_least(results, results[0].objectives[0]))


def hypervolumes(*sides: list[Result]) -> list[float]:
    """Return each side's mean, on the scale of all fronts together."""
    fronts = [
        [np.array([list(s.values.values()) for s in result.solutions]) for result in side]
        for side in sides
    ]
    yardstick = Yardstick([front for side in fronts for front in side])
    return [mean(yardstick.measure(front)["hypervolume"] for front in side) for side in fronts]


def report(commit: str, changes: list[Change]) -> None:
    for title, is_front in (("Values", False), ("Fronts", True)):
        if own := [c for c in changes if (len(c.now[0].objectives) > 1) == is_front]:
            report_losses(f"{title} against {commit}", [(c.loss, c.name) for c in own])
            if is_front:
                report_losses("Their ends", [(c.loss_at_ends, c.name) for c in own])
            now = _totals([result for change in own for result in change.now])
            before = _totals([result for change in own for result in change.before])
            print(f"Now {now}. Before, {before}.", flush=True)


def report_losses(title: str, losses: list[tuple[float, str]]) -> None:
    moved = (f"{name} {loss:+.2%}" for loss, name in sorted(losses, reverse=True) if loss)
    print(f"\n{title}: mean {mean(loss for loss, _ in losses):+.2%}.", ", ".join(moved), flush=True)


def _totals(results: list[Result]) -> str:
    proofs = sum(result.status == "optimal" for result in results)
    gap, seconds = mean(r.gap for r in results), mean(r.seconds for r in results)
    return f"{proofs} of {len(results)} runs proven, a mean gap of {gap:.2%}, in {seconds:.2f} s"
