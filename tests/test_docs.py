"""The docs' examples run, their links lead somewhere, and they name every parameter."""

import json
import re
import shlex
import tomllib
from itertools import chain
from pathlib import Path

import openpyxl
import pytest

import batchshop
from batchshop.methods import METHODS
from docs.make_reference import reference
from tests.support.papers import FAMILY_OF

ROOT = Path(__file__).parent.parent
PAGES = {
    path: path.read_text("utf-8")
    for path in sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
}
BLOCKS = {path: re.findall(r"```python\n(.*?)```", text, re.DOTALL) for path, text in PAGES.items()}
# The tutorial's blocks build on each other.
EXAMPLES = ["\n".join(BLOCKS.pop(ROOT / "docs" / "research.md")), *chain(*BLOCKS.values())]


@pytest.mark.parametrize("code", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_runs(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    assert names["batchshop"] is batchshop


def test_the_example_file_reads(tmp_path):
    (text,) = re.findall(r"```json\n(.*?)```", PAGES[ROOT / "docs" / "formats.md"], re.DOTALL)
    (tmp_path / "shop.json").write_text(text)
    assert batchshop.read(tmp_path / "shop.json").name == "gears"


def test_links_lead_somewhere():
    links = [
        (path, link) for path, text in PAGES.items() for link in re.findall(r"\]\(([^)#]+)", text)
    ]
    assert [link for path, link in links if not (path.parent / link).exists()] == []


@pytest.mark.parametrize("method", FAMILY_OF)
def test_a_methods_page_names_every_parameter(method):
    page = PAGES[ROOT / "docs" / "methods" / f"{method}.md"]
    assert [
        name for name in METHODS[method].parameters.__struct_fields__ if f"`{name}`" not in page
    ] == []


def test_every_public_name_is_documented():
    page = PAGES[ROOT / "docs" / "usage.md"]
    assert [name for name in batchshop.__all__ if not re.search(f"`{name}[`(]", page)] == []


def test_the_reference_is_current():
    assert PAGES[ROOT / "docs" / "reference.md"] == reference(), "Run `make reference`."


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_saved_without_outputs(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    assert [cell for cell in cells if cell.get("outputs") or cell.get("execution_count")] == []


def test_the_planners_tutorial_can_be_followed(cli, tmp_path):
    page = PAGES[ROOT / "docs" / "planning.md"]
    blocks = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)

    def follow(block):
        for line in block.splitlines():
            words = shlex.split(line)[1:]
            words += ["--method", "search"] * (words[0] == "solve")
            words += ["--seeds", 1] * (words[0] == "what-if")
            searches = words[0] in ("solve", "what-if", "why", "quote")
            done = cli(*words, *["--iterations", 3000] * searches)
            assert done.returncode == 0, done.stderr
        return done.stdout

    def add(sheet, *firsts):
        book = openpyxl.load_workbook(tmp_path / "export.xlsx")
        own = book[sheet] if sheet in book else book.create_sheet(sheet)
        for first in firsts:
            own.append(re.search(rf"^\| ({first} .*) \|$", page, re.MULTILINE)[1].split(" | "))
        book.save(tmp_path / "export.xlsx")

    export, plan, bookings, what_if, breakdown, why, quote, booking, front = blocks
    assert "0 of 5 orders are late" in follow(export + plan)
    (tmp_path / "booked.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1])
    assert follow(bookings).startswith("valid")
    rows = openpyxl.load_workbook(tmp_path / "today.xlsx")["Dispatch"].values
    assert [str(r[6]) for r in rows if r[2:5] == ("run", "WO-101", 20)] == ["2027-01-05 03:00:00"]
    assert re.findall(r"(\d): Now late: ([^.]*)", follow(what_if)) == [("2", "WO-102")]
    add("Downtime", r"Machine \| From", r"HF-1 \| 2027-01-05")
    said = [line.split() for line in follow(breakdown + why).splitlines()]
    shown = re.search(r"```\n(The main cause.*?)```", page, re.DOTALL)[1].splitlines()
    assert [line for line in shown if line.split() not in (*said, *(s[:-1] for s in said))] == []
    assert len(list((tmp_path / "remedies").glob("2-overtime*"))) == 4
    assert (
        len(re.findall(r"^(?:Moving|Making|Not b).* Wed 6 Jan 0", follow(quote), re.MULTILINE)) == 3
    )
    add("Orders", "WO-106")
    assert "1 of 6 orders is late: WO-102" in follow(booking)
    follow(front)


def test_every_command_and_option_of_solve_is_documented(cli):
    page = PAGES[ROOT / "docs" / "usage.md"]
    commands = re.findall(r"^  (\w+)  ", cli("--help").stdout, re.MULTILINE)
    options = set(re.findall(r"--[a-z-]+", cli("solve", "--help").stdout)) - {"--output"}
    assert [name for name in [*commands, *options] if f"`{name}" not in page] == []


def test_the_range_of_pythons_is_stated_alike_everywhere():
    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    first, beyond = map(int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", allowed).groups())
    for name in ("README.md", "Makefile"):
        assert f"Python 3.{first} to 3.{beyond - 1}" in (ROOT / name).read_text("utf-8")
    assert f"(3, {first}) <= sys.version_info < (3, {beyond})" in (ROOT / "Makefile").read_text()
