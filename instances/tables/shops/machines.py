"""Builds the machines, from their own sheet and from what the steps' rows say of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from batchshop.core.errors import brief
from batchshop.core.problem.setups import Family
from batchshop.core.problem.shop import Job, Machine, Maintenance
from batchshop.instances.tables.columns.titled_names import under
from batchshop.instances.tables.records.capacities import columns_under
from batchshop.instances.tables.records.facts import Rows, agreed, by_field
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.shops.setups import Changeovers
from batchshop.instances.tables.vocabulary.columns import CAPACITY, MACHINE_FIELDS, scalars

_OWN = [column for column in MACHINE_FIELDS if column != "work_centre"]
_ON_STEPS = {column for column in _OWN if column != "power"}  # There, a power is the step's.
_STOP = scalars(Maintenance)


def machines_in(
    rows: Mapping[str, Rows], steps: Rows, roster: Roster, resources: Resources
) -> list[Machine]:
    """Their hours and setups are yet to be added."""
    named = columns_under([*rows["Machines"], *steps], CAPACITY)
    on_steps = {*_ON_STEPS, *named}
    mentions = roster.assigned([row for row in steps if not on_steps.isdisjoint(row.values)])
    stops, uses = roster.assigned(rows["Maintenance"]), roster.assigned(rows["Uses"])
    machines = []
    for name, own in roster.rows.items():
        owner, shared = f"machine {brief(name)}", roster.centre_rows[name]
        facts = agreed(shared, [*_OWN, *named], owner) | agreed(own, set(_OWN) - _ON_STEPS, owner)
        facts |= agreed([*own, *mentions[name]], on_steps, owner)
        rules = [row for row in roster.closest(stops[name]) if row.has("after", "duration")]
        rule = Maintenance(**by_field(agreed(rules, _STOP, owner), _STOP)) if rules else None
        machines.append(
            Machine(
                name,
                maintenance=rule,
                uses=resources.used_in([*shared, *own, *uses[name]], owner),
                work_centre=roster.centre_of.get(name),
                capacities=under(CAPACITY, facts) or None,
                **by_field(facts, MACHINE_FIELDS),
            )
        )
    return machines


def with_setups(
    machines: Sequence[Machine], jobs: Sequence[Job], rows: Mapping[str, Rows], roster: Roster
) -> list[Machine]:
    if not rows["Setups"]:
        return list(machines)
    families: dict[str, dict[Family, None]] = defaultdict(dict)
    for job in jobs:
        for step in job.operations:
            for name in step.times:
                families[name][job.setup_class_at(step)] = None
    in_use = dict.fromkeys(f for own in families.values() for f in own if f is not None)
    known = {
        row.get("setup_class") or row.get("family")
        for kind in ("Recipes", "Routings")
        for row in rows[kind]
    }
    known |= {machine.initial_family for machine in machines}
    return Changeovers(rows["Setups"], roster, in_use, known).given_to(machines, families)
