"""The files that a planner takes from the board."""

from collections.abc import Callable
from pathlib import Path

from batchshop.board.shown import Shown
from batchshop.core.errors import InputError, brief, suggest
from batchshop.files.outputs import render, require_valid
from batchshop.files.way_back import render_way_back
from batchshop.instances.json_files import problem_to_json
from batchshop.reports.tables.plans import load_sheets_to_workbook


def download_of(shown: Shown, name: str) -> tuple[str, bytes]:
    """Return a name that tells the version, and the content."""
    if name not in _MAKERS:
        raise InputError(f"there is no download {brief(name)}. {suggest(name, _MAKERS)}")
    shown.require_valid()
    return name.replace(".", f"-{shown.number}."), _MAKERS[name](shown, Path(name))


def _plan(shown: Shown, name: Path) -> bytes:
    return render(shown.result, name, None)


def _load_sheets(shown: Shown, name: Path) -> bytes:
    require_valid(shown.result)
    return load_sheets_to_workbook(shown.result.problem, shown.result, 0)


def _way_back(shown: Shown, name: Path) -> bytes:
    if not shown.reading.export:
        raise InputError("the problem came from no sheets. Take the workbook's dispatch list.")
    return render_way_back(shown.reading, shown.result, name, None)


_MAKERS: dict[str, Callable[[Shown, Path], bytes]] = {
    "plan.xlsx": _plan,
    "load-sheets.xlsx": _load_sheets,
    "erp.csv": _way_back,
    "erp.xlsx": _way_back,
    "plan.html": _plan,
    "result.json": _plan,
    "problem.json": lambda shown, _: problem_to_json(shown.result.problem),
}
