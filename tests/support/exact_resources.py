"""A tiny shop's resources, in whole numbers and with nothing of the product."""

from itertools import pairwise
from typing import NamedTuple

from tests.support.exact_machines import PARTS


class Hold(NamedTuple):
    resource: str
    first: tuple
    last: tuple
    amount: int
    turnaround: int


class _Use(NamedTuple):
    amount: int
    start: int
    end: int
    is_new: bool  # it was taken after the freeze
    is_fact: bool  # the past has settled its end, too


class ExactResources:
    def __init__(self, content, shop):
        self.shop, resources = shop, content.get("resources", ())
        self.capacities = {own["name"]: int(own["capacity"] * PARTS) for own in resources}
        self.levels = {
            own["name"]: [(shop.time(t), int(level * PARTS)) for t, level in own.get("levels", ())]
            for own in resources
        }
        self.dates = [time for levels in self.levels.values() for time, _ in levels]
        self.holds = [
            Hold(
                own["resource"],
                *((number, own[side] - 1) for side in ("from", "to")),
                int(own.get("amount", 1) * PARTS),
                shop.time(own.get("turnaround", 0)),
            )
            for number, job in enumerate(content["jobs"])
            for own in job.get("holds", ())
        ]
        self._amounts = {}

    def easings(self, homes):
        """Return the times, other than a batch's end, at which something may become free."""
        ends = (homes[own.last].end + own.turnaround for own in self.holds if own.last in homes)
        pauses = (closes for own in self.shop.machines for _, closes in own.windows[:-1])
        return [*ends, *self.dates, *(pauses if self.dates else ())]

    def suffice(self, homes, now, until):
        """Whether the batches so far leave a way to go on. None of the others starts before now."""
        for name, capacity in self.capacities.items():
            if _runs_short(list(self._uses(name, homes, now, until, False)), capacity, [], until):
                return False
            if levels := self.levels[name]:
                worked = list(self._uses(name, homes, now, until, True))
                if _runs_short(worked, capacity, levels, until):
                    return False
        return True

    def _uses(self, name, homes, now, until, while_working):
        shop = self.shop
        for batch in set(homes.values()):
            if amount := self._amount(name, batch.machine, batch.members):
                span, is_new = (batch.start, batch.end), batch.start >= until
                for part in (
                    shop.machines[batch.machine].working(*span) if while_working else [span]
                ):
                    yield _Use(amount, *part, is_new, not is_new)
        for hold in self.holds:
            if hold.resource == name and hold.amount and (first := homes.get(hold.first)):
                last = homes.get(hold.last)
                end = last.end if last else now + min(shop.steps[hold.last].times.values())
                kind = first.start >= until, bool(last) and last.start < until
                yield _Use(hold.amount, first.start, end + hold.turnaround, *kind)

    def _amount(self, name, machine, members):
        if (key := (name, machine, members)) not in self._amounts:
            holders = self.shop.machines[machine], *(self.shop.steps[m] for m in members)
            self._amounts[key] = int(sum(holder.uses.get(name, 0) for holder in holders) * PARTS)
        return self._amounts[key]


def _runs_short(uses, capacity, levels, until):
    """A shortage arises or grows where a use begins or the level falls. Only the past's stands."""
    falls = [time for (_, was), (time, level) in pairwise([(0, capacity), *levels]) if level < was]
    for time in (*falls, *(use.start for use in uses if use.start < use.end)):
        running = [use for use in uses if use.start <= time < use.end]
        level = [capacity, *(level for since, level in levels if since <= time)][-1]
        if time >= until and sum(use.amount for use in running) > level:
            is_decided = (use.is_new or (time > until and not use.is_fact) for use in running)
            if any(is_decided) and (level < capacity or not levels):
                return True
    return False
