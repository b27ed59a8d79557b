"""A plant says once what its export means, and gets its plan back in the same terms."""

import openpyxl
import pytest

import batchshop
from batchshop import InputError
from batchshop.instances.tables.profiles import parse_profile, profile_to_text

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.Notice")
FILES = {
    "FA_2027-03-01.csv": "FA;Teil;Menge;Ab;Bis;Prio;Kunde\n"
    "0017;P;150;01/03/2027 06:00;02/03/2027 14:00;sofort;K1\n"
    "0018;P;40;01/03/2027 06:00;03/03/2027 14:00;;K2",
    "APL.csv": "Teil;AVO;Platz;Dauer\nP;0010;Ofen;1,5\nP;0020;Prüfen;0,25",
    "Anlagen.csv": "Nr;Platz;Plätze\nO1;Ofen;100\nQ1;Prüfen;",
    "Notizen.csv": "machine;capacity\nO1;5",
}
PROFILE = """
[settings]
"date order" = "day first"
"time zone" = "Europe/Berlin"
[sheets]
"FA_*" = "orders"
APL = "routings"
Anlagen = "machines"
Notizen = "unused"
[columns."FA_*"]
FA = "job"
Teil = "part"
Menge = "quantity"
Ab = "release"
Bis = "due"
Prio = "priority"
Kunde = "detail"
[columns.APL]
Teil = "part"
AVO = "step"
Platz = "work centre"
Dauer = "time (h)"
[columns.Anlagen]
Nr = "machine"
Platz = "work centre"
"Plätze" = "capacity (pcs)"
[defaults.machines]
"power (kW)" = 7
[words.priority]
sofort = "urgent"
"""
SOLVE = "solve", "export", "--method", "search", "--iterations", "500", "--workers", "1"


@pytest.fixture
def export(tmp_path):
    (folder := tmp_path / "export").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    return folder


def say(export, text=PROFILE, name="export.profile.toml"):
    (path := export.parent / name).write_text(text, "utf-8")
    return path


def test_a_profile_says_it_all(export, read):
    problem = read(export, profile=say(export, name="plant.toml"))
    assert [(job.name, job.size, job.weight, job.due) for job in problem.jobs] == [
        ("0017/1", 75, 8, 1920),
        ("0017/2", 75, 8, 1920),
        ("0018", 40, 2, 3360),
    ]
    assert [(m.power, m.capacity) for m in problem.machines] == [(7, 100), (7, None)]
    assert (problem.jobs[0].operations[0].times, problem.time_zone) == ({"O1": 90}, "Europe/Berlin")
    assert len(read.notices.splitlines()) == 1  # of the lots


@pytest.mark.parametrize("name", ["export.profile.toml", "batchshop.toml", "export/batchshop.toml"])
def test_one_beside_the_export_is_found(export, read, name):
    say(export, name=name)
    assert len(read(export).jobs) == 3
    assert "read with the profile" in read.notices


def test_a_shared_one_leaves_other_files_alone(export, read):
    say(export, name="batchshop.toml")
    assert (read("job,machine,time\nA,M,5").time_zone, read.notices) == (None, "")


def test_without_it_each_unknown_title_is_at_most_one_error(export):
    with pytest.raises(InputError, match="describe EXPORT --draft") as caught:
        batchshop.read(export)
    assert len(str(caught.value).splitlines()) <= 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"routings"', '"routngs"', r"\[sheets\] APL: there is no kind of sheet.*'routings'"),
        (
            '"quantity"',
            '"quantty"',
            r"Menge: there is no column 'quantty'. Did you mean 'quantity'",
        ),
        ('"day first"', '"dayfrist"', r'\[settings\] "date order": found .*\'day first\''),
        ('"date order"', '"date ordre"', "Did you mean 'date_order'"),
        (
            "[words.priority]",
            "[word.priority]",
            "no part .word. in a profile. Did you mean 'words'",
        ),
        ('FA = "job"', "FA = job", "no TOML .*line 11"),
        ('FA = "job"', "FA = 5", r'\[columns."FA_\*"\] FA: Expected `str`'),
        ('"power (kW)" = 7', "due = 7", "machines have no column 'due'"),
        ("[settings]", 'format = "batchshop-profile/2"\n[settings]', "Update batchshop"),
    ],
)
def test_a_slip_in_it_is_named(export, old, new, message):
    say(export, PROFILE.replace(old, new))
    with pytest.raises(InputError, match=message):
        batchshop.read(export)


def test_what_the_export_has_lost_is_named(export, read):
    say(export, PROFILE.replace('AVO = "step"', 'AVO = "step"\nRuesten = "setup time"'))
    read(export)
    assert "the column 'Ruesten', which sheet 'APL' does not have" in read.notices


def test_it_comes_back_from_its_text():
    profile = parse_profile(PROFILE + '[words."a \\"b\\"\\n"]\n"ü.x" = 1.5')
    assert parse_profile(profile_to_text(profile, {("sheets", "APL"): "two\nlines"})) == profile


def test_the_way_back_is_in_the_exports_own_terms(export, cli, tmp_path):
    say(export)
    cli(*SOLVE, "--write-back", "back.csv", "-o", "plan.json")
    header, *rows = (tmp_path / "back.csv").read_text("utf-8-sig").splitlines()
    assert (header, len(rows)) == ("FA;Lot;AVO;Platz;Nr;Menge;Start;End", 6)
    assert rows[4].startswith("0018;1;0010;Ofen;O1;40;01/03/2027 ")
    problem = batchshop.read(export)
    result = batchshop.read_result(tmp_path / "plan.json", problem)
    again = batchshop.write_back(result, export, tmp_path / "again.csv")
    assert again.read_bytes() == (tmp_path / "back.csv").read_bytes()


def test_or_as_the_profile_says(export, cli, tmp_path):
    way = '[way_back]\nper = "order"\ndate_format = "%Y%m%d %H%M"\n[way_back.columns]\n'
    say(export, PROFILE + way + 'A = "order"\nV = "step"\nM = "quantity"\nK = "Kunde"\nS = "start"')
    cli(*SOLVE, "--objective", "flow_time", "-o", "plan.json")
    cli("report", "export", "plan.json", "--write-back", "back.xlsx")
    header, first, *rows = openpyxl.load_workbook(tmp_path / "back.xlsx").active.values
    assert (header, first, len(rows)) == (
        tuple("AVMKS"),
        ("0017", "0010", 150, "K1", "20270301 0600"),
        3,
    )


@pytest.mark.parametrize(
    ("more", "target", "message"),
    [
        ('[way_back.columns]\nA = "strat"', "back.csv", "Did you mean 'start'"),
        ('[way_back]\nper = "day"', "back.csv", "per: Use one of 'lot', 'order'"),
        ("", "export/back.csv", "read as part of the export"),
        ("", "back.html", "Use .csv or .xlsx"),
    ],
)
def test_a_wrong_way_back_is_refused_before_the_solve(export, cli, more, target, message):
    say(export, PROFILE + more)
    assert message in cli(*SOLVE, "--write-back", target).stderr


@pytest.mark.parametrize(
    ("release", "start"),
    [
        ("13.03.27", "13.03.27 00:00"),
        ("03/13/2027 06:00 PM", "03/13/2027 06:00 PM"),
        ("2027-03-13T06:00:00+01:00", "2027-03-13T06:00:00+01:00"),
        ("13-Mar-2027 06:00:00", "13-Mar-2027 06:00:00"),
    ],
)
def test_dates_go_back_as_they_came(read, tmp_path, release, start):
    result = batchshop.solve(
        read(f"job,machine,time (h),release\nA,M,1,{release}"), method="dispatch"
    )
    path = batchshop.write_back(result, tmp_path / "orders.csv", tmp_path / "back.csv")
    assert path.read_text().splitlines()[1].startswith(f"A,1,M,{start},")


def test_a_declared_resource_is_no_machine(read):
    sheets = {
        "Orders": "job,machine,time (h),release,uses\nA,M,1,2027-03-01,Crew",
        "Resources": "resource,capacity\nCrew,2",
        "Shifts": "Wer,days,from,to\nCrew,Mon,06:00,14:00",
    }
    assert read(sheets, columns={"Wer": "resource"}).resources[0].levels[:2] == ((0, 0), (6, 2))


def test_describe_drafts_it_and_keeps_corrections(export, cli, read):
    said = cli("describe", "export", "--draft", "--column", "Kunde=detail").stdout
    text = (export.parent / "export.profile.toml").read_text("utf-8")
    assert "Wrote export.profile.toml. Check the" in said
    assert ('Menge = "quantity"' in text, "# unsure: " in text) == (True, True)
    assert "may hold your corrections" in cli("describe", "export", "--draft").stderr
