"""Exports in other plants' own titles, each with its true profile, and how far a draft is off."""

import csv
import re
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.drafting.draft import Draft
from batchshop.instances.tables.profiles import Line, Profile
from tests.support.foreign_exports_plant import START, plant_rows

_MEANINGS = {
    **{"qty": "quantity", "into": "goes into", "centre": "work centre", "class": "setup class"},
    **{"weight": "piece weight", "each_weight": "piece weight", "area": "piece weight"},
    **{"slots": "size: *", "ports": "capacity: *", "bed": "capacity", "pieces": "capacity"},
    **{"setup": "setup time", "each": "time per piece", "per_kg": "time per kg"},
    **dict.fromkeys(("load", "fixed", "any", "change"), "time"),
    **{"rate": "throughput", "crew": "uses: Operators", "cleanup": "cleanup time"},
    **{"least": "min load", "pause": "breaks", "unattended": "breaks", "jours": "days"},
    **dict.fromkeys(("opens", "begins", "before"), "from"),
    **dict.fromkeys(("closes", "ends", "next"), "to"),
    "period": "hours",
}
_DETAILS = {
    "_customer": lambda rng: f"C{100 + rng.randrange(8)}",
    "_text": lambda rng: f"{rng.choice(['Large', 'Flat', 'Left'])} thing {rng.randrange(999)} mk 2",
    "_note": lambda rng: rng.choice(["Annual check of seals", "Agreed with the works council"]),
    "_created": lambda rng: START - timedelta(days=rng.randint(5, 60)),
    "_status": lambda rng: rng.choice(["REL", "FIRM", "OK"]),
    "_programme": lambda rng: rng.choice(["A350", "B787", "E2"]),
    "_revision": lambda rng: rng.choice("ABC"),
    "_temperature": lambda rng: 10 * rng.randint(12, 95),
    "_year": lambda rng: rng.randint(1990, 2024),
    "_money": lambda rng: round(rng.uniform(20, 900), 2),
    "_ratio": lambda rng: rng.choice([6, 8, 10]),
    "_number": lambda rng: rng.randint(0, 900),
    "_small": lambda rng: rng.randint(1, 4),
    "_component": lambda rng: f"M-{rng.randrange(500, 520)}",
    "_company": lambda rng: "UK01",
}
_MINUTES = {"h": 60, "min": 1, "s": 1 / 60}
_DATES = {"%d/%m/%Y": "day first", "%m/%d/%Y": "month first", "%Y-%m-%d": None}
_KINDS = {"matrix": "changeovers"} | dict.fromkeys(("customers", "stock", "bom"), "unused")


class Export(NamedTuple):
    grids: list[Grid]
    profile: Profile

    def save(self, folder: Path) -> Path:
        folder.mkdir()
        for grid in self.grids:
            with (folder / f"{grid.name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(grid.rows)
        return folder


def foreign_export(titles: str, seed: int, is_opaque: bool = False, orders: int = 30) -> Export:
    """An opaque one has names and titles that say nothing."""
    rng = Random(seed)
    plant = plant_rows(rng, orders, has_recipes="\nrecipes" in titles)
    form = rng.choice(list(_DATES))
    grids, sheets, columns, words = [], {}, {}, {}
    for number, line in enumerate(titles.strip().splitlines(), 1):
        kind, name, spec = (part.strip() for part in line.split(">"))
        name = f"T{number:02}" if is_opaque else name
        sheets[name] = _KINDS.get(kind, kind)
        fields = dict(pair.split("=") for pair in spec.split(" | ") if pair)
        if is_opaque:
            fields = {field: f"Z{number}{k:02}" for k, field in enumerate(fields)}
        is_by_order = {"job", "step"} <= fields.keys()
        if kind == "matrix":
            rows = _matrix(plant["recipes"], "class" if "class=" in titles else "recipe")
        else:
            own = plant["order steps" if is_by_order else kind]
            rows = [list(fields.values()), *([_cell(r, f, rng, form) for f in fields] for r in own)]
        if fields and sheets[name] != "unused":
            columns[name] = {title: _meaning(field, kind) for field, title in fields.items()}
            words |= _words(fields)
        above = [[f"Report {number}, printed by planning"], []] * (rng.random() < 0.3)
        grids.append(Grid(name, above + rows, has_points=True, is_text=True, separator=","))
    rng.shuffle(grids)
    settings = {"date order": _DATES[form]} if _DATES[form] else {}
    return Export(grids, Profile(settings, sheets, columns, words=words))


def _matrix(recipes, field):
    names = list(dict.fromkeys(recipe[field] for recipe in recipes))
    return [["min", *names], *([a, *("0" if a == b else "45" for b in names)] for a in names)]


def _cell(row, field, rng, form):
    name, _, unit = field.partition(".")
    value = row[name] if name in row else _DETAILS.get(name, lambda _: None)(rng)
    if isinstance(value, datetime):
        return value.strftime(form + " %H:%M" * bool(value.hour))
    if isinstance(value, bool):
        return "Y" if value else "N"
    return "" if value is None else f"{value / _MINUTES[unit]:.4g}" if unit else str(value)


def _meaning(field, kind):
    name, _, unit = field.partition(".")
    if name == "count" and kind == "resources":
        return "capacity"
    meaning = "detail" if name[0] == "_" else _MEANINGS.get(name, name.replace("_", " "))
    return f"{meaning} ({unit})" if unit else meaning


def _words(fields):
    if "jours" in fields:
        return {"days": {"Lun-Ven": "Mon-Fri"}}
    meant = "pause" if "pause" in fields else "unattended" in fields and "run"
    return {"breaks": {"Y": meant, "N": "avoid"}} if meant else {}


def lines_of(profile: Profile) -> dict[Line, object]:
    return {
        **{("settings", name): value for name, value in profile.settings.items()},
        **{("sheets", name): kind for name, kind in profile.sheets.items()},
        **{
            (part, table, key): value
            for part in ("columns", "words")
            for table, own in getattr(profile, part).items()
            for key, value in own.items()
        },
    }


def wrong_lines(draft: Draft, export: Export) -> dict[Line, tuple[object, object]]:
    """Return each line to correct, as drafted and as meant. A missing line counts too."""
    drafted, meant = lines_of(draft.profile), lines_of(export.profile)
    lines = [*meant, *(line for line in drafted if line not in meant and line[0] == "settings")]
    return {
        line: (drafted.get(line), meant.get(line))
        for line in lines
        if _effect(drafted.get(line, "detail")) != _effect(meant.get(line))
    }


def _effect(meaning):
    """A capacity's name is free, and a machine's name serves as a work centre's."""
    text = re.sub(r"^(size|capacity): .*", r"\1: *", str(meaning))
    return re.sub(r" \((?!(h|min|s|d)\)).*\)$", "", text).replace("work centre", "machine")
