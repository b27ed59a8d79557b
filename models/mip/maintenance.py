"""Blocks for stops, and for the batch time that has passed since the last one."""

from batchshop.models.mip.variables import Rows, Variables


def add_maintenance(v: Variables) -> None:
    model, pasts, after = v.model, v.data.pasts, v.flat.machines.after.tolist()
    slots = [(m, r) for m, r in v.slots if v.data.is_serviced(m)]
    stop = v.binary("stop", ((m, r) for m, r in slots if r or pasts[m].may_stop))
    age = v.real("age", {(m, r): (0, after[m]) for m, r in slots})
    v.require("stop_before_batch", ((slot, stop[slot] <= model.used[slot]) for slot in stop))
    v.require("age_restarts", ((slot, age[slot] >= model.length[slot]) for slot in slots))

    def age_grows() -> Rows:
        for m, r in stop:
            if r:
                older = age[m, r - 1] - after[m] * stop[m, r]
            else:
                older = pasts[m].age * (model.used[m, r] - stop[m, r])
            yield (m, r), age[m, r] >= older + model.length[m, r]

    v.require("age_grows", age_grows())
    serviced = sorted({m for m, _ in slots})
    v.require(
        "enough_stops",
        ((m, v.busy(m) <= after[m] * (1 + v.over(m, stop))) for m in serviced),
    )
    followed = (m for m, timetable in enumerate(v.flat.timetables) if timetable.needs_follower)
    v.require("stop_is_followed", ((m, v.is_used(m) >= 1) for m in followed))
    _add_stop_times(v)


def _add_stop_times(v: Variables) -> None:
    """A stop starts when the machine falls free, unless it may wait for a better price."""
    data, stop, duration = v.data, v.model.stop, v.flat.machines.stop_duration.tolist()
    free = {(m, r): v.batch_end(m, r - 1) if r else data.pasts[m].free for m, r in v.slots}
    free |= v.vacated
    ranges = {
        (m, r): (v.opens[m] if r else data.pasts[m].free, max(data.horizon, data.pasts[m].free))
        for m, r in stop
    }
    start = v.real("stop_start", ranges if "energy_cost" in data.measures else {})
    v.require("stop_waits", ((slot, start[slot] >= free[slot]) for slot in start))
    v.ready = free | dict(start.items())
    for m, r in stop:
        v.ready[m, r] = v.ready[m, r] + duration[m] * stop[m, r]
