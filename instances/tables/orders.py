"""Builds jobs and machines from parsed rows. A fact may be repeated, but never differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from batchshop.core.errors import brief, listing, suggest
from batchshop.core.problem.shop import Job, Machine, Maintenance, Operation, Setup
from batchshop.instances.notices import notify
from batchshop.instances.tables.sheets import Row

Rows = Sequence[Row]


def agreed(rows: Iterable[Row], columns: str, owner: str) -> dict[str, Any]:
    """Return each column's one value among the rows, if any has it."""
    first: dict[str, Row] = {}
    names = columns.split()
    for row in rows:
        for column in names:
            value = row.get(column)
            if value is not None and (other := first.setdefault(column, row)).get(column) != value:
                there = f"row {other.number}" if other.sheet is row.sheet else other.place(column)
                row.blame(
                    column,
                    f"{owner} has the {column} {brief(value)} here, and "
                    f"{brief(other.get(column))} in {there}. Make them agree.",
                )
    return {column: row.get(column) for column, row in first.items()}


def _grouped(rows: Iterable[Row], column: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.get(column)].append(row)
    return groups


def _fill_down(rows: Rows) -> None:
    """Merged cells, and tidy lists, name a job or a step only in its first row."""
    filled = []
    for above, row in pairwise(rows):
        columns = ["job"] * ("job" not in row.values)
        if row.values.get("job", above.get("job")) == above.get("job"):
            columns += ["step"] * ("step" not in row.values)
        for column in (column for column in columns if column in above.values):
            row.values[column] = above.get(column)
            filled.append(row.place(column))
    if filled:
        notify(f"{filled[0]}: this and {len(filled) - 1} more empty cells repeat the one above.")


def jobs_in(rows: Rows) -> list[Job]:
    _fill_down(rows)
    complete = [
        row
        for row in rows
        if row.has("job", "machine", "time", *["step"] * ("step" in row.sheet.columns))
    ]
    groups = _grouped(complete, "job")
    _notify_of_twins("job", groups)
    _notify_of_twins("family", _grouped((r for r in complete if r.get("family")), "family"))
    skipping = [name for name, own in groups.items() if _skips_steps(own)]
    if skipping:
        notify(
            f"the steps of {listing(map(repr, skipping))} are not 1, 2, 3 and so on. The "
            "plan counts them so."
        )
    return [_job(name, own) for name, own in groups.items()]


def _skips_steps(rows: Rows) -> bool:
    steps = {row.values.get("step", 1) for row in rows}
    return steps != set(range(1, len(steps) + 1))


def _job(name: str, rows: Rows) -> Job:
    owner = f"job {brief(name)}"
    if "step" not in rows[0].sheet.columns and len(rows) > 1:
        rows[1].blame(
            "job",
            f"{owner} has several rows, which may be steps or a choice of machines. "
            "Add a column 'step', with the same number for a choice.",
        )
    steps = [
        own for _, own in sorted(_grouped(rows, "step").items(), key=lambda pair: pair[0] or 0)
    ]
    owners = [f"{owner}, step {own[0].values.get('step', 1)}" for own in steps]
    facts = [
        agreed(own, "size family step_size step_family max_time", who)
        for own, who in zip(steps, owners, strict=True)
    ]
    fields = agreed(rows, "weight release due deterioration", owner)
    for column in ("size", "family"):
        given = [fact[column] for fact in facts if column in fact]
        if len(set(given)) > 1 and len(given) < len(facts):
            blank = next(
                own[0] for own, fact in zip(steps, facts, strict=True) if column not in fact
            )
            blank.blame(column, f"the other steps of {owner} differ in {column}. Fill this in too.")
        for fact in facts:
            if column in fact and fields.setdefault(column, given[0]) != fact[column]:
                fact.setdefault(f"step_{column}", fact[column])
    return Job(name, list(map(_operation, steps, facts, owners)), **fields)


def _operation(rows: Rows, facts: Mapping[str, Any], owner: str) -> Operation:
    options = {
        machine: agreed(own, "time power", f"{owner} on {brief(machine)}")
        if len(own) > 1
        else own[0].values
        for machine, own in _grouped(rows, "machine").items()
    }
    power = {m: option["power"] for m, option in options.items() if option.get("power") is not None}
    times = {machine: option["time"] for machine, option in options.items()}
    return Operation(
        times,
        facts.get("step_size"),
        facts.get("step_family"),
        power or None,
        facts.get("max_time"),
    )


def machines_in(sheets: Mapping[str, Rows]) -> list[Machine]:
    """With a sheet of machines, no other sheet may bring a new one."""
    listed = _grouped((row for row in sheets["Machines"] if row.has("machine")), "machine")
    used = _grouped((row for row in sheets["Orders"] if row.get("machine") is not None), "machine")
    names = listed or used
    if not listed:
        _notify_of_twins("machine", used)
    others = {
        title: _grouped((row for row in sheets[title] if row.has("machine")), "machine")
        for title in ("Maintenance", "Windows", "Setups")
    }
    for groups in (used, *others.values()):
        for name in (name for name in groups if name not in names):
            groups[name][0].blame(
                "machine", f"there is no machine {brief(name)}. {suggest(name, names)}"
            )
    machines = []
    for name in list(names):
        owner, own = f"machine {brief(name)}", listed.get(name, [])
        stops, windows, setups = (groups.get(name, []) for groups in others.values())
        stops = [row for row in stops if row.has("after", "duration")]
        machines.append(
            Machine(
                name,
                **agreed([*own, *used.get(name, [])], "capacity power_per_job idle_power", owner),
                **agreed(own, "power initial_family", owner),
                maintenance=Maintenance(**agreed(stops, "after duration power", owner))
                if stops
                else None,
                available=_windows(windows) if windows else None,
                setups=_setups(setups, owner),
            )
        )
    return machines


def _windows(rows: Rows) -> list[tuple[float, float]]:
    """A row with neither end gives a machine that is never open."""
    rows = [row for row in rows if {"from", "to"} & row.values.keys() and row.has("from", "to")]
    for row in rows:
        if row.get("to") < row.get("from"):
            row.blame("to", "the window ends before it begins. Over midnight, give the next date.")
    return [(row.get("from"), row.get("to")) for row in rows]


def _setups(rows: Rows, owner: str) -> list[Setup]:
    pairs = defaultdict(list)
    for row in rows:
        pairs[row.get("from"), row.get("to")].append(row)
    return [
        Setup(*pair, **agreed(own, "time cost", f"this setup of {owner}"))
        for pair, own in pairs.items()
    ]


def _notify_of_twins(kind: str, groups: Mapping[str, Rows]) -> None:
    seen: dict[str, str] = {}
    for name, rows in groups.items():
        if (
            twin := seen.setdefault(
                re.sub(r"\s|\.$", "", unicodedata.normalize("NFKC", name).casefold()), name
            )
        ) != name:
            notify(
                f"{rows[0].place(kind)}: {name!r} and {twin!r} count as two. If they are one "
                f"{kind}, spell them alike."
            )
            return
