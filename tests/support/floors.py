"""Small exports, plans and bookings as text, replanned the way the command does it."""

import re
import warnings
from typing import NamedTuple

import batchshop
from batchshop.commands.reading import Source
from batchshop.core.dates import Dating

DAY = "2027-03-01"


class Replan(NamedTuple):
    result: batchshop.Result
    notices: str

    @property
    def loads(self):
        """As in "Oven 06:00-07:00 A.10 B.10", by machine and time."""
        problem, date_of = self.result.problem, Dating.of(self.result.problem).date_of
        jobs = {job.name: job for job in problem.jobs}
        return sorted(
            f"{b.machine} {date_of(b.start):%H:%M}-{date_of(b.end):%H:%M} "
            + " ".join(sorted(f"{name}.{jobs[name].label_of(k)}" for name, k in b.operations))
            for b in self.result.best.batches
        )

    @property
    def past(self):
        now = f"{Dating.of(self.result.problem).date_of(self.result.frozen_until):%H:%M}"
        return [load for load in self.loads if load.split()[1] < now]

    @property
    def sizes(self):
        return {job.name: job.size for job in self.result.problem.jobs}

    @property
    def makespan(self):
        return max(batch.end for batch in self.result.best.batches)


def replan(export, start, until, saved, confirmations=None, objective="makespan", **more):
    """The plan is also written to `saved`, and `check` must accept that with the export alone."""
    source = Source(str(export), None, None, None, confirmations)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", batchshop.Notice)
        reading, plan = source.read_for_replan(start, until)
        settings = {"method": "search", "iterations": 1500, "workers": 1, **more}
        result = batchshop.solve(
            reading.problem, objective, start=plan, freeze_until=until, **settings
        )
    with warnings.catch_warnings(action="ignore", category=batchshop.Notice):
        reading, again = source._replace(confirmations=None).read_with_plan(result.write(saved))
    assert batchshop.check(reading.problem, again) == []
    return Replan(result, "\n".join(str(notice.message) for notice in notices))


class Desk:
    """Tables are written in one line, with | between the rows. Times of day are on one Monday."""

    def __init__(self, folder):
        self.folder, self.export, self.plan = folder, folder / "export", None
        self.export.mkdir()
        self.sheets(Settings="Setting,Value|starts_at,06:00")

    def write(self, path, table):
        text = re.sub(r"(?<=[,|])(\d\d:\d\d)", rf"{DAY} \1", table)
        path.write_text(text.replace("|", "\n"), "utf-8")
        return path

    def sheets(self, **tables):
        for name, table in tables.items():
            self.write(self.export / f"{name}.csv", table)

    def planned(self, rows, more=""):
        header = f"machine,job,step,start,end{more},pin"
        self.plan = self.write(self.folder / "start.csv", f"{header}|{rows}")

    def replan(self, until=None, booked=None, suffix=".csv", **more):
        """Each replan goes on from the one before."""
        if booked is not None:
            header = "" if booked.startswith("Order") else "Order,Step,Machine,Start,End,Qty|"
            booked = self.write(self.folder / "booked.csv", header + booked)
        start, self.plan = self.plan, self.folder / f"plan{suffix}"
        return replan(self.export, start, until and f"{DAY} {until}", self.plan, booked, **more)
