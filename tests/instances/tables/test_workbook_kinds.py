"""Every kind of workbook gives the same cells. LibreOffice saved the files `cells` and `plant`."""

import io
import struct
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.instances.tables.cells.books.assembling import EPOCH_1900, EPOCH_1904, epoch_of
from batchshop.instances.tables.cells.grids import Broken, Labelled, Table, Timed
from batchshop.instances.tables.cells.serials import serial_value
from batchshop.instances.tables.cells.workbook_reading import parse_workbook
from batchshop.instances.tables.cells.workbooks import to_workbook
from batchshop.reports.tables.workbook import to_plan_workbook
from tests.support.shops import DATA

BOOKS = DATA / "workbooks"
SHOWN = {
    "text": "Öl  bad\nzwei",
    "digits": "007",
    "zeros": "00007",
    "whole": 12,
    "share": 0.85,
    "day": datetime(2027, 3, 4),
    "midnight": Timed(2027, 3, 4),
    "moment": Timed(2027, 3, 4, 14, 30),
    "clock": time(6),
    "long": timedelta(hours=30),
    "wrapped": timedelta(hours=30),
    "days": timedelta(days=61.5),
    "tonnes": Labelled.of(2, "t"),
    "escaped": Labelled.of(90, "min"),
    "scaled": 2000,
    "error": Broken("it shows the error #DIV/0!. Mend its formula."),
    "missing": Broken("it shows the error #N/A. Mend its formula."),
    "sum": 7,
    "nothing": None,
    "merged": "Kiln",
    "below": "Kiln",
}


def grids_of(name):
    return parse_workbook((BOOKS / name).read_bytes())


def exactly(cell):
    return type(cell), cell, getattr(cell, "unit", None)


def with_part(name, part, change):
    with (
        zipfile.ZipFile(BOOKS / name) as old,
        zipfile.ZipFile(content := io.BytesIO(), "w") as new,
    ):
        for own in old.namelist():
            new.writestr(own, change(old.read(own).decode()) if own == part else old.read(own))
    return content.getvalue()


def with_rows(name, part, opening, closing, rows):
    def change(text):
        return text[: text.index(opening)] + rows + text[text.index(closing) :]

    return parse_workbook(with_part(name, part, change))[0]


def ods(rows):
    return with_rows("cells.ods", "content.xml", "<table:table-row ", "</table:table>", rows)


def ods_row(cell, rows=1, columns=1, text="<text:p>x</text:p>"):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {cell} '
        f'table:number-columns-repeated="{columns}">{text}</table:table-cell></table:table-row>'
    )


def strict(rows):
    return with_rows("strict.xlsx", "xl/worksheets/sheet1.xml", "<row ", "</sheetData>", rows)


@pytest.mark.parametrize(
    "name", ["cells.xlsx", "cells.xls", "cells.ods", "cells-1904.xls", "cells-1904.ods"]
)
def test_what_looks_the_same_is_the_same(name):
    sheet, old = grids_of(name)
    cells = {row[0]: [*row, None][1] for row in sheet.rows}
    assert {k: exactly(cells[k]) for k in SHOWN} == {k: exactly(v) for k, v in SHOWN.items()}
    assert (sheet.name, sheet.hidden_rows, sheet.is_hidden) == ("Cells", {21}, False)
    assert (old.name, old.rows, old.is_hidden) == ("Old", [[], [], [None, None, "x"]], True)
    assert epoch_of(sheet) == (EPOCH_1904 if "1904" in name else EPOCH_1900)


@pytest.mark.filterwarnings("ignore::batchshop.core.errors.Notice")
@pytest.mark.parametrize(("kind", "suffix"), [("xls", "xls"), ("ods", "ods"), ("ods", "xlsx")])
def test_an_export_is_one_problem_in_any_kind_and_under_any_name(tmp_path, kind, suffix):
    (path := tmp_path / f"plant.{suffix}").write_bytes((BOOKS / f"plant.{kind}").read_bytes())
    assert batchshop.read(path) == batchshop.read(BOOKS / "plant.xlsx")


def test_strict_open_xml_is_read_with_its_spelt_out_dates():
    assert grids_of("strict.xlsx")[0].rows[1:] == [["A", "M", 60], ["B", "M", 30]]
    texts = ("2027-03-04T06:00:00", "2027-03-04", "01:30:00", "PT30H")
    cells = "".join(f'<c t="d"><v>{text}</v></c>' for text in texts)
    expected = [Timed(2027, 3, 4, 6), datetime(2027, 3, 4), time(1, 30), timedelta(hours=30)]
    assert list(map(exactly, strict(f"<row>{cells}</row>").rows[0])) == list(map(exactly, expected))


def test_rows_may_come_in_any_order_and_with_their_attributes_in_any():
    sheet = strict('<row hidden="1" r="3"><c><v>3</v></c></row><row r="1"><c><v>1</v></c></row>')
    assert (sheet.rows, sheet.hidden_rows) == ([[1], [], [3]], {3})


def test_escapes_are_undone_once():
    assert grids_of("escaped-return.xlsx")[0].rows[2][1] == "Oven\r\n"
    table = Table("T", ["_x0041_"], [["a_x000D_b"], ["_x005F_x0041_"]])
    for data in (to_workbook([table]), to_plan_workbook([table], [])):
        assert parse_workbook(data)[0].rows == [table.header, *table.rows]


def test_local_formats_and_the_epoch_of_bare_numbers_are_known():
    assert grids_of("asian-time-format.xlsx")[0].rows[1][2:4] == [time(1, 30), datetime(2027, 3, 4)]
    (sheet,) = grids_of("epoch-1904.xlsx")
    assert epoch_of(sheet) + timedelta(sheet.rows[1][3]) == datetime(2027, 3, 4, 6)


@pytest.mark.parametrize(
    ("shown", "unit"),
    [
        ('#,##0.0 "kg/h"', "kg/h"),
        ('General" Sq Ft"', "sq ft"),
        ('_-* #,##0\\ "m²"_-;-0', "m²"),
        ("0 pcs", "pcs"),
        ('0 "[h]"', "h"),
        ("0.00\\ [$EUR-407]", "eur"),
        ('[>=1000]0.0,"t";0"kg"', None),
        ('0,, "t"', None),
        ('0% "full"', None),
        ("0.00E+00", None),
        ('"No. "0', None),
        ("Standard", None),
    ],
)
def test_a_word_behind_the_true_number_is_its_unit(shown, unit):
    value = serial_value(2, shown, EPOCH_1900)
    assert (value, getattr(value, "unit", None)) == (2, unit)


def test_empty_cells_neither_count_nor_cost():
    assert {len(row) for row in grids_of("far-empty-cells.xlsx")[0].rows} == {3}
    nothing = ods_row("", 10**12, 10**9, "").replace("row ", 'row table:visibility="collapse" ')
    sheet = ods(ods_row('office:value-type="string"', 2, 2) + nothing)
    assert (sheet.rows, sheet.hidden_rows) == ([["x", "x"], ["x", "x"]], set())


@pytest.mark.parametrize(("rows", "columns"), [(1, 10**9), (10**9, 16_000)])
def test_repetitions_beyond_any_table_are_refused(monkeypatch, rows, columns):
    monkeypatch.setattr("batchshop.instances.tables.cells.books.assembling._MOST_CELLS", 10**5)
    with pytest.raises(InputError, match="sheet 'Cells' the workbook has too many cells"):
        ods(ods_row('office:value-type="string"', rows, columns))


def test_an_open_document_cell_is_its_text_without_its_comment():
    comment = "<office:annotation><text:p>ask Kim</text:p></office:annotation>"
    text = f'{comment}<text:p>A<text:s text:c="999999999999"/><text:span>B</text:span>1</text:p>'
    uncomputed = ods_row('table:formula="of:=3+4"', text="")
    (cell,), (formula,) = ods(ods_row('office:value-type="string"', text=text) + uncomputed).rows
    assert cell.split() == ["A", "B1"]
    assert "never computed" in formula.reason


PAGE = """<html><style>td {color: red}</style><table><tr><th>job<th>machine<th>time (min)
<tr><td>007<td rowspan=2>Kiln&nbsp;<b>1</b><td>60</tr><tr><td>A&amp;B</td><td>30</table>"""
TEXT = "job\tmachine\ttime (min)\r\n007\tKiln 1\t60\r\nA&B\tKiln 1\t30\r\n"


@pytest.mark.parametrize("data", [PAGE.encode(), TEXT.encode(), TEXT.encode("utf-16")])
def test_a_page_or_a_text_under_the_name_of_a_workbook_is_read(tmp_path, data):
    (path := tmp_path / "orders.xls").write_bytes(data)
    times = {job.name: job.operations[0].times for job in batchshop.read(path).jobs}
    assert times == {"007": {"Kiln 1": 60}, "A&B": {"Kiln 1": 30}}


def test_the_bare_records_of_excel_2_are_read():
    records = {9: b"\2\0\x10\0", 4: bytes(7) + b"\3job", 3: struct.pack("<HH3xd", 1, 0, 5), 10: b""}
    data = b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in records.items())
    assert parse_workbook(data)[0].rows == [["job"], [5]]


def circular_workbook():
    """The third of its small sectors is followed by the first."""
    chain = struct.pack("<4i", 1, 2, 3, 4)
    return (BOOKS / "cells.xls").read_bytes().replace(chain, struct.pack("<4i", 1, 2, 0, 4))


def binary_workbook():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.bin", b"")
    return content.getvalue()


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b'<?xml version="1.0"?><Workbook><Table/></Workbook>', "XML spreadsheet of Excel 2003"),
        (b"MIME-Version: 1.0\r\n<table>", "web archive"),
        (b"<html>Please log in</html>", "holds no table"),
        (b"<table><tr><td>A<td><table><tr><td>1</table></table>", "table inside a row"),
        (binary_workbook(), r"\.xlsb"),
        ((BOOKS / "cells.xls").read_bytes()[:2000], "no readable workbook"),
        (circular_workbook(), "damaged"),
    ],
    ids=["xml", "mhtml", "page", "nested", "xlsb", "cut", "circular"],
)
def test_what_cannot_be_read_is_named(data, reason):
    with pytest.raises(InputError, match=rf"{reason}.* as \.xlsx"):
        parse_workbook(data)


def test_sheet_names_fit_in_units_of_utf_16(tmp_path):
    names = ["🔥 Hardening furnace north hall", "🔥" * 20, "🔥" * 21]
    jobs = [Job(name, [Operation({name: 1})]) for name in names]
    problem = Problem([Machine(name, 2) for name in names], jobs)
    batchshop.solve(problem, method="dispatch").write(tmp_path / "plan.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames[-3:]
    assert [len(name.encode("utf-16-le")) // 2 for name in sheets] == [31, 30, 30]
