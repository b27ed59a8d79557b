import pytest

import batchshop
from batchshop.core.budget import Budget
from batchshop.core.task import Outcome
from batchshop.solving import new_task


def task_with(seconds, reserve):
    return new_task(batchshop.read("foundry"), "makespan", Budget(seconds, reserve=reserve))


@pytest.mark.parametrize(("seconds", "reserve", "kept"), [(10, 2, 2), (1, 0.9, 0.5), (5, 4.5, 3.5)])
def test_the_search_borrows_at_most_a_second_from_writing(seconds, reserve, kept):
    assert task_with(seconds, reserve).seconds_to_finish(0) == pytest.approx(kept)


def test_an_early_phase_leaves_the_time_for_writing():
    task, limits = task_with(1000, 400), []

    def note_limit(part):
        limits.append(part.budget.seconds)
        return Outcome([])

    task.run_part(note_limit, 0.9, ())
    assert limits[0] < 600
    assert task.part(900, ()).budget.seconds == pytest.approx(600, abs=1)
