"""Lots of one order that follow one another share their setup, which becomes a changeover."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from typing import NamedTuple

from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.setups import Family, SetupTable
from batchshop.core.problem.shop import ANY_FAMILY, Job, Machine, Setup
from batchshop.instances.tables.shops import setups
from batchshop.instances.tables.shops.fitting import Order

_MOST_SPELT_OUT = 250_000
_REPEATED = "each lot of an order repeats this setup, as {}."


class _Run(NamedTuple):
    """One step of all an order's lots. It is a setup class of its own."""

    order: Order
    position: int
    name: str
    usual_class: Family

    def setup_on(self, machine: str) -> Number:
        return self.order.options[self.position].timings[machine].setup


def with_shared_setups(
    machines: Sequence[Machine], lots: Mapping[str, Sequence[Job]], orders: Sequence[Order]
) -> tuple[list[Machine], Mapping[str, Sequence[Job]]]:
    by_name = {machine.name: machine for machine in machines}
    split = [order for order in orders if len(lots[order.job.name]) > 1]
    if not (runs := [run for order in split for run in _runs_of(order, by_name)]):
        return list(machines), lots
    classes = setups.classes_on([job for own in lots.values() for job in own])
    taken = {family for own in classes.values() for family in own}
    runs = [run for run in runs if run.name not in taken]
    counts = {
        name: len(own) * (len(own) + 2 * len(classes[name])) for name, own in _on(runs).items()
    }
    if sum(count for name, count in counts.items() if by_name[name].all_setups) > _MOST_SPELT_OUT:
        runs = [run for run in runs if not _is_refused(run, by_name)]
    are_few = sum(counts.values()) <= setups.MOST_PAIRS
    for name, own in _on(runs).items():
        by_name[name] = _with_runs(by_name[name], own, list(classes[name]), are_few)
    changed = dict(lots)
    for run in runs:
        changed[run.order.job.name] = [_in_run(lot, run) for lot in changed[run.order.job.name]]
    return list(by_name.values()), changed


def _runs_of(order: Order, machines: Mapping[str, Machine]) -> Iterator[_Run]:
    job = order.job
    for index, (step, options) in enumerate(zip(job.operations, order.options, strict=True)):
        own = [machines[name] for name in step.times]
        if options.only_takes_time or not any(timing.setup for timing in options.timings.values()):
            continue
        if any(machine.runs_batches for machine in own):  # There, it is each load's.
            continue
        is_held = any(hold.from_step <= index + 1 <= hold.to_step for hold in job.holds)
        if step.uses or is_held or any(machine.uses for machine in own):
            remark = _REPEATED.format("it holds a resource meanwhile")
            order.steps[index].lines[0].remark("setup_time", remark)
        else:
            yield _Run(
                order, index, f"{job.name}, {job.label_of(index + 1)}", job.setup_class_at(step)
            )


def _on(runs: Sequence[_Run]) -> dict[str, list[_Run]]:
    found = defaultdict(list)
    for run in runs:
        for name in run.order.options[run.position].timings:
            found[name].append(run)
    return found


def _is_refused(run: _Run, machines: Mapping[str, Machine]) -> bool:
    if is_refused := any(machines[n].all_setups for n in run.order.options[run.position].timings):
        remark = _REPEATED.format("so many orders are split on machines with changeovers")
        run.order.steps[run.position].lines[0].remark("setup_time", remark)
    return is_refused


def _with_runs(
    machine: Machine, runs: Sequence[_Run], classes: list[Family], are_few: bool
) -> Machine:
    own: dict[Family, Number] = {run.name: run.setup_on(machine.name) for run in runs}
    if not (machine.all_setups or are_few):
        entering = [Setup(ANY_FAMILY, name, time) for name, time in own.items() if time]
        return machine.replace(catch_all_setups=entering)
    usual: dict[Family, Family] = {run.name: run.usual_class for run in runs}
    table, added = SetupTable(machine), []
    befores = dict.fromkeys([*classes, machine.initial_family, None, *own])
    for before, after in chain(product(befores, own), product(own, classes)):
        base = table.between(usual.get(before, before), usual.get(after, after)) or Setup(
            None, None
        )
        time = tidy(base.time + (own.get(after, 0) if before != after else 0))
        # A pair that takes no time still has to overrule the rows with a *.
        if time or base.cost or base.forbidden or machine.catch_all_setups:
            added.append(Setup(before, after, time, base.cost, base.forbidden))
    return machine.replace(setups=[*machine.setups, *added])


def _in_run(lot: Job, run: _Run) -> Job:
    steps = list(lot.operations)
    times = {m: tidy(time - run.setup_on(m)) for m, time in steps[run.position].times.items()}
    steps[run.position] = steps[run.position].replace(times=times, setup_class=run.name)
    return lot.replace(operations=steps)
