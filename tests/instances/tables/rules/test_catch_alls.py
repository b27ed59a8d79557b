"""A changeover with `*` costs what its rows cost, and means what its pairs would."""

import random
from itertools import product

import pandas as pd
import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem, Setup
from batchshop.core.problem.setups import SetupTable
from batchshop.instances.tables.shops import catch_alls, setups
from tests.support.shops import DATA

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
ANY_TO_ANY = DATA / "faults" / "any-to-any"
CLOSENESS = {"all": 0, "Press": 1, "M-1": 2, "M-3": 2}
MEMBERS = {"all": "123", "Press": "123", "M-1": "1", "M-3": "3"}


def press(families, changeovers, count=10, initial=None):
    return {
        "Orders": [
            ["job", "work centre", "time (min)", "family"],
            *([f"J{k}", "Press", 5, family] for k, family in enumerate(families)),
        ],
        "Machines": [
            ["machine", "work centre", "count", "initial family"],
            ["M", "Press", count, initial],
        ],
        "Changeovers": changeovers,
    }


def frames(sheets):
    return {n.lower(): pd.DataFrame(r[1:], columns=r[0], dtype=object) for n, r in sheets.items()}


def ruling(rows, machine, before, after):
    """The fewest stars, then the closest place, then the longest, then the first."""
    fitting = [
        (-[a, b].count("any"), CLOSENESS[place], time, -number, cost)
        for number, (place, a, b, time, cost) in enumerate(rows)
        if machine[-1] in MEMBERS[place] and a in (before, "any") and b in (after, "any")
        if before != after or "any" not in (a, b)
    ]
    return max(fitting)[2::2] if fitting else (0, 0)


def amounts(table, before, after):
    setup = table.between(before, after)
    return (setup.time, setup.cost) if setup else (0, 0)


@pytest.mark.parametrize("most_pairs", [-1, 10**6], ids=["catch-alls", "pairs"])
def test_rows_mean_the_same_pair_for_pair(monkeypatch, most_pairs):
    monkeypatch.setattr(setups, "MOST_PAIRS", most_pairs)
    for seed in range(150):
        draw = random.Random(seed)
        families = draw.sample(["a", "b", "c", "d", "*", None], draw.randint(2, 6))
        initial = draw.choice(["a", "old", None])
        ends = [*families, "old", *["any"] * 4]
        size = draw.choice([14, 60])
        keys = [
            (draw.choice(list(MEMBERS)), draw.choice(ends), draw.choice(ends)) for _ in range(size)
        ]
        rows = [(*key, draw.randint(0, 2), draw.randint(0, 2)) for key in dict.fromkeys(keys)]
        header = ["machine", "from", "to", "time (min)", "cost"]
        problem = batchshop.from_frames(**frames(press(families, [header, *rows], 3, initial)))
        assert any(m.catch_all_setups for m in problem.machines) == (most_pairs < 0), seed
        for machine in problem.machines:
            table = SetupTable(machine)
            for pair in product([*families, initial, None], families):
                assert amounts(table, *pair) == ruling(rows, machine.name, *pair), (seed, pair)


def test_any_to_any_is_one_row_for_each_machine(tmp_path):
    problem = batchshop.read(ANY_TO_ANY)
    assert {(m.setups, m.catch_all_setups) for m in problem.machines} == {
        ((), (Setup("*", "*", 15),))
    }
    for name in ("copy.json", "copy.xlsx"):
        batchshop.write(problem, tmp_path / name)
        assert (tmp_path / name).stat().st_size < 300_000
        assert batchshop.read(tmp_path / name) == problem


def test_a_thousand_rows_each_way_stay_rows_and_are_shared():
    names = [f"P{k}" for k in range(1000)]
    rows = [("Press", *pair, k % 50) for k, n in enumerate(names) for pair in ((n, "*"), ("*", n))]
    sheets = press(names, [["work centre", "from", "to", "time (min)"], *rows], 20)
    problem = batchshop.from_frames(**frames(sheets))
    first, *others = problem.machines
    assert (len(first.setups), len(first.catch_all_setups)) == (0, 2000)
    assert all(other.catch_all_setups is first.catch_all_setups for other in others)
    assert SetupTable(first).between("P3", "P49").time == 49


def test_a_work_centre_s_matrix_is_held_and_written_once():
    names = [f"P{k}" for k in range(30)]
    matrix = [["work centre", "from", *names], *(["Press", a, *range(1, 31)] for a in names)]
    problem = batchshop.from_frames(**frames(press(names, matrix)))
    first, *others = problem.machines
    assert len(first.setups) == 900
    assert all(other.setups is first.setups for other in others)
    saved = batchshop.to_frames(problem)
    assert len(saved["setups"]) == 900
    assert batchshop.from_frames(**saved) == problem


def test_a_zero_in_a_matrix_overrides_a_catch_all(read, monkeypatch):
    monkeypatch.setattr(setups, "MOST_PAIRS", 0)
    matrix = [
        ["from", "a", "b", "*"],
        ["a", None, 0, 7],
        ["b", None, None, 0],
        ["*", None, None, 9],
    ]
    table = SetupTable(read(press("abc", matrix)).machines[0])
    assert [table.between(*pair).time for pair in ("ab", "ac", "bc", "ca")] == [0, 7, 0, 9]


def test_few_catch_alls_come_back_as_they_were(tmp_path):
    rows = [Setup("*", "b", 5, 1), Setup("a", "*", 5, 2), Setup(None, "*"), Setup("*", "*", 9)]
    machine = Machine("M", setups=[Setup("b", "a"), Setup("*", "a", 3)], catch_all_setups=rows)
    jobs = [Job(family, [Operation({"M": 1})], family=family) for family in "ab*"]
    problem = Problem([machine], jobs, "shop")
    batchshop.write(problem, tmp_path / "shop.xlsx")
    assert batchshop.read(tmp_path / "shop.xlsx") == problem
    with pytest.raises(InputError, match="would lose"):
        batchshop.write(problem, tmp_path / "shop.csv")


def test_hours_leave_time_for_catch_alls(read):
    rows = [["from", "to", "time (h)"], ["*", "*", 15]]
    sheets = press([f"P{k}" for k in range(100)], rows, 1) | {"Shifts": "from,to\n06:00,22:00"}
    (machine,) = read(sheets).machines
    assert machine.catch_all_setups
    assert len(machine.available) >= 100


def test_a_machine_s_own_rows_overrule_its_centre_s_in_few_pairs(read):
    names = [f"P{k}" for k in range(200)]
    rows = [row for n in names for row in (["M-1", n, "*", 1], ["Press", "*", n, 2])]
    own = read(press(names, [["machine", "from", "to", "time"], *rows])).machines[0]
    assert (len(own.setups), len(own.catch_all_setups)) == (200, 200)
    assert [SetupTable(own).between(before, "P7").time for before in ("P1", None)] == [1, 2]


def test_too_many_exceptions_are_refused(read, monkeypatch):
    monkeypatch.setattr(catch_alls, "_MOST_EXCEPTIONS", 1000)
    names = [f"P{k}" for k in range(50)]
    rows = [row for n in names for row in (["M-1", n, "*", 1, 1], ["M-1", "*", n, 1, 2])]
    with pytest.raises(InputError, match=r"row 2: .* overrule each other in over 1,000 pairs"):
        read(press(names, [["machine", "from", "to", "time", "cost"], *rows]))
