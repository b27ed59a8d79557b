"""Composes the blocks, and translates between the model's variables and arrangements."""

from collections.abc import Callable, Iterator
from typing import Any

from batchshop.models.arrangement import Arrangement, Run
from batchshop.models.equations import citations
from batchshop.models.mip import batches, measures, timetables, timing
from batchshop.models.mip.strengthening import add_symmetry_breaking
from batchshop.models.mip.variables import Variables
from batchshop.models.model_data import ModelData

_BLOCKS = (
    batches.add_assignment,
    batches.add_capacity,
    batches.add_length,
    batches.add_kept_batches,
    timing.add_operation_times,
    timing.add_maintenance,
    timetables.add_max_times,
    timetables.add_setups,
    timing.add_batch_times,
    timetables.add_windows,
    timetables.add_past,
    timing.add_disjunctions,
    measures.add_objectives,
)


def build(data: ModelData, tight: bool, pinned: Arrangement | None = None) -> Variables:
    v = Variables(data, tight, pinned)
    for add_block in _BLOCKS:
        add_block(v)
    if tight:
        add_symmetry_breaking(v)
    for component in v.model.component_objects():
        component.doc = citations(component.name) or None
    return v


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


def read_arrangement(v: Variables, value: Callable[[Any], float]) -> Arrangement:
    model, choices = v.model, v.data.choices
    sequences: list[list[Run]] = [[] for _ in choices]
    for m, r in v.slots:
        if value(model.used[m, r]) > 0.5:
            members = (
                c.operation for c in choices[m] if value(model.sits[c.operation, m, r]) > 0.5
            )
            after_stop = (m, r) in model.stop and value(model.stop[m, r]) > 0.5
            start = value(model.batch_start[m, r])
            sequences[m].append(
                Run(tuple(members), after_stop, start, start + value(model.length[m, r]))
            )
    for m in v.plain:
        present = (c.operation for c in choices[m] if value(model.runs_on[c.operation, m]) > 0.5)
        runs = (Run((o,), False, value(model.start[o]), value(model.end[o])) for o in present)
        # By midpoint, which a solver's noise cannot reorder; steps of no length keep their order.
        sequences[m] = sorted(runs, key=lambda run: (round(run.start + run.end, 5), run.operations))
    return sequences
