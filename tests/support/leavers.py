"""Small order lists with every rule that looks back, and the same without what is finished."""

import random
import warnings

import batchshop
from batchshop.commands.reading import Source
from tests.support.weeks import write_table

TITLES = ["Order", "Step", "Machine", "Time (min)", "Family", "Min wait (min)", "Max wait (min)"]
TITLES += ["Wait from", "Tool", "After"]
MACHINES = ["M1", "M2", "M3"]


class Shop:
    def __init__(self, seed, folder, method="search"):
        self._settings = {"method": method, "iterations": 3000, "workers": 1, "then": "none"}
        self.random = draw = random.Random(seed)
        self.folder, self.rows = folder, []
        self._uses = {rule for rule in ("waits", "limits", "tool", "after") if draw.random() < 0.5}
        changeovers = draw.choice(
            [[], [["*", "*", 25]], [["a", "b", 40], ["b", "c", 15], ["c", "*", 30], ["*", "a", 10]]]
        )
        self.sheets = {
            "Machines": [["Machine"], *([name] for name in MACHINES)],
            "Settings": [["Setting", "Value"], ["starts_at", "2027-03-01 06:00"]],
        }
        if changeovers:
            self.sheets["Changeovers"] = [["From", "To", "Time (min)"], *changeovers]
        if "tool" in self._uses:
            self.sheets["Resources"] = [
                ["Resource", "Capacity", "Turnaround (min)"],
                ["Jig", 1, 45],
            ]
        if draw.random() < 0.4:
            self.sheets["Maintenance"] = [
                ["Machine", "After (min)", "Duration (min)"],
                ["M1", 70, 35],
            ]
        for name in "ABCD":
            self.add_order(name)

    def add_order(self, name):
        draw, uses, count = self.random, self._uses, self.random.randint(1, 3)
        family, holds = draw.choice("abc"), "tool" in uses and draw.random() < 0.6
        others = sorted({row[0] for row in self.rows})
        after = draw.choice([None, *others]) if "after" in uses else None
        for step in range(1, count + 1):
            least = draw.choice([None, 20, 90]) if "waits" in uses and (step > 1 or after) else None
            most = draw.choice([None, 200]) if "limits" in uses and step > 1 else None
            since = 10 if most and step == 3 else None
            work = [name, 10 * step, draw.choice(MACHINES), 10 * draw.randint(2, 6), family]
            self.rows.append([*work, least, most, since, "Jig" if holds else None, after])

    def solved(self, name, without=(), start=None, until=None, suffix=".json"):
        """Return the result, and the file that it is saved in, which `check` must accept."""
        (export := self.folder / name).mkdir(exist_ok=True)
        rows = [row for row in self.rows if (row[0], str(row[1])) not in without]
        for sheet, cells in {**self.sheets, "Orders": [TITLES, *rows]}.items():
            write_table(export / f"{sheet}.csv", cells)
        source = Source(str(export), None, None, None)
        with warnings.catch_warnings(action="ignore", category=batchshop.Notice):
            reading, plan = source.read_for_replan(start, until and str(until))
            result = batchshop.solve(
                reading.problem, **self._settings, start=plan, freeze_until=until
            )
            if not result.best:
                return result, None
            saved = result.write(self.folder / f"{name}{suffix}")
            reading, again = source.read_with_plan(saved)
        assert batchshop.check(reading.problem, again) == []
        assert again.best.values == result.best.values
        return result, saved


def steps_ended(result, until):
    return {
        (job, label)
        for batch in result.best.batches
        for (job, _), label in zip(batch.operations, batch.labels, strict=True)
        if batch.end <= until
    }
