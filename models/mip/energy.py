"""Blocks for energy, and for its cost under a tariff."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from batchshop.models.data.curves import Curve, extremes
from batchshop.models.mip.variables import Rows, Variables


def energy(v: Variables) -> Any:
    machines, terms = v.flat.machines, []
    for m in v.plain:
        per_job = float(machines.power_per_job[m])
        terms += [c.time * (c.power + per_job) * v.uses(c.operation, m) for c in v.choices[m]]
    terms += [float(machines.stop_power[m]) * v.stopped(m) for m in v.positions]
    terms.append(_past_energy(v, Curve([(0, 1)])))
    return pyo.quicksum(terms) + _batch_energy(v) + _member_energy(v) + _idle_energy(v)


def _batch_energy(v: Variables) -> Any:
    """Length × the highest member's power: the machine's least, plus an excess."""
    model, data = v.model, v.data
    least = {m: min(choice.power for choice in v.choices[m]) for m in v.positions}
    assignments = [(c, m, r) for c, m, r in v.assignments() if c.power > least[m]]
    excess = v.real("excess_energy", {(m, r): (0, None) for _, m, r in assignments})

    def highest_power() -> Rows:
        for c, m, r in assignments:
            sits, more = model.sits[c.operation, m, r], c.power - least[m]
            while_member = model.length[m, r] - data.longest_batch(m, r) * (1 - sits)
            yield (c.operation, m, r, 0), excess[m, r] >= more * while_member
            yield (c.operation, m, r, 1), excess[m, r] >= more * c.time * sits

    v.require("highest_power", highest_power())
    return pyo.quicksum(least[m] * v.busy(m) + v.over(m, excess) for m in least)


def _member_energy(v: Variables) -> Any:
    """Each member draws `power_per_job` for as long as its batch runs."""
    model, data, per_job = v.model, v.data, v.flat.machines.power_per_job.tolist()
    assignments = [(c, m, r) for c, m, r in v.assignments() if per_job[m]]
    stay = v.real("stay", {(c.operation, m, r): (0, None) for c, m, r in assignments})

    def member_stays() -> Rows:
        for c, m, r in assignments:
            assignment = c.operation, m, r
            absent = data.longest_batch(m, r) * (1 - model.sits[assignment])
            yield (*assignment, 0), stay[assignment] >= model.length[m, r] - absent
            yield (*assignment, 1), stay[assignment] >= c.time * model.sits[assignment]

    v.require("member_stays", member_stays())
    v.require(
        "someone_stays",
        (
            (
                (m, r),
                pyo.quicksum(stay[c.operation, m, r] for c in v.members[m, r])
                >= model.length[m, r],
            )
            for m, r in v.slots
            if per_job[m]
        ),
    )
    return pyo.quicksum(per_job[m] * stay[o, m, r] for o, m, r in stay)


def _idle_energy(v: Variables) -> Any:
    model, data, power = v.model, v.data, v.flat.machines.idle_power.tolist()
    idlers = [m for m in v.machines if power[m]]
    if v.flat.problem.idle_until == "makespan":
        working = pyo.quicksum(power[m] * (v.busy(m) + v.stopped(m)) for m in idlers)
        return sum(power) * model.makespan - working
    idle = v.real("idle", dict.fromkeys(idlers, (0, None)))
    # The wait for a machine's first batch is priced apart, as it may be as large as a date.
    pasts, stop = data.pasts, v.flat.machines.stop_duration.tolist()
    waits = {m: v.opens[m] - stop[m] - pasts[m].last_end for m in idlers}
    least = 0 if v.tight else data.horizon - data.origin
    lead = {m: wait if wait > least else 0 for m, wait in waits.items()}
    is_on = v.real("is_on", {m: (0, 1) for m in idlers if lead[m]})

    def idles_until_done() -> Rows:
        for m in idlers:
            since = pasts[m].last_end + lead[m]
            switched_off = since + idle[m] + v.busy(m) + v.stopped(m)
            if v.positions.get(m):
                # An unused machine's positions all start at its margin, yet it never idles.
                unused = max(0, v.opens[m] - since) * (1 - model.used[m, 0])
                yield (-1, m), switched_off >= v.batch_end(m, v.positions[m] - 1) - unused
            for o in (c.operation for c in v.choices[m] if m in v.plain):
                elsewhere = max(0, v.latest[o] - since) * (1 - model.runs_on[o, m])
                yield (o, m), switched_off >= model.end[o] - elsewhere

    v.require("idles_until_done", idles_until_done())
    v.require(
        "switches_on",
        (
            ((c.operation, m), is_on[m] >= v.uses(c.operation, m))
            for m in is_on
            for c in v.choices[m]
        ),
    )
    waiting = pyo.quicksum(power[m] * lead[m] * is_on[m] for m in is_on)
    before = sum(own * past.last_end for own, past in zip(power, pasts, strict=True))
    return pyo.quicksum(power[m] * idle[m] for m in idlers) + waiting + before


def _past_energy(v: Variables, bill: Curve) -> Any:
    """What frozen batches and stops have drawn above idling."""
    return pyo.quicksum(
        past.spent(bill) + past.spent_if_resumed(bill) * v.is_used(m)
        for m, past in enumerate(v.data.accounts)
    )


def energy_cost(v: Variables) -> Any:
    """Prices may be negative, so here every product and every maximum is exact both ways."""
    return _past_energy(v, v.data.bill) + _batch_cost(v) + _stop_cost(v) + _idle_cost(v)


def _batch_cost(v: Variables) -> Any:
    model, data, machines = v.model, v.data, v.flat.machines
    bills = {m: data.bill_at_work(m) for m in v.positions}
    pieces = {m: bills[m].pieces(data.first_work(m), data.horizon) for m in v.positions}
    starts = {slot: v.work_starts.get(slot, model.batch_start[slot]) for slot in v.slots}
    before = v.along("bill_before", {s: (pieces[s[0]], time) for s, time in starts.items()})
    after = v.along(
        "bill_after", {s: (pieces[s[0]], t + model.length[s]) for s, t in starts.items()}
    )
    terms, shares, cuts = [], {}, []
    for m, r in v.slots:
        members, prices = v.members[m, r], [piece.slope for piece in pieces[m]]
        priced, longest = after[m, r] - before[m, r], data.longest_batch(m, r)
        cuts.append(((m, r), priced >= min(prices) * model.length[m, r]))
        limits = min(0, *prices) * longest, max(0, *prices) * longest
        levels = sorted({c.power for c in members})
        terms.append((levels[0] - float(machines.idle_power[m])) * priced)
        steps = [
            (level - lower, [c for c in members if c.power >= level])
            for lower, level in pairwise(levels)
        ]
        steps += [(power, [c]) for c in members if (power := float(machines.power_per_job[m]))]
        for k, (power, causes) in enumerate(steps):
            shares[k, m, r] = power, priced, limits, [model.sits[c.operation, m, r] for c in causes]
    v.require("least_price", cuts)
    return pyo.quicksum(terms) + _while_any(v, "extra_power", shares)


def _stop_cost(v: Variables) -> Any:
    model, machines, bill = v.model, v.flat.machines, v.data.bill
    points, shares = {}, {}
    for slot, start in model.stop_start.items():
        points[slot] = bill.rises(float(machines.stop_duration[slot[0]]), *start.bounds), start
    for (m, r), priced in v.along("bill_of_stop", points).items():
        least, most = extremes(points[m, r][0])
        power = float(machines.stop_power[m] - machines.idle_power[m])
        shares[m, r] = power, priced, (min(least, 0), max(most, 0)), [model.stop[m, r]]
    return _while_any(v, "stop_power", shares)


def _while_any(v: Variables, name: str, shares: dict[Any, Any]) -> Any:
    """Return the sum of each power × its price, where any of its causes is 1."""
    is_drawn = v.real(f"{name}_drawn", dict.fromkeys(shares, (0, 1)))
    price = v.real(f"{name}_price", {index: limits for index, (_, _, limits, _) in shares.items()})

    def rows() -> Rows:
        for index, (_, priced, (least, most), causes) in shares.items():
            on, own = is_drawn[index], price[index]
            block = [on >= cause for cause in causes] + [on <= pyo.quicksum(causes)]
            block += [own >= least * on, own >= priced - most * (1 - on)]
            block += [own <= most * on, own <= priced - least * (1 - on)]
            yield from (((*index, k), row) for k, row in enumerate(block))

    v.require(name, rows())
    return pyo.quicksum(power * price[index] for index, (power, *_) in shares.items())


def _idle_cost(v: Variables) -> Any:
    """Return the cost of idling until each machine is switched off, as if it never worked."""
    model, data, bill = v.model, v.data, v.data.bill
    power = v.flat.machines.idle_power.tolist()
    if not any(power):
        return 0
    if v.flat.problem.idle_until == "makespan":
        lasts, (least, most) = v.flat.jobs.last.tolist(), model.makespan.bounds
        is_last = v.binary("is_last", lasts)
        rows = [
            (o, model.makespan <= model.end[o] + (most - v.head[o]) * (1 - is_last[o]))
            for o in lasts
        ]
        v.require("ends_last", [*rows, (-1, pyo.quicksum(is_last.values()) == 1)])
        point = bill.pieces(least, most), model.makespan
        return sum(power) * v.along("bill_at_end", {(0,): point})[0,]
    idlers = [m for m, count in v.positions.items() if count and power[m]]

    def closes_up() -> Rows:
        for m, r in (slot for slot in v.slots if slot[0] in idlers):
            free, wide = v.batch_end(m, r - 1) if r else v.opens[m], data.horizon - v.opens[m]
            yield (m, r), model.batch_start[m, r] <= free + wide * model.used[m, r]

    v.require("closes_up", closes_up())
    ends = {
        (m,): (bill.pieces(v.opens[m], data.horizon), v.batch_end(m, v.positions[m] - 1))
        for m in idlers
    }
    totals = [bill.at(past.last_end) for past in data.pasts]
    for (m,), total in v.along("bill_at_end", ends).items():
        totals[m] = total - (bill.at(v.opens[m]) - totals[m]) * (1 - model.used[m, 0])
    return pyo.quicksum(own * total for own, total in zip(power, totals, strict=True))
