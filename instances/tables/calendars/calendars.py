"""Writes out the machines' hours, the resources' levels and the prices as far as work can reach."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from batchshop.core.problem.shop import Job, Machine, Resource
from batchshop.instances.notices import notify
from batchshop.instances.tables.calendars.horizon import Weeks, time_at_most, time_needed
from batchshop.instances.tables.calendars.hours import Hours
from batchshop.instances.tables.calendars.reach import Reach
from batchshop.instances.tables.calendars.staff import Staff
from batchshop.instances.tables.calendars.tariffs import Tariff, tariff_in
from batchshop.instances.tables.records.periods import Window
from batchshop.instances.tables.records.plant import Plant
from batchshop.instances.tables.shops.shops import Shop
from batchshop.instances.tables.vocabulary.units import SECONDS


class Scheduled(NamedTuple):
    machines: list[Machine]
    resources: list[Resource]
    tariff: Tariff | None
    breakdowns: dict[str, list[Window]]


class Calendars:
    def __init__(self, plant: Plant, shop: Shop) -> None:
        self._plant, self._staff = plant, Staff(plant, shop.resources, shop.roster)
        shifts, closures = self._staff.machines_shifts, self._staff.machines_closures
        self._hours = Hours(plant, shifts, closures, shop.roster)

    def for_work(self, machines: Sequence[Machine], jobs: Sequence[Job]) -> Scheduled:
        reach = self._reach(machines, jobs)
        return Scheduled(
            [self._hours.given_to(machine, reach) for machine in machines],
            self._staff.resources(reach),
            tariff_in(self._plant.prices, self._plant.clock, reach),
            {machine.name: self._hours.breakdowns(machine.name) for machine in machines},
        )

    def _reach(self, machines: Sequence[Machine], jobs: Sequence[Job]) -> list[Window]:
        plant, hours, clock = self._plant, self._hours, self._plant.clock
        if not (jobs and (plant.shifts or plant.closures or plant.prices or plant.machine_hours)):
            return [(0, 0)]
        dates = self._staff.added_to(hours.dates(machines, plant.prices))
        reach, calendar, until = (
            Reach(jobs, machines, dates, clock),
            clock.calendar,
            plant.settings.plan_until,
        )
        week = SECONDS["w"] / SECONDS[clock.unit] if clock.unit else 0
        weeks = Weeks(
            week,
            {m.name: hours.repeating(m.name, 2 * week) for m in machines if week},
            {m.name: hours.repeating_downtime(m, 2 * week) for m in machines if week},
            self._staff.supplies(2 * week),
        )
        needed = time_needed(jobs, machines, weeks, reach.stays)
        if not (until and calendar):
            return reach.of_work(needed)
        end = max(0, calendar.time_of(datetime.fromisoformat(until)))
        if not reach.is_near(end):
            return reach.up_to(end, needed, time_at_most(jobs, machines, weeks))
        if dates.rows_a_week and end < max(needed / 4, *(job.release for job in jobs)):
            notify(
                f"shifts and prices end on {calendar.date_of(end):%Y-%m-%d}, as the setting 'plan "
                "until' says, and the work may need longer. If no plan is found, set a later one."
            )
        return [(0, end)]
