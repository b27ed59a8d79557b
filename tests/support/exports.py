"""Draws exports: plain ones in the manual's titles, with any mixture of its columns."""

import random
import warnings
from datetime import datetime, timedelta

from batchshop import InputError
from batchshop.instances.tables.cells.grids import Grid
from batchshop.instances.tables.columns.reports import Reports
from batchshop.instances.tables.reading import Hints, problem_in

MONDAY = datetime(2027, 3, 1)


class Outcome:
    """The problem in some sheets, or else their error, and all that reading them has said."""

    def __init__(self, sheets, profile=None):
        grids = [Grid(name, rows, has_points=True) for name, rows in grids_of(sheets).items()]
        self.problem, self.error, reports = None, "", Reports()
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            try:
                self.problem = problem_in(grids, "", Hints(profile=profile), reports).problem
            except InputError as error:
                self.error = str(error)
        self.notices = [str(notice.message) for notice in notices]
        # A notice names its first place, and only counts the others.
        self.remarked = [place for places in reports._remarks.values() for place in places]
        self.guesses = list(reports.guesses.values())


def grids_of(sheets):
    grids = {}
    for name, records in sheets.items():
        titles = list(dict.fromkeys(title for record in records for title in record))
        grids[name] = [titles, *([record.get(title) for title in titles] for record in records)]
    return grids


def rules_of(problem):
    """Leave out what is only shown."""
    jobs = [
        job.replace(details=None, operations=[s.replace(details=None) for s in job.operations])
        for job in problem.jobs
    ]
    return problem.replace(jobs=jobs, size_unit=None)


def day(number, hour):
    return f"{MONDAY + timedelta(days=number, hours=hour):%Y-%m-%d %H:%M}"


def drawn_export(seed):
    """Each sheet is a list of rows by their titles. Columns overlap and overrule each other."""
    draw = random.Random(seed)

    def some(count, odds, /, **columns):
        chosen = {title: make for title, make in columns.items() if draw.random() < odds}
        return [
            {title: make() for title, make in chosen.items() if draw.random() < 0.8}
            for _ in range(count)
        ]

    def between(least, most):
        return lambda: draw.randint(least, most)

    def one_of(*cells):
        return lambda: draw.choice(cells)

    lots = {"lot size": between(8, 30), "transfer quantity": between(8, 30)}
    work = {
        "setup time (min)": between(5, 40),
        "time per piece (min)": between(1, 3),
        "time per kg (s)": between(5, 20),
        "base quantity": between(2, 9),
        "min wait (min)": between(5, 30),
        "max wait (h)": between(50, 90),
        "max time (h)": between(500, 900),
        "power (kW)": between(5, 50),
        "setup class": one_of("light", "dark"),
        "uses": one_of("Crew: 1", "Crew: 2"),
        "time unit": one_of("min", "h"),
        "per": one_of("load", "order"),
    }
    parts = [
        {"part": name, "piece weight (kg)": draw.randint(2, 9), **more}
        for name, more in zip("PQ", some(2, 0.3, recipe=one_of("H1", "H2"), **lots), strict=True)
    ]
    extras = some(
        3,
        0.3,
        priority=one_of("low", "high", "urgent"),
        unit=one_of("pcs", "dozen"),
        recipe=one_of("H1", "H2"),
        **{"size (kg)": between(50, 900), "piece weight (kg)": between(2, 9), **lots},
        **{"finish by": lambda: day(draw.randint(300, 320), 9), "time (min)": between(5, 50)},
    )
    orders = [
        {"job": f"W{k}", "part": "PQP"[k], "quantity": draw.randint(10, 60)}
        | {"release": day(k, 6), "due": day(draw.randint(4, 9), 14), **more}
        for k, more in enumerate(extras)
    ]
    extras = iter(some(6, 0.25, **work, tool=one_of("Jig"), blocks=one_of("yes"), **lots))
    routings = [
        {"part": part, "step": step, "work centre": centre, **next(extras)}
        | ({"recipe": draw.choice(["H1", "H2"])} if centre == "Heat" else {})
        | ({"time (min)": draw.randint(10, 90)} if centre != "Heat" or draw.random() < 0.3 else {})
        for part in "PQ"
        for step, centre in ((10, "Cut"), (20, "Heat"), (30, "Pack"))
    ]
    recipes = [
        {"recipe": name, "time (min)": draw.randint(60, 200), **more}
        for name, more in zip(("H1", "H2"), some(2, 0.15, **work), strict=True)
    ]
    pace = {"setup time (min)": between(5, 20), "cleanup time (min)": between(5, 20)}
    pace |= {"efficiency": between(50, 95), "throughput (pcs/h)": between(20, 90)}
    pace |= {"power (kW)": between(5, 90), "idle power (kW)": between(1, 4), "count": between(2, 3)}
    extras = some(5, 0.3, **pace, breaks=one_of("run", "pause"), shift=one_of("A", "B"))
    machines = [
        {"machine": "Saw", "work centre": "Cut"},
        {"machine": "F1", "work centre": "Heat", "capacity (kg)": draw.randint(300, 400)},
        {"machine": "F2", "work centre": "Heat", "capacity (kg)": draw.randint(150, 290)},
        {"machine": "Bench", "work centre": "Pack"},
        {"work centre": "Heat"},
    ]
    hours = {"days": "Mon-Fri", "from": "06:00", "to": "22:00"}
    shifts = [{"shift": "A", **hours}, {"shift": "B", **hours, "days": "Mon-Sat"}]
    if not any("shift" in more for more in extras):
        shifts = [{"work centre": "Heat", **hours}]
    optional = [
        {"machine": "F1", **hours, "to": "20:00"},
        {"machine": "F2", **hours, "from": "07:00"},
        {"machine": "F1", "date": day(draw.randint(1, 6), 0), "from": "08:00", "to": "12:00"},
        {"resource": "Crew", **hours, "staff": 3},
    ]
    sheets = {
        "Orders": orders,
        "Parts": parts,
        "Routings": routings,
        "Recipes": recipes,
        "Machines": [own | more for own, more in zip(machines, extras, strict=True)],
        "Shifts": shifts + draw.sample(optional, draw.randint(0, 4)),
        "Resources": [
            {"resource": "Crew", "capacity": 4},
            {"resource": "Jig", "capacity": 2, "turnaround (min)": 30},
        ],
    }
    others = {
        "Holidays": [{"date": day(draw.randint(3, 12), 0)}],
        "Downtime": [
            {"machine": "F1", "from": day(2, 8), "to": day(2, 12), **more}
            for more in some(1, 0.4, **{"duration (h)": between(2, 5)})
        ],
        "Changeovers": [
            {"work centre": "Heat", "from": "H1", "to": "H2", "time (min)": 20, "cost": 5},
            {"machine": "F1", "from": draw.choice(["H1", "*"]), "to": "H2", "time (min)": 30},
        ],
        "Maintenance": [
            {"work centre": "Heat", "after (h)": 900, "duration (h)": 2},
            *(
                {"machine": m, "after (h)": 800, "duration (h)": 3}
                for m in draw.sample(["F1", "F2"], draw.randint(1, 2))
            ),
        ],
        "Tariff": [
            {"from": "06:00", "to": "22:00", "price (EUR/kWh)": 0.3},
            *([{"from": "22:00", "to": "06:00", "price (EUR/kWh)": 0.2}] * draw.randint(0, 1)),
            {"price (EUR/kWh)": 0.1},
        ],
    }
    return sheets | {name: rows for name, rows in others.items() if draw.random() < 0.5}
