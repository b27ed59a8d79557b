"""Composes the blocks, and translates between the model's variables and arrangements."""

from collections.abc import Callable, Iterator
from typing import Any

from batchshop.models.arrangement import Arrangement, Run
from batchshop.models.frame import Frame
from batchshop.models.mip import batching, measures, timetables, timing
from batchshop.models.mip.papers import citations
from batchshop.models.mip.sheet import Sheet
from batchshop.models.mip.symmetry import add_symmetry_breaking

_BLOCKS = (
    batching.add_assignment,
    batching.add_capacity,
    batching.add_length,
    batching.add_kept_batches,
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


def build(frame: Frame, tight: bool, pinned: Arrangement | None = None) -> Sheet:
    sheet = Sheet(frame, tight, pinned)
    for add_block in _BLOCKS:
        add_block(sheet)
    if tight:
        add_symmetry_breaking(sheet)
    for component in sheet.model.component_objects():
        component.doc = citations(component.name) or None
    return sheet


def decisions(sheet: Sheet, arrangement: Arrangement) -> Iterator[tuple[Any, float]]:
    """Yield the values of the binaries that determine all others."""
    model = sheet.model
    runs = [(m, r, run) for m, lane in enumerate(arrangement) for r, run in enumerate(lane)]
    seats = {(o, m, r) for m, r, run in runs for o in run.operations}
    place = {o: (m, r) for o, m, r in seats}
    stops = {(m, r) for m, r, run in runs if run.after_stop}
    yield from ((variable, seat in seats) for seat, variable in model.sits.items())
    yield from ((variable, slot in stops) for slot, variable in model.stop.items())
    yield from ((variable, place[o][0] == m) for (o, m), variable in model.runs_on.items())
    yield from ((variable, place[a] < place[b]) for (a, b), variable in model.before.items())


def read_arrangement(sheet: Sheet, value: Callable[[Any], float]) -> Arrangement:
    model, choices = sheet.model, sheet.frame.choices
    lanes: list[list[Run]] = [[] for _ in choices]
    for m, r in sheet.slots:
        if value(model.used[m, r]) > 0.5:
            members = (
                c.operation for c in choices[m] if value(model.sits[c.operation, m, r]) > 0.5
            )
            after_stop = (m, r) in model.stop and value(model.stop[m, r]) > 0.5
            start = value(model.batch_start[m, r])
            lanes[m].append(
                Run(tuple(members), after_stop, start, start + value(model.length[m, r]))
            )
    for m in sheet.plain:
        present = (c.operation for c in choices[m] if value(model.runs_on[c.operation, m]) > 0.5)
        runs = (Run((o,), False, value(model.start[o]), value(model.end[o])) for o in present)
        # By midpoint, which a solver's noise cannot reorder; steps of no length keep their order.
        lanes[m] = sorted(runs, key=lambda run: (round(run.start + run.end, 5), run.operations))
    return lanes
