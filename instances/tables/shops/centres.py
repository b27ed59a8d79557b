"""The machines that there are, and which of them a row means."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

from batchshop.core.errors import brief, listing
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Machine
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.sheets import Row
from batchshop.instances.tables.records.facts import Index, Rows, folded, grouped, notify_of_twins

ANY = frozenset({"*", "all", "any"})
_FOOTER = re.compile(r"(total|sum)\b|\S+ \S+ \S", re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;|/]|\bor\b")


class Roster:
    """With a sheet of machines, no other sheet may bring a new one."""

    def __init__(self, listed: Rows, steps: Rows) -> None:
        self.rows: dict[str, list[Row]] = defaultdict(list)
        """Each machine's rows on the sheet of machines."""
        centres: dict[str, dict[str, None]] = defaultdict(dict)
        rows = listed or steps
        spellings: dict[str, str] = {}
        staffed = {folded(r.get("work_centre") or "") for r in rows if r.get("machine") is not None}
        for row in rows:
            if (centre := row.get("work_centre")) is not None and row.get("machine") is not None:
                centre = spellings.setdefault(folded(centre), centre)
            if row.get("machine") is None and (centre is None or folded(centre) in staffed):
                continue
            name = centre if row.get("machine") is None else row.get("machine")
            for own in (copies := self._copies(row, name)):
                self.rows[own] += [row] * bool(listed)
                if len(copies) > 1 or (centre is not None and row.get("machine") is not None):
                    centres[name if centre is None else centre][own] = None
            if len(copies) > 1:
                require_within_limits(machines=len(self.rows))
        self._machines, self._centres = Index(self.rows), Index(centres)
        self.centre_of = {m: centre for centre, own in reversed(centres.items()) for m in own}
        self.centre_rows: dict[str, list[Row]] = defaultdict(list)
        for row in (row for row in listed if row.get("machine") is None):
            if "work_centre" not in row.values:
                row.has("machine" if "machine" in row.sheet.columns else "work_centre")
            for name in self._centres.get(row.get("work_centre")) or ():
                self.centre_rows[name].append(row)
        self.rows = dict(self.rows)
        if not listed:
            notify_of_twins("machine", grouped(steps, "machine"))

    @staticmethod
    def _copies(row: Row, name: str) -> list[str]:
        count = row.get("count")
        if count is None or count == 1:
            return [name]
        if not isinstance(count, int) or not count:
            row.blame("count", f"found {count}. Give a whole number, 1 or more.")
            return [name]
        require_within_limits(machines=count)
        return [f"{name}-{number}" for number in range(1, count + 1)]

    def meant_by(self, row: Row, may_be_all: bool = False) -> list[str]:
        """With `may_be_all`, a row that names no machine means every one."""
        column = "machine" if "machine" in row.values else "work_centre"
        if column not in row.values:
            if not may_be_all:
                row.has("machine" if "machine" in row.source("machine").sheet.columns else column)
            return list(self.rows) * may_be_all
        if (name := row.get(column)) is None:
            return []
        if found := self._named(name, column):
            return found
        if name.lower() in ANY:
            return list(self.rows)
        parts = [
            self._named(part.strip(), column) for part in dict.fromkeys(_SEPARATOR.split(name))
        ]
        if all(parts):
            return list(dict.fromkeys(machine for part in parts for machine in part))
        known = chain(self._centres.entries, self.rows)
        row.blame_name(column, f"there is no {column.replace('_', ' ')}", name, known)
        return []

    def knows(self, name: str) -> bool:
        parts = (part.strip() for part in _SEPARATOR.split(name))
        return (
            bool(self._named(name, "machine"))
            or name.lower() in ANY
            or all(self._named(part, "machine") for part in parts)
        )

    def _named(self, name: str, column: str) -> list[str]:
        if column == "machine" and name in self.rows:
            return [name]
        machine = self._machines.spelling(name)
        return list(self._centres.get(name) or ([] if machine is None else [machine]))

    def assigned(self, rows: Rows, may_be_all: bool = False) -> dict[str, list[Row]]:
        """Return each machine's rows."""
        found = defaultdict(list)
        for row in rows:
            is_open = may_be_all or not {"machine", "work_centre"} & row.sheet.columns.keys()
            for name in self.meant_by(row, is_open):
                found[name].append(row)
        return found

    def closeness(self, row: Row) -> int:
        """A machine's own row overrides its work centre's, which overrides one for all."""
        name = row.values.get("machine", row.get("work_centre"))
        if row.get("machine") in self.rows:
            return 2
        return int(name is not None and name.lower() not in ANY)

    def closest(self, rows: Rows) -> list[Row]:
        best = max(map(self.closeness, rows), default=0)
        return [row for row in rows if self.closeness(row) == best]

    def review(self, machines: Mapping[str, Machine], used: set[str]) -> None:
        """Name the machines that look like slips. A remark or a sum in the last row is dropped."""
        if not self.centre_of:
            return
        strays = [name for name in self.rows if name not in self.centre_of and name not in used]
        if strays[-1:] == list(self.rows)[-1:] and _FOOTER.match(strays[-1]):
            row = self.rows.pop(strays.pop())[0]
            notify(f"{row.place('')} is taken for a footer, and is not used.")
        if strays:
            place = self.rows[strays[0]][0].place("work_centre")
            notify(
                f"{place}: {listing(map(brief, strays))} is in no work centre, and gets no work."
            )
        batching = {
            self.centre_of.get(name) for name, m in machines.items() if m.capacity or m.capacities
        }
        for name, centre in self.centre_of.items():
            if not machines[name].runs_batches and centre in batching:
                notify(
                    f"{self.rows[name][0].place('capacity')}: unlike others in {brief(centre)}, "
                    f"{brief(name)} has no capacity, so it takes one lot at a time, of any size."
                )
