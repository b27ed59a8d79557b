"""A draft needs few corrections, whatever the trade and the shape of its plant."""

import re
from random import Random

import pytest

from batchshop.files.drafts import draft_of
from batchshop.instances.tables.cells.grids import Grid
from tests.support.trade_exports import TRADES


def gist(meaning):
    """A capacity may have any name, and the reader takes a work centre for a machine."""
    return re.sub(r": .*| \((pallets|mm|date)\)", "", meaning).replace("work centre", "machine")


@pytest.mark.parametrize("trade", TRADES)
def test_at_most_five_lines_are_wrong(trade):
    sheets = trade(Random(1))
    grids = [
        Grid(name, [list(titles), *([str(cell) for cell in row] for row in rows)], has_points=True)
        for name, (_, titles, rows) in sheets.items()
    ]
    profile, _ = draft_of(grids, {}, None)
    wrong = [name for name, (kind, _, _) in sheets.items() if profile.sheets[name] != kind]
    wrong += [
        (name, title)
        for name, (_, titles, _) in sheets.items()
        for title, meaning in titles.items()
        if gist(profile.columns.get(name, {}).get(title, "detail")) != gist(meaning)
    ]
    assert len(wrong) <= 5, wrong
