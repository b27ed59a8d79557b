"""How long reading takes, as an export grows. The method is in docs/benchmarks.md."""

import tempfile
import time
import warnings
from argparse import Namespace
from pathlib import Path

import openpyxl

import batchshop
from benchmarks.common import header, main, row

PLANT = Path(__file__).parent.parent / "tests" / "data" / "plant" / "plant.xlsx"
_TITLE_ROWS = 3


def _grown(path: Path, times: int) -> None:
    """Orders, parts and routings are all repeated under new names."""
    book = openpyxl.load_workbook(PLANT)
    for name, top, keys in (("Orders", _TITLE_ROWS, 2), ("Parts", 1, 1), ("Routings", 1, 1)):
        rows = list(book[name].values)[top:]
        for copy in range(1, times):
            for cells in rows:
                book[name].append([*(f"{key}.{copy}" for key in cells[:keys]), *cells[keys:]])
    book.save(path)


def reading(options: Namespace) -> None:
    """The plant's workbook, grown: the least time of `--seeds` readings"""
    warnings.simplefilter("ignore")
    header("Size", "Steps", "Seconds", "Per 1,000 steps")
    with tempfile.TemporaryDirectory() as folder:
        for times in (1, 10, 100):
            _grown(path := Path(folder) / "plant.xlsx", times)
            seconds = []
            for _ in range(options.seeds):
                began = time.perf_counter()
                steps = batchshop.read(path).operation_count
                seconds.append(time.perf_counter() - began)
            row(times, steps, round(min(seconds), 2), round(1000 * min(seconds) / steps, 3))


if __name__ == "__main__":
    main(reading)
