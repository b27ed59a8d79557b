"""Priorities as weights, and efficiencies as factors. Each is read by its whole column."""

from collections.abc import Iterator

from batchshop.core.errors import brief
from batchshop.instances.tables.cells.notation import Amount
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.priorities import weights_by_rank, weights_by_word
from batchshop.instances.tables.columns.reports import setting
from batchshop.instances.tables.columns.rows import Row
from batchshop.instances.tables.columns.sheets import is_no_value
from batchshop.instances.tables.records.sizes import number_of
from batchshop.instances.tables.vocabulary.kinds import ORDERS

_LARGEST_FACTOR = 3


def weights(book: Book) -> Iterator[tuple[Row, int]]:
    """Yield them for each order's first row, and any other that has a priority."""
    rows = book.rows_of(ORDERS) if "priority" in book.sheets[0].columns else []
    texts = {row: text for row in rows if (text := row.text("priority")) and not is_no_value(text)}
    if not texts:
        return
    first, said = next(iter(texts)), book.settings.priority
    if not (table := weights_by_word(set(texts.values()))):
        table = weights_by_rank(set(texts.values()), said != "highest")
        if table and not said:
            what = "the lowest number, or the first letter, is taken for the most urgent."
            book.reports.guess(first.place("priority"), what, setting("priority"), "lowest")
    if not table:
        odd = next((row for row, text in texts.items() if not weights_by_word([text])), first)
        cure = "Give ranks, or low, normal, high and urgent. A profile can translate other words."
        odd.blame("priority", f"found {brief(texts[odd])}. {cure}")
        return
    rated = {None, *(row.text("job") for row in texts)}
    firsts = (row for row in rows if row in texts or row.text("job") not in rated)
    found = {row: table[texts.get(row)] for row in firsts}
    are_alike = len(set(found.values())) == 1
    yield from ((row, 1 if are_alike else weight) for row, weight in found.items())


def efficiencies(book: Book) -> Iterator[tuple[Row, float]]:
    rows = [row for row in book.rows if row.values.get("efficiency") is not None]
    plain = (row.values["efficiency"] for row in rows)
    are_percents = any(isinstance(own, int | float) and own > _LARGEST_FACTOR for own in plain)
    for row in rows:
        # Under a title with %, a spreadsheet's 85% is still 0.85.
        is_percent = are_percents or isinstance(row.values["efficiency"], Amount)
        if number := number_of(row, "efficiency"):
            yield row, number / 100 if is_percent else number
        else:
            row.blame("efficiency", "the machine would never finish. Give more than 0, as in 85%.")
