"""An ERP export: orders, parts, routings, recipes, work centres and shifts."""

import csv

import openpyxl
import pandas as pd
import pytest

import batchshop
from batchshop import InputError
from tests.support.shops import DATA

PLANT = DATA / "plant" / "plant.xlsx"
SMALL = {
    "Orders": "Order,Part,Qty,Release,Due\nA,007,100,2027-01-04 00:00,2027-01-06 14:00",
    "Parts": "Part,Piece weight (kg)\n007,25",
    "Routings": "Part,Op,Work centre,Recipe\n007,20,Check,Q\n007,10,Heat,H",
    "Recipes": "Recipe,Cycle time (h)\nH,4\nQ,0.5",
    "Machines": "Machine,Work centre,Max load (kg)\nBig,Heat,1000\nSmall,Heat,830\nQC,Check,",
    "Shifts": "Work centre,Days,From,To\nHeat,Mon-Fri,06:00,14:00\nHeat,Mon-Fri,14:00,22:00",
}


def rules_of(problem, until):
    """Leave out what is only shown, and the hours and prices after some time."""
    jobs = [
        job.replace(
            details=None,
            order=None,
            operations=[step.replace(label=None, details=None) for step in job.operations],
        )
        for job in problem.jobs
    ]
    machines = [
        m.replace(
            work_centre=None, available=m.available and [w for w in m.available if w[0] < until]
        )
        for m in problem.machines
    ]
    tariff = [row for row in problem.tariff if row[0] < until]
    return jobs, machines, tariff, problem.starts_at, problem.time_unit


@pytest.fixture(scope="module")
def plant():
    with pytest.warns(batchshop.Notice, match="22 lots: 9 orders"):
        return batchshop.read(PLANT)


def test_the_export_is_the_plant(plant):
    six_weeks, expected = 42 * 1440, batchshop.read(DATA / "plant" / "plant-tariff.json")
    assert rules_of(plant, six_weeks) == rules_of(expected, six_weeks)
    assert plant.objectives == ("order_tardiness",)
    assert (plant.size_unit, plant.power_unit, plant.currency) == ("kg", "kW", "EUR")
    lot = next(job for job in plant.jobs if job.name == "WO-270120/3")
    assert (lot.order, lot.details["Qty"], lot.details["Part No"]) == (
        "WO-270120",
        "366",
        "04191-04",
    )
    assert (lot.label_of(2), lot.operations[1].details["Operation"]) == ("20", "Harden")


@pytest.mark.filterwarnings("ignore")
def test_a_folder_and_frames_are_the_same_export(plant, tmp_path):
    (folder := tmp_path / "plant").mkdir()
    for number, sheet in enumerate(openpyxl.load_workbook(PLANT)):
        with (folder / f"{number}_{sheet.title}.csv").open(
            "w", encoding="utf-8", newline=""
        ) as file:
            csv.writer(file, delimiter=";").writerows(sheet.values)
    assert batchshop.read(folder) == plant
    frames = {name.lower(): f for name, f in pd.read_excel(PLANT, None).items()}
    frames["orders"] = pd.read_excel(PLANT, header=2)
    assert batchshop.from_frames(**frames, settings={"name": "plant"}) == plant


def lots(problem):
    return [(job.name, job.size, [dict(s.times) for s in job.operations]) for job in problem.jobs]


def test_lots_hold_whole_pieces_and_go_where_they_fit(read):
    assert lots(read(SMALL)) == [
        ("A/1", 850, [{"Big": 240}, {"QC": 30}]),
        ("A/2", 825, [{"Big": 240, "Small": 240}, {"QC": 30}]),
        ("A/3", 825, [{"Big": 240, "Small": 240}, {"QC": 30}]),
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {"Parts": None, "Orders": "Order,Part,Qty,Unit weight (kg)\nA,007,100,25"},
        {"Parts": "Item code,Net weight (g)\n7,25000"},
        {"Recipes": None, "Routings": "Part,Work centre,Time (h)\n007,Heat,4\n007,Check,0.5"},
        {
            "Routings": "Part,Op,Recipe\n007,OP10,H\n,OP20,q",
            "Recipes": "Recipe,Work centre,Time\nH,Heat,240\nQ,Check,30",
        },
        {"Routings": "Order,Op,Machine,Recipe\nA,1,Big / Small,H\nA,2,QC,Q"},
        {
            "Routings": "Routing,Op,Work centre,Recipe\nR,1,Heat,H\nR,2,Check,Q",
            "Parts": "Part,Routing,Weight\n007,R,25",
        },
        {
            "Routings": None,
            "Orders": "Order,Part,Qty,Op,Work centre,Recipe\nA,007,100,1,Heat,H\n,,,2,Check,Q",
        },
        {
            "Machines": None,
            "Shifts": None,
            "Routings": "Part,Op,Machine,Recipe,Capacity\n"
            "007,1,Big,H,1000\n007,1,Small,H,830\n007,2,QC,Q,",
        },
    ],
)
def test_a_sheet_is_optional_where_a_column_says_the_same(read, changes):
    sheets = {name: rows for name, rows in (SMALL | changes).items() if rows}
    assert lots(read(sheets, starts_at="2027-01-04")) == lots(read(SMALL))


@pytest.mark.parametrize(
    "times",
    [
        "Setup time (min),Time per piece (s)\n007,1,Check,10,90",
        "Time (min),Run time (min/pc)\n007,1,Check,10,1.5",
        "Setup (min),Time (min),Per\n007,1,Check,10,1.5,piece",
        "Time,Time unit,Base quantity,Setup time\n007,1,Check,150,MIN,100,10",
    ],
)
def test_times_per_piece(read, times):
    problem = read(SMALL | {"Routings": f"Part,Op,Work centre,{times}"})
    assert lots(problem) == [("A", 2500, [{"QC": 160}])]


def test_slips_among_the_machines_are_mended_or_named(read):
    machines = SMALL["Machines"].replace("Small,Heat", "Small,HEAT")
    assert lots(read(SMALL | {"Machines": machines})) == lots(read(SMALL))
    problem = read(SMALL | {"Machines": f"{machines}\nNew,Heat,\nOld,,5\nTotal,,1835"})
    assert [machine.name for machine in problem.machines] == ["Big", "Small", "QC", "New", "Old"]
    for notice in ("'New' has no capacity", "'Old' is in no work centre", "row 7 is taken for a"):
        assert notice in read.notices


def test_shifts_join_and_lose_their_holidays(read):
    closed = {
        "Holidays": "Date\n2027-01-05",
        "Downtime": "Machine,From,To\nSmall,2027-01-04 12:00,2027-01-04 13:00",
    }
    big, small, _ = read(SMALL | closed).machines
    assert big.available[:5] == tuple((d * 1440 + 360, d * 1440 + 1320) for d in (0, 2, 3, 4, 7))
    assert small.available[:2] == ((360, 720), (780, 1320))


def test_a_machine_may_be_down_until_further_notice(read):
    big, small, _ = read(
        SMALL | {"Downtime": "Machine,From,To\nSmall,2027-01-05,9999-12-31"}
    ).machines
    assert (small.available, len(big.available)) == (((360, 1320),), 30)


def test_shifts_repeat_as_far_as_the_work_needs(read):
    problem = read(
        SMALL
        | {"Parts": "Part,Piece weight (kg)\n007,1000", "Shifts": "Days,From,To\nMon,6:00,12:00"}
    )
    assert len(problem.machines[0].available) > len(problem.jobs) == 100


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"Orders": "Order,Part,Qty\nA,008,5"},
            "row 2, column B .part.: the parts do not list '008'",
        ),
        ({"Routings": "Part,Op,Work centre,Recipe\n9,1,Heat,H"}, "no routing for '007'"),
        ({"Routings": "Part,Op,Work centre,Recipe\n007,1,Haet,H"}, "'Haet'. Did you mean 'Heat'"),
        (
            {"Recipes": "Recipe,Time\nH,4"},
            "'Routings', row 2, column D .family.: there is no recipe",
        ),
        (
            {"Recipes": "Recipe,Time\nH,4\nQ,"},
            "'Recipes', row 3, column B .time.: the cell is empty",
        ),
        ({"Parts": "Part,Piece weight (kg)\n007,1001"}, "even one piece of 'A' is too large"),
        ({"Parts": "Part,Gewicht\n007,5"}, "capacities are in kg, but the orders have no sizes"),
        ({"Orders": "Order,Part,Qty\nA,007,5\nA,007,5"}, "'A' is listed twice"),
        ({"Orders": "Order,Part,Qty\nA,007,1e11"}, "the limit is 250,000"),
        ({"Shifts": "Days,From,To\nMon-Fry,6:00,9:00"}, "Give days such as Mon-Fri"),
    ],
)
def test_a_fault_is_named_where_it_can_be_mended(read, changes, message):
    with pytest.raises(InputError, match=message):
        read(SMALL | changes, starts_at="2027-01-04")


@pytest.mark.parametrize(
    "text",
    [
        "Work Order,Manufacturing Order,Work Center,Expected Duration,Real Duration\n"
        "Cut,MO1,Saw,20,0\nCure,MO1,Oven,45,0",
        "Reference,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration\n"
        "MO1,Cut,Saw,20\n,Cure,Oven,45",
        "ID,Item To Manufacture,Sequence ID (Operations),Operation (Operations),"
        "Workstation (Operations),Time (Operations)\nMO1,X,1,Cut,Saw,20\n,,1,Cure,Oven,45",
        "Order,Activity,Work center,Operation short text,Operation Quantity (MEINH),"
        "Processing time\n"
        "MO1,0020,Oven,Cure,9,45\nMO1,0010,Saw,Cut,10,20",
    ],
    ids=["Odoo's work orders", "Odoo's orders", "ERPNext", "SAP"],
)
def test_the_titles_of_erp_systems(read, text):
    problem = read(text)
    assert (lots(problem), problem.objectives) == (
        [("MO1", 1, [{"Saw": 20}, {"Oven": 45}])],
        ("makespan",),
    )


def test_names_tell_steps_from_choices(read):
    rows = "A,Wash,W1,5\nA,Wash,W2,6\nA,Harden,F,9\nA,Wash,W1,5"
    (job,) = read(f"job,operation,machine,time\n{rows}").jobs
    assert [(s.label, len(s.times)) for s in job.operations] == [
        ("Wash", 2),
        ("Harden", 1),
        ("Wash (2)", 1),
    ]


def test_any_other_title_can_be_named(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Auftrag;Ofen;Dauer (h);Menge;Platz\nA;O;1,5;100;60")
    assert '--column "YOUR TITLE=job"' in cli("describe", "a.csv").stderr
    titles = "Auftrag=job Ofen=machine Dauer=time Menge=quantity Platz=capacity"
    options = [word for title in titles.split() for word in ("--column", title)]
    said = " ".join(cli("describe", "a.csv", *options).stdout.split())
    for part in ("Menge quantity", "times in h", "A 100 2 lots of up to 50", "O O 2.5 h"):
        assert part in said
    assert "Did you mean 'quantity'" in cli("describe", "a.csv", "--column", "Menge=quantty").stderr


@pytest.mark.parametrize("name", ["export.xlsx", "export"])
def test_the_template_is_an_export(cli, read, tmp_path, name):
    cli("template", name, "--routings")
    problem = read(tmp_path / name)
    assert (len(problem.jobs), problem.objectives) == (6, ("order_tardiness",))
    assert "not used" not in read.notices
