"""A quote as a planner reads it."""

import math

from batchshop.core.numbers import is_by
from batchshop.core.wording import counted
from batchshop.questions.explanation_text import chain_rows
from batchshop.questions.passages import Hint, Passage, Rows
from batchshop.questions.quoting import Promise, Quote


def quote_passages(quote: Quote) -> list[Passage]:
    """Its plans are the one that moves nothing, and the earliest."""
    return [[_order(quote)], _dates(quote), _limits(quote)]


def _order(quote: Quote) -> str:
    words, lots = quote.present.words, quote.lots
    size = words.size(sum(lot.size for lot in lots))
    amount = f"{size if words.size_unit else f'size {size}'} in {counted(len(lots), 'lot')}"
    return f"{lots[0].order or lots[0].name}: {amount}, from {words.moment(lots[0].release)}."


def _dates(quote: Quote) -> Passage:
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
    yield Rows(rows, (0, 1, 2), has_header=False, indent="", plans=(0, 1, None))
    if not earliest:
        yield "A limit may be in the way, such as a least load."
        yield Hint("A longer --time-limit may help.")


def _limits(quote: Quote) -> Passage:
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
    yield chain_rows(quote.problem, earliest.schedule, lot.name, coming)
