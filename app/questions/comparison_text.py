"""What-ifs as one table, with the differences that are only noise marked."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from batchshop.core.errors import listing
from batchshop.core.numbers import close
from batchshop.core.objectives import wording_of
from batchshop.experiments.running import NOTICE
from batchshop.questions.comparing import Comparison, Scenario, figures_of
from batchshop.questions.passages import Hint, Passage, Rows
from batchshop.questions.present import orders_in

_TITLES = {
    **dict.fromkeys(("tardiness", "order_tardiness"), "lateness"),
    **{"energy_cost": "bill", "makespan": "all done", "changes": "steps moved"},
}


def comparison_passages(comparison: Comparison) -> list[Passage]:
    """Its plans are the scenarios'."""
    return [[_table(comparison)], _noise(comparison), *_stories(comparison)]


def _worded(comparison: Comparison, figure: str, value: float) -> str:
    words = comparison.present.words
    if figure == "makespan":
        return words.moment(value)
    return f"{value:,}" if figure in ("late orders", "changes") else words.value(figure, value)


def _table(comparison: Comparison) -> Rows:
    present, control = comparison.present, comparison.scenarios[0]
    shown: dict[str, str] = {}
    for figure in (figure for own in comparison.scenarios for figure in own.figures):
        shown.setdefault(_TITLES.get(figure, figure), figure)

    def cells(figures: Mapping[str, float], own: Scenario | None = None) -> Iterator[str]:
        by_title = {_TITLES.get(figure, figure): figure for figure in figures}
        for title in shown:
            if (figure := by_title.get(title)) is None:
                yield "- "
            else:
                is_noise = own and _is_noise(own, control, figure)
                yield _worded(comparison, figure, figures[figure]) + ("~" if is_noise else " ")

    rows = [["", "", *(f"{title} " for title in shown)]]
    if not present.faults:
        rows.append(["", "the present plan", *cells(figures_of(present.problem, present.solution))])
    for number, own in enumerate(comparison.scenarios):
        best = {figure: values[0] for figure, values in own.figures.items()}
        rows.append([str(number), own.name + ", planned again" * (not number), *cells(best, own)])
    plans = [*[None] * (not present.faults), *range(len(comparison.scenarios))]
    return Rows(rows, (0, 1), indent="", plans=plans)


def _is_noise(own: Scenario, other: Scenario, figure: str) -> bool:
    if not (figure in own.figures and figure in other.figures):
        return False
    return not close(own.figures[figure][0], other.figures[figure][0]) and own.is_like(
        other, figure
    )


def _noise(comparison: Comparison) -> Iterator[str]:
    scenarios, goal = comparison.scenarios, comparison.objective
    seeds = max(len(own.figures.get(goal, ())) for own in scenarios)
    if seeds == 1:
        yield Hint("One seed cannot tell a difference from noise. For that, give --seeds 3.")
    if seeds <= 1:
        return
    yield f"Each row is the best of {seeds} seeds."
    if any(_is_noise(own, scenarios[0], figure) for own in scenarios for figure in own.figures):
        yield "A ~ marks a difference from row 0 that is within the seeds' noise."
    wording = wording_of(goal)
    for (a, first), (b, second) in combinations(enumerate(scenarios), 2):
        if _is_noise(first, second, goal):
            ranges = " against ".join(_range(comparison, own) for own in (first, second))
            yield f"Rows {a} and {b} are within the seeds' noise in {wording}: {ranges}."


def _range(comparison: Comparison, own: Scenario) -> str:
    goal = comparison.objective
    ends = min(own.figures[goal]), max(own.figures[goal])
    return " to ".join(dict.fromkeys(_worded(comparison, goal, end) for end in ends))


def _stories(comparison: Comparison) -> Iterator[list[str]]:
    present, control, goal = comparison.present, comparison.scenarios[0], comparison.objective
    was_late = control.late
    if not present.faults:
        was_late = [own.name for own in orders_in(present.problem, present.solution) if own.late_by]
    known = set(control.result.notes if control.result else ())
    lines = []
    for number, own in enumerate(comparison.scenarios):
        said = [own.trouble]
        if (result := own.result) and result.best:
            orders = orders_in(own.problem, result.best)
            planned = {name for batch in present.solution.batches for name, _ in batch.operations}
            new = [o for o in orders if planned.isdisjoint(lot.name for lot in o.lots)]
            said += (f"{o.name} is done {present.words.moment(o.end)}." for o in new[:3])
            newly = [name for name in own.late if name not in was_late]
            cured = [o.name for o in orders if o.name in was_late and not o.late_by]
            said += [f"Now late: {listing(newly)}."] * bool(newly)
            said += [f"Now on time: {listing(cured)}."] * bool(cured)
            bound = result.lower_bounds[goal]
            if goal in control.figures and bound > control.figures[goal][0] and number:
                said.append(f"No plan has under {_worded(comparison, goal, bound)}: it is proven.")
            notices = (n for n in result.notes if n.startswith(NOTICE) and n not in known)
            said += notices
        lines += [f"{number}: {text}"] if (text := " ".join(filter(None, said))) else []
    yield lines
