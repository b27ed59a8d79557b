"""Counts a table's operations and machines as its rows arrive, to refuse a huge one early."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

from batchshop.core.problem import limits
from batchshop.instances.tables.vocabulary.kinds import ORDERS
from batchshop.instances.tables.vocabulary.layouts import MOST_TITLE_ROWS

_ROWS_AT_ONCE = 5000


def within_limits(rows: Iterable[Sequence[object]]) -> list[Sequence[object]]:
    """Return all the rows, or fail soon after the one that passes a limit."""
    stream = iter(rows)
    kept = list(islice(stream, MOST_TITLE_ROWS))
    header = max(kept, key=ORDERS.known_count, default=())
    places = {name: k for k, title in enumerate(header) for name in ORDERS.columns_in([title])}
    places.setdefault("step", places.get("operation", len(header)))
    places.setdefault("machine", places.get("work_centre", len(header)))
    top = kept.index(header) + 1 if kept else 0
    kept, body = kept[:top], chain(kept[top:], stream)
    operations: set[tuple[object, object]] = set()
    machines: set[object] = set()
    while chunk := list(islice(body, _ROWS_AT_ONCE)):
        jobs, steps, names = (_column(chunk, places.get(c)) for c in ("job", "step", "machine"))
        operations.update(pair for pair in zip(jobs, steps, strict=True) if pair[0])
        machines.update(filter(None, names))
        kept += chunk
        if len(chunk) == _ROWS_AT_ONCE:  # The last rows may be footers, which the reader knows.
            limits.require_within_limits(
                machines=len(machines), operations=len(operations), options=len(kept)
            )
    return kept


def _column(rows: list[Sequence[object]], index: int | None) -> list[str]:
    if index is None:
        return [""] * len(rows)
    return [str(row[index] or "").strip() if index < len(row) else "" for row in rows]
