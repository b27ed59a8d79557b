"""The default method."""

from batchshop.core.task import Outcome, Task
from batchshop.heuristics.search.method import search


def auto(task: Task) -> Outcome:
    """Use the best available means for the task. That is the search."""
    return search(task)
