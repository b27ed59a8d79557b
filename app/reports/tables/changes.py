"""What a replan changed, as a table for the people who must act on it."""

from collections.abc import Sequence

from batchshop.core.result import Change
from batchshop.instances.tables.cells.grids import Table
from batchshop.reports.tables.cells import Cells

_HEADER = ["change", "job", "step", "old machine", "old time", "new machine", "new time", "time of"]
_ORDER_WORDING = {"late": "now late", "on time": "now on time"}


def by_urgency(changes: Sequence[Change]) -> list[Change]:
    """Orders first, then steps by the earlier of their two times."""

    def rank(change: Change) -> tuple[bool, float]:
        times = [time for time in (change.old_time, change.new_time) if time is not None]
        return change.kind not in _ORDER_WORDING, min(times, default=0)

    return sorted(changes, key=rank)


def changes_table(changes: Sequence[Change], cells: Cells) -> Table:
    rows = [
        [
            _ORDER_WORDING.get(change.kind, change.kind),
            *(cells.name(change.job), cells.label(change.label)),
            *(cells.name(change.old_machine), cells.moment(change.old_time)),
            *(cells.name(change.new_machine), cells.moment(change.new_time)),
            "end" if change.kind in _ORDER_WORDING else "start",
        ]
        for change in changes
    ]
    return Table("Changes", _HEADER, rows)
