"""What the screen is told of an export, and what its corrections do to the profile."""

import pytest

from batchshop.board.intake.choices import meanings_for
from batchshop.board.intake.desk import Desk, Outdated
from batchshop.board.intake.exports import Exports
from batchshop.board.intake.profile_lines import corrected, unsure_lines
from batchshop.commands.description import summary_of
from batchshop.core.errors import InputError
from batchshop.instances.examples import example_paths
from batchshop.instances.formats import read
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.headers import Renamed, read_header
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.columns.sheets import sheet_of
from batchshop.instances.tables.profiles import parse_profile
from batchshop.instances.tables.vocabulary.kinds import MACHINES, PROBLEM_LAYOUTS
from batchshop.instances.tables.writing.template import export_csvs

pytestmark = pytest.mark.filterwarnings("ignore::batchshop.core.errors.Notice")
KNOWN = b"job,machine,time (h),priority\nA,Oven,5,AOG\nB,Oven,7,low\n"
FOREIGN = "Auftrag;Maschine;Dauer Std;Kunde\nA-1;Ofen;5;Ax\nA-2;Ofen;7;Bo\nA-3;Säge;2;Ax\n".encode()
EMPTY_PROFILE = ("plant.toml", b"[sheets]")


@pytest.fixture
def exports(tmp_path):
    return Exports(tmp_path / "exports", tmp_path / "plant.toml")


@pytest.fixture
def desk(exports):
    return Desk(exports)


def correct(desk, line, value):
    return desk.correct(desk.show()["profile"]["digest"], [(line, value)])["export"]


def meanings(export):
    return {c["title"]: (c["meaning"], c["unit"]) for c in export["sheets"][0]["columns"]}


def planned(exports):
    return read(exports.path_of(exports.latest), profile=exports.profile_for(exports.latest))


def test_the_summary_is_that_of_what_gets_planned(desk, exports):
    assert desk.show()["export"] is None
    desk.add(list(export_csvs().items()))
    assert not exports.profile.exists()
    export = correct(desk, ("settings", "starts at"), "2027-01-05 06:00")
    assert planned(exports).starts_at.startswith("2027-01-05")
    assert export["summary"]["blocks"] == [own._asdict() for own in summary_of(planned(exports))]
    assert desk.show()["export"] is export
    export = desk.add([("a.json", example_paths()["foundry"].read_bytes())])["export"]
    assert (export["reads"], export["sheets"]) == (True, [])


def test_own_titles_get_a_draft_even_after_a_false_start(desk, exports):
    assert not desk.add([("a.csv", b"Kunde;Ort\nAx;Ulm\nBo;Hof\n")])["export"]["reads"]
    export = desk.add([("b.csv", FOREIGN)])["export"]
    assert meanings(export)["Dauer Std"] == ("time per load", "h")
    assert [job.name for job in planned(exports).jobs] == ["A-1", "A-2", "A-3"]


def test_a_draft_on_request_keeps_the_users_settings(desk, exports):
    own = b'[settings]\n"time zone" = "Asia/Tokyo"\n[columns.table]\nKunde = "job"\n'
    shown = desk.add([("a.csv", FOREIGN), ("p.toml", own)])
    assert (shown["export"]["reads"], shown["export"]["is_proposed"]) == (False, False)
    export = desk.draft(shown["profile"]["digest"])["export"]
    assert (export["reads"], export["is_proposed"]) == (True, True)
    assert parse_profile(exports.profile.read_text()).settings["time zone"] == "Asia/Tokyo"


def test_a_faulty_cell_is_named_and_gets_no_draft(desk, exports):
    export = desk.add([("a.csv", KNOWN.replace(b",7,", b",soon,"))])["export"]
    assert export["errors"][0]["text"].startswith("Row 3, column C (time): found 'soon'")
    assert not exports.profile.exists()


def test_an_export_that_fails_is_corrected_column_by_column(desk, exports):
    export = desk.add([("a.csv", FOREIGN), EMPTY_PROFILE])["export"]
    columns = export["sheets"][0]["columns"]
    assert columns[1]["samples"] == ["Ofen", "Säge"]
    for column, meaning in zip(columns, ["job", "machine", "time (min)"], strict=False):
        assert not export["reads"]
        messages = " ".join(own["text"] for own in export["errors"] + export["notices"])
        assert "--" not in messages
        assert "batchshop" not in messages
        export = correct(desk, column["line"], meaning)
    assert export["reads"]
    assert planned(exports).time_unit == "min"


def test_two_columns_of_one_meaning_are_both_named(desk):
    desk.add([("a.csv", KNOWN)])
    correct(desk, ("columns", "table", "job"), "job")
    (error,) = correct(desk, ("columns", "table", "priority"), "job")["errors"]
    assert error["text"].startswith("Row 1, column D: column A has this meaning too. Choose")
    assert error["sheets"] == ["table"]


def test_two_sheets_of_orders_are_shown_and_told_apart(desk):
    files = [("Orders.csv", KNOWN), ("Jobs.csv", KNOWN), EMPTY_PROFILE]
    export = desk.add(files)["export"]
    assert export["errors"][0]["sheets"] == ["Jobs", "Orders"]
    assert [sheet["kind"] for sheet in export["sheets"]] == ["orders", "orders"]
    assert correct(desk, export["sheets"][0]["line"], "unused")["reads"]


def test_a_guess_is_confirmed_without_changing_the_problem(desk, exports):
    table = b"job,machine,time,release,due\nA,Oven,5 h,2027-01-04,2027-01-05\n"
    (doubt,) = desk.add([("a.csv", table)])["export"]["doubts"]
    before = planned(exports)
    assert correct(desk, doubt["line"], doubt["value"])["doubts"] == []
    assert planned(exports) == before


def test_a_plants_own_word_is_translated(desk, exports):
    desk.add([("a.csv", KNOWN)])
    export = correct(desk, ("columns", "table", "priority"), "priority")
    word = export["sheets"][0]["columns"][3]["words"][0]
    column = correct(desk, word["line"], "urgent")["sheets"][0]["columns"][3]
    assert (column["samples"], column["words"][0]["value"]) == (["AOG", "low"], "urgent")
    assert [job.weight for job in planned(exports).jobs] == [8, 1]


def test_a_correction_goes_to_the_line_that_holds(desk, exports):
    text = '[settings]\ntime_unit = "h"\n[columns."ta*"]  # ours\nPRIORITY = "job"  # why\n'
    export = desk.add([("a.csv", KNOWN), ("p.toml", text.encode())])["export"]
    correct(desk, export["sheets"][0]["columns"][3]["line"], "detail")
    correct(desk, next(s["line"] for s in export["settings"] if s["name"] == "time unit"), "min")
    assert exports.profile.read_text() == text.replace('"job"', '"detail"').replace('"h"', '"min"')


def test_a_refused_change_leaves_the_profile(desk, exports):
    digest = desk.add([("a.csv", KNOWN), EMPTY_PROFILE])["profile"]["digest"]
    with pytest.raises(Outdated):
        desk.correct("", [(("sheets", "table"), "orders")])
    with pytest.raises(InputError, match="Did you mean 'due'"):
        desk.correct(digest, [(("columns", "table", "job"), "duee")])
    with pytest.raises(InputError, match="no line of a profile"):
        desk.correct(digest, [(("sheets",), "orders")])
    with pytest.raises(InputError, match="no TOML"):
        desk.rewrite(digest, "[")
    assert exports.profile.read_bytes() == EMPTY_PROFILE[1]


def test_a_profile_that_was_damaged_outside_can_be_mended(desk, exports):
    desk.add([("a.csv", KNOWN)])
    exports.profile.write_text("[sheets")
    shown = desk.show()
    assert shown["export"]["errors"][0]["text"].startswith("The profile: this is no TOML")
    with pytest.raises(InputError, match="must be mended first"):
        correct(desk, ("sheets", "table"), "orders")
    assert desk.rewrite(shown["profile"]["digest"], "")["export"]["reads"]
    assert planned(exports).jobs


def test_setting_a_line_ends_the_drafts_doubt():
    text = (
        'settings.lots = "best"\n[columns.A]\nx = "due"  # unsure: may be release\n'
        "[words.per]\n# unsure: say what 'Stk' stands for\n"
        '[columns.B]\ny = "job"  # unsure: odd\n[words.blocks]\nJa = true  # unsure: may be no\n'
    )
    lines = [("columns", "A", "x"), ("words", "per", "Stk"), ("columns", "B", "y")]
    assert list(unsure_lines(text)) == [*lines, ("words", "blocks", "Ja")]
    changes = [*zip(lines, ["due", "piece", None], strict=True), (("words", "blocks", "Ja"), True)]
    text = corrected(text, [*changes, (("settings", "due at"), "16:00")])
    assert "unsure" not in text
    profile = parse_profile(text)
    assert profile.columns == {"A": {"x": "due"}, "B": {}}
    assert profile.words == {"per": {"Stk": "piece"}, "blocks": {"Ja": True}}
    assert profile.settings == {"lots": "best", "due at": "16:00"}


@pytest.mark.parametrize("layout", PROBLEM_LAYOUTS, ids=lambda layout: layout.name)
def test_the_reader_takes_every_choice_for_what_it_says(layout):
    def claims(title):
        return list(read_header([Renamed.of(title, "x")], layout).claims)

    machines = sheet_of(Grid("M", [["machine", "capacity: Ports"]]), MACHINES, Reports())
    _, *choices = meanings_for(sheet_of(Grid("S", []), layout, Reports()), [machines])
    for choice in choices:
        assert len(meant := claims(choice.value)) == 1, choice
        assert [unit for unit in choice.units if claims(f"{choice.value} ({unit})") != meant] == []
    assert {claims(choice.value)[0] for choice in choices} >= layout.columns.keys()
