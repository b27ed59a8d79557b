"""An order that is not booked yet, from the export's routings or else from a like order."""

import math
from collections.abc import Iterator, Sequence
from numbers import Real

from batchshop.core.dates import Dating
from batchshop.core.errors import InputError, brief, listing, suggest
from batchshop.core.numbers import Number, close, loosened, show, tidy
from batchshop.core.problem.limits import MAX_NUMBER, require_within_limits
from batchshop.core.problem.shop import Job, Operation, Problem
from batchshop.core.replanning.lot_jobs import takes
from batchshop.core.replanning.lots import lot_counts
from batchshop.core.spelling import key_of
from batchshop.instances.notices import holding_notices, notify
from batchshop.instances.tables.enquiries import Enquiry, with_enquiry
from batchshop.instances.tables.reading import Hints, Reading, problem_of
from batchshop.instances.tables.vocabulary.units import squeezed
from batchshop.reports.orders import OF_THE_ORDER

_QUANTITIES = frozenset({"qty", "quantity", "pieces"})


def with_order(
    reading: Reading, name: str, part: str, quantity: Number | None, release: Number
) -> tuple[Reading, list[Job]]:
    """Also return its lots, which have no due date. All other jobs stay as they are."""
    problem = reading.problem
    if any(name in (job.name, job.order) for job in problem.jobs):
        raise InputError(f"there is an order {brief(name)} already. Give the new one another name.")
    if quantity is not None and not (isinstance(quantity, Real) and 0 < quantity <= MAX_NUMBER):
        raise InputError(f"the quantity is {brief(quantity)}. Give a number above 0.")
    quantity, export = quantity and tidy(quantity), reading.export
    if export:
        calendar = Dating.of(problem)
        date = calendar.date_of(release) if calendar else None
        book, model = with_enquiry(export.book, Enquiry(name, part, quantity, date))
        counts = lot_counts(job.name for job in problem.jobs)
        hints = Hints(profile=export.profile, lots=counts, is_under_way=True)
        with holding_notices():
            shop, export = problem_of(book, problem.name, hints)[:2]
        lots = [job for job in shop.jobs if name in (job.name, job.order)]
        models = [job for job in problem.jobs if model in (job.name, job.order) and model]
    else:
        shop, models = problem, _orders_for(problem, part)
        lots = list(_scaled(problem, models, name, quantity))
    if awaited := next((job.after for job in models if job.after), ()):
        notify(
            f"the last order for {brief(part)} waits for {listing(map(brief, awaited), 3)}. The "
            "new one is planned as if its own parts were there: give the date on which they are."
        )
    lots = [lot.replace(release=release, due=None, finish_by=None, weight=1) for lot in lots]
    changed = problem.replace(
        machines=shop.machines,
        resources=shop.resources,
        tariff=shop.tariff,
        jobs=[*problem.jobs, *lots],
    )
    if papers := shop.paperwork.orders.get(name):
        orders = {**problem.paperwork.orders, name: papers}
        changed = changed.with_paperwork(problem.paperwork._replace(orders=orders))
    return reading._replace(problem=changed, export=export), lots


def _orders_for(problem: Problem, part: str) -> list[Job]:
    """Return the jobs whose details name the part, or else the lots of the order so named."""
    key = key_of(part)
    jobs = [j for j in problem.jobs if key in map(key_of, (j.details or {}).values())]
    jobs = [j for j in jobs if key in map(key_of, _parts_of(j))] or jobs
    jobs = jobs or [j for j in problem.jobs if key in (key_of(j.name), key_of(j.order or j.name))]
    if not jobs:
        known = [text for job in problem.jobs for text in _parts_of(job)]
        cure = suggest(
            part, dict.fromkeys(known or (job.order or job.name for job in problem.jobs))
        )
        raise InputError(f"no order is for {brief(part)}. {cure} The export knows every part.")
    return jobs


def _parts_of(job: Job) -> list[str]:
    return [text for title, text in (job.details or {}).items() if "part" in squeezed(title)]


def _amount_of(job: Job) -> tuple[str | None, float]:
    """Return the detail that gives its quantity, and that. Without one, its size stands in."""
    for title, text in (job.details or {}).items():
        if squeezed(title) in _QUANTITIES and text.replace(".", "", 1).isdecimal() and float(text):
            return title, float(text)
    return None, job.size


def _scaled(
    problem: Problem, models: Sequence[Job], name: str, quantity: Number | None
) -> Iterator[Job]:
    """A problem does not say how times grow with the quantity, so they must be seen not to."""
    model = min(models, key=lambda job: job.size)  # The smallest has the most machines.
    title, amount = _amount_of(model)
    if quantity is None:
        last = models[-1].order or models[-1].name
        quantity = tidy(sum(_amount_of(j)[1] for j in models if (j.order or j.name) == last))
    if not amount:
        raise InputError(f"job {brief(model.name)} has no size to go by. Give the export instead.")
    if not (close(quantity, amount) or all(_takes_as_long(model, other) for other in models)):
        raise InputError(
            f"the times of {brief(model.name)} and its like depend on the quantity, and only the "
            "export says how. Give the export as the problem."
        )
    if not close(quantity, amount):
        notify(f"the new order has the times of {brief(model.name)}, and a size in proportion.")
    room = amount * min(_room_at(problem, model, step) for step in model.operations)
    is_counted = bool(title) and isinstance(quantity, int)
    most = math.floor(room) if is_counted and room < math.inf else room
    count = max(1, math.ceil(quantity / most))
    require_within_limits(operations=count * len(model.operations))
    for number in range(count):
        own = quantity // count + (number < quantity % count) if is_counted else quantity / count
        details = {t: text for t, text in (model.details or {}).items() if text in _parts_of(model)}
        details |= {title: show(own)} if title else {}
        details |= {title + OF_THE_ORDER: show(quantity)} if title and count > 1 else {}
        lot = _resized(problem, model, own / amount)
        yield lot.replace(
            name=f"{name}/{number + 1}" if count > 1 else name,
            order=name if count > 1 else None,
            details=details or None,
        )


def _takes_as_long(job: Job, other: Job) -> bool:
    pairs = zip(job.operations, other.operations, strict=False)
    return all(b.times.get(m, time) == time for a, b in pairs for m, time in a.times.items())


def _room_at(problem: Problem, job: Job, step: Operation) -> float:
    """Return how many times the job fits the step's largest machine."""
    rooms = []
    for machine in (machine for machine in problem.machines if machine.name in step.times):
        limits = [(machine.capacity, job.size_at(step))]
        limits += ((m, job.sizes_at(step).get(n, 0)) for n, m in (machine.capacities or {}).items())
        shares = (loosened(most) / size for most, size in limits if most is not None and size > 0)
        rooms.append(min(shares, default=math.inf))
    return max(rooms)


def _resized(problem: Problem, job: Job, factor: float) -> Job:
    def fields(owner: Job | Operation) -> dict[str, object]:
        sizes = owner.sizes and {name: tidy(own * factor) for name, own in owner.sizes.items()}
        return {"size": owner.size and tidy(owner.size * factor), "sizes": sizes}

    lot, machines = job.replace(**fields(job), after=()), {m.name: m for m in problem.machines}
    steps = [step.replace(**fields(step)) for step in job.operations]
    steps[0] = steps[0].replace(min_wait=0, max_wait=None)
    for index, step in enumerate(steps):
        times = _with_smaller_machines(problem, job, job.operations[index])
        fitting = {name: time for name, time in times.items() if takes(machines[name], lot, step)}
        power = step.power and {name: own for name, own in step.power.items() if name in fitting}
        steps[index] = step.replace(times=fitting or step.times, power=power or None)
    return lot.replace(operations=steps)


def _with_smaller_machines(problem: Problem, job: Job, step: Operation) -> dict[str, Number]:
    """Add those that were only too small for it, by the other steps of its recipe."""
    family, times = job.family_at(step), dict(step.times)
    unfit = {machine.name for machine in problem.machines if not takes(machine, job, step)}
    for other in problem.jobs if family is not None else ():
        for own in (own for own in other.operations if other.family_at(own) == family):
            if all(own.times.get(name) == time for name, time in step.times.items()):
                times |= {name: time for name, time in own.times.items() if name in unfit}
    return times
