"""A quote as a planner reads it."""

import math
from collections.abc import Iterator

from batchshop.commands.summary import aligned
from batchshop.core.errors import printable
from batchshop.core.numbers import is_by
from batchshop.core.wording import counted
from batchshop.questions.explanation_text import chain_lines
from batchshop.questions.quoting import Promise, Quote


def quote_text(quote: Quote) -> str:
    parts = [_order(quote)], _dates(quote), _limits(quote)
    return "\n\n".join(filter(None, ("\n".join(map(printable, part)) for part in parts)))


def _order(quote: Quote) -> str:
    words, lots = quote.present.words, quote.lots
    size = words.size(sum(lot.size for lot in lots))
    amount = f"{size if words.size_unit else f'size {size}'} in {counted(len(lots), 'lot')}"
    return f"{lots[0].order or lots[0].name}: {amount}, from {words.moment(lots[0].release)}."


def _dates(quote: Quote) -> Iterator[str]:
    if quote.not_before == math.inf:
        yield "No plan has it done within the machines' hours: that is proven."
        return
    words, earliest = quote.present.words, quote.earliest

    def date(promise: Promise | None) -> str:
        return words.moment(promise.date) if promise else "none found"

    moves = f"{counted(earliest.moved, 'step')} moved" if earliest else ""
    rows = [
        ["Moving nothing", date(quote.moving_nothing), ""],
        ["Making nothing late", date(earliest), moves],
        ["Not before", words.moment(quote.not_before), "proven, even in an empty shop"],
    ]
    yield from aligned(rows, (0, 1, 2))
    if not earliest:
        yield "A limit may be in the way, such as a least load. A longer --time-limit may help."


def _limits(quote: Quote) -> Iterator[str]:
    still, earliest = quote.moving_nothing, quote.earliest
    if not earliest:
        return
    if still and still is not earliest and still.limit:
        yield f"Where nothing moves, it waits most at {still.limit}."
    if is_by(earliest.date, quote.not_before):
        yield "The earliest date is limited only by its own steps and the machines' hours:"
    elif earliest.limit:
        yield f"The earliest date is limited most by {earliest.limit}:"
    _, lot, chain = earliest.case
    coming = [link for link in chain if link.kind != "material"]
    yield from chain_lines(quote.problem, earliest.schedule, lot.name, coming)
