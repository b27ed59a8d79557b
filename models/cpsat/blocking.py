"""When a batch leaves its machine: at its end, or when the last member that blocks goes on."""

from collections.abc import Mapping
from typing import Any

from batchshop.models.cpsat.variables import Leaving, Variables


def leaving(
    v: Variables, machine: int, end: Any, earliest: int, blockers: Mapping[int, Any], used: Any
) -> Leaving:
    """`blockers` map the operations that must have started to whether they count.

    A later time never pays, so it may be overstated.
    """
    if not blockers:
        return Leaving(end)
    latest = max(earliest, v.horizon)
    if len(blockers) == 1 and next(iter(blockers.values())) is used and used is not True:
        time = v.start[next(iter(blockers))]
    else:
        time = v.model.new_int_var(earliest, latest, "")
        v.model.add(time >= end).only_enforce_if(used)
        for operation, counts in blockers.items():
            v.model.add(time >= v.start[operation]).only_enforce_if(counts)
    if v.data.breaks(machine) != "pause" or not v.flat.timetables[machine].changeovers:
        return Leaving(time, is_blocked=True)
    work_time = v.along(v.work_clocks[machine].pieces(earliest, latest), time).expression
    return Leaving(time, is_blocked=True, work_time=work_time)
