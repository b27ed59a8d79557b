"""Drafts a new order for the last few steps before a cut."""

from batchshop.heuristics.engines.sweeps.state import Step, Sweep
from batchshop.heuristics.runtime.compiling import inlined
from batchshop.heuristics.runtime.randomness import below, chance

_LOOKAHEAD = 6  # a moved step is among so many before the cut, and the others are timed too
_SLACK_SHARE = 0.05  # of the moves of steps that are not critical, those that are tried
_REASSIGN_SHARE, _SAME_MACHINE_SHARE = 0.5, 0.5
_SAME_MACHINE_REACHES = 3
_PULL, _PUSH, _KINDS = 0, 1, 3  # the third kind does both
_NO_JOB = -1


@inlined
def assign(sweep: Sweep, step: Step, number: int) -> None:
    option = sweep.options[number]
    step.option, step.machine, step.time = number, option.machine, option.time
    step.first_demand, step.last_demand = option.first_demand, option.last_demand


@inlined
def _reorder(sweep: Sweep, first: int, last: int, cut: int, pulled: int, pushed: int) -> None:
    """Draft the steps with one job's at the front of a stretch, and another's at its back."""
    steps, draft, slot = sweep.steps, sweep.draft, first
    for rank in range(first, last + 1):
        if steps[rank].job == pulled:
            draft[slot] = steps[rank]
            slot += 1
    for rank in range(first, last + 1):
        if steps[rank].job != pulled and steps[rank].job != pushed:
            draft[slot] = steps[rank]
            slot += 1
    for rank in range(first, last + 1):
        if steps[rank].job == pushed:
            draft[slot] = steps[rank]
            slot += 1
    for rank in range(last + 1, cut):
        draft[rank] = steps[rank]


@inlined
def _previous_on_machine(sweep: Sweep, rank: int) -> int:
    """Return the rank itself if there is none nearby."""
    least = max(0, rank - _SAME_MACHINE_REACHES * sweep.progress[0].reach)
    for earlier in range(rank - 1, least - 1, -1):
        if sweep.steps[earlier].machine == sweep.steps[rank].machine:
            return earlier
    return rank


@inlined
def draft_move(sweep: Sweep, cut: int) -> tuple[int, int]:
    """Return the first rank that changes, or the cut if none does, and the work that is added."""
    steps, stream = sweep.steps, sweep.progress[0].stream
    last = max(0, cut - 1 - below(stream, _LOOKAHEAD))
    if not (steps[last].is_critical or chance(stream, _SLACK_SHARE)):
        return cut, 0
    first = max(0, last - 1 - below(stream, sweep.progress[0].reach))
    kind = below(stream, _KINDS)
    mover = steps[first if kind == _PUSH else last]
    option, chosen = sweep.options[mover.option], int(mover.option)
    if option.sibling_count > 1 and chance(stream, _REASSIGN_SHARE):
        chosen = option.first_sibling + below(stream, option.sibling_count)
    if chosen == mover.option:
        if chance(stream, _SAME_MACHINE_SHARE):
            first = _previous_on_machine(sweep, last)
        if steps[first].job == steps[last].job:
            return cut, 0
    pulled = _NO_JOB if kind == _PUSH else steps[last].job
    pushed = _NO_JOB if kind == _PULL or steps[first].job == pulled else steps[first].job
    _reorder(sweep, first, last, cut, pulled, pushed)
    if chosen != mover.option:
        for rank in range(first, last + 1):
            if sweep.draft[rank].operation == mover.operation:
                assign(sweep, sweep.draft[rank], chosen)
    return first, sweep.options[chosen].time - option.time
