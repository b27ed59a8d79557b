"""A tiny shop's machines and their hours, in whole numbers and with nothing of the product."""

import math
from typing import NamedTuple

PARTS = 3000
"""Every weight, power, price, cost and size in a drawn shop is a multiple of one such part."""


class Machine(NamedTuple):
    capacity: int | None
    power_per_job: int
    idle_power: int
    after: int | None
    stop_duration: int
    stop_power: int
    windows: list
    breaks: str
    setups: dict
    initial_family: str | None
    uses: dict
    capacities: dict
    min_load: int
    downtime: list
    forbidden: set

    def takes(self, steps):
        """Whether the steps make a load that is neither too large nor too small."""
        load = sum(step.size for step in steps)
        return self.min_load <= load <= (self.capacity or load) and all(
            sum(step.sizes.get(name, 0) for step in steps) <= most
            for name, most in self.capacities.items()
        )

    def working(self, start, end):
        if self.breaks != "pause":
            return [(start, end)]
        return [(max(a, start), min(b, end)) for a, b in self.windows if a < end and start < b]

    def worked(self, start, end):
        return sum(b - a for a, b in self.working(start, end))

    def set_up(self, free, setup):
        """Return the first time by which a setup can be done."""
        for start, end in self.working(free, math.inf) if setup else [(free, free)]:
            if start + setup <= end:
                return start + setup
            setup -= end - start
        return math.inf

    def ends(self, start, length, setup):
        """Return every end that the hours allow. A pause right at the end may count, or not."""
        if self.breaks != "pause":
            last = start + length * (self.breaks == "avoid")
            fits = any(a <= start - setup and last <= b for a, b in self.windows)
            is_up = all(start + length <= down or up <= start for down, up in self.downtime)
            return [start + length] * (fits and (is_up or self.breaks == "avoid"))
        end = self.set_up(start, length)
        if end == math.inf or not any(a <= start <= b for a, b in self.windows):
            return []
        return [end, *(a for a, _ in self.windows if a > end and not self.worked(end, a))]


def exact_machine(own, time):
    """`time` turns a time of the problem into a whole number."""
    rule, breaks, setups = (
        own.get("maintenance", {}),
        own.get("breaks", "avoid"),
        own.get("setups", ()),
    )
    downtime = [tuple(map(time, span)) for span in own.get("downtime", ())]
    available = [tuple(map(time, span)) for span in own.get("available", ())] or [(0, math.inf)]
    return Machine(
        own.get("capacity"),
        *(int(own.get(name, 0) * PARTS) for name in ("power_per_job", "idle_power")),
        time(rule.get("after")),
        time(rule.get("duration"), 0),
        int(rule.get("power", 0) * PARTS),
        _windows(available, downtime, are_joined=breaks != "avoid"),
        breaks,
        {(s["from"], s["to"]): (time(s["time"]), int(s["cost"] * PARTS)) for s in setups},
        own.get("initial_family"),
        own.get("uses", {}),
        own.get("capacities", {}),
        own.get("min_load", 0),
        downtime,
        {(s["from"], s["to"]) for s in setups if s.get("forbidden")},
    )


def _windows(available, downtime, are_joined):
    for down, up in downtime:
        before = [(opens, min(closes, down)) for opens, closes in available if opens <= down]
        available = before + [
            (max(opens, up), closes) for opens, closes in available if up <= closes
        ]
    windows = []
    for opens, closes in sorted(available):
        if are_joined and windows and opens <= windows[-1][1]:
            opens, closes = windows[-1][0], max(closes, windows.pop()[1])
        windows.append((opens, closes))
    return windows
