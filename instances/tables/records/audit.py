"""Reports every value that was understood, but that nothing took for the problem."""

from collections import defaultdict

from batchshop.core.errors import brief, listing
from batchshop.core.wording import counted
from batchshop.instances.notices import notify
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.records.facts import Records
from batchshop.instances.tables.records.record import Record, Value
from batchshop.instances.tables.vocabulary.kinds import MASTER_DATA, WINDOWS

_KEYS = ("job", "routing", "part", "family")
_NAMES = frozenset({"job", "part", "routing", "operation"})
"""They say whose row it is, and need do no more."""
_HARMLESS: dict[str, Value] = {"efficiency": 1, "base_quantity": 1, "count": 1, "jobs_at_once": 1}


def audit(every: Records, lines: Records) -> None:
    """`lines` are the orders' steps, as they were joined from several sheets."""
    needed = {part for line in lines for part in line.parts or [line]}
    agreeing: set[tuple[Record, str]] = set()
    winners: dict[tuple[Record, str], Record] = {}
    for line in (line for line in lines if line.parts):
        for part in (part for part in line.parts if len(part.taken) < len(part.values)):
            for column in (part.values.keys() - part.taken) & line.taken:
                if line.values[column] == part.values[column]:
                    agreeing.add((part, column))
                else:
                    winners.setdefault((part, column), line.source(column))
    for part, column in agreeing - winners.keys():
        part.take(column)
    spare: dict[Sheet, list[Record]] = defaultdict(list)
    for record in every:
        if record not in needed and record.sheet.layout in MASTER_DATA:
            spare[record.sheet].append(record)
            continue
        for column, value in record.values.items():
            if column == "shift" and record.sheet.layout is WINDOWS:
                continue
            if column in record.taken or column in _NAMES or value in (0, _HARMLESS.get(column)):
                continue
            winner = winners.get((record, column))
            why = (
                f"as sheet {winner.sheet.grid.name!r} overrides it"
                if winner
                else "as nothing needs it"
            )
            record.remark(column, f"this has no effect on the plan, {why}.")
    if spare:
        notify(f"no order needs {'; '.join(map(_rows_of, spare.values()))}.")


def _rows_of(records: Records) -> str:
    keys = (next((r.values[key] for key in _KEYS if key in r), None) for r in records)
    names = listing((brief(name) for name in dict.fromkeys(keys) if name is not None), 3)
    return f"{counted(len(records), 'row')} of sheet {records[0].sheet.grid.name!r} ({names})"
