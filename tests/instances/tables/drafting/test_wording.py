"""Titles taken apart into concepts and units, and the words in cells."""

import pytest

from batchshop.instances.tables.drafting.plain_words import weekdays_named
from batchshop.instances.tables.drafting.wording import wording_of


@pytest.mark.parametrize(
    ("title", "concepts"),
    [
        ("WO #", {"order", "id"}),
        ("M/C", {"machine"}),
        ("Hrs/Pc", {"time", "/piece"}),
        ("Rüstzeit", {"setup", "time"}),
        ("RUESTZEIT", {"setup", "time"}),
        ("ReqDueDate", {"due", "date"}),
        ("DUEDATE", {"due", "date"}),
    ],
)
def test_a_title_speaks_of(title, concepts):
    assert wording_of(title).concepts == concepts


@pytest.mark.parametrize(
    ("title", "unit"),
    [("Min wait h", "h"), ("Setup min", "min"), ("Min/pc", "min"), ("Min load", ""), ("Pcs/h", "")],
)
def test_min_is_a_unit_by_where_it_stands(title, unit):
    assert wording_of(title).unit("time") == unit


@pytest.mark.parametrize(
    ("text", "days"), [("Lun-Ven", "Mon-Fri"), ("sáb, dom", "Sat, Sun"), ("Saw", None)]
)
def test_weekdays_are_put_into_english(text, days):
    assert weekdays_named(text) == days
