"""The plant's clock as the page's data, so that the reader's browser need not know its zone."""

from datetime import datetime

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.problem.shop import Problem
from batchshop.core.result import ResultData

_MARGIN_SECONDS = 400 * SECONDS_IN["d"]  # The view may reach beyond the plan, to an order's dates.


def clock_data(calendar: Dating, problem: Problem, result: ResultData) -> dict[str, object]:
    """Each of `shifts` has a time, the seconds that clocks have gained by then, and their name."""
    zero = (calendar.date_of(0) - datetime(1970, 1, 1)).total_seconds()
    data: dict[str, object] = {"zero": zero, "seconds": SECONDS_IN[calendar.unit]}
    if calendar.zone:
        first, times = calendar.offset_at(0), _telling_times(calendar, problem, result)
        data["zone"] = problem.time_zone
        data["shifts"] = [
            [time, (calendar.offset_at(time) - first).total_seconds(), calendar.name_at(time)]
            for time in times
        ]
    return data


def _telling_times(calendar: Dating, problem: Problem, result: ResultData) -> list[float]:
    """Every change around the plan. A date far outside it gets an entry of its own."""
    margin = _MARGIN_SECONDS / SECONDS_IN[calendar.unit]
    latest = max(batch.end for solution in result.solutions for batch in solution.batches)
    first, last = (
        time + more if calendar.reaches(time + more) else time
        for time, more in ((0, -margin), (latest, margin))
    )
    dates = {time for job in problem.jobs for time in (job.due, job.finish_by)}
    dates |= {change.old_time for solution in result.solutions for change in solution.changes}
    far = [t for t in dates if t is not None and not first <= t <= last and calendar.reaches(t)]
    return sorted({first, *calendar.changes_between(first, last), *far})
