"""A step that stands for work which has left the problem, and the changeovers that follow it."""

from collections.abc import Sequence

from batchshop.core.numbers import tidy
from batchshop.core.problem.setups import Family, SetupTable
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup
from batchshop.core.replanning.loads import PART
from batchshop.core.replanning.lots import order_named_by
from batchshop.core.schedule import Done, Trace


def step_for(done: Done, machine: Machine, job: Job | None) -> Operation:
    """It fits the machine whatever it was. With a `job`, it is to be one of that job's steps."""
    time, kind = tidy(max(0, done.end - done.start)), _class_on(machine, done.step)
    has_own_class = job is not None and job.setup_class is not None
    return Operation(
        {machine.name: min(time, machine.maintenance.after) if machine.maintenance else time},
        size=machine.min_load,
        family=None if has_own_class else kind,
        setup_class=kind if has_own_class else None,
        power={machine.name: 0} if machine.power else None,
        label=done.step.label,
        blocks=done.step.blocks and job is not None,
        sizes=dict.fromkeys(job.sizes, 0) if job and job.sizes else None,
    )


def _class_on(machine: Machine, step: Trace) -> Family:
    """The class of an order's lots, which share a setup, has gone with the last of them."""
    shared = f"{order_named_by(step.job)}, {step.label.removesuffix(PART)}"
    if step.setup_class == shared and all(own.to_family != shared for own in machine.all_setups):
        return step.family if machine.all_setups else None
    return (step.setup_class or step.family) if machine.all_setups else None


def with_changeovers_from(
    machine: Machine, placed: Sequence[tuple[str, Done]], problem: Problem
) -> Machine:
    """An export's rows from `*` were spelt out only for the classes that it still had."""
    if not (machine.setups and problem.paperwork.spells_out_any):
        return machine
    steps = [(j, step) for j in problem.jobs for step in j.operations if machine.name in step.times]
    families = {job.setup_class_at(step): job.family_at(step) for job, step in steps}
    gone = dict.fromkeys(_class_on(machine, d.step) for place, d in placed if place == machine.name)
    table, added = SetupTable(machine), []
    for before in (own for own in gone if own not in (*families, None, machine.initial_family)):
        for after, family in families.items():
            if table.between(before, after) or not (usual := table.between(None, after)):
                continue
            # A shared setup is added to the changeover between the families.
            if family != after and (named := table.between(before, family)):
                unnamed = table.between(None, family) or Setup(None, None)
                usual = named.replace(time=tidy(max(0, named.time + usual.time - unnamed.time)))
            added.append(usual.replace(from_family=before, to_family=after))
    return machine.replace(setups=[*machine.setups, *added]) if added else machine
