"""Changeovers between named families or any, and the machines that each holds for."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial

from batchshop.core.errors import brief, listing
from batchshop.core.problem.setups import Family
from batchshop.core.problem.shop import ANY_FAMILY, Job, Machine
from batchshop.core.spelling import Index
from batchshop.instances.notices import notify
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.catch_alls import AMOUNTS, ENDS, SetupRows, Setups
from batchshop.instances.tables.shops.centres import ANY, Roster
from batchshop.instances.tables.vocabulary.columns import PLACES

MOST_PAIRS = 4000
"""Up to so many, a problem's setups are spelt out: other programs know only pairs."""
_ANY_OTHER = ANY | {"other", "others", "any other"}
_EMPTY = {
    "from": "an empty cell is no family, so this holds only for a machine's first load.",
    "to": "an empty cell is no family, and no step is without one, so this never holds.",
}


def classes_on(jobs: Sequence[Job]) -> dict[str, dict[Family, None]]:
    """Return the setup classes that each machine may see."""
    classes: dict[str, dict[Family, None]] = defaultdict(dict)
    for job in jobs:
        for step in job.operations:
            for name in step.times:
                classes[name][job.setup_class_at(step)] = None
    return classes


def with_setups(
    machines: Sequence[Machine], jobs: Sequence[Job], plant: Plant, roster: Roster
) -> list[Machine]:
    if not plant.changeovers:
        return list(machines)
    classes = classes_on(jobs)
    in_use = dict.fromkeys(family for own in classes.values() for family in own)
    named = (own.values for own in (*plant.recipes, *plant.routings))
    known = {own.get("setup_class") or own.get("family") for own in named}
    known.update(machine.initial_family for machine in machines)
    return _Changeovers(plant, roster, in_use, known).given_to(machines, classes)


class _Changeovers:
    def __init__(
        self, plant: Plant, roster: Roster, in_use: Collection[Family], known: Collection[object]
    ) -> None:
        self._roster, self._in_use = roster, {f: None for f in in_use if f is not None}
        families, self._rows = Index(self._in_use), list[Record]()
        strangers: dict[str, str] = {}
        for row in plant.changeovers:
            spelt = {}
            for end in ENDS:
                if (name := row.text(end)) is None:
                    if None not in in_use and not plant.settings.are_saved:
                        row.remark(end, f"{_EMPTY[end]} For any family, write *.")
                elif (spelling := families.spelling(name)) not in (None, name):
                    spelt[end] = spelling
                elif not (spelling or self._is_any(row, end) or name in known):
                    strangers.setdefault(name, row.place(end))
            self._rows.append(row.changed(spelt) if spelt else row)
            self._review(row)
        if strangers:
            notify(
                f"{next(iter(strangers.values()))}: no step has the family "
                f"{listing(map(brief, strangers))}. If some should, spell them alike. A step with "
                "a setup class goes by that."
            )

    def _review(self, row: Record) -> None:
        if not row.has_any(AMOUNTS):
            row.remark("time", "the changeover has no time, and so takes none.")
        is_a_mark = row.values.get("forbidden") and isinstance(row.row.cell("time"), str)
        if (
            is_a_mark
            and (name := row.text("from")) == row.text("to")
            and not self._is_any(row, "to")
        ):
            cure = "If it only needs no changeover, delete the row."
            row.remark("time", f"so {brief(name)} may not run twice in a row. {cure}")

    def _is_any(self, row: Record, end: str) -> bool:
        name = row.text(end)
        if row.flag("catch_all"):
            return name == ANY_FAMILY
        return name is not None and name.lower() in _ANY_OTHER and name not in self._in_use

    def given_to(
        self, machines: Sequence[Machine], families: Mapping[str, Collection[Family]]
    ) -> list[Machine]:
        """`families` are those that each machine may see. Machines alike share their setups."""
        rows = self._by_machine()
        spread = sum(own.spread(len(families[name])) for name, own in rows.items())
        every = dict.fromkeys([*self._in_use, *(m.initial_family for m in machines), None])
        as_pairs = cache(SetupRows.as_pairs)
        as_catch_alls = cache(partial(SetupRows.as_catch_alls, families=every))

        def setups_of(machine: Machine) -> tuple[Setups, Setups]:
            if (own := rows.get(machine.name)) is None:
                return (), ()
            if not own.has_stars:
                return as_pairs(own, (), None), ()
            if own.is_saved or spread > MOST_PAIRS:
                return as_catch_alls(own)
            return as_pairs(own, tuple(families[machine.name]), machine.initial_family), ()

        return [
            machine.replace(setups=pairs, catch_all_setups=catch_alls)
            for machine, (pairs, catch_alls) in zip(machines, map(setups_of, machines), strict=True)
        ]

    def _by_machine(self) -> dict[str, SetupRows]:
        """Each place is looked up once, as a work centre may have many rows and many machines."""
        places: dict[object, list[int]] = defaultdict(list)
        for index, row in enumerate(self._rows):
            places[tuple(row.text(own) if own in row else () for own in PLACES)].append(index)
        own: dict[str, list[object]] = defaultdict(list)
        for place, indices in places.items():
            rows = [self._rows[index] for index in indices]
            # If the place is unknown, each of its rows is blamed.
            for name in self._roster.assigned(rows[:1]) or self._roster.assigned(rows):
                own[name].append(place)
        shared: dict[tuple[object, ...], SetupRows] = {}
        for name, keys in own.items():
            if tuple(keys) not in shared:
                rows = [self._rows[k] for k in sorted(k for key in keys for k in places[key])]
                shared[*keys,] = SetupRows(rows, name, self._is_any, self._roster.closeness)
        return {name: shared[*keys,] for name, keys in own.items()}
