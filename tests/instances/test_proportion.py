"""Small files cost little. Work that grew with the square would keep each test busy for minutes."""

from itertools import pairwise

import pytest

import batchshop
from batchshop import InputError
from batchshop.core import errors
from batchshop.instances.tables.shops import joining, orders
from batchshop.reports.work_centres import work_centres

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
LONG = 120_000  # just under the longest cell that a CSV file may have
ORDERS = "job,step,machine,time\nA,1,M,5\n"


def lines(header, row, count):
    return "\n".join([header, *(row.format(k) for k in range(count))])


@pytest.fixture
def folder(tmp_path):
    def read(**sheets):
        for name, text in sheets.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return batchshop.read(tmp_path)

    return read


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("fjs", "1 1\n1 1 1 " + "9" * LONG + "x", "line 2: a time of step 1 is '999"),
        ("dzn", "n = 1;\n" + "/* " * LONG, "line 2: the comment never ends"),
        ("dzn", "n=1;m=1;a=1;eligible_machine=[" + "1" * LONG + "];", "has 0 sets"),
        ("dzn", "n=1;m=1;a=1;eligible_machine=[" + "{" * 4 * LONG + "];", "lacks a bracket"),
        ("csv", ORDERS + "A," + "_" * LONG + ",M,5", "row 3, .*Give the step's number"),
        ("csv", ORDERS + "A,x" + "1" * LONG + ",M,5", "row 3, .*Give the step's number"),
    ],
    ids=["digits", "comments", "range", "braces", "underscores", "step number"],
)
def test_a_long_wrong_word_is_refused(tmp_path, suffix, text, message):
    (path := tmp_path / f"shop.{suffix}").write_text(text)
    with pytest.raises(InputError, match=message):
        batchshop.read(path)


def test_a_long_word_in_a_windows_file(tmp_path):
    (path := tmp_path / "shop.csv").write_bytes(f"{ORDERS}{'a' * LONG},1,Süd,5".encode("cp1252"))
    with pytest.warns(batchshop.Notice, match="If 'Süd' looks wrong"):
        assert len(batchshop.read(path).jobs) == 2


def test_a_title_of_brackets(folder):
    (job,) = folder(Orders=f"job,machine,time,{'(' * LONG}\nA,M,5,x").jobs
    assert list(job.details.values()) == ["x"]


@pytest.mark.parametrize(
    ("sheet", "text", "message"),
    [
        ("Shifts", f"days,from,to\nMon{' ' * LONG}x,06:00,14:00", "Give days such as"),
        ("Tariff", f"from,price\n,{'/' * LONG}\n0,x", "Give a number"),
    ],
    ids=["days", "price"],
)
def test_a_long_wrong_cell_is_refused(folder, sheet, text, message):
    with pytest.raises(InputError, match=message):
        folder(Orders=ORDERS, **{sheet: text})


def test_one_cause_is_one_fault_and_gets_one_suggestion(folder, monkeypatch):
    asked = []
    monkeypatch.setattr(errors, "get_close_matches", lambda word, *_, **__: asked.append(word))
    with pytest.raises(InputError, match=r"499 more rows: 3 \('Q1'\), 4 .* and 491 more.$"):
        folder(
            Orders=lines("job,part", "J{0},Q{0}", 500),
            Routings=lines("part,step,machine,time", "P{},1,M,5", 500),
        )
    assert len(asked) == 1


def test_a_huge_split_names_its_order(folder):
    with pytest.raises(InputError, match=r"row 3, .*'B' would be split into 100,000,000 lots"):
        folder(Orders="job,machine,time,quantity,capacity\nA,M,5,1,10\nB,M,5,1000000000,10")


def test_lots_times_machines_are_counted_first(folder):
    with pytest.raises(InputError, match=r"100,000 lots.*pairs of operation and eligible machine"):
        folder(
            Orders="job,work centre,time,quantity\nA,Oven,5,1000000",
            Machines="machine,work centre,capacity,count\nF,Oven,10,1000",
        )


def test_copies_of_machines_are_counted_as_they_come(folder):
    with pytest.raises(InputError, match="18,000 machines or more"):
        folder(Orders=ORDERS, Machines=lines("machine,count", "M{},9000", 2000))


def test_orders_times_machines_are_counted_first(folder, monkeypatch):
    monkeypatch.delattr(orders, "Operation")
    with pytest.raises(InputError, match="pairs of operation and eligible machine"):
        folder(
            Orders=lines("job,work centre,time", "J{},Press,5", 5000),
            Machines="machine,work centre,count\nM,Press,2500",
        )


@pytest.mark.parametrize(
    "sheets",
    [
        {"Routings": lines("part,step,machine,time", "P,1,M{},5", 4000)},
        {"Recipes": lines("recipe,machine,time", "R,M{},5", 4000)},
    ],
    ids=["routings", "recipes"],
)
def test_joined_rows_are_counted_first(folder, monkeypatch, sheets):
    monkeypatch.delattr(joining, "joined")
    with pytest.raises(InputError, match="16,000,000 pairs"):
        folder(Orders=lines("job,part,recipe", "J{},P,R", 4000), **sheets)


def test_a_chain_of_machines_is_one_work_centre():
    names = [f"M{k}" for k in range(10_000)]
    chain = [batchshop.Job(a, [batchshop.Operation({a: 1, b: 1})]) for a, b in pairwise(names[:-1])]
    centres = work_centres(batchshop.Problem([*map(batchshop.Machine, names)], chain))
    assert [len(centre.machines) for centre in centres] == [9999, 1]
