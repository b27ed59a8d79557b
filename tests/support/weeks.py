"""A plant that works to its plan, books that as people do, and exports what is still open."""

import csv
import random
import warnings
from datetime import datetime, timedelta

import openpyxl

import batchshop
from batchshop.commands.reading import Source
from batchshop.core.dates import Dating
from tests.support.shops import DATA

EXPORTS = {
    "plant": DATA / "plant" / "plant.xlsx",
    "composites": DATA / "industries" / "composites.xlsx",
    "dye-house": DATA / "industries" / "dye-house",
}
TITLES = ["Order", "Op", "Machine", "Actual start", "Actual end", "Qty done"]


def sheets_of(path):
    if path.is_dir():
        return {own.stem: list(csv.reader(own.read_text().splitlines())) for own in path.iterdir()}
    book = openpyxl.load_workbook(path, read_only=True)
    return {s.title: [list(r) for r in s.values if any(r[1:])] for s in book}


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


class Week:
    """`booked` maps each lot's step to its machine, start and end, as dates."""

    def __init__(self, name, folder, orders, seed=0, iterations=1500):
        self.sheets, self.folder, self.random = (
            sheets_of(EXPORTS[name]),
            folder,
            random.Random(seed),
        )
        self.sheets["Orders"][1 + orders :] = []
        self.sheets["Downtime"] = [["Machine", "From", "To"]]
        self.settings = {"method": "search", "iterations": iterations, "workers": 1, "seed": seed}
        self.booked, self.rows, self.notices, self.plan = {}, {}, [], folder / "first.json"
        (folder / "export").mkdir()
        self._export()
        with warnings.catch_warnings(action="ignore", category=batchshop.Notice):
            self.result = batchshop.solve(batchshop.read(folder / "export"), **self.settings)
        self.result.write(self.plan)

    def _export(self):
        for name, rows in self.sheets.items():
            write_table(self.folder / "export" / f"{name}.csv", rows)

    def steps(self, result=None):
        """Yield each step's job and label, with its machine, start and end."""
        result = result or self.result
        date_of, jobs = Dating.of(result.problem).date_of, {j.name: j for j in result.problem.jobs}
        for batch in result.best.batches:
            place = batch.machine, date_of(batch.start), date_of(batch.end)
            yield from ((jobs[name], jobs[name].label_of(k), place) for name, k in batch.operations)

    def busy_moment(self, since):
        """Return a whole minute from then on at which something is running."""
        long = (a for *_, (_, a, b) in self.steps() if a >= since and b - a > timedelta(minutes=25))
        return min(long, default=since).replace(second=0) + timedelta(minutes=15)

    def work(self, now):
        """Bookings name the order and never the lot, and start up to two minutes late."""
        title = self.result.problem.paperwork.quantity_title
        self.booked = {key: own for key, own in self.booked.items() if own[2] <= self._frozen()}
        self.rows = {key: self.rows[key] for key in self.booked}
        for job, label, (machine, start, end) in self.steps():
            if start < now and (job.name, label) not in self.booked:
                delay = min(
                    timedelta(minutes=self.random.randrange(3)), (min(end, now) - start) / 5
                )
                self.booked[job.name, label] = machine, start, end
                done = [end, (job.details or {}).get(title)] if end <= now else [None, None]
                began = (start + delay).replace(microsecond=0)
                self.rows[job.name, label] = [job.order or job.name, label, machine, began, *done]

    def _frozen(self):
        until = self.result.frozen_until
        return datetime.min if until is None else Dating.of(self.result.problem).date_of(until)

    def running(self, now):
        return sorted({place for place in self.booked.values() if place[2] > now})

    def overrun(self, now):
        for place in self.running(now)[:1]:
            for key in (key for key, own in self.booked.items() if own == place):
                self.rows[key][4] = end = place[2] + timedelta(minutes=100)
                self.booked[key] = (*place[:2], end)

    def breakdown(self, now):
        """It spares what is running."""
        machine, _, end = max(self.booked.values(), key=lambda place: place[2])
        since = max(now, end) + timedelta(hours=1)
        self.sheets["Downtime"].append([machine, since, since + timedelta(hours=8)])

    def new_order(self, now):
        header, *rows = self.sheets["Orders"]
        changes = {"release": now, "material available": now, "goes into": None}
        changes |= dict.fromkeys(("due", "due date"), now + timedelta(days=2))
        row = [changes.get(str(t).lower(), c) for t, c in zip(header, rows[-1], strict=False)]
        self.sheets["Orders"].append([f"RUSH-{now:%a-%H}", *row[1:]])

    def close_orders(self, now):
        open_orders = {job.order or job.name for job, _, (*_, end) in self.steps() if end > now}
        open_orders.update(self.rows[key][0] for key, own in self.booked.items() if own[2] > now)
        header, *rows = self.sheets["Orders"]
        kept = [row for row in rows if row[0] in open_orders or row[0].startswith("RUSH")]
        self.sheets["Orders"] = [header, *kept]

    def replan(self, now, suffix):
        """Return the saved replan, as it is read back with the export alone."""
        self._export()
        write_table(bookings := self.folder / "booked.csv", [TITLES, *self.rows.values()])
        source = Source(str(self.folder / "export"), None, None, None)
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", batchshop.Notice)
            reading, start = source.read_with_plan(self.plan, str(now))
            self.result = batchshop.solve(
                reading.problem,
                start=start,
                freeze_until=now,
                confirmations=bookings,
                **self.settings,
            )
            self.plan = self.result.write(self.folder / f"plan{suffix}")
            reading, saved = source.read_with_plan(self.plan)
        self.notices += (str(notice.message) for notice in notices)
        return reading.problem, saved
