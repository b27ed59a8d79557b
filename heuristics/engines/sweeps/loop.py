"""Anneals a list of steps at a cut that sweeps through it, forwards and backwards in turn.

Steps before the cut start as early as they can, and those after it as late, so all slack gathers
at the cut. A move reorders a few steps before it, and only those are timed to know the makespan.
"""

from batchshop.heuristics.engines.sweeps.moves import assign, draft_move
from batchshop.heuristics.engines.sweeps.profiles import (
    append,
    copy_profile,
    join,
    occupy,
    path_through,
)
from batchshop.heuristics.engines.sweeps.state import Sweep
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.randomness import tolerated_loss
from batchshop.heuristics.runtime.table import Table, part

_TRIES_PER_CUT = 6
# Most moves leave the makespan as it is, so idle units and longer options have a price too.
_SPAN_PRICE, _WORK_PRICE = 3.0, 0.3


@kernel
def _extend_heads(sweep: Sweep, first: int, cut: int) -> None:
    width = sweep.progress[0].width
    for rank in range(first, cut):
        profile = part(sweep.heads, rank + 1, width)
        copy_profile(part(sweep.heads, rank, width), profile)
        append(sweep, profile, sweep.steps[rank])


@kernel
def _turn(sweep: Sweep) -> None:
    """Reverse time. Listed by their starts, no step can come out later than it was."""
    steps, progress, count = sweep.steps, sweep.progress[0], len(sweep.steps)
    width, turned = progress.width, sweep.draft
    for rank in range(count):
        slot = count - 1 - rank
        while slot + 1 < count and turned[slot + 1].end > steps[rank].end:
            turned[slot] = turned[slot + 1]
            slot += 1
        turned[slot] = steps[rank]
    copy_profile(part(sweep.heads, 0, width), part(sweep.tails, count, width))
    for rank in range(count - 1, -1, -1):
        profile, step = part(sweep.tails, rank, width), turned[rank]
        copy_profile(part(sweep.tails, rank + 1, width), profile)
        occupy(sweep, profile, step)
        step.wait_before, step.wait_after = step.wait_after, step.wait_before
        steps[rank] = step
    progress.is_backward = not progress.is_backward
    for place in range(width):
        sweep.heads[place] = 0 if progress.is_backward else sweep.releases[place]


@kernel
def _remember(sweep: Sweep, cut: int, makespan: int) -> None:
    progress = sweep.progress[0]
    progress.best = makespan
    for rank in range(len(sweep.steps)):
        step = sweep.steps[rank]
        is_mirrored = (rank >= cut) != progress.is_backward
        place = sweep.best[step.operation]
        place.option = step.option
        place.start = makespan - step.end if is_mirrored else step.end - step.time


@inlined
def _time_draft(sweep: Sweep, first: int, cut: int, tail: Table[int], longest: float) -> bool:
    """Give up as soon as a path is too long."""
    copy_profile(part(sweep.heads, first, len(tail)), sweep.trial)
    for rank in range(first, cut):
        step = sweep.draft[rank]
        append(sweep, sweep.trial, step)
        if step.end + max(tail[step.job], tail[step.machine]) > longest:
            return False
    return True


@kernel
def _anneal_at(sweep: Sweep, cut: int) -> None:
    progress, newest = sweep.progress[0], sweep.steps[cut - 1]
    head, tail = part(sweep.heads, cut, progress.width), part(sweep.tails, cut, progress.width)
    makespan, span = join(sweep, head, tail)
    newest.is_critical = path_through(sweep, head, tail, newest) == makespan
    for _ in range(_TRIES_PER_CUT):
        first, added = draft_move(sweep, cut)
        if first == cut:
            continue
        tolerated = tolerated_loss(progress.stream, progress.temperature) - _WORK_PRICE * added
        if not _time_draft(sweep, first, cut, tail, makespan + max(tolerated, 0.0)):
            continue
        new_makespan, new_span = join(sweep, sweep.trial, tail)
        if new_makespan - makespan + _SPAN_PRICE * (new_span - span) <= tolerated:
            for rank in range(first, cut):
                sweep.steps[rank] = sweep.draft[rank]
            _extend_heads(sweep, first, cut)
            makespan, span = new_makespan, new_span
            if makespan < progress.best:
                _remember(sweep, cut, makespan)
    progress.makespan = makespan


@entry
def run_sweeps(sweep: Sweep, count: int) -> None:
    """Make so many sweeps. With none, time the list afresh from its options, and remember it."""
    progress, length = sweep.progress[0], len(sweep.steps)
    if count == 0:
        for rank in range(length):
            assign(sweep, sweep.steps[rank], sweep.steps[rank].option)
        progress.is_backward, progress.makespan = False, 0
        copy_profile(sweep.releases, part(sweep.heads, 0, progress.width))
        _extend_heads(sweep, 0, length)
        for rank in range(length):
            progress.makespan = max(progress.makespan, sweep.steps[rank].end)
        _remember(sweep, length, progress.makespan)
    for _ in range(count):
        _turn(sweep)
        for cut in range(1, length + 1):
            _extend_heads(sweep, cut - 1, cut)
            _anneal_at(sweep, cut)
        if progress.makespan < progress.best:
            _remember(sweep, length, progress.makespan)
