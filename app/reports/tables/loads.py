"""Each batch machine's load sheet, to print."""

from batchshop.core.numbers import show, tidy
from batchshop.core.problem.shop import Machine
from batchshop.instances.tables.cells.grids import Table, table_of
from batchshop.reports.orders import OF_THE_ORDER
from batchshop.reports.runs import Run
from batchshop.reports.tables.cells import Cells
from batchshop.reports.tables.steps import (
    TIES,
    Rows,
    has_setup_classes,
    step_detail_titles,
    step_header,
    ties,
)
from batchshop.reports.timeline import Timeline

_MOST_PRINTED_DETAILS = 4  # More would make the print too small.


def load_sheets(timeline: Timeline, cells: Cells) -> list[Table]:
    """A row for each member. A load's first row also describes the load."""
    machines = timeline.problem.machines
    used = [
        machine for machine in machines if machine.runs_batches and timeline.lanes[machine.name]
    ]
    titles = step_detail_titles(timeline) if used else []
    of_orders = {title + OF_THE_ORDER for title in titles}  # A load holds only the lot.
    titles = [title for title in titles if title not in of_orders][:_MOST_PRINTED_DETAILS]
    return [_load_sheet(timeline, cells, machine, titles) for machine in used]


def _load_sheet(timeline: Timeline, cells: Cells, machine: Machine, titles: list[str]) -> Table:
    lane, named = timeline.lanes[machine.name], (machine.capacities or {}).items()
    own = ["load", "recipe", "setup class", "setup", "start", "end", "emptied"]
    own += cells.size_title("total"), cells.size_title("min load")
    own += (f"{cells.name(name)} (of {show(most)})" for name, most in named)
    own += "fill (%)", "job", "step", cells.size_title("size"), *TIES, "then to"
    has_classes = has_setup_classes(lane)
    rows = [
        row for run in lane for row in _load(timeline, cells, machine, run, titles, has_classes)
    ]
    return table_of(f"Loads {machine.name}", step_header(own, titles, rows), rows, needed=1)


def _load(
    timeline: Timeline,
    cells: Cells,
    machine: Machine,
    run: Run,
    titles: list[str],
    has_classes: bool,
) -> Rows:
    batch, words = run.batch, cells.words
    load = [
        run.position,
        cells.name(run.family),
        cells.name(run.setup_class) if has_classes else None,
        words.duration(run.setup_time) if run.setup_time else None,
        *map(cells.moment, (batch.start, batch.end, run.emptied if run.blockers else None)),
        tidy(sum(run.sizes)),
        machine.min_load or None,
        *run.named_loads.values(),
        round(100 * (run.fill or 0)),
    ]
    for (job, own), (_, step) in zip(run.members, batch.operations, strict=True):
        following = timeline.home.get((job.name, step + 1))
        onward = following and cells.name(following.batch.machine)
        if following and (limit := job.operations[step].max_wait) is not None:
            onward = f"{onward} within {words.duration(limit)}" if limit else f"{onward} at once"
        member = cells.name(job.name), cells.label(job.label_of(step)), job.size_at(own)
        yield [
            *load,
            *member,
            *ties(timeline, cells, job, step),
            onward,
            *cells.details(titles, job, own),
        ]
        load = [None] * len(load)
