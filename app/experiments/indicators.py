"""The quality of fronts, after scaling each objective to the range of all runs on the problem."""

from collections.abc import Sequence

import moocore
import numpy as np

from batchshop.core.flat.columns import Floats

INDICATORS = ("hypervolume", "igd", "gd", "spread", "non_dominated")
_REFERENCE = 1.1


class Yardstick:
    """The reference front is the non-dominated part of all the fronts together."""

    def __init__(self, fronts: Sequence[Floats]) -> None:
        points = np.unique(np.vstack(fronts), axis=0)
        self._ideal, span = points.min(axis=0), np.ptp(points, axis=0)
        self._span = np.where(span > 0, span, 1)
        self._reference = self._scaled(points[moocore.is_nondominated(points)])

    def _scaled(self, points: Floats) -> Floats:
        return np.asarray((points - self._ideal) / self._span)

    def measure(self, front: Floats) -> dict[str, float]:
        points, count = self._scaled(front), front.shape[1]
        shared = float((_distances(points, self._reference).min(axis=1) < 1e-12).sum())
        return {
            "hypervolume": moocore.hypervolume(points, ref=[_REFERENCE] * count)
            / _REFERENCE**count,
            "igd": moocore.igd(points, ref=self._reference),
            "gd": moocore.igd(self._reference, ref=points),
            "spread": self._spread(points),
            "non_dominated": shared,
            "nr": shared / len(self._reference),
        }

    def consecutive_spread(self, front: Floats) -> float:
        """Δ as Deb et al. 2002 define it for two objectives, on the gaps along the front."""
        points = self._scaled(np.unique(front, axis=0))
        missed = np.linalg.norm(points[[0, -1]] - self._reference[[0, -1]], axis=1).sum()
        return _unevenness(missed, np.linalg.norm(np.diff(points, axis=0), axis=1))

    def _spread(self, points: Floats) -> float:
        """Deb's Δ as Zhou et al. 2006 extend it: 0 for even gaps that reach every extreme."""
        extremes = self._reference[self._reference.argmin(axis=0)]
        missed = _distances(extremes, points).min(axis=1).sum()
        gaps = np.sort(_distances(points, points), axis=1)[:, 1] if len(points) > 1 else np.zeros(1)
        return _unevenness(missed, gaps)


def _unevenness(missed: float, gaps: Floats) -> float:
    whole, mean = missed + gaps.sum(), gaps.sum() / max(1, len(gaps))
    return float((missed + np.abs(gaps - mean).sum()) / whole) if whole else 0.0


def _distances(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.linalg.norm(a[:, None] - b, axis=2))


def coverage(a: Floats, b: Floats) -> float:
    """The C metric: the share of b's points that some point of a dominates."""
    no_worse, better = (a[:, None] <= b).all(axis=2), (a[:, None] < b).any(axis=2)
    return float((no_worse & better).any(axis=0).mean())
