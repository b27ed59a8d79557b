"""Tries each job that a plan lacks as its next one, and extends the plans by the best of these."""

import numpy as np

from batchshop.heuristics.engines.beams.state import Beam, Job, Scratch, Work
from batchshop.heuristics.runtime.compiling import entry, inlined, kernel
from batchshop.heuristics.runtime.table import Table, part

_ENDS_SHARE = 0.85  # of the machines' ends in a score; the rest is the new job's middle


@inlined
def _skip_the_past(work: Work, beam: Beam, scratch: Scratch, number: int, since: int) -> None:
    lanes = part(beam.lanes, number, len(work.first_spans))
    spans = part(beam.spans, number, len(work.steps))
    for machine in range(len(lanes)):
        place = work.first_spans[machine] + lanes[machine].count
        while place > work.first_spans[machine] and spans[place - 1].end > since:
            place -= 1
        scratch.first_places[machine] = place


@inlined
def _first_start(work: Work, beam: Beam, number: int, length: int) -> int:
    return beam.plans[number].middle - work.lookback - (length >> 1)


@kernel
def _fit(work: Work, beam: Beam, scratch: Scratch, number: int, job: Job) -> None:
    """Put each step into its first gap. One that would wait too long puts the previous one off."""
    lanes, trials = part(beam.lanes, number, len(work.first_spans)), scratch.trials
    spans, index = part(beam.spans, number, len(work.steps)), int(job.first)
    for own in range(job.first, job.last + 1):
        trials[own].start, trials[own].place = 0, scratch.first_places[work.steps[own].machine]
    trials[index].start = max(job.release, _first_start(work, beam, number, job.length))
    while index <= job.last:
        step, start, place, ready = work.steps[index], trials[index].start, trials[index].place, 0
        if index > job.first:
            ready = trials[index - 1].start + work.steps[index - 1].time
            start = max(start, ready + step.min_wait)
        past = work.first_spans[step.machine] + lanes[step.machine].count
        while place < past and spans[place].start < start + step.time:
            start, place = max(start, spans[place].end), place + 1
        trials[index].start, trials[index].place = start, place
        if index > job.first and start > ready + step.max_wait:
            trials[index - 1].start += start - ready - step.max_wait
            index -= 1
        else:
            index += 1


@inlined
def _end_of(work: Work, scratch: Scratch, step: int) -> int:
    return scratch.trials[step].start + work.steps[step].time


@kernel
def _score(work: Work, beam: Beam, scratch: Scratch, number: int, depth: int, longest: int) -> None:
    lanes = part(beam.lanes, number, len(work.first_spans))
    jobs, plan, ends = part(beam.jobs, number, len(work.jobs)), beam.plans[number], 0
    _skip_the_past(work, beam, scratch, number, _first_start(work, beam, number, longest))
    for machine in range(len(lanes)):
        ends += lanes[machine].end
    for rank in range(depth, len(jobs)):
        job, gain = work.jobs[jobs[rank]], 0
        _fit(work, beam, scratch, number, job)
        for step in range(job.first, job.last + 1):
            gain += max(0, _end_of(work, scratch, step) - lanes[work.steps[step].machine].end)
        end = _end_of(work, scratch, job.last)
        score = _ENDS_SHARE * (ends + gain) / len(lanes) - plan.credit - job.credit
        score += (1 - _ENDS_SHARE) * (scratch.trials[job.first].start + end) / 2
        is_last = depth == len(jobs) - 1
        candidate = number * (len(jobs) - depth) + rank - depth
        scratch.scores[candidate] = max(plan.makespan, end) if is_last else score


@kernel
def _book(work: Work, beam: Beam, scratch: Scratch, number: int, job: Job) -> None:
    lanes, plan = part(beam.lanes, number, len(work.first_spans)), beam.plans[number]
    spans = part(beam.spans, number, len(work.steps))
    # From the last step back, so that the places of earlier ones on the same machine still hold.
    for index in range(job.last, job.first - 1, -1):
        trial, machine = scratch.trials[index], work.steps[index].machine
        for place in range(work.first_spans[machine] + lanes[machine].count, trial.place, -1):
            spans[place] = spans[place - 1]
        span, lane = spans[trial.place], lanes[machine]
        span.start, span.end = trial.start, _end_of(work, scratch, index)
        lane.count, lane.end = lane.count + 1, max(lane.end, span.end)
    end = _end_of(work, scratch, job.last)
    plan.middle, plan.makespan = (
        (scratch.trials[job.first].start + end) >> 1,
        max(plan.makespan, end),
    )
    plan.credit, plan.code = plan.credit + job.credit, plan.code ^ job.code


@inlined
def _copy(work: Work, source: Beam, number: int, target: Beam, to: int) -> None:
    jobs, machines, steps = len(work.jobs), len(work.first_spans), len(work.steps)
    target.plans[to] = source.plans[number]
    for rank in range(jobs):
        target.jobs[to * jobs + rank] = source.jobs[number * jobs + rank]
    for machine in range(machines):
        target.lanes[to * machines + machine] = source.lanes[number * machines + machine]
        first = work.first_spans[machine]
        for place in range(first, first + source.lanes[number * machines + machine].count):
            target.spans[to * steps + place] = source.spans[number * steps + place]


@inlined
def _is_new(work: Work, beam: Beam, scratch: Scratch, number: int) -> bool:
    """Plans of the same jobs whose machines end alike count as one."""
    lanes, key = part(beam.lanes, number, len(work.first_spans)), beam.plans[number].code
    for machine in range(len(lanes)):
        key += np.uint64(lanes[machine].end)
    slot = np.int64(key % np.uint64(len(scratch.seen)))
    was_seen, scratch.seen[slot] = scratch.seen[slot] == key, key  # type: ignore[index]
    return not was_seen


@entry
def extend_plans(
    work: Work, beam: Beam, new: Beam, scratch: Scratch, chosen: Table[int], depth: int
) -> int:
    """Fill the new beam from the chosen candidates, and score its own. Return its plans' count."""
    jobs, count, longest = len(work.jobs), 0, 0
    for own in range(jobs):
        longest = max(longest, work.jobs[own].length)
    for index in range(len(chosen)):
        number, rank = divmod(chosen[index], jobs - depth)
        order = part(new.jobs, count, jobs)
        _copy(work, beam, number, new, count)
        order[depth], order[depth + rank] = order[depth + rank], order[depth]
        job = work.jobs[order[depth]]
        _skip_the_past(work, new, scratch, count, _first_start(work, new, count, longest))
        _fit(work, new, scratch, count, job)
        _book(work, new, scratch, count, job)
        if _is_new(work, new, scratch, count):
            if depth + 1 < jobs:
                _score(work, new, scratch, count, depth + 1, longest)
            count += 1
            if count == len(new.plans):
                break
    return count
