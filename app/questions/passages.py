"""An answer as lines and tables. A terminal aligns them, and the board lays them out."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from batchshop.commands.summary import aligned
from batchshop.core.errors import printable


class Rows(NamedTuple):
    rows: list[list[str]]
    text_columns: Sequence[int] = (0,)
    has_header: bool = True
    indent: str = "  "
    plans: Sequence[int | None] = ()
    """For each row below the header, the index of the plan behind it, among the answer's."""


class Hint(str):
    """It speaks of the command line, and is shown nowhere else."""


Passage = Iterable[str | Rows]


def text_of(passages: Iterable[Passage]) -> str:
    texts = ("\n".join(map(printable, _lines(passage))) for passage in passages)
    return "\n\n".join(filter(None, texts))


def _lines(passage: Passage) -> Iterator[str]:
    for part in passage:
        if isinstance(part, Rows):
            yield from (part.indent + line for line in aligned(part.rows, part.text_columns))
        else:
            yield part
