"""Shares an order's bookings out among its lots, and splits a lot of which only a part is done."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from batchshop.core.errors import brief
from batchshop.core.numbers import TOLERANCE, close, show, tidy
from batchshop.core.replanning.bookings.floor import Entry, Floor
from batchshop.core.replanning.bookings.tidying import REPLACED
from batchshop.core.replanning.loads import Known, Load
from batchshop.core.replanning.relotting import fresh_names, renamed


class Piece(NamedTuple):
    """So much of the order, from one booking, on one lot."""

    entry: Entry
    share: float


Pieces = dict[str, dict[str, list[Piece]]]
"""By lot and label, in the order of time."""


class Assigner:
    def __init__(self, floor: Floor, order: str) -> None:
        self._floor, self._order, self._lots = floor, order, floor.shares(order)
        self._route = floor.route(order)
        self._pieces: Pieces = defaultdict(lambda: defaultdict(list))
        papers = floor.orders.papers(order) if order in floor.orders.lots else None
        self._whole = (papers.quantity or floor.orders.size(order)) if papers else 1
        # Equal lots differ by a piece, and the floor need not know which has it.
        is_rounded = papers and papers.is_in_pieces and len(self._lots) > 1
        is_rounded = is_rounded and min(self._lots.values()) * self._whole >= 20
        self._slack = TOLERANCE + (1 / self._whole if is_rounded else 0)

    def assigned(self, entries: Mapping[str, Sequence[Entry]]) -> Pieces:
        for label in self._route:
            for entry in entries.get(label, ()):
                self._assign(entry)
            for lot in [lot for lot in self._lots if self._pieces[lot][label]]:
                if self._left(lot, label) > self._slack:
                    self._split(lot, label)
        return self._pieces

    def _left(self, lot: str, label: str) -> float:
        """Scrap at this step or an earlier one will never be booked as done."""
        own, earlier = self._pieces[lot], self._route[: self._route.index(label) + 1]
        if any(piece.entry.is_final for piece in own[label]):
            return 0
        short = [
            self._lots[lot] - sum(p.share for p in own[step])
            for step in earlier[:-1]
            if any(p.entry.is_final for p in own[step])
        ]
        scrap = sum(piece.entry.scrap for step in earlier for piece in own[step])
        lost = max(scrap, *short, 0) if own[label] else 0
        return self._lots[lot] - sum(piece.share for piece in own[label]) - lost

    def _assign(self, entry: Entry) -> None:
        floor, label = self._floor, entry.label
        if entry.share == 0 and not (entry.scrap or entry.is_final):
            floor.remark("nothing was made in {}, so that step stays open.", entry.place)
            return
        named = entry.lot if entry.lot in self._lots else None
        lots = sorted([named] if named else self._lots, key=lambda lot: self._misfit(lot, entry))
        if named and (entry.share or 0) > self._lots[named] + self._slack:  # It was split since.
            lots += [
                lot
                for lot in self._lots
                if lot != named and self._is_planned_with(lot, named, label)
            ]
        if not (lacking := [lot for lot in lots if self._left(lot, label) > self._slack]):
            self._add_to_full(lots[0], entry)
            return
        machine, left = entry.machine or floor.machine_for((lacking[0], label)), entry.share
        # On a machine that takes one job at a time, a running step's quantity is its progress.
        if left is None or (entry.is_running and not floor.runs_batches(machine)):
            for lot in self._covered(lacking, entry):
                self._pieces[lot][label].append(Piece(entry, self._left(lot, label)))
            return
        for lot in lacking:
            share = min(left, self._left(lot, label))
            self._pieces[lot][label].append(Piece(entry, share))
            entry = entry._replace(scrap=0)
            if (left := left - share) <= self._slack:
                break

    def _is_planned_with(self, lot: str, other: str, label: str) -> bool:
        home = self._floor.homes.get((other, label))
        return bool(home and (lot, label) in home.members)

    def _misfit(self, lot: str, entry: Entry) -> tuple[object, ...]:
        """The lower, the likelier it is that the booking is for this lot."""
        floor, label, left = self._floor, entry.label, self._left(lot, entry.label)
        home = floor.homes.get((lot, label))
        planned = math.inf if not home else home.end if entry.start is None else home.start
        is_there = bool(home) and entry.machine in (None, home and home.machine)
        is_then = is_there and floor.are_near(
            planned, entry.time, home.end - home.start if home else 0
        )
        is_known = bool(home and home.known > Known.PLANNED)
        before = self._route[: self._route.index(label)][-1:]
        earlier = floor.homes.get((lot, before[0])) if before else None
        arrivals = [piece.entry.time for step in before for piece in self._pieces[lot][step]]
        arrivals += [earlier.start] if earlier and earlier.known > Known.PLANNED else []
        goes_on = (
            bool(self._pieces[lot][label])
            and self._slack < left >= (entry.share or 0) - self._slack
        )
        return (
            not (is_then and is_known),
            is_known and not (home and is_there and home.start <= entry.time < home.end),
            not any(time <= entry.time for time in arrivals),
            not goes_on,
            entry.share is not None and abs(entry.share - left) > self._slack,
            not is_then,
            abs(planned - entry.time) if entry.time < math.inf else planned,
            not is_there,
        )

    def _covered(self, lots: Sequence[str], entry: Entry) -> Iterator[str]:
        """Without a quantity: the lots of one planned load, and of any others within its times."""
        yield lots[0]
        for lot in lots[1:]:
            home = self._floor.homes.get((lot, entry.label))
            first = self._floor.homes.get((lots[0], entry.label))
            if home and first and entry.start is not None and entry.end is not None:
                is_within = entry.start <= first.start + (first.end - first.start) / 2 and (
                    first.end <= home.start
                    and home.end <= entry.end
                    and home.machine == first.machine
                )
            else:
                is_within = False
            if is_within or self._is_planned_with(lot, lots[0], entry.label):
                yield lot

    def _add_to_full(self, lot: str, entry: Entry) -> None:
        """It is the same work booked anew if the times overlap, and otherwise the step went on."""
        pieces = self._pieces[lot][entry.label]
        last = pieces[-1].entry if pieces else None
        if last and last.start is not None and last.end is not None and entry.time < last.end:
            old, new = sorted((last, entry), key=lambda own: own.row)
            self._floor.remark(REPLACED, old.place)
            pieces[-1] = Piece(new, pieces[-1].share)
        elif not (last and last.is_running and last.machine == entry.machine and entry.is_running):
            pieces.append(Piece(entry, 0))
        else:
            self._floor.remark(REPLACED, last.place)
            pieces[-1] = Piece(entry, pieces[-1].share)

    def _split(self, lot: str, label: str) -> None:
        """What is done may go on by itself. The rest is a lot of its own, with the same past."""
        floor, order, rest = self._floor, self._order, self._left(lot, label)
        names = fresh_names(order, {*self._lots, *floor.planned[order]})
        first, second = next(names) if lot == order else lot, next(names)
        done = self._lots.pop(lot) - rest
        self._lots |= {first: done, second: rest}
        floor.lots[order] = self._lots
        for step, pieces in self._pieces.pop(lot).items():
            reached = 0.0
            for piece in pieces:
                own = piece.share if step == label else min(piece.share, max(0, done - reached))
                if own > TOLERANCE or close(piece.share, 0):
                    self._pieces[first][step].append(piece._replace(share=own))
                if piece.share - own > TOLERANCE:
                    others = Piece(piece.entry._replace(scrap=0), piece.share - own)
                    self._pieces[second][step].append(others)
                reached += piece.share
        loads, ahead = renamed(floor.loads, {lot: first}), self._route[self._route.index(label) :]
        floor.replan(own for load in loads for own in self._shared(load, first, second, ahead))
        floor.remark(
            "a part quantity leaves the rest open, as a lot of its own: {}. If no more will be "
            "made, book the scrap, or mark the booking as final.",
            f"{show(tidy(rest * self._whole))} of {brief(order)} at step {label} ({second!r})",
        )

    def _shared(self, load: Load, first: str, second: str, ahead: Sequence[str]) -> Iterator[Load]:
        """The rest is planned with what is done, but has not begun any step that lies `ahead`."""
        rest = tuple((second, label) for job, label in load.members if job == first)
        is_open = any(label in ahead for _, label in rest) and load.has_begun(self._floor.until)
        if rest and (is_open or not self._floor.runs_batches(load.machine)):
            yield load
            yield load._replace(
                members=rest, known=Known.NOT_BEGUN if is_open else load.known, pinned=False
            )
        else:
            yield load._replace(members=load.members + rest)
