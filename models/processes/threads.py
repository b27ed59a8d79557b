"""Holds HiGHS to the budget's cores. Left alone, it takes half of all that the host has."""

from typing import Any

import highspy


def limit_highs(threads: int) -> None:
    """All its models share one pool of threads, which the first to run sizes."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.run()
