"""The few lines that a solve prints."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from batchshop.core.errors import printable
from batchshop.core.numbers import show
from batchshop.core.problem.shop import Problem
from batchshop.outputs import Result

_FRONT_ROWS = 9
_NO_SCHEDULE = {
    "infeasible": "No schedule exists: that is proven.",
    "unknown": "No schedule was found. Allow more time, or loosen the tightest limits.",
}


def describe(problem: Problem) -> str:
    counts = (
        (len(problem.jobs), "job"),
        (problem.operation_count, "operation"),
        (len(problem.machines), "machine"),
    )
    return (
        f"{printable(problem.name) or 'problem'}: {', '.join(_counted(*pair) for pair in counts)}"
    )


def summarise(result: Result, written: Sequence[Path]) -> str:
    lines = [describe(result.problem)]
    how = f"method {result.method}, seed {result.seed}, {result.seconds:.1f} s"
    if result.best is None:
        lines += f"{result.status} ({how})", _NO_SCHEDULE[result.status]
    else:
        found = f"a front of {_counted(len(result.solutions), 'checked schedule')}"
        if len(result.objectives) == 1:
            found = f"a checked schedule of {_counted(len(result.best.batches), 'batch')}"
        lines += f"{result.status}: {found} ({how})", "", *_bounds_table(result)
    if len(result.solutions) > 1:
        lines += "", *_front_table(result)
    if result.found_by:
        lines += "", *_credits(result)
    if result.notes:
        lines += "", *map(printable, result.notes)
    if written:
        lines += "", f"Wrote {', '.join(map(str, written))}"
    elif result.solutions:
        lines += "", "To see or keep it, add -o plan.html, -o plan.xlsx or -o plan.json."
    return "\n".join(lines)


def _counted(count: int, noun: str) -> str:
    plural = "" if count == 1 else "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{plural}"


def _bounds_table(result: Result) -> list[str]:
    rows = [["objective", "best", "lower bound", "gap"]]
    for name, gap in result.gaps.items():
        best = min(solution.values[name] for solution in result.solutions)
        rows.append([name, show(best, 7), show(result.lower_bounds[name], 7), f"{gap:.2%}"])
    return aligned(rows)


def _credits(result: Result) -> Iterator[str]:
    for name, finder in result.found_by.items():
        subject = f"{name}: found" if len(result.objectives) > 1 else "Found"
        yield printable(f"{subject} by {finder}. Why the bound holds: {result.proved_by[name]}.")


def _front_table(result: Result) -> list[str]:
    last = len(result.solutions) - 1
    indices = sorted({round(row * last / (_FRONT_ROWS - 1)) for row in range(_FRONT_ROWS)})
    rows = [["solution", *result.objectives]]
    for index in indices:
        values = result.solutions[index].values
        rows.append([str(index + 1), *(show(values[name], 7) for name in result.objectives)])
    return aligned(rows)


def aligned(rows: list[list[str]], text_columns: Sequence[int] = (0,)) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join(
            cell.ljust(width) if column in text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
