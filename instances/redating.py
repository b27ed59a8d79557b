"""Keeps a plan's dates when its problem's time 0 has moved, as it does from export to export."""

from typing import Any, TypeVar

from batchshop.core.dates import SECONDS_IN, Dating
from batchshop.core.numbers import tidy
from batchshop.core.result import ResultData
from batchshop.instances.notices import notify

Saved = TypeVar("Saved", bound=ResultData)


def redated(result: Saved, old: Dating | None, new: Dating | None) -> Saved:
    """Count the result's times from the new calendar's zero. Its values stay as they were."""
    if not (old and new) or (old.unit == new.unit and not new.time_of(old.zero)):
        return result
    shift, scale = new.time_of(old.zero), SECONDS_IN[old.unit] / SECONDS_IN[new.unit]

    def moved(record: Any, *fields: str) -> Any:
        times = {field: getattr(record, field) for field in fields}
        return record.replace(
            **{f: tidy(shift + scale * t) for f, t in times.items() if t is not None}
        )

    notify(
        f"the plan counts its times from {old.zero:%Y-%m-%d %H:%M}, and the problem from "
        f"{new.zero:%Y-%m-%d %H:%M}. The plan's dates are kept."
    )
    solutions = [
        solution.replace(
            batches=[moved(batch, "start", "end") for batch in solution.batches],
            maintenance=[moved(stop, "start", "end") for stop in solution.maintenance],
            changes=[moved(change, "old_time", "new_time") for change in solution.changes],
        )
        for solution in result.solutions
    ]
    return moved(result, "frozen_until").replace(solutions=solutions)  # type: ignore[no-any-return]
