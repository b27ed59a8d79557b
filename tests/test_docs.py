"""The docs' examples run, their links lead somewhere, and they name every parameter."""

import re
import shlex
from pathlib import Path

import pytest

import batchshop
from batchshop.methods import METHODS
from tests.support.papers import FAMILY_OF

ROOT = Path(__file__).parent.parent
PAGES = {
    path: path.read_text("utf-8")
    for path in sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
}
EXAMPLES = [
    code for text in PAGES.values() for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL)
]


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


def test_the_planners_commands_run(cli):
    blocks = re.findall(r"```sh\n(.*?)```", PAGES[ROOT / "docs" / "planning.md"], re.DOTALL)
    commands = [shlex.split(line)[1:] for block in blocks for line in block.splitlines()]
    assert len(commands) > 5
    assert [command for command in commands if cli(*command).returncode] == []


def test_every_command_and_option_of_solve_is_documented(cli):
    page = PAGES[ROOT / "docs" / "usage.md"]
    commands = re.findall(r"^  (\w+)  ", cli("--help").stdout, re.MULTILINE)
    options = set(re.findall(r"--[a-z-]+", cli("solve", "--help").stdout)) - {"--output"}
    assert [name for name in [*commands, *options] if f"`{name}" not in page] == []
