"""The largest input that batchshop takes. Past these it refuses at once."""

from batchshop.core.errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 400_000_000  # of a workbook
MAX_OPERATIONS = 250_000
MAX_MACHINES = 10_000
MAX_OPTIONS = 10_000_000
MAX_NUMBER = 1e12
MAX_DETERIORATION = 10
MAX_OBJECTIVES = 3
MAX_WORKERS = 256


def require_within_limits(*, machines: int = 0, operations: int = 0, options: int = 0) -> None:
    for count, limit, what in (
        (machines, MAX_MACHINES, "machines"),
        (operations, MAX_OPERATIONS, "operations"),
        (options, MAX_OPTIONS, "pairs of operation and eligible machine"),
    ):
        if count > limit:
            raise InputError(
                f"the problem has {count:,} {what} or more, and the limit is {limit:,}. "
                "Split it, for example by week or by department."
            )
