"""Of the rows for one step of one order: reversals, repeats, and starts and ends booked apart."""

from collections.abc import Collection, Sequence

from batchshop.core.numbers import close, is_by
from batchshop.core.replanning.bookings.floor import Entry, Floor
from batchshop.core.replanning.loads import Known, in_order

REPLACED = "a later booking repeats or corrects {}, which so does not count."


def tidied(floor: Floor, entries: Sequence[Entry], reversals: Collection[int]) -> list[Entry]:
    """`entries` are in the order of their rows. They are returned in that of time."""
    kept: list[Entry] = []
    for entry in entries:
        twins = [own for own in kept if _are_twins(floor, own, entry)]
        if entry.row in reversals:
            _reverse(floor, kept, entry, twins)
        elif len(twins) < _room(floor, entry) and not any(_completes(entry, t) for t in twins):
            kept.append(entry)
        else:
            old = next((own for own in twins if _completes(entry, own)), twins[-1])
            kept[kept.index(old)] = _merged(floor, old, entry)
    return sorted(_paired(kept, len(floor.shares(entries[0].order))), key=lambda entry: entry.time)


def _reverse(floor: Floor, kept: list[Entry], entry: Entry, twins: Sequence[Entry]) -> None:
    """A reversal may bear the time at which it was made, and is then known by its quantity."""
    alike = [own for own in kept if entry.share is None or close(own.share or 0, entry.share)]
    if taken := [own for own in twins if own in alike] or alike:
        kept.remove(taken[-1])
        floor.remark("a reversal takes back {}.", taken[-1].place)
    if _unsettle(floor, taken[-1] if taken else entry):
        floor.remark("the reversal {} takes back what an earlier replan had frozen.", entry.place)
    elif not taken:
        floor.remark("no earlier booking is like the reversal {}, so it is not used.", entry.place)


def _unsettle(floor: Floor, entry: Entry) -> bool:
    """Return whether the start has that booking as a fact, which it is no longer."""
    for lot in [entry.lot] if entry.lot else floor.shares(entry.order):
        home = floor.homes.get(member := (lot, entry.label))
        if not (home and home.known > Known.PLANNED and floor.step(member)):
            continue
        length = home.end - home.start
        if floor.are_near(home.start, entry.start, length) or floor.are_near(
            home.end, entry.end, length
        ):
            mates = home._replace(members=tuple(own for own in home.members if own != member))
            again = home._replace(members=(member,), known=Known.NOT_BEGUN, pinned=False)
            floor.replan(in_order([*(own for own in floor.loads if own is not home), mates, again]))
            return True
    return False


def _are_twins(floor: Floor, first: Entry, second: Entry) -> bool:
    if not (_agree(first.machine, second.machine) and _agree(first.lot, second.lot)):
        return False
    lot = first.lot or next(iter(floor.shares(first.order)))
    length = floor.length((lot, first.label), first.machine or "")
    if first.start is None or second.start is None:
        return floor.are_near(first.end, second.end, length)
    is_next = first.end is not None and first.start < first.end <= second.start
    return floor.are_near(first.start, second.start, length) and not is_next


def _agree(first: str | None, second: str | None) -> bool:
    return first is None or second is None or first == second


def _completes(later: Entry, earlier: Entry) -> bool:
    return earlier.end is None and later.end is not None


def _room(floor: Floor, entry: Entry) -> int:
    """Return how many lots of the order the plan starts together there. Each may have a row."""
    lots = [entry.lot] if entry.lot else floor.shares(entry.order)
    homes = [home for lot in lots if (home := floor.homes.get((lot, entry.label)))]
    starts = [(own.start, entry.machine and own.machine) for own in homes]
    return max(map(starts.count, starts), default=1)


def _merged(floor: Floor, old: Entry, new: Entry) -> Entry:
    """Two amounts add up if they make a whole lot or order. Otherwise the later holds."""
    share = old.share if new.share is None else new.share
    if old.share and new.share and old.end is not None:
        wholes = (1, *floor.shares(new.order).values())
        is_repeat = close(old.share, new.share) and old.end == new.end
        if not is_repeat and any(close(old.share + new.share, whole) for whole in wholes):
            share = old.share + new.share
    if not _completes(new, old) and share in (old.share, new.share):
        floor.remark(REPLACED, old.place)
    start, end = (
        b if b is not None else a for a, b in ((old.start, new.start), (old.end, new.end))
    )
    machine, lot = new.machine or old.machine, new.lot or old.lot
    return new._replace(lot=lot, machine=machine, start=start, end=end, share=share)


def _paired(entries: Sequence[Entry], lots: int) -> list[Entry]:
    """An end by itself belongs to the earliest start that has none, unless that was begun anew."""
    done: list[Entry] = []
    for entry in sorted(entries, key=lambda own: (own.time, own.start is None)):
        running = [
            k
            for k, own in enumerate(done)
            if entry.start is None and entry.end is not None and own.is_running
            if _agree(own.machine, entry.machine) and _agree(own.lot, entry.lot)
            if is_by(own.time, entry.end)
        ]
        if running := running[-lots:]:
            first = done[running[0]]
            done[running[0]] = entry._replace(
                lot=entry.lot or first.lot,
                machine=entry.machine or first.machine,
                start=first.start,
                share=first.share if entry.share is None else entry.share,
            )
        else:
            done.append(entry)
    return done
