"""The further rules of a schedule with pins."""

from batchshop.core.numbers import coincide, show
from batchshop.core.schedule import Baseline, Batch, Schedule


def check_pins(baseline: Baseline | None, schedule: Schedule) -> list[str]:
    if baseline is None:
        return []
    homes = {member: batch for batch in schedule.batches for member in batch.operations}
    return [
        f"the pinned batch on {pin.machine!r} at {show(pin.start)} is not kept"
        for pin in baseline.pins
        if not (home := homes.get(pin.operations[0]))
        or not _is_same_load(home, pin)
        or not coincide(home.start, pin.start)
    ]


def _is_same_load(batch: Batch, other: Batch) -> bool:
    return batch.machine == other.machine and set(batch.operations) == set(other.operations)
