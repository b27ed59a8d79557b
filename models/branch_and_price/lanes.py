"""A machine's part of the program: its rows, its columns, and what a batch costs on it."""

from typing import NamedTuple

import numpy as np

from batchshop.core.flat.columns import Floats, Ints
from batchshop.models.branch_and_price.kinds import Leg


class Term(NamedTuple):
    """A row's coefficient for each kind of batch, in all or per unit of its length."""

    row: int
    weights: Floats
    is_by_length: bool


class Lane:
    def __init__(self, machine: int, leg: Leg, rates: Floats) -> None:
        """`rates` are each kind's cost per unit of length."""
        self.machine, self.leg, self.rates = machine, leg, rates
        self.head, self.tail = float(leg.head.min()), float(leg.tail.min())
        self.terms: list[Term] = []
        self.stops = self.unused = 0  # their columns
        self.span = 0  # its row
        self.places: list[int] = []  # the rows of the last batch, and of each position
        self.columns, self._kinds, self._lengths = np.zeros(0, int), np.zeros(0, int), np.zeros(0)

    def coefficients(self, term: Term, since: int = 0) -> Floats:
        weights: Floats = term.weights[self._kinds[since:]]
        return weights * self._lengths[since:] if term.is_by_length else weights

    def usage(self, values: Floats) -> tuple[Ints, Floats, Floats]:
        """Return the kinds, lengths and shares of its batches in a solution."""
        used = np.flatnonzero(values[self.columns] > 1e-9)
        return self._kinds[used], self._lengths[used], values[self.columns[used]]

    def least_costs(self, prices: Floats) -> Floats:
        """Per kind, at the rows' prices, in the place where it costs least."""
        by_position, as_last = self._costs(prices, slice(None))
        return np.asarray(by_position.min(axis=1) + np.minimum(as_last, 0))

    def _costs(self, prices: Floats, kinds: Ints | slice) -> tuple[Floats, Floats]:
        leg, rates = self.leg, self.rates[kinds].copy()
        fixed = np.zeros(len(rates))
        for term in (term for term in self.terms if prices[term.row]):
            own = rates if term.is_by_length else fixed
            own -= prices[term.row] * term.weights[kinds]
        if not self.places:
            return (leg.time[kinds] * rates + fixed)[:, None], np.zeros(len(rates))
        last, *positions = prices[self.places]
        costs = leg.lengths[kinds] * rates[:, None]
        costs += fixed[:, None]
        costs[:, :-1] -= positions
        costs[:, 0] += prices[self.span] * (leg.head[kinds] - self.head)
        return costs, prices[self.span] * (leg.tail[kinds] - self.tail) - last

    def enter(self, columns: Ints, kinds: Ints, prices: Floats) -> Floats:
        """Take new columns in their cheapest places. Return their rows, and last their cost."""
        by_position, as_last = self._costs(prices, kinds)
        positions, known, leg = by_position.argmin(axis=1), len(self.columns), self.leg
        self.columns, self._kinds = np.append(self.columns, columns), np.append(self._kinds, kinds)
        self._lengths = np.append(self._lengths, leg.lengths[kinds, positions])
        table = np.zeros((len(kinds), len(prices) + 1))
        for term in self.terms:
            table[:, term.row] = self.coefficients(term, known)
        if self.places:
            table[np.arange(len(kinds)), np.array([*self.places[1:], -1])[positions]] = 1
            table[:, self.places[0]] = as_last < 0
            table[:, self.span] -= (leg.head[kinds] - self.head) * (positions == 0)
            table[:, self.span] -= (leg.tail[kinds] - self.tail) * (as_last < 0)
        table[:, -1] = self._lengths[known:] * self.rates[kinds]
        return table
