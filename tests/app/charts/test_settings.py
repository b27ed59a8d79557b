"""Charts are drawn in our own style, and the user's settings stay the user's."""

import os
import subprocess
import sys

import matplotlib as mpl
import matplotlib.style
import pytest

import batchshop
from tests.support.shops import saw_and_oven

HOSTILE = {
    "text.usetex": True,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "savefig.facecolor": "black",
    "figure.constrained_layout.use": True,
    "font.weight": "bold",
    "timezone": "Asia/Tokyo",
    "axes.grid": True,
    "path.sketch": (5, 10, 2),
}
SOLVE = ["solve", "maintenance-example", "--objective", "makespan", "--method", "search"]


@pytest.mark.parametrize("style", ["dark_background", HOSTILE], ids=["dark", "hostile"])
@pytest.mark.parametrize("name", ["plan.png", "plan.svg"])
def test_the_users_style_neither_shows_nor_changes(tmp_path, style, name):
    shop = saw_and_oven(time_unit="h", starts_at="2027-03-01T06:00")
    result = batchshop.solve(shop, method="search", iterations=50, workers=1)
    ours = result.write(tmp_path / name).read_bytes()
    with mpl.rc_context(mpl.style.library[style] if isinstance(style, str) else style):
        before = repr(mpl.rcParams.copy())
        assert result.write(tmp_path / name).read_bytes() == ours
        assert repr(mpl.rcParams.copy()) == before


def test_jupyters_backend_costs_no_file(cli, tmp_path):
    (tmp_path / "matplotlibrc").write_text("backend: module://gone\ntext.usetex: True\n")
    jupyter = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    done = cli(*SOLVE, "--iterations", 10, "-o", "p.png", "-o", "p.xlsx", env=jupyter)
    assert done.returncode == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "p.xlsx").exists()


def test_a_matplotlib_that_does_not_load_costs_only_the_chart(cli, tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 12", "utf-16")
    done = cli(*SOLVE, "--iterations", 10, "-o", "p.png", "-o", "p.xlsx")
    assert (done.returncode, "p.png: matplotlib does not load" in done.stderr) == (2, True)
    assert (tmp_path / "p.xlsx").exists()


def test_the_users_backend_is_still_theirs():
    code = (
        "import os, batchshop.charts.drawing, matplotlib; "
        "print(matplotlib.get_backend(), os.environ['MPLBACKEND'])"
    )
    environment = os.environ | {"MPLBACKEND": "pdf"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"pdf pdf\n"


def test_an_axis_may_end_beyond_the_calendar(tmp_path):
    job = batchshop.Job("J", [batchshop.Operation({"M": 2_905_000})])
    shop = batchshop.Problem([batchshop.Machine("M")], [job], time_unit="d", starts_at="2027-03-01")
    result = batchshop.solve(shop, method="search", iterations=5, workers=1)
    assert "2905000" in result.write(tmp_path / "plan.svg").read_text().replace(",", "")
