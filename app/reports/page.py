"""A result as one web page that needs nothing else. Names reach it as data, never as markup."""

from base64 import b64encode
from bisect import bisect_right
from importlib.resources import files
from operator import itemgetter

import msgspec

from batchshop.core.errors import printable
from batchshop.core.objectives import parse_objective
from batchshop.core.problem.shop import Job, Problem
from batchshop.core.result import ResultData
from batchshop.core.wording import Wording
from batchshop.reports.orders import has_due_dates, order_details, split_orders
from batchshop.reports.page_clock import clock_data
from batchshop.reports.page_holdups import HoldupPacker
from batchshop.reports.page_plans import PlanPacker
from batchshop.reports.runs import closed_hours, down_hours
from batchshop.reports.verdicts import best_at, calendar_for, label_of

_SHOWN_BEYOND_THE_END = 1.1
_WEB = files("batchshop.reports") / "web"


def web_text(name: str) -> str:
    return (_WEB / name).read_text("utf-8")


def plan_to_page(problem: Problem, result: ResultData, index: int) -> bytes:
    data = msgspec.json.encode(page_data(problem, result, index), enc_hook=float)
    page = web_text("page.html").replace("/* style */", web_text("page.css"))
    page = page.replace("<!-- plan -->", web_text("plan.html"))
    page = page.replace("/* modules */", _import_map())
    return page.encode().replace(b"/* data */", data.replace(b"<", rb"\u003c"))


def _import_map() -> str:
    """Each module is a data: URL. Nothing is relative to those, so "./x.js" becomes "page/x.js"."""
    imports = {}
    for name in sorted(file.name for file in _WEB.iterdir() if file.name.endswith(".js")):
        source = web_text(name).replace(' from "./', ' from "page/') + f"//# sourceURL={name}"
        imports[f"page/{name}"] = (
            f"data:text/javascript;base64,{b64encode(source.encode()).decode()}"
        )
    return msgspec.json.encode({"imports": imports}).decode()


def page_data(
    problem: Problem, result: ResultData, index: int, explained: bool = True
) -> dict[str, object]:
    """What view.js shows. Encode it with `enc_hook=float`, since it may hold numpy's numbers.

    The plans must be complete, but may break rules unless their waits are to be `explained`.
    """
    words, packer = Wording(problem), PlanPacker(problem, result)
    routes: dict[tuple[object, ...], int] = {}
    latest = max(batch.end for solution in result.solutions for batch in solution.batches)
    calendar, splits = calendar_for(problem, latest), split_orders(problem)
    until = _SHOWN_BEYOND_THE_END * max(latest, *(job.due or 0 for job in problem.jobs))
    tariff = problem.tariff or ()
    per_energy = f"/{words.energy_unit}" if words.energy_unit else ""
    reasons, plans = HoldupPacker(problem, result), {}
    for number in sorted(range(len(result.solutions)), key=lambda number: abs(number - index)):
        solution = result.solutions[number]
        holdups = reasons.plan(solution) if explained else {}
        plans[number] = packer.plan(solution, until) | {"holdups": holdups}
    return {
        "name": printable(problem.name),
        "noun": "order" if splits or has_due_dates(problem) else "job",
        "unit": problem.time_unit,
        "sizeUnit": words.size_unit,
        "powerUnit": words.power_unit,
        "energyUnit": words.energy_unit,
        "priceUnit": words.currency and words.currency + per_energy,
        "calendar": calendar and clock_data(calendar, problem, result),
        "machines": [
            {
                "id": machine.name,
                "name": printable(machine.name),
                "centre": printable(centre.name),
                "group": group,
                "runsBatches": machine.runs_batches,
                "capacity": machine.capacity,
                "capacities": [
                    [printable(name), most] for name, most in (machine.capacities or {}).items()
                ],
                "minLoad": machine.min_load,
                "breaks": machine.breaks,
                "closed": closed_hours(machine, until),
                "down": down_hours(machine, until),
            }
            for group, centre in enumerate(packer.centres)
            for machine in centre.machines
        ],
        "jobs": [_job(job, routes) for job in problem.jobs],
        "routes": list(routes),
        "splitOrders": [
            [printable(order), [packer.job_numbers[lot.name] for lot in lots], order_details(lots)]
            for order, lots in splits.items()
        ],
        "recipes": [printable(recipe or "") for recipe in packer.recipes],
        "tariff": tariff[: bisect_right(tariff, until, key=itemgetter(0))],
        "resources": [
            {"name": printable(resource.name), "capacity": resource.capacity}
            for resource in problem.resources
        ],
        "objectives": [
            {"label": label_of(name), "best": best_at(name), "unit": unit}
            for name, (_, unit) in zip(result.objectives, packer.axes, strict=True)
        ],
        "minimisesMakespan": any(
            parse_objective(name).factor("makespan") for name in result.objectives
        ),
        "isComplete": result.status == "optimal",
        "knee": result.knee,
        "chosen": index,
        "frozenUntil": result.frozen_until,
        "notes": [printable(note) for note in result.notes],
        "plans": [plans[number] for number in sorted(plans)],
        "phrases": list(reasons.phrases),
    }


def _job(job: Job, routes: dict[tuple[object, ...], int]) -> list[object]:
    """A list, with the number of a route that jobs share: plan.js unpacks it."""
    route = tuple((o.label, o.details) for o in job.operations)
    number = routes.setdefault(route, len(routes))
    name = printable(job.name)
    exact = [job.name] if name != job.name else []
    return [name, job.release, job.due, job.finish_by, number, job.details, *exact]
