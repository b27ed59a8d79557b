"""Any mixture of the trades' rules comes back as it was written, or the format says why not."""

import random

import pytest

import batchshop
from batchshop import Hold, InputError, Job, Machine, Operation, Problem, Resource, Setup, WaitLimit
from batchshop.instances.tables.cells.grids import to_csv
from batchshop.instances.tables.writing.problems import tables_of

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
NAMES = [
    "a",
    "A",
    "b",
    "a, b",
    "kg",
    "Area (m2)",
    " x",
    "007",
    "7",
    "-",
    '["a"]',
    "a b",
    "tool",
    "é_",
]
IN_ONE_TABLE = ["after", "blocks", "capacities", "min_load", "setup_class"]
RULES = [*IN_ONE_TABLE, "wait_limits", "holds", "downtime", "forbidden", "levels"]


def drawn(seed, rules, odds=0.6):
    rng = random.Random(seed)
    jobs, resources, capacities, classes = (rng.sample(NAMES, count) for count in (4, 2, 2, 2))

    def given(**fields):
        rule_of = {"sizes": "capacities", "setups": "forbidden"}
        return {
            f: v for f, v in fields.items() if rule_of.get(f, f) in rules and rng.random() < odds
        }

    def moments(count):
        return sorted(rng.sample([0, 0.5, 1 / 3, 24, 48, 72, 1440, 2880], count))

    def contents():
        sizes = {name: rng.choice([0, 1.5]) for name in rng.sample(capacities, rng.randint(1, 2))}
        return given(sizes=sizes, setup_class=rng.choice(classes))

    def machine(name):
        setups = [Setup(*classes, rng.choice([0, 3]), forbidden=True)]
        fields = given(min_load=0.5, downtime=[moments(2), moments(1) * 2], setups=setups)
        fields |= {"catch_all_setups": [Setup("*", "*", forbidden=True)]} if given(setups=1) else {}
        fields |= {"capacities": dict.fromkeys(capacities, 2)} if "capacities" in rules else {}
        breaks = rng.choice(["avoid", "run", "pause"]) if "downtime" in rules else "avoid"
        return Machine(name, rng.choice([None, 4]), breaks=breaks, **fields)

    def job(index, name):
        links = given(after=rng.sample(jobs[:index], rng.randint(1, index))) if index else {}
        steps = [
            Operation({"M": 2, "N": 3}, label=label, **contents(), **given(blocks=label != "1"))
            for label in ("3", "x", "1")
        ]
        steps[0] = steps[0].replace(max_wait=9, min_wait=1) if links else steps[0]
        holds = [
            Hold(rng.choice(resources), *sorted(rng.choices([1, 2, 3], k=2)), *moments(2))
            for _ in range(2)
        ]
        limits = [WaitLimit(2, 3, 0), WaitLimit(1, 3, 7.5), WaitLimit(1, 3, 9)]
        return Job(name, steps, **links, **contents(), **given(holds=holds, wait_limits=limits))

    return Problem(
        [machine("M"), machine("N")],
        [job(index, name) for index, name in enumerate(jobs)],
        "shop",
        resources=[
            Resource(name, 3000, **given(levels=[(t, rng.choice([0, 2])) for t in moments(3)]))
            for name in resources
            if {"holds", "levels"} & set(rules)
        ],
        **rng.choice([{}, {"starts_at": "2027-01-04T00:00:00", "time_unit": "h"}]),
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_mixture_comes_back_from_every_form(seed, tmp_path):
    problem = drawn(seed, RULES)
    for table in tables_of(problem):
        (tmp_path / f"{table.name}.csv").write_bytes(to_csv(table))
    assert batchshop.read(tmp_path) == problem
    assert batchshop.from_frames(**batchshop.to_frames(problem)) == problem
    for name in ("shop.json", "shop.xlsx"):
        batchshop.write(problem, tmp_path / name)
        assert batchshop.read(tmp_path / name) == problem


@pytest.mark.parametrize("rule", RULES)
def test_a_format_holds_a_rule_or_refuses_it_by_name(rule, tmp_path):
    problem = drawn(1, [rule], odds=1)
    with pytest.raises(InputError, match=rule):
        batchshop.write(problem, tmp_path / "shop.fjs")
    if rule in IN_ONE_TABLE:
        batchshop.write(problem, tmp_path / "shop.csv")
        assert batchshop.read(tmp_path / "shop.csv") == problem
    else:
        with pytest.raises(InputError, match=rf"{rule}.*Write \.xlsx"):
            batchshop.write(problem, tmp_path / "shop.csv")
