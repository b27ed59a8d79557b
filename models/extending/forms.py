"""A user's constraints and objective as linear sums, in the user's units and for either solver."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from batchshop.core.objectives import MEASURES, Objective

Kind = Literal["start", "end", "on", "together", "measure", "held", "inner"]
"""A `held` variable can keep its value when work moves in time. An `inner` one may not."""

TIMES: tuple[Kind, ...] = ("start", "end")
TIMELESS: tuple[Kind, ...] = ("on", "together", "held")


@dataclass(frozen=True)
class Symbol:
    """`key` is an operation, a pair of numbers, a measure, or else the variable's name."""

    kind: Kind
    key: Any
    low: float = field(default=-math.inf, compare=False)
    high: float = field(default=math.inf, compare=False)
    is_whole: bool = field(default=False, compare=False)
    variable: Any = field(default=None, compare=False)


class Form(NamedTuple):
    """A constant, and a factor for each symbol. Wherever it stands, lower is better."""

    terms: Mapping[Symbol, float]
    constant: float = 0.0

    def of(self, *kinds: Kind) -> dict[Symbol, float]:
        return {symbol: factor for symbol, factor in self.terms.items() if symbol.kind in kinds}

    def negated(self) -> "Form":
        return Form({symbol: -factor for symbol, factor in self.terms.items()}, -self.constant)

    def least(self, *kinds: Kind) -> float:
        """Return the least that the constant and the terms of those kinds can come to."""
        terms = self.of(*kinds).items()
        return self.constant + sum(f * (s.low if f > 0 else s.high) for s, f in terms)

    def most(self, *kinds: Kind) -> float:
        return -self.negated().least(*kinds)

    def value(self, values: Mapping[Symbol, float]) -> float:
        return math.fsum([self.constant, *(f * values[s] for s, f in self.terms.items())])

    @property
    def measures(self) -> Objective:
        return Objective("", tuple((s.key, f) for s, f in self.of("measure").items()))

    @property
    def is_regular(self) -> bool:
        """Whether it never rises when any time, or any variable that is not whole, falls."""
        falls = all(factor > 0 for symbol, factor in self.terms.items() if not symbol.is_whole)
        waits = any(MEASURES[name].rewards_waiting for name, _ in self.measures.terms)
        return falls and not waits and not self.of("inner")


class Row(NamedTuple):
    """The form is at most 0, always or `when` another form is 1."""

    name: str
    form: Form
    when: Form | None = None


class Additions(NamedTuple):
    """`sign` is -1 if the user maximises. `unread` names what is not linear."""

    rows: Sequence[Row]
    objective: Form
    sign: int = 1
    unread: Sequence[str] = ()

    @property
    def forms(self) -> Iterator[Form]:
        yield self.objective
        for row in self.rows:
            yield from filter(None, (row.form, row.when))

    @property
    def symbols(self) -> list[Symbol]:
        return list(dict.fromkeys(symbol for form in self.forms for symbol in form.terms))

    @property
    def measures(self) -> frozenset[str]:
        return frozenset(symbol.key for symbol in self.symbols if symbol.kind == "measure")

    def minimises(self, objective: Objective) -> bool:
        own = self.objective
        is_alone = len(own.terms) == len(objective.terms) and not own.constant
        return is_alone and self.sign == 1 and dict(own.measures.terms) == dict(objective.terms)
