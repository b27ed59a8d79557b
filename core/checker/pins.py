"""The further rules of a schedule with pins."""

from collections.abc import Iterator

from batchshop.core.errors import listing
from batchshop.core.numbers import coincide, is_by, show
from batchshop.core.schedule import Baseline, Batch, Schedule

Homes = dict[tuple[str, int], Batch]


def check_pins(baseline: Baseline | None, schedule: Schedule) -> list[str]:
    if baseline is None or not (baseline.pins or baseline.ordered):
        return []
    homes = {member: batch for batch in schedule.batches for member in batch.operations}
    moved = [
        f"the pinned batch on {pin.machine!r} at {show(pin.start)} is not kept"
        for pin in baseline.pins
        if not (home := _home_of(pin, homes)) or not coincide(home.start, pin.start)
    ]
    changed = [
        f"the load of {_jobs_in(pin)}, whose order is pinned, is not kept on {pin.machine!r}"
        for pin in baseline.ordered
        if not _home_of(pin, homes)
    ]
    return [*moved, *changed, *(_out_of_turn(baseline, homes) if baseline.ordered else ())]


def _home_of(pin: Batch, homes: Homes) -> Batch | None:
    home = homes.get(pin.operations[0])
    is_same = home and home.machine == pin.machine and set(home.operations) == set(pin.operations)
    return home if is_same else None


def _out_of_turn(baseline: Baseline, homes: Homes) -> Iterator[str]:
    """Loads of no length at one instant are in any order."""
    last: dict[str, Batch] = {}
    for pin in sorted([*baseline.pins, *baseline.ordered], key=lambda pin: (pin.start, pin.end)):
        if home := _home_of(pin, homes):
            if (earlier := last.get(pin.machine)) and not is_by(earlier.end, home.start):
                yield (
                    f"on {pin.machine!r} the load of {_jobs_in(home)} starts before that of "
                    f"{_jobs_in(earlier)} ends, against their pinned order"
                )
            last[pin.machine] = home


def _jobs_in(batch: Batch) -> str:
    return listing(repr(name) for name, _ in batch.operations)
