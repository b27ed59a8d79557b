"""The result that users hold, which knows its problem and can write itself."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path

from msgspec.structs import astuple

from batchshop.core.checker.claims import check_result
from batchshop.core.errors import InputError, brief, listing
from batchshop.core.problem.shop import Problem
from batchshop.core.replanning.traces import traces_of
from batchshop.core.result import ResultData
from batchshop.instances.files import blaming, require_writable
from batchshop.instances.formats import Location, handler_for
from batchshop.instances.json_files import result_to_json
from batchshop.instances.rescue import write_somewhere
from batchshop.reports.page import plan_to_page
from batchshop.reports.page_holdups import MOST_EXPLAINED_STEPS
from batchshop.reports.tables.plans import plan_to_csv, plan_to_workbook
from batchshop.running.signals import signals_wait

Pick = int | str | None


class Result(
    ResultData, frozen=True, kw_only=True, dict=True, rename={"problem": "problem_object"}
):
    """What a solve found: `solutions`, `best`, `lower_bounds`, `gap` and `status`."""

    problem: Problem
    is_undated: bool = False
    """It came from a file that did not say when its time 0 is, so no copy should claim to know."""
    is_untraced: bool = False
    """The same for its lots' sizes, and for all else that `traces` would say."""
    is_counted: bool = False
    """It was made with `iterations`. Its file must repeat, so the history is not saved."""

    def __eq__(self, other: object) -> bool:
        """The way to a result depends on the clock, so the history is not compared."""
        return isinstance(other, Result) and self._compared == other._compared

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._compared)

    @property
    def _compared(self) -> tuple[object, ...]:
        return astuple(self.replace(history=(), is_counted=False))

    def __repr__(self) -> str:
        best = f", best {dict(self.best.values)}, gap {self.gap:.2%}" if self.best else ""
        return f"<Result {self.status}: {len(self.solutions)} solution(s){best}>"

    @cached_property
    def _violations(self) -> list[str]:
        return check_result(self.problem, self) if self.solutions else []

    def write(self, destination: Location, pick: Pick = None) -> Path:
        """Write the result (.json), a page (.html), a plan (.xlsx, .csv) or a chart (.png, .svg).

        `pick` chooses from a front: a number from 1, an objective's name for its best, or "knee".
        If the file is locked or its disk is full, it gets another name, which is returned.
        """
        with signals_wait():
            return write_somewhere(Path(destination), render(self, Path(destination), pick))


def render(result: Result, destination: Path, pick: Pick) -> bytes:
    with blaming(destination):
        try:
            return handler_for(destination, _WRITERS)(result, pick)
        except OSError as error:  # A workbook is put together in temporary files.
            raise InputError(f"cannot be made ({error.strerror}). Free some disk space.") from None


def index_of(result: ResultData, pick: Pick) -> int:
    count, text = len(result.solutions), "".join(str(pick).split())
    if not count:
        raise InputError(
            f"there is no schedule to show: the status is {result.status}. Write .json."
        )
    if pick is None or text == "knee":
        return result.knee
    if text in result.bounded:
        return min(range(count), key=lambda index: result.solutions[index].values[text])
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= count:
        return int(text) - 1
    raise InputError(
        f"there is no plan {brief(pick)} to pick. Give a number from 1 to {count}, 'knee', "
        f"or the objective to be best in: {', '.join(result.objectives)}."
    )


def as_checked(result: Result) -> Result:
    """Spare a result that has just passed the checker a second look. A changed copy gets one."""
    vars(result)["_violations"] = []
    return result


def require_valid(result: Result) -> None:
    if violations := result._violations:
        raise InputError(f"the result is invalid: {listing(violations, 3)}. Mend it first.")


def _narrowed(result: Result, pick: Pick) -> Result:
    if pick is None or not result.solutions:
        return result
    solution = result.solutions[index_of(result, pick)]
    status = result.status if len(result.solutions) == 1 else "feasible"
    return result.replace(solutions=[solution], status=status)


def _json(result: Result, pick: Pick) -> bytes:
    has_traces = result.solutions and not result.is_untraced
    traces = traces_of(result.problem, result.traces).values() if has_traces else ()
    saved = _narrowed(result, pick).replace(traces=list(traces))
    if result.is_counted:
        saved = saved.replace(history=())
    return result_to_json(saved, None if result.is_undated else result.problem)


def _chart(file_format: str, result: Result, pick: Pick) -> bytes:
    from batchshop.charts.drawing import draw

    if len((result := _narrowed(result, pick)).solutions) == 1:
        require_valid(result)
    return draw(result.problem, result, file_format)


def _plan(render: Callable[[Problem, ResultData, int], bytes], result: Result, pick: Pick) -> bytes:
    require_valid(result)
    return render(result.problem, result, index_of(result, pick))


_WRITERS: dict[str, Callable[[Result, Pick], bytes]] = {
    ".json": _json,
    ".html": partial(_plan, plan_to_page),
    ".xlsx": partial(_plan, plan_to_workbook),
    ".csv": partial(_plan, plan_to_csv),
    ".png": partial(_chart, "png"),
    ".svg": partial(_chart, "svg"),
}
_SLOW_IMPORTS = {
    ".png": "charts.drawing",
    ".svg": "charts.drawing",
    ".xlsx": "reports.tables.workbook",
}
_SECONDS_PER_OPERATION = {".json": 5e-6, ".html": 5e-5, ".csv": 5e-5, ".xlsx": 9e-5}
_SECONDS_PER_EXPLAINED_STEP = 1.5e-4


def prepare_output(destination: Path) -> None:
    """Refuse a destination before the solve, and load what writing it takes."""
    with blaming(destination):
        handler_for(destination, _WRITERS)
    require_writable(destination)
    if module := _SLOW_IMPORTS.get(destination.suffix.lower()):
        with suppress(Exception):  # It fails again when it is its turn, and then alone.
            import_module(f"batchshop.{module}")


def seconds_to_write(problem: Problem, destination: Path) -> float:
    """Estimate the time that writing will take, so that the solve can leave it."""
    count = problem.operation_count
    if each := _SECONDS_PER_OPERATION.get(destination.suffix.lower()):
        is_page = destination.suffix.lower() == ".html"
        return each * count + is_page * _SECONDS_PER_EXPLAINED_STEP * min(
            count, MOST_EXPLAINED_STEPS
        )
    return 0.2 + 1e-3 * min(count, 700) + 5e-5 * count
