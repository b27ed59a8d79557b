"""All that a tab must know of the board, short of the plan itself."""

import time
from collections.abc import Iterator
from contextlib import suppress

from batchshop.board.board import Board
from batchshop.board.office import Office
from batchshop.board.replans import has_new_export
from batchshop.board.shown import Shown
from batchshop.core.dates import Dating
from batchshop.core.errors import InputError, printable
from batchshop.core.objectives import MEASURES
from batchshop.core.problem.census import amounts_in
from batchshop.core.problem.shop import Problem
from batchshop.instances.tables.plans.reading import time_of
from batchshop.questions.present import lateness_of
from batchshop.reports.orders import has_due_dates

_MOST_FAULTS = 200


def state_of(board: Board, office: Office) -> dict[str, object]:
    with board.lock:
        search, report, answered = board.search, board.report, office.answered
        has_news = False
        with suppress(InputError, OSError):  # Whatever needs the export says that it has gone.
            has_news = has_new_export(board)
        return {
            "revision": board.revision,
            "news": board.news,
            "searches": board.searches,
            "hasNewExport": has_news,
            "canRedo": bool(board.versions.redo),
            "version": board.shown and _version(board.shown),
            "search": search
            and {
                "kind": search.kind,
                "title": search.title,
                "text": printable(search.text),
                "seconds": search.seconds,
                "elapsed": round(time.monotonic() - search.began, 1),
                "plans": search.pages,
                "isStopping": search.stop_asked is not None,
            },
            "report": report and report._asdict(),
            "answer": answered
            and {"number": answered.number, "kind": answered.kind, "version": answered.version},
        }


def _version(shown: Shown) -> dict[str, object]:
    version, faults, problem = shown.version, shown.faults, shown.result.problem
    changes, orders = shown.result.solutions[0].changes, {j.name: j.order for j in problem.jobs}
    return {
        "number": shown.number,
        "title": printable(version.title),
        "canUndo": version.before is not None,
        "faultCount": len(faults),
        "faults": [{"text": printable(text), "step": step} for text, step in faults[:_MOST_FAULTS]],
        "moved": sum(change.kind == "moved" for change in changes),
        "nowLate": len({orders.get(own.job) or own.job for own in changes if own.kind == "late"}),
        "amendments": [printable(own.words) for own in version.amendments],
        "objective": version.objective or "",
        "goals": [[name, MEASURES[name].wording] for name in _goals(problem)],
        "clock": time_of("now", problem) if Dating.of(problem) else None,
    }


def _goals(problem: Problem) -> Iterator[str]:
    if has_due_dates(problem):
        yield from (lateness_of(problem), "tardy_jobs")
    yield from ("makespan", "flow_time")
    if any(amounts_in(problem, "power")):
        yield "energy_cost" if problem.tariff else "energy"
