"""How long reading takes, and how well it splits orders. The method is in docs/benchmarks.md."""

import tempfile
import time
import warnings
from argparse import Namespace
from pathlib import Path
from random import Random
from statistics import mean

import openpyxl
import pandas as pd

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


_SHOPS = range(1000, 1060)  # The margins were set on the seeds below 60.


def _ovens(seed: int) -> dict[str, pd.DataFrame]:
    """One large oven, which may be down, and a few small ones."""
    draw, start = Random(seed), pd.Timestamp("2027-03-01 06:00")
    sizes = [100, *[draw.choice([35, 50, 60])] * draw.randint(1, 3)]
    count = draw.randint(2, 12)
    orders = pd.DataFrame({"job": [f"W{k}" for k in range(count)], "release": start})
    orders["part"] = [draw.choice("PQR") for _ in range(count)]
    orders["quantity"] = [draw.randint(20, 200) for _ in range(count)]
    if seed % 2:
        orders["due"] = [
            start + pd.Timedelta(hours=draw.randint(4, 3 * count)) for _ in range(count)
        ]
    steps = [
        row
        for part in "PQR"
        for row in (
            [part, "Saw", None, None, 0.2],
            [part, "Oven", part, draw.randint(2, 5) * 60, None],
        )
    ]
    machines = [["Saw", "Saw", None], *([f"O{k}", "Oven", size] for k, size in enumerate(sizes))]
    down = [["O0", start, start + pd.Timedelta(hours=draw.choice([4, 12, 48]))]]
    titles = ["part", "work centre", "recipe", "time (min)", "time per piece (min)"]
    return {
        "orders": orders,
        "routings": pd.DataFrame(steps, columns=titles),
        "machines": pd.DataFrame(machines, columns=["machine", "work centre", "capacity (pcs)"]),
        "downtime": pd.DataFrame(down * (seed % 3 == 0), columns=["machine", "from", "to"]),
    }


def lots(options: Namespace) -> None:
    """Small shops of unlike ovens: how far each way to split is from the best of the three"""
    warnings.simplefilter("ignore")
    shares: dict[str, list[float]] = {"fewest": [], "for the smallest oven": [], "chosen": []}
    for seed in _SHOPS:
        sheets, objective = _ovens(seed), "order_tardiness" if seed % 2 else "makespan"
        small = sheets["orders"].assign(lot_size=sheets["machines"].iloc[-1, -1])
        problems = (
            batchshop.from_frames(**sheets, settings={"lots": "fewest"}),
            batchshop.from_frames(**sheets | {"orders": small}),
            batchshop.from_frames(**sheets),
        )
        values = [
            batchshop.solve(
                own, objective, method="search", iterations=20_000, workers=1, then="none"
            ).best.values[objective]
            for own in problems
        ]
        for own, value in zip(shares.values(), values, strict=True):
            own.append(1 - min(values) / value if value else 0)
    header("Lots", "Mean share that the best saves", "Shops over 10%", "Worse than the fewest")
    for name, own in shares.items():
        worse = sum(a > b + 1e-9 for a, b in zip(own, shares["fewest"], strict=True))
        row(name, f"{mean(own):.1%}", sum(share > 0.1 for share in own), worse)


if __name__ == "__main__":
    main(reading, lots)
