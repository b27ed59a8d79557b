"""What reading promises, held over drawn exports. As a program, it takes a range of seeds."""

import copy
import math
import random
import re
import sys
from collections import Counter
from datetime import datetime, timedelta

import pytest

from batchshop.instances.tables.columns.sheets import letters
from batchshop.instances.tables.profiles import Profile, with_line
from tests.support.exports import Outcome, day, drawn_export, grids_of, rules_of

OTHER_WORDS = {
    **{"low": "urgent", "high": "low", "urgent": "low", "pcs": "dozen", "dozen": "pcs"},
    **{"H1": "H2", "H2": "H1", "light": "dark", "dark": "light", "min": "h", "h": "min"},
    **{"load": "piece", "order": "piece", "run": "pause", "pause": "run", "A": "B", "B": "A"},
    **{"Crew: 1": "Crew: 2", "Crew: 2": "Crew: 1", "yes": "no", "Jig": "Jig: 2", "*": "H2"},
    **{"Mon-Fri": "Mon-Thu", "Mon-Sat": "Mon-Thu"},
}


def altered(title, cell):
    """Return another value that the cell may well hold. Names of things are left alone."""
    if title == "step":
        return cell + 1
    if isinstance(cell, int | float):
        # A lot size above the quantity is a limit that does not bind.
        return {"staff": 2, "lot size": 7, "transfer quantity": 7}.get(title, cell + 1)
    if re.fullmatch(r"\d\d:00", cell):
        return cell[:3] + "30"
    if re.fullmatch(r"\d{4}-.*", cell):
        # Two days, since a holiday changes nothing by moving within a weekend.
        shift = timedelta(days=2) if title == "date" else timedelta(hours=1)
        return f"{datetime.fromisoformat(cell) + shift:%Y-%m-%d %H:%M}"
    return OTHER_WORDS.get(cell)


def is_reported(outcome, sheet, column, row):
    places = (f"column {column} ", f"row {row}:", f"row {row},", "no order needs")
    said = [*outcome.notices, *outcome.remarked, outcome.error]
    return any(f"sheet '{sheet}'" in text and any(p in text for p in places) for text in said)


def silent_cells(seed):
    sheets = drawn_export(seed)
    first, grids = Outcome(sheets), grids_of(sheets)
    assert first.problem, first.error
    for name, records in sheets.items():
        for index, record in enumerate(records):
            for title, cell in record.items():
                place = name, letters(grids[name][0].index(title)), index + 2
                # Beside a size, a quantity may only be shown in the plan.
                is_shown = title in ("quantity", "unit") and "size (kg)" in record
                is_name = (name, title) == ("Recipes", "recipe")
                other = None if is_shown or is_name else altered(title, cell)
                if other is None or is_reported(first, *place):
                    continue
                changed = copy.deepcopy(sheets)
                changed[name][index][title] = other
                second = Outcome(changed)
                is_same = second.problem and rules_of(second.problem) == rules_of(first.problem)
                if is_same and not is_reported(second, *place):
                    yield name, index + 2, title, cell, other


@pytest.mark.parametrize("seed", range(6))
def test_every_understood_cell_has_an_effect_or_is_reported(seed):
    assert list(silent_cells(seed)) == []


def retitled(records, old, new, convert=lambda cell: cell):
    for record in (record for record in records if old in record):
        record[new] = convert(record.pop(old))


def _hours_without_their_unit(sheets):
    retitled(sheets["Recipes"], "time (min)", "time", lambda minutes: minutes / 60)
    for record in sheets["Recipes"]:
        record.pop("time unit", None)


def _one_row_with_its_unit(sheets):
    first = sheets["Recipes"][0]
    first |= {"time (min)": first["time (min)"] / 60, "time unit": "h"}
    sheets["Recipes"][1].pop("time unit", None)
    retitled(sheets["Recipes"], "time (min)", "time")


def _minutes_and_seconds(sheets):
    retitled(sheets["Recipes"], "time (min)", "time", lambda minutes: f"{minutes}:00")


def _dates(form):
    def rewrite(sheets):
        for title in ("release", "due"):
            retitled(
                sheets["Orders"], title, title, lambda c: f"{datetime.fromisoformat(c):{form}}"
            )

    return rewrite


def _due_days(sheets):
    retitled(sheets["Orders"], "due", "due", lambda cell: cell[:10])


def _ranks_from_the_top(sheets):
    retitled(sheets["Orders"], "priority", "priority", {"low": 1, "high": 2, "urgent": 3}.get)


def _days_from_sunday(sheets):
    retitled(sheets["Shifts"], "days", "days", {"Mon-Fri": "2-6", "Mon-Sat": "2-7"}.get)


def _no_days(sheets):
    for record in sheets["Shifts"]:
        record.pop("days", None)


def _boxes(sheets):
    for record in sheets["Orders"]:
        record["unit"] = "box" if record.get("unit") == "dozen" else "pcs"


def _a_programme(sheets):
    for record in sheets["Orders"]:
        record.pop("recipe", None)
        record["Programme"] = "Kestrel"


def _run_times(sheets):
    """A time per piece, under a title that does not say so."""
    for record in sheets["Routings"]:
        if record["work centre"] == "Cut":
            kept = {title: record[title] for title in ("part", "step", "work centre")}
            record.clear()
            record |= kept | {"time (min)": 2}
    retitled(sheets["Routings"], "time (min)", "Run time (min)")


def _two_routings(sheets):
    own = sheets["Routings"]
    own[:] = [r | {"routing": name} for name in ("old", "new") for r in own]
    own[0]["time (min)"] += 1


VAGUENESSES = [
    *(_hours_without_their_unit, _minutes_and_seconds, _due_days, _ranks_from_the_top),
    *(_days_from_sunday, _no_days, _boxes, _a_programme, _run_times, _two_routings),
    _one_row_with_its_unit,
    *map(_dates, ("%m/%d/%Y %H:%M", "%y/%m/%d %H:%M", "%Y-%m-%dT%H:%MZ")),
]


def hidden_guesses(seed):
    for blur in VAGUENESSES:
        sheets = drawn_export(seed)
        plain = Outcome(sheets)
        blur(sheets)
        vague = Outcome(sheets)
        if not vague.problem:
            assert "setting" in vague.error or vague.guesses, (blur, vague.error)
            continue
        new = {guess.line for guess in vague.guesses} - {guess.line for guess in plain.guesses}
        if not new and rules_of(vague.problem) != rules_of(plain.problem):
            yield blur.__name__, "is not reported"
        profile = Profile()
        for guess in vague.guesses:
            profile = with_line(profile, guess.line, guess.value)
        settled = Outcome(sheets, profile)
        if settled.guesses or not settled.problem:
            yield blur.__name__, settled.guesses or settled.error
        elif rules_of(settled.problem).replace(time_zone=None) != rules_of(vague.problem):
            yield blur.__name__, "is settled otherwise"


@pytest.mark.parametrize("seed", range(10))
def test_a_guess_that_changes_the_plan_is_reported_with_the_line_that_settles_it(seed):
    assert list(hidden_guesses(seed)) == []


def work_by_order(problem):
    """Each step's time over all lots, with one setup for each run of them."""
    work, runs = Counter(), set()
    machines = {machine.name: machine for machine in problem.machines}
    for job in problem.jobs:
        for number, step in enumerate(job.operations):
            name, time = next(iter(step.times.items()))
            work[job.order or job.name, number] += time
            if step.setup_class and step.setup_class not in runs:
                runs.add(step.setup_class)
                entering = (s for s in machines[name].all_setups if s.to_family == step.setup_class)
                work[job.order, number] += max(setup.time for setup in entering)
    return dict(work)


def odoo(draw, has_routings):
    """Setup, clean-up, and a cycle for each Capacity's worth of pieces at the Time Efficiency."""
    centres = [
        {"Work Center": name, "Capacity": capacity, "Time Efficiency": draw.choice([80, 100])}
        for name, capacity in (("Saw", 1), ("Oven", draw.randint(5, 40)))
    ]
    centres[0] |= {"Setup Time": draw.randint(0, 9), "Cleanup Time": draw.randint(0, 9)}
    cycles = [draw.randint(1, 30) for _ in centres]
    orders, steps, expected = [], [], {}
    for name in ("MO/1", "MO/2"):
        order = {
            "Manufacturing Order": name,
            "Product": "P",
            "Quantity To Produce": draw.randint(1, 90),
        }
        orders.append(order)
        for k, (centre, cycle) in enumerate(zip(centres, cycles, strict=True)):
            count = math.ceil(order["Quantity To Produce"] / centre["Capacity"])
            rest = centre.get("Setup Time", 0) + centre.get("Cleanup Time", 0)
            expected[name, k] = total = rest + count * cycle * 100 / centre["Time Efficiency"]
            shown = draw.choice([total, f"{int(total)}:{round(total % 1 * 60):02}"])
            step = {"Work Order": f"Step {k}", "Work Center": centre["Work Center"]}
            steps.append(order | step | {"Expected Duration": shown})
    routings = [
        {
            "Product": "P",
            "Sequence": k,
            "Work Center": own["Work Center"],
            "Default Duration": cycle,
        }
        for k, (own, cycle) in enumerate(zip(centres, cycles, strict=True), 1)
    ]
    sheets = {"Orders": orders, "Operations": routings} if has_routings else {"Work orders": steps}
    return sheets | {"Work centers": centres}, expected, 2


def erpnext(draw, has_routings):
    """An Operation Time for each Batch Size's worth, unless fixed. Job Capacity is parallel."""
    stations = [
        {"Workstation Name": n, "Job Capacity": draw.randint(1, 3)} for n in ("Saw", "Booth")
    ]
    routings = [
        {"Item": "P", "Sequence ID": k, "Workstation": own["Workstation Name"]}
        | {"Operation Time": draw.randint(1, 30), "Batch Size": draw.choice([1, 5, 10])}
        | {"Fixed Time": draw.randint(0, 1)}
        for k, own in enumerate(stations, 1)
    ]
    orders, steps, expected = [], [], {}
    for name in ("WO-1", "WO-2"):
        order = {"ID": name, "Item To Manufacture": "P", "Qty To Manufacture": draw.randint(1, 90)}
        orders.append(order)
        for k, own in enumerate(routings):
            times = 1 if own["Fixed Time"] else order["Qty To Manufacture"] / own["Batch Size"]
            expected[name, k] = own["Operation Time"] * times
            step = {f"{title} (Operations)": own[title] for title in ("Sequence ID", "Workstation")}
            steps.append({**({} if k else order), **step, "Time (Operations)": expected[name, k]})
    sheets = (
        {"Work orders": orders, "Operations": routings} if has_routings else {"Work orders": steps}
    )
    return sheets | {"Workstations": stations}, expected, sum(s["Job Capacity"] for s in stations)


def sap(draw, has_routings):
    """A standard value holds for the Base Quantity, in its own unit."""
    steps, expected = [], {}
    for name in ("1000101", "1000102"):
        for k, centre in enumerate(("SAW", "MILL")):
            pieces, base, time = draw.randint(1, 90), draw.choice([1, 10, 100]), draw.randint(1, 30)
            unit, minutes = draw.choice([("MIN", 1), ("H", 60)])
            steps.append(
                {"Order": name, "Operation/Activity": f"00{k + 1}0", "Work center": centre}
                | {"Operation Quantity": pieces, "Base Quantity": base}
                | {"Processing time": time, "Time unit": unit, "Basic start date": day(0, 6)}
            )
            expected[name, k] = time * minutes * pieces / base
    return {"Orders": steps, "Settings": [{"setting": "time unit", "value": "min"}]}, expected, 2


@pytest.mark.parametrize("seeds", [range(40)])
@pytest.mark.parametrize("system", [odoo, erpnext, sap])
def test_a_known_title_means_what_its_system_says(system, seeds):
    for seed in seeds:
        sheets, expected, machines = system(random.Random(seed), seed % 2)
        outcome = Outcome(sheets)
        assert outcome.problem, outcome.error
        assert work_by_order(outcome.problem) == pytest.approx(expected), seed
        assert (len(outcome.problem.machines), outcome.problem.time_unit) == (machines, "min")


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    findings = [(s, own) for s in seeds for own in (*silent_cells(s), *hidden_guesses(s))]
    for own in (odoo, erpnext, sap):
        test_a_known_title_means_what_its_system_says(own, seeds)
    print(*findings, f"{len(findings)} findings in {len(seeds)} exports", sep="\n")
