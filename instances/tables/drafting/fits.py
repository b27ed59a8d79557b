"""One sheet read as one kind: the best role for each column, and by how much it is the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchshop.instances.tables.drafting.roles import Kind, Role
from batchshop.instances.tables.drafting.spots import Spot


class Choice(NamedTuple):
    """A row's option, or None for none, and how much worse the whole is with its runner-up."""

    option: int | None
    margin: float = 0
    runner_up: int | None = None


class Cast(NamedTuple):
    """A column's role. Without one it is a detail."""

    role: Role | None
    margin: float
    runner_up: Role | None = None
    title_odds: float = 0


@dataclass
class Fit:
    """Without a kind the sheet is unused."""

    kind: Kind | None
    casts: Mapping[Spot, Cast] = field(default_factory=dict)
    margin: float = 0
    runner_up: Kind | None = None

    def spot(self, *roles: str) -> Spot | None:
        """Return the column of the first of these roles that has one."""
        own = {cast.role.name: spot for spot, cast in self.casts.items() if cast.role}
        return next((own[role] for role in roles if role in own), None)

    def role_of(self, spot: Spot) -> str:
        return cast.role.name if (cast := self.casts.get(spot)) and cast.role else ""


def best_options(odds: Sequence[Sequence[float]]) -> tuple[float, list[int | None]]:
    """Give each row an option of its own, or none, so that the odds add up to the most."""
    from scipy.optimize import linear_sum_assignment

    chosen: list[int | None] = [None] * len(odds)
    if odds and odds[0]:
        gains = [[max(value, 0) for value in row] for row in odds]
        for row, option in zip(*linear_sum_assignment(gains, maximize=True), strict=True):
            chosen[row] = int(option) if gains[row][option] else None
    return sum(odds[row][k] for row, k in enumerate(chosen) if k is not None), chosen


def weighed_options(odds: Sequence[Sequence[float]], names: Sequence[str]) -> list[Choice]:
    """Options of one name are no rivals."""
    total, chosen = best_options(odds)
    choices = []
    for row, option in enumerate(chosen):
        if option is None:
            choices.append(_nearest_miss(odds, row, chosen))
            continue
        barred = [
            0 if name == names[option] else v for name, v in zip(names, odds[row], strict=True)
        ]
        second, others = best_options([*odds[:row], barred, *odds[row + 1 :]])
        choices.append(Choice(option, total - second, others[row]))
    return choices


def _nearest_miss(
    odds: Sequence[Sequence[float]], row: int, chosen: Sequence[int | None]
) -> Choice:
    held = {option: odds[own][option] for own, option in enumerate(chosen) if option is not None}
    losses = [(held.get(option, 0) - value, option) for option, value in enumerate(odds[row])]
    return Choice(None, *min(losses)) if losses else Choice(None)
