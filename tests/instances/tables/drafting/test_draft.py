"""Profiles drafted from whole exports, and from odd ones."""

from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import batchshop
from batchshop.instances.formats import grids_in_workbook
from batchshop.instances.tables.cells.grids import Broken, Grid
from batchshop.instances.tables.drafting.draft import drafted
from batchshop.instances.tables.profiles import parse_profile, profile_to_text
from tests.support.foreign_exports import foreign_export, wrong_lines
from tests.support.foreign_exports_titles import TUNING


@pytest.mark.parametrize("plant", sorted(TUNING.keys() - {"knit dyehouse"}))
def test_an_export_in_its_own_titles_needs_no_correction(plant):
    export = foreign_export(TUNING[plant], seed=1)
    draft = drafted(export.grids)
    assert wrong_lines(draft, export) == {}
    assert parse_profile(profile_to_text(*draft)) == draft.profile


@pytest.mark.parametrize("plant", ["SAP pharma", "Epicor machining"])
def test_cells_alone_tell_sheets_and_columns(plant):
    export = foreign_export(TUNING[plant], seed=1, is_opaque=True)
    assert wrong_lines(drafted(export.grids), export) == {}


def test_what_cells_cannot_tell_is_marked():
    export = foreign_export(TUNING["heat treatment"], seed=1, is_opaque=True)
    draft = drafted(export.grids)
    assert ("columns", "T03", "Z307") in (wrong := wrong_lines(draft, export))
    assert [line for line in wrong if not draft.remarks.get(line, "").startswith("unsure: ")] == []


def test_a_known_title_whose_cells_do_not_fit_is_a_detail():
    draft = drafted(foreign_export(TUNING["composites"], seed=0).grids)
    assert draft.profile.columns["shop_orders_0301"]["Program"] == "detail"
    assert "cells do not fit" in draft.remarks["columns", "shop_orders_0301", "Program"]


def test_a_second_capacity_has_one_name_on_both_sheets():
    columns = drafted(foreign_export(TUNING["composites"], seed=0).grids).profile.columns
    assert columns["assets"]["Usable Bed m2"] == "capacity (m2)"
    assert columns["part_master"]["Bed Area m2"] == "piece weight (m2)"
    assert columns["assets"]["Vac Ports"] == "capacity: Vac Ports"
    assert columns["part_master"]["Vac Ports"] == "size: Vac Ports"


@pytest.mark.parametrize("plant", ["composites", "dyeing", "German hardening"])
def test_the_draft_reads_as_the_true_profile_does(plant, tmp_path):
    export = foreign_export(TUNING[plant], seed=2)
    folder, path = export.save(tmp_path / "export"), tmp_path / "export.profile.toml"
    path.write_text(profile_to_text(*drafted(export.grids)), "utf-8")
    from_draft = batchshop.read(folder)
    path.write_text(profile_to_text(export.profile, {}).replace(": *", ": Vac Ports"), "utf-8")
    meant = batchshop.read(folder)
    assert len(meant.jobs) >= 30
    assert (from_draft.jobs, from_draft.machines) == (meant.jobs, meant.machines)


def test_a_system_s_titles_keep_their_documented_meanings():
    orders = [["ID", "Item To Manufacture", "Qty To Manufacture"], ["W1", "A", 5], ["W2", "B", 9]]
    steps = [[part, k, f"WS-{k}", 5 * k] for part in "AB" for k in (1, 2)]
    grids = [
        Grid("Work Order", orders),
        Grid("Routing", [["Item", "Sequence ID", "Workstation", "Operation Time"], *steps]),
        Grid("Workstation", [["Workstation Name", "Job Capacity"], ["WS-1", 1], ["WS-2", 3]]),
    ]
    columns = drafted(grids).profile.columns
    assert columns["Routing"]["Operation Time"] == "time per pass (min)"
    assert columns["Workstation"] == {"Workstation Name": "machine", "Job Capacity": "jobs at once"}


@pytest.mark.parametrize("example", ["foundry", "autoclaves"])
def test_a_draft_changes_nothing_in_a_workbook_with_the_reader_s_own_titles(example, tmp_path):
    batchshop.write(problem := batchshop.read(example), path := tmp_path / "shop.xlsx")
    draft = drafted(grids_in_workbook(path.read_bytes()))
    (tmp_path / "shop.profile.toml").write_text(profile_to_text(*draft), "utf-8")
    assert batchshop.read(path) == problem


def _orders(*dues, above=()):
    rows = [[f"A-{k}", "Saw", "30", due] for k, due in enumerate(dues)]
    return drafted([Grid("", [*above, ["WO #", "M/C", "Mins", "Ship by"], *rows])])


def test_a_lone_table_is_the_orders():
    profile = _orders("2027-03-04", "2027-03-09").profile
    assert profile.sheets == {"table": "orders"}
    assert list(profile.columns["table"].values()) == ["job", "machine", "time (min)", "due"]


@pytest.mark.parametrize(
    ("dues", "order", "is_marked"),
    [
        (("03/04/2027", "25/04/2027"), "day first", False),
        (("03/04/2027", "03/25/2027"), "month first", False),
        (("03/04/2027", "03/09/2027"), "month first", True),
        (("04/03/2027", "09/03/2027"), "day first", True),
        (("27/03/04", "27/03/19"), "year first", True),
        (("2027-03-04", "2027-03-09"), None, False),
    ],
)
def test_the_date_order_follows_the_cells(dues, order, is_marked):
    draft = _orders(*dues)
    assert draft.profile.settings.get("date order") == order
    assert (("settings", "date order") in draft.remarks) == is_marked


def test_without_releases_the_plan_starts_at_the_date_of_the_export():
    draft = _orders("2027-03-04", "2027-03-09", above=[["Printed 2027-03-01 06:00"], []])
    assert draft.profile.settings == {"starts at": "2027-03-01 06:00"}
    assert draft.remarks["settings", "starts at"].startswith("unsure: ")


def test_only_offsets_show_the_zone():
    draft = _orders("2027-03-26T12:00+01:00", "2027-03-30T12:00+02:00")
    assert draft.profile.settings["time zone"] == "Europe/Berlin"
    assert "time zone" not in _orders("2027-03-26", "2027-03-30").profile.settings


_CELLS = st.one_of(
    st.sampled_from([None, "", "Job", "Due", "Qty", "Machine", "Step", "Time", "Max kg", "Y", "x"]),
    st.sampled_from(["A-1, A-2", "A-1", "1:30", "Mon-Fri", "31/12/9999", "0", "-5", 10**400]),
    st.sampled_from([True, date.min, datetime.max, time(6), timedelta(-1), Broken("#REF!")]),
    st.integers(0, 30),
    st.floats(),
    st.text(max_size=6),
)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.lists(_CELLS, max_size=5), max_size=6), max_size=3))
def test_any_cells_give_a_profile_that_reads_back(tables):
    draft = drafted([Grid(f"S{k}", rows) for k, rows in enumerate(tables)])
    assert list(draft.profile.sheets) == [f"S{k}" for k in range(len(tables))]
    assert parse_profile(profile_to_text(*draft)) == draft.profile
