"""What the page says and draws, on a screen and on paper."""

import re
from itertools import combinations

import pytest
from selenium.webdriver import Keys

import batchshop
from batchshop import Batch, Job, Machine, Operation, Problem, Solution
from batchshop.core.checker.values import measure_schedule
from batchshop.core.result import Change
from tests.support import browsers, furnaces
from tests.support.browsers import TABLET, mouse

browser, page = browsers.browser, browsers.page


def result_of(problem, *plans, objectives=("makespan",), changes=(), **more):
    """Each plan lists the machine, start, end and job of its loads."""
    solutions = []
    for places in plans:
        plan = Solution([Batch(*own[:3], [(own[3], 1)]) for own in places], values={})
        measures = measure_schedule(problem, plan)
        values = {name: measures[name] for name in objectives}
        solutions.append(plan.replace(values=values, changes=changes))
    claims = {"objectives": objectives, "lower_bounds": dict.fromkeys(objectives, 0)}
    return batchshop.Result(problem=problem, solutions=solutions, **claims, **more)


def test_the_bottleneck_is_that_of_why_and_utilisation_counts_open_hours(page):
    machines = [
        Machine("Saw"),
        *(Machine(f"F{n}", available=[(0, 120), (600, 720)], work_centre="Heat") for n in (1, 2)),
    ]
    places = [("Saw", 0, 100, "S"), ("Saw", 400, 720, "T"), ("F1", 0, 120, "A")]
    places += [("F2", 0, 60, "B"), ("F2", 600, 720, "C")]
    jobs = [Job(job, [Operation({on: end - start})], due=999) for on, start, end, job in places]
    problem = Problem(machines, jobs, starts_at="2027-01-04T00:00", time_unit="min")
    for due, name in ((999, "Heat"), (0, "Saw")):
        problem = problem.replace(jobs=[jobs[0].replace(due=due), *jobs[1:]])
        [said] = page.open(result := result_of(problem, places)).lines("#bottleneck")
        told = str(batchshop.why(problem, result, time_limit=0))
        assert said.startswith(f"The bottleneck is {name}: ")
        assert said.partition(" to ")[0] in told
    assert said.endswith("100% of its open hours, Mon 4 Jan 00:00 to 01:40.")
    assert page.lines("#machines") == [
        "Name Utilisation In the period Busy Open Loads Fill",
        "Heat 62% 80% 5.0 h 8.0 h 3",
        "F1 50% 100% 2.0 h 4.0 h 1",
        "F2 75% 60% 3.0 h 4.0 h 2",
        "Saw 58% 100% 7.0 h 12.0 h 2",
    ]


def test_on_a_tablet_names_keep_to_one_line_and_long_ones_end_in_an_ellipsis(page):
    oven, long = "Bogie hearth furnace in the old hall, north side", "Order " * 30 + "7"
    details = {title: f"A rather long {title}" for title in ("part", "customer", "note", "town")}
    jobs = [Job(n, [Operation({oven: 60})], due=9, details=details) for n in ("WO-270103", long)]
    problem = Problem([Machine(oven)], jobs, long, starts_at="2027-01-04T00:00", time_unit="min")
    page.open(result_of(problem, [(oven, 0, 60, "WO-270103"), (oven, 60, 120, long)]), TABLET)
    shape = """[...document.querySelectorAll("#jobs .choice td:first-child > *, h1")].map((own) => [
      own.offsetHeight < 30, own.scrollWidth > own.clientWidth, getComputedStyle(own).textOverflow,
    ])"""
    assert page.state(shape) == [[True, is_cut, "ellipsis"] for is_cut in (True, True, False)]
    assert page.state("document.documentElement.scrollWidth <= innerWidth")
    [(name, (_, right, _))] = (own for own in page.written("#gantt").items() if "Bogie" in own[0])
    assert (name[-1], oven.startswith(name[:-1])) == ("…", True)
    assert right < page.state("gantt.left")
    browsers.tap(page.browser, (40, page.load("WO-270103")[1]))
    assert page.lines("#tip") == [oven]


def test_marks_stay_in_view_and_flags_keep_apart(page):
    changes = [Change("moved", "B", "10", "HF-2", 360, "HF-1", 400)]
    page.open(furnaces.result(changes, frozen_until=395)).state("view(500, 200)")
    pixel = (
        "document.getElementById('gantt').getContext('2d').getImageData(gantt.left + 5, 5, 1, 1)"
    )
    assert page.state(f"[...{pixel}.data]") == [0x7A, 0x1F, 0xA8, 255]
    page("#find").send_keys("B")
    texts = page.written("#gantt")
    flags = [texts[label] for label in ("frozen", "material", "must finish", "due")]
    for (left, right, y), (other_left, other_right, other_y) in combinations(flags, 2):
        assert right < other_left or other_right < left or abs(y - other_y) >= 15


def front():
    units = {"time_unit": "min", "power_unit": "kW", "currency": "EUR"}
    tariff = [(0, 0.3), (120, 0.2), (240, 0.1)]
    jobs = [Job("J", [Operation({"M": 90})])]
    problem = Problem([Machine("M", None, 100)], jobs, tariff=tariff, **units)
    plans = ([("M", start, start + 90, "J")] for start in (0, 120, 240))
    return result_of(problem, *plans, objectives=("makespan", "energy_cost"))


def test_choosing_a_point_shows_its_schedule(page):
    picture, result = "document.getElementById('gantt').toDataURL()", front()
    assert page.open(result)("#chosen").text == f"Plan {result.knee + 1} of 3 (the best balance)"
    at_the_knee = page.state(picture)
    page("circle[data-plan='2']").click()
    assert page("#chosen").text == "Plan 3 of 3"
    assert "(makespan) is 5 h 30 min." in page("#verdicts").text
    assert page.state(picture) != at_the_knee
    page("#knee").click()
    assert page.state(picture) == at_the_knee


def test_a_front_labels_its_ends_and_works_by_keyboard_and_touch(page):
    assert page.open(front(), TABLET, pick=2)("#chosen").text.startswith("Plan 2 of 3")
    texts = page.state("[...document.querySelectorAll('#plots text')].map((t) => t.textContent)")
    assert texts[-2:] == ["Fastest: 1 h 30 min; 45.00 EUR", "Cheapest: 5 h 30 min; 15.00 EUR"]
    assert "4 h" in texts
    tip = page.state("document.querySelector('[data-plan=\"1\"] title').textContent")
    assert tip == "Plan 2: 3 h 30 min; 30.00 EUR"
    page.tap("[data-plan='2']")
    assert page.lines("#chosen-values") == ["5 h 30 min; 15.00 EUR"]
    page("#plots svg").send_keys(Keys.HOME, Keys.RIGHT)
    assert page("#plots svg").get_attribute("aria-valuetext").startswith("Plan 2 of 3")
    page.tap("#extremes button")
    assert page.lines("#chosen-values") == ["1 h 30 min; 45.00 EUR"]


def test_no_raw_minutes_appear_without_a_calendar(page):
    result = furnaces.result([Change("moved", "B", "10", "HF-2", 360, "HF-1", 400)])
    page.open(result.replace(problem=result.problem.replace(starts_at=None)))
    page("#find").send_keys("B")
    text = "\n".join([*page.lines("body"), *page.written("#axis")])
    assert re.findall(r"[\d,]{3,} min|\b[6-9]\d min", text) == []
    assert "moved B 10 HF-2 6 h HF-1 6 h 40 min start" in text
    assert "12 h" in page.written("#axis")


def test_a_tip_does_not_round_to_the_hour(page):
    dates = {"starts_at": "2027-01-04T00:00", "time_unit": "h", "tariff": [(0, 1), (1.25, 2)]}
    problem = Problem([Machine("M", None, 5)], [Job("J", [Operation({"M": 3})])], **dates)
    page.open(result_of(problem, [("M", 0, 3, "J")]))
    mouse(page.browser, "Moved", page.point("#strips", 1 + 20 / 60))
    assert page.lines("#tip")[:2] == ["Mon 4 Jan 01:20", "Price: 2"]


@pytest.fixture
def printed(page):
    def as_medium(medium):
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": medium})

    yield lambda: (page.state("dispatchEvent(new Event('beforeprint'))"), as_medium("print"))
    as_medium("")


def test_printing_keeps_every_lane_a_whole_route_and_all_rows_under_their_header(page, printed):
    lots = [Job(f"W/{n + 1}", [Operation({"M": 1})], order="W") for n in range(25)]
    jobs = [*lots, *(Job(f"J{n}", [Operation({"M": 1})]) for n in range(40))]
    places = [("M", n, n + 1, job.name) for n, job in enumerate(jobs)]
    machines = [Machine("M"), *(Machine(f"Spare {n}") for n in range(49))]
    page.open(result_of(Problem(machines, jobs), places))("#jobs .choice").click()
    printed()
    sheets = "[...document.querySelectorAll('canvas')].filter((own) => own.checkVisibility())"
    assert page.state(f"{sheets}.map((own) => own.width / own.height > 1.6)") == [True] * 3
    is_whole = """[...document.querySelectorAll("#panel .step")].filter((step) => {
      const own = step.getBoundingClientRect();
      const panel = step.closest("aside").getBoundingClientRect();
      return own.bottom <= panel.bottom + 1 && own.right <= panel.right + 1;
    }).length"""
    assert (page.state(is_whole), len(page.lines("#jobs tbody"))) == (25, 41)
    header = "getComputedStyle(document.querySelector('#jobs th').closest('thead, table'))"
    assert page.state(f"[{header}.display, {header}.breakInside]") == [
        "table-header-group",
        "avoid",
    ]
