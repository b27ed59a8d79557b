"""Builds the machines, from their own sheet and from what the steps' rows say of them."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from batchshop.core.errors import brief
from batchshop.core.problem.shop import Machine, Maintenance
from batchshop.instances.tables.columns.rows import UNLIMITED
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.facts import Records, agreed, by_field, columns_under
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.records.record import Record
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.joining import joined
from batchshop.instances.tables.shops.resources import used_in
from batchshop.instances.tables.vocabulary.columns import CAPACITY, MACHINE_FIELDS, PACE, scalars

_OWN = {column for column in MACHINE_FIELDS if column != "work_centre"}
_ON_STEPS = _OWN - {"power"}  # There, a power is the step's.
_PACE = {*PACE, UNLIMITED}
_STOP = scalars(Maintenance)
_NOWHERE = "Waiting"


class Park(NamedTuple):
    machines: Mapping[str, Machine]
    """Their hours and setups are yet to be added."""
    paces: Mapping[str, Record]
    """What a machine's row says of its steps' times."""
    nowhere: str
    """The machine that marks the end of a step that only takes time."""


def park_of(plant: Plant, steps: Records, roster: Roster) -> Park:
    named = columns_under([*plant.machines, *steps], CAPACITY)
    on_steps = {*_ON_STEPS, *named}
    mentions = roster.assigned([step for step in steps if step.has_any(on_steps)])
    stops, uses = roster.assigned(plant.maintenance), roster.assigned(plant.uses)
    machines, paces = {}, {}
    for name, own in roster.records.items():
        owner, shared = f"machine {brief(name)}", roster.centre_records[name]
        facts = agreed(own, _OWN - _ON_STEPS, owner) | agreed(
            [*own, *mentions[name]], on_steps, owner
        )
        facts |= agreed(shared, {*_OWN, *named} - facts.keys(), owner)
        rules = [rule for rule in roster.closest(stops[name]) if rule.has("after", "duration")]
        machines[name] = Machine(
            name,
            maintenance=Maintenance(**by_field(agreed(rules, _STOP, owner), _STOP))
            if rules
            else None,
            uses=used_in([*shared, *own, *uses[name]], owner),
            work_centre=roster.centre_of.get(name),
            capacities=under(CAPACITY, facts) or None,
            **by_field(facts, MACHINE_FIELDS),
        )
        if paced := [record for record in (*own, *shared) if record.has_any(_PACE)]:
            agreed(own if own[1:] else (), _PACE, owner)
            paces[name] = joined(*paced)
    spare = (_NOWHERE + f" {number}" * (number > 1) for number in count(1))
    nowhere = next(name for name in spare if name not in machines)
    return Park(machines | {nowhere: Machine(nowhere)}, paces, nowhere)
