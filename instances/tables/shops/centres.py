"""The machines that there are, and which of them a record means."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

from batchshop.core.errors import brief, listing
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Machine
from batchshop.core.spelling import Index, folded
from batchshop.instances.notices import notify
from batchshop.instances.tables.records.facts import Records, grouped, notify_of_twins
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.vocabulary.columns import PLACES

ANY = frozenset({"*", "all", "any"})
NOWHERE = frozenset({"-", "–", "—", "none"})
_FOOTER = re.compile(r"(total|sum)\b|\S+ \S+ \S", re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;|/]|\bor\b")


def place_in(record: Record) -> str | None:
    return record.text("machine" if "machine" in record else "work_centre")


class Roster:
    """With a sheet of machines, no other sheet may bring a new one."""

    def __init__(self, listed: Records, steps: Records) -> None:
        self.records: dict[str, list[Record]] = {}
        """Each machine's own on the sheet of machines."""
        self.originals: dict[str, str] = {}
        """For each of several like machines, the one name that the sheets have for them."""
        centres = self._enlist(listed or steps, bool(listed))
        self._copied = set(self.originals.values())
        self._machines, self._centres = Index(self.records), Index(centres)
        self.centre_of = {m: centre for centre, own in reversed(centres.items()) for m in own}
        self.centre_records: dict[str, list[Record]] = defaultdict(list)
        for record in (own for own in listed if own.text("machine") is None):
            if "work_centre" not in record:
                record.has("machine" if "machine" in record.sheet.columns else "work_centre")
            for name in self._centres.get(record.text("work_centre")) or ():
                self.centre_records[name].append(record)
        if not listed:
            notify_of_twins("machine", grouped(steps, "machine"))

    def _enlist(self, records: Records, are_listed: bool) -> dict[str, dict[str, None]]:
        """Return each work centre's machines."""
        centres: dict[str, dict[str, None]] = defaultdict(dict)
        spellings: dict[str, str] = {}
        places = [(own.text("machine"), own.text("work_centre"), own) for own in records]
        staffed = {folded(centre or "") for machine, centre, _ in places if machine is not None}
        for machine, centre, record in places:
            if centre is not None and machine is not None:
                centre = spellings.setdefault(folded(centre), centre)
            name = centre if machine is None else machine
            if name is None or (machine is None and folded(name) in staffed):
                continue
            if not are_listed and name.lower() in NOWHERE:
                continue
            for own in (copies := _copies(record, name)):
                self.records.setdefault(own, []).extend([record] * are_listed)
                if len(copies) > 1 or (centre is not None and machine is not None):
                    centres[name if centre is None else centre][own] = None
            if len(copies) > 1:
                require_within_limits(machines=len(self.records))
                self.originals |= dict.fromkeys(copies, name)
                centres[name] |= dict.fromkeys(copies)
        return dict(centres)

    def meant_by(self, record: Record, may_be_all: bool = False) -> list[str]:
        """With `may_be_all`, a record that names no machine means every one."""
        column = "machine" if "machine" in record else "work_centre"
        if column not in record:
            if not may_be_all:
                is_titled = "machine" in record.source("machine").sheet.columns
                record.has("machine" if is_titled else column)
            return list(self.records) * may_be_all
        if (name := record.text(column)) is None:
            return []
        if found := self._named(name, column):
            centre = record.values.get("work_centre")
            if column == "machine" and centre and found[0] in self._named(str(centre), ""):
                record.take("work_centre")
            return found
        if name.lower() in ANY:
            return list(self.records)
        parts = [
            self._named(part.strip(), column) for part in dict.fromkeys(_SEPARATOR.split(name))
        ]
        if all(parts):
            return list(dict.fromkeys(machine for part in parts for machine in part))
        known = chain(self._centres.entries, self.records)
        record.blame_name(column, f"there is no {column.replace('_', ' ')}", name, known)
        return []

    def knows(self, name: str) -> bool:
        parts = (part.strip() for part in _SEPARATOR.split(name))
        return (
            bool(self._named(name, "machine"))
            or name.lower() in ANY
            or all(self._named(part, "machine") for part in parts)
        )

    def _named(self, name: str, column: str) -> list[str]:
        if column == "machine" and name in self.records:
            return [name]
        machine = self._machines.spelling(name)
        return list(self._centres.get(name) or ([] if machine is None else [machine]))

    def machines_for(self, record: Record, may_be_all: bool = False) -> list[str]:
        """On a sheet that names no places, a record is for every machine."""
        is_placeless = all(place not in record.sheet.columns for place in PLACES)
        return self.meant_by(record, may_be_all or (is_placeless and not record.has_any(PLACES)))

    def assigned(self, records: Records) -> dict[str, list[Record]]:
        found = defaultdict(list)
        for record in records:
            for name in self.machines_for(record):
                found[name].append(record)
        return found

    def closeness(self, record: Record) -> int:
        """A machine's own row overrides its work centre's, which overrides one for all."""
        if (own := record.text("machine")) in self.records or own in self._copied:
            return 2
        return int((name := place_in(record)) is not None and name.lower() not in ANY)

    def closest(self, records: Records) -> list[Record]:
        best = max(map(self.closeness, records), default=0)
        return [record for record in records if self.closeness(record) == best]

    def review(self, machines: Mapping[str, Machine], used: set[str]) -> str | None:
        """Name the machines that look like slips. Return the last if it is a remark or a sum."""
        if not self.centre_of:
            return None
        strays = [name for name in self.records if name not in self.centre_of and name not in used]
        footer = None
        if strays[-1:] == list(self.records)[-1:] and _FOOTER.match(strays[-1]):
            place = self.records[footer := strays.pop()][0].place("")
            notify(f"{place} is taken for a footer, and is not used.")
        if strays:
            place = self.records[strays[0]][0].place("work_centre")
            notify(
                f"{place}: {listing(map(brief, strays))} is in no work centre, and gets no work."
            )
        batching = {
            self.centre_of.get(n) for n, m in machines.items() if m.capacity or m.capacities
        }
        for name, centre in self.centre_of.items():
            if not machines[name].runs_batches and centre in batching:
                notify(
                    f"{self.records[name][0].place('capacity')}: unlike others in {brief(centre)}, "
                    f"{brief(name)} has no capacity, so it takes one lot at a time, of any size."
                )
        return footer


def _copies(record: Record, name: str) -> list[str]:
    count = 1
    for column in ("count", "jobs_at_once"):
        if isinstance(own := record.number(column), int) and own:
            count *= own
        elif own is not None:
            record.blame(column, f"found {own}. Give a whole number, 1 or more.")
    require_within_limits(machines=count)
    return [name] if count == 1 else [f"{name}-{number}" for number in range(1, count + 1)]
