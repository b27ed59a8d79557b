"""The result that users hold, which knows its problem and can write itself."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from msgspec.structs import asdict

from batchshop.core.problem import Problem
from batchshop.core.result import ResultData
from batchshop.instances.files import blaming, require_writable, write_atomically
from batchshop.instances.formats import Location, handler_for, read_result_data
from batchshop.instances.json_files import result_to_json


class Result(ResultData, frozen=True, kw_only=True, rename={"problem": "problem_object"}):
    """What a solve found: `solutions`, `best`, `lower_bounds`, `gap` and `status`."""

    problem: Problem

    def __repr__(self) -> str:
        best = f", best {dict(self.best.values)}, gap {self.gap:.2%}" if self.best else ""
        return f"<Result {self.status}: {len(self.solutions)} solution(s){best}>"

    def write(self, destination: Location) -> None:
        """Write a result file (.json), or a chart (.png, .svg) of the schedule or the front."""
        with blaming(destination):
            content = handler_for(Path(destination), _WRITERS)(self)
        write_atomically(Path(destination), content)


def read_result(source: Location, problem: Problem) -> Result:
    """Read a saved result of the problem. It is not checked: see `check`."""
    return Result(problem=problem, **asdict(read_result_data(source)))


def prepare_output(destination: Path) -> None:
    """Refuse a destination before the solve, and load what writing it takes."""
    with blaming(destination):
        writer = handler_for(destination, _WRITERS)
    require_writable(destination)
    if writer is not result_to_json:
        import batchshop.charts.drawing  # noqa: F401


def seconds_to_write(problem: Problem, destination: Path) -> float:
    """Estimate the time that writing will take, so that the solve can leave it."""
    if destination.suffix.lower() == ".json":
        return 5e-6 * problem.operation_count
    return 0.2 + 1e-3 * min(problem.operation_count, 700) + 5e-5 * problem.operation_count


def _chart(file_format: str, result: Result) -> bytes:
    from batchshop.charts.drawing import draw

    return draw(result.problem, result, file_format)


_WRITERS: dict[str, Callable[[Result], bytes]] = {
    ".json": result_to_json,
    ".png": partial(_chart, "png"),
    ".svg": partial(_chart, "svg"),
}
