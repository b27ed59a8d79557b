"""A small heat-treatment shop as an ERP system would export it, to be filled in."""

from collections.abc import Sequence
from datetime import datetime, time
from typing import Any

from batchshop.instances.tables.cells.grids import Table

_WEEKDAYS = "Mon-Fri"
_SPARE_COLUMNS = {
    "Orders": ["Goes into"],
    "Parts": ["Size: Ports"],
    "Routings": ["Wait from", "Time per kg (min)", "Tool", "Blocks"],
    "Recipes": ["Setup class"],
    "Machines": ["Min load (kg)", "Capacity: Ports"],
    "Shifts": ["Resource", "Staff"],
}
"""For rules that this shop does without."""


def _january(day: int, hour: int = 0) -> datetime:
    return datetime(2027, 1, day, hour)


def _hardened(part: str, hardening: str, tempering: str) -> list[list[object]]:
    return [
        [part, 10, "Wash", "Wash", "W60", None, None, None],
        [part, 20, "Harden", "Harden", hardening, None, None, None],
        [part, 30, "Temper", "Temper", tempering, None, None, 120],
        [part, 40, "Inspect", "Inspect", None, 0.25, 60, None],
    ]


def export_tables() -> list[Table]:
    orders = [
        ["WO-101", "Gear 40", "Customer A", 120, _january(4), _january(5, 14)],
        ["WO-102", "Shaft 12", "Customer B", 300, _january(4), _january(7, 14)],
        ["WO-103", "Pin 8", "Customer A", 400, _january(4), _january(6, 14)],
        ["WO-104", "Gear 40", "Customer C", 80, _january(5), _january(7, 14)],
        ["WO-105", "Pin 8", "Customer B", 600, _january(5), _january(11, 14)],
    ]
    routings = [
        *_hardened("Gear 40", "H840", "T180"),
        *_hardened("Shaft 12", "H860", "T420"),
        *_hardened("Pin 8", "H840", "T180"),
    ]
    machines = [
        ["WASH-1", "Wash", 1000, 20, "avoid"],
        ["HF-1", "Harden", 1000, 120, "run"],
        ["HF-2", "Harden", 500, 70, "run"],
        ["TF-1", "Temper", 1200, 50, None],
        ["QC-1", "Inspect", None, None, "pause"],
    ]
    shifts = [
        ["Wash", _WEEKDAYS, time(6), time(22)],
        ["Harden", _WEEKDAYS, time(6), time(22)],
        ["Inspect", _WEEKDAYS, time(6), time(14)],
    ]
    recipes = [["W60", 30], ["H840", 210], ["H860", 270], ["T180", 150], ["T420", 180]]
    sheets: dict[str, tuple[str, Sequence[Any]]] = {
        "Orders": ("Order|Part|Customer|Quantity|Release|Due", orders),
        "Parts": ("Part|Piece weight (kg)", [["Gear 40", 2.5], ["Shaft 12", 4], ["Pin 8", 0.25]]),
        "Routings": (
            "Part|Step|Operation|Work centre|Recipe|Time per piece (min)|Min wait (min)|"
            "Max wait (min)",
            routings,
        ),
        "Recipes": ("Recipe|Cycle time (min)", recipes),
        "Machines": ("Machine|Work centre|Capacity (kg)|Power (kW)|Breaks", machines),
        "Shifts": ("Work centre|Days|From|To", shifts),
        "Holidays": ("Date|Reason", [[_january(8), "Stocktaking"]]),
        "Changeovers": (
            "Work centre|From|To|Time (min)",
            [["Harden", "H840", "H860", 20], ["Harden", "H860", "H840", 40]],
        ),
        "Tariff": (
            "From|To|Price (EUR/kWh)",
            [[time(6), time(22), 0.28], [time(22), time(6), 0.16]],
        ),
    }
    tables = []
    for name, (titles, rows) in sheets.items():
        spare = _SPARE_COLUMNS.get(name, [])
        padded = [[*row, *[None] * len(spare)] for row in rows]
        tables.append(Table(name, [*titles.split("|"), *spare], padded))
    return tables
