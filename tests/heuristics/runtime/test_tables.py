"""What the compiler is told about tables and their bundles must not change what a kernel sees."""

from typing import NamedTuple

from batchshop.heuristics.runtime.compiling import entry, kernel
from batchshop.heuristics.runtime.table import Row, Table


class Span(Row):
    start: float
    end: float


class Visit(Row):
    span: Span
    count: int
    is_done: bool


class Diary(NamedTuple):
    visits: Table[Visit]
    is_open: bool


class Office(NamedTuple):
    pause: float
    diary: Diary
    spans: Table[Span]


@kernel
def _put_off(diary: Diary, index: int, pause: float) -> None:
    if diary.is_open:
        diary.visits[index].span.end += pause


@entry
def end_after_a_pause(office: Office, one: int, other: int) -> float:
    office.diary.visits[one].span.end = 1.0
    _put_off(office.diary, other, office.pause)
    return office.diary.visits[one].span.end


@entry
def end_after_a_copy(office: Office, one: int, other: int) -> float:
    visit = office.diary.visits[one]
    visit.span.end = 1.0
    office.diary.visits[other].span = office.spans[0]
    return visit.span.end


@entry
def first_after_a_store(read: Table[float], written: Table[float]) -> float:
    before = read[0]
    written[0] = before + 1
    return read[0]


def office(pause=0.0, is_open=True):
    spans = Table(Span, 1)
    spans.array["end"] = 7
    return Office(pause, Diary(Table(Visit, 2), is_open), spans)


def test_each_call_reads_its_own_bundle():
    offices = office(2.0), office(5.0), office(5.0, is_open=False)
    assert [end_after_a_pause(own, 1, 1) for own in offices] == [3, 6, 1]


def test_a_store_is_seen_through_another_name_for_the_same_row():
    assert [end_after_a_pause(office(2.0), 1, other) for other in (0, 1)] == [1, 3]
    assert [end_after_a_copy(office(), 1, other) for other in (0, 1)] == [1, 7]


def test_one_table_may_be_passed_twice():
    numbers = Table(float, 1)
    assert [first_after_a_store(numbers, own) for own in (Table(float, 1), numbers)] == [0, 1]
