"""Builds the machines and jobs from parsed rows, and finds how far their hours must run."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from batchshop.core.problem.shop import Job, Machine
from batchshop.instances.tables.calendars.horizon import Weeks, time_at_most, time_needed
from batchshop.instances.tables.calendars.hours import Hours
from batchshop.instances.tables.calendars.reach import Reach
from batchshop.instances.tables.calendars.shifts import Window
from batchshop.instances.tables.calendars.staff import Staff
from batchshop.instances.tables.columns.sheets import Sheet
from batchshop.instances.tables.records.clocks import Clock
from batchshop.instances.tables.records.facts import Rows
from batchshop.instances.tables.shops.centres import Roster
from batchshop.instances.tables.shops.jobs import OrderBuilder
from batchshop.instances.tables.shops.links import linked, links_in
from batchshop.instances.tables.shops.lots import lots_of
from batchshop.instances.tables.shops.machines import machines_in, with_setups
from batchshop.instances.tables.shops.resources import Resources
from batchshop.instances.tables.shops.routings import fill_down, joined_rows
from batchshop.instances.tables.shops.stretches import Stretches
from batchshop.instances.tables.vocabulary.units import SECONDS


class Shop(NamedTuple):
    machines: list[Machine]
    jobs: list[Job]
    roster: Roster
    resources: Resources


def shop_in(
    orders: Sheet, rows: Mapping[str, Rows], settings: dict[str, Any], is_export: bool
) -> Shop:
    resources = Resources(
        [*rows["Resources"], *rows["Tools"]], settings.get("peak_power"), settings["power_unit"]
    )
    settings["power_unit"] = resources.power_unit
    for kind in ("Orders", "Routings", "Recipes", "Machines", "Uses"):
        resources.name_uses(rows[kind])
    if not rows["Routings"]:
        fill_down(rows["Orders"], "job")
    places = [*rows["Orders"], *rows["Routings"], *rows["Recipes"]]
    roster = Roster(rows["Machines"], places)
    steps = joined_rows(rows, roster)
    machines = machines_in(rows, places, roster, resources)
    by_name, awaited = {machine.name: machine for machine in machines}, links_in(rows["Orders"])
    builder = OrderBuilder(
        orders, roster, resources, Stretches(rows, steps, resources), by_name, is_export
    )
    whole = builder.orders_in(steps, settings["size_unit"], awaited)
    jobs = linked(lots_of(whole, by_name, not is_export), awaited, rows["Orders"])
    if is_export and rows["Machines"] and roster.rows:
        roster.review(
            by_name, {name for job in jobs for step in job.operations for name in step.times}
        )
    machines = with_setups([m for m in machines if m.name in roster.rows], jobs, rows, roster)
    return Shop(*resources.with_peaks(machines, jobs), roster, resources)


def reach_of(
    rows: Mapping[str, Rows],
    until: str | None,
    clock: Clock,
    shop: Shop,
    hours: Hours,
    staff: Staff,
) -> list[Window]:
    if not shop.jobs or not (
        any(rows[kind] for kind in ("Windows", "Downtime", "Tariff"))
        or staff.rows
        or any(row.values.keys() & {"weekly", "from", "to"} for row in rows["Machines"])
    ):
        return [(0, 0)]
    dates = staff.added_to(hours.dates(shop.machines, rows["Tariff"]))
    reach, calendar = Reach(shop.jobs, shop.machines, dates, clock), clock.calendar
    end = max(0, calendar.time_of(datetime.fromisoformat(until))) if until and calendar else None
    if end is not None and reach.is_near(end):
        return [(0, end)]
    week = SECONDS["w"] / SECONDS[clock.unit] if clock.unit else 0
    weeks = Weeks(
        week,
        {m.name: hours.repeating(m.name, 2 * week) for m in shop.machines if week},
        {m.name: hours.repeating_downtime(m, 2 * week) for m in shop.machines if week},
        staff.supplies(2 * week),
    )
    needed = time_needed(shop.jobs, shop.machines, weeks, reach.stays)
    if end is None:
        return reach.of_work(needed)
    return reach.up_to(end, needed, time_at_most(shop.jobs, shop.machines, weeks))
