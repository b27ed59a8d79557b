"""Kernels read raw pointers, so every one of them also runs with its indices checked."""

import re
from pathlib import Path

import pytest

from tests.support.bounds_checks import run_with_bounds_checks

ROOT = Path(__file__).parents[2]
# The papers' kernels are checked beside their own tests.
TARGETS = [
    "heuristics/engines",
    "hybrid/time_indexed",
    "hybrid/test_scalable.py",
    "hybrid/test_timely_batches.py",
    "hybrid/test_branch_and_bound.py",
]


def declared_entries():
    for path in (path for top in ("heuristics", "hybrid") for path in (ROOT / top).rglob("*.py")):
        module = ".".join(["batchshop", *path.relative_to(ROOT).with_suffix("").parts])
        if "papers" not in module:
            for name in re.findall(r"^@entry\ndef (\w+)", path.read_text("utf-8"), re.MULTILINE):
                yield f"{module}.{name}"


@pytest.fixture(scope="module")
def entries_run():
    return run_with_bounds_checks(*(str(ROOT / "tests" / own) for own in TARGETS))


def test_the_scan_finds_the_entries():
    assert len(set(declared_entries())) > 10


@pytest.mark.timeout(900)
@pytest.mark.parametrize("entry", sorted(declared_entries()))
@pytest.mark.indices
def test_every_entry_runs_with_bounds_checks(entry, entries_run):
    assert entry in entries_run
