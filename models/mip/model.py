"""Composes the blocks, and translates between the model's variables and arrangements."""

from collections.abc import Callable, Iterator
from typing import Any

from batchshop.models.arrangement import Arrangement, Run
from batchshop.models.data.model_data import ModelData
from batchshop.models.mip import (
    batches,
    blocking,
    maintenance,
    measures,
    resources,
    routes,
    setups,
    windows,
)
from batchshop.models.mip.strengthening import add_symmetry_breaking
from batchshop.models.mip.variables import Variables

_BLOCKS = (
    batches.add_assignment,
    batches.add_capacity,
    batches.add_length,
    batches.add_max_times,
    batches.add_batch_starts,
    routes.add_kept_batches,
    routes.add_operation_times,
    windows.add_operation_windows,
    routes.add_durations,
    routes.add_routes,
    windows.add_work_clocks,
    blocking.add_leavings,
    maintenance.add_maintenance,
    setups.add_setups,
    setups.add_sequences,
    setups.add_disjunctions,
    windows.add_windows,
    windows.add_downtime,
    routes.add_member_times,
    resources.add_resources,
    measures.add_measures,
    add_symmetry_breaking,
)


def build(data: ModelData, tight: bool, fixed: Arrangement | None = None) -> Variables:
    v = Variables(data, tight, fixed)
    add_blocks(v)
    return v


def add_blocks(v: Variables) -> None:
    for add_block in _BLOCKS:
        add_block(v)


def decisions(v: Variables, arrangement: Arrangement) -> Iterator[tuple[Any, float]]:
    """Yield the values of the binaries that determine all others."""
    model = v.model
    runs = [(m, r, run) for m, sequence in enumerate(arrangement) for r, run in enumerate(sequence)]
    assignments = {(o, m, r) for m, r, run in runs for o in run.operations}
    place = {o: (m, r) for o, m, r in assignments}
    stops = {(m, r) for m, r, run in runs if run.after_stop}
    yield from (
        (variable, assignment in assignments) for assignment, variable in model.sits.items()
    )
    yield from ((variable, slot in stops) for slot, variable in model.stop.items())
    yield from ((variable, place[o][0] == m) for (o, m), variable in model.runs_on.items())
    yield from ((variable, place[a] < place[b]) for (a, b), variable in model.before.items())


def read_arrangement(
    v: Variables, value: Callable[[Any], float], rounded: Callable[[float], float] = float
) -> Arrangement:
    """`value` gives a variable's value, and `rounded` takes the noise off a time."""
    model, choices = v.model, v.data.choices
    sequences: list[list[Run]] = [[] for _ in choices]

    def is_set(variable: Any, index: Any) -> bool:
        return index in variable and value(variable[index]) > 0.5

    for m, r in (slot for slot in v.slots if is_set(model.used, slot)):
        members = tuple(c.operation for c in choices[m] if is_set(model.sits, (c.operation, m, r)))
        start = value(model.batch_start[m, r])
        # A batch that may pause is tied to its members' own times exactly.
        end = (
            value(model.end[members[0]])
            if (m, r) in v.pauses
            else start + value(model.length[m, r])
        )
        stop = value(model.stop_start[m, r]) if (m, r) in model.stop_start else 0
        sequences[m].append(
            Run(members, is_set(model.stop, (m, r)), *map(rounded, (start, end, stop)))
        )
    for m in v.plain:
        present = (c.operation for c in choices[m] if is_set(model.runs_on, (c.operation, m)))
        runs = (
            Run((o,), False, rounded(value(model.start[o])), rounded(value(model.end[o])))
            for o in present
        )
        # By midpoint, which a solver's noise cannot reorder; steps of no length keep their order.
        sequences[m] = sorted(runs, key=lambda run: (round(run.start + run.end, 5), run.operations))
    return sequences
