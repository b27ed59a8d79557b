"""Imports point only down the layers, and the public names stay."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import batchshop

ROOT = Path(__file__).parent.parent
SOLVERS = {"pyomo", "highspy", "ortools"}
FORBIDDEN = {
    "app": set(),
    "hybrid": {"app"},
    "models": {"app", "hybrid", "heuristics"},
    "heuristics": {"app", "hybrid", "models"} | SOLVERS,
    "instances": {"app", "hybrid", "models", "heuristics", "numba"} | SOLVERS,
    "core": {"app", "hybrid", "models", "heuristics", "instances", "numba"} | SOLVERS,
}


def imported_by(source):
    """Return the layers and the outside packages that the source imports, anywhere in it."""
    modules = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules += [f"{node.module}.{alias.name}" for alias in node.names]
    pairs = [[*module.split("."), ""][:2] for module in modules]
    return {top if top != "batchshop" else sub if sub in FORBIDDEN else "app" for top, sub in pairs}


def test_the_scan_sees_every_form_of_import():
    source = "import numba.core\ndef f():\n from batchshop import models\n import batchshop.cli"
    assert imported_by(source) == {"numba", "models", "app"}


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_point_down(layer):
    files = list((ROOT / layer).rglob("*.py"))
    upward = {path: imported_by(path.read_text("utf-8")) & FORBIDDEN[layer] for path in files}
    assert files
    assert {path: names for path, names in upward.items() if names} == {}


def test_no_engine_imports_another_or_what_chooses_it():
    below = {"engines": {"driver", "rules"}, "driver": {"rules"}, "rules": set()}
    for layer, allowed in below.items():
        for path in (ROOT / "heuristics" / layer).rglob("*.py"):
            own = path.relative_to(ROOT / "heuristics").parts[1]
            text = path.read_text("utf-8").replace(f"heuristics.engines.{own}", "")
            used = set(re.findall(r"batchshop\.heuristics\.(\w+)", text))
            assert used <= allowed | {"runtime", "parameters"} | {layer} - {"engines"}, path


def test_no_stage_of_reading_imports_a_later_one():
    stages = [
        "vocabulary",
        "profiles",
        "cells",
        "columns",
        "records",
        "shops",
        "calendars",
        "reading",
    ]
    for path in (tables := ROOT / "instances" / "tables").rglob("*.py"):
        own = path.relative_to(tables).parts[0].removesuffix(".py")
        used = set(re.findall(r"batchshop\.instances\.tables\.(\w+)", path.read_text("utf-8")))
        assert used <= {own, *stages[: stages.index(own) if own in stages else None]}, path


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {
        p.parent.relative_to(ROOT) for layer in FORBIDDEN for p in (ROOT / layer).rglob("*.py")
    }
    names = {
        ".".join(["batchshop", *f.parts]).replace("batchshop.app", "batchshop") for f in folders
    }
    assert names == set(listed)


def test_the_command_line_starts_without_heavy_imports():
    code = "import sys, batchshop.cli; print({'numpy', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_every_public_name_loads():
    assert [getattr(batchshop, name).__name__ for name in batchshop.__all__] == batchshop.__all__
