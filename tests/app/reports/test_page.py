"""The page, in headless Chromium."""

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import batchshop
from batchshop import (
    Batch,
    Job,
    Machine,
    Maintenance,
    Operation,
    Problem,
    Resource,
    Setup,
    Solution,
)
from batchshop.core.result import Change
from tests.support import browsers, clocks, furnaces, moulding
from tests.support.browsers import evaluate, mouse
from tests.support.lots import in_lots

browser, page = browsers.browser, browsers.page


@pytest.fixture
def show(page):
    return page.open


def state(browser, expression):
    modules = [f"page/{name}.js" for name in ("view", "axis", "contents", "strips")]
    return evaluate(browser, expression, modules)


def reading_at(page, time):
    page.state("view(args[0] - 30, 60)", time)
    mouse(page.browser, "Moved", page.point("#strips", time))
    return page.lines("#tip")


def picture(browser):
    return browser.execute_script("return document.getElementById('gantt').toDataURL()")


def test_shows_contents_lateness_stops_and_setups_and_keeps_names_as_text(browser, show):
    name = "</script><img src=x> /* script */"
    oven = Machine(name, 10, 2, 0, 1, Maintenance(60, 10, 1), None, [Setup("a", "b", 10)])
    jobs = [
        Job(name, [Operation({name: 60})], 4, due=50, family="a"),
        Job("Bolt", [Operation({name: 60})], 5, family="a"),
        Job("Cam", [Operation({name: 20})], release=70, family="b"),
    ]
    problem = Problem([oven], jobs, name, starts_at="2027-01-04T06:00", time_unit="min")
    find = show(batchshop.solve(problem, iterations=5000))
    assert (find("h1").text, browser.find_elements(By.TAG_NAME, "img")) == (f"Plan: {name}", [])
    assert "Mon 4 Jan 07:40" in find("#tiles").text
    assert (find("#jobs .late").text, "Idling" in find("#energy").text) == ("10 min", True)
    assert all(
        word in find("#legend").text for word in ("late", "setup", "maintenance", "critical")
    )
    ActionChains(browser).move_to_element(find("#gantt")).perform()
    for line in (
        "90% full: 9 of 10",
        "On the critical path",
        f"{name}, step 1 of 1, size 4, late by 10 min",
    ):
        assert line in find("#tip").text.splitlines()


def test_a_large_plan_can_be_zoomed_and_searched(browser, show):
    problem = batchshop.generate("arrivals", jobs=1000, machines=10)
    find = show(batchshop.solve(problem, "makespan", iterations=0))
    whole = picture(browser)
    find("#zoom-in").click()
    assert (picture(browser) != whole, find("#pan").is_displayed()) == (True, True)
    find("#find").send_keys("J999")
    assert [line.split()[0] for line in find("#jobs").text.splitlines()] == ["Job", "J999"]


def test_lanes_are_even_and_grouped_and_colours_follow_recipes(browser, show):
    find = show(furnaces.result())
    lanes = state(browser, "plan.lanes.map((lane) => [lane.centre, lane.name])")
    assert lanes == [["HF", "HF-1"], ["HF", "HF-2"], ["", "QT"], ["", "QC"]]
    assert find("#legend").text.split()[:4] == ["C920", "H840", "HRC", "OIL"]
    assert all(word in find("#legend").text for word in ("paused", "closed", "pinned", "late"))
    assert all(fact in find("#tiles").text for fact in ("1 of 2", "kWh", "EUR"))
    assert find.lines("#jobs")[1:2] == [
        "A (2 lots) 007 =Ltd <b> Mon 4 Jan 06:40 Tue 5 Jan 07:20 Mon 4 Jan 15:00 16 h 20 min"
    ]
    find("#day").click()
    find("#later").click()
    assert state(browser, "[gantt.to - gantt.from, gantt.from > 0]") == [1440, True]
    assert reading_at(find, 750) == [
        "Mon 4 Jan 12:30",
        "Price: 0.3 EUR/kWh",
        "Power: 138 kW",
        "crew: 2 of 2",
    ]


def test_a_route_says_what_each_wait_was_for(browser, show):
    find = show(furnaces.result())

    def waits(search):
        find("#find").clear()
        find("#find").send_keys(search)
        return [line for line in find("#panel").text.splitlines() if line.startswith("Waits")]

    assert waits("=ltd") == [
        "Waits 6 h for a shift of HF-1",
        "Waits 40 min for its load: B came last",
        "Waits 3 min though it could start sooner",
        "Waits 1 h 30 min to keep its minimum wait",
        "Waits 27 min though it could start sooner",
        "Waits 6 h for a shift of HF-1",
        "Waits 4 h for the machine HF-1",
        "Waits 20 min for the changeover of HF-1",
        "Waits 1 h 30 min to keep its minimum wait",
        "Waits 14 h 30 min for a shift of QC",
        "Waits 20 min for the machine QC",
    ]
    assert "Mon 4 Jan 06:00 to 10:00" in find("#panel").text
    assert "All 2 lots are done Tue 5 Jan 07:20" in find("#panel").text
    assert waits("B")[0] == "Waits 6 h 40 min for material"
    for words in ("Must finish by Tue 5 Jan 10:00", "Step 030 on QC", "paused for 16 h"):
        assert words in find("#panel").text
    find("#panel .step").click()
    assert "80% full: 800 of 1,000 kg" in find("#panel").text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"resources": [Resource("crew", 1)]}, "crew"),
        ({"tariff": [(0, 2), (10, 1)]}, "cheaper power"),
        ({"max_wait": 0}, "the machine Other"),
        ({"available": [(0, 9), (9.5, 99)]}, "a shift of M with enough time left"),
    ],
)
def test_a_free_machine_is_left_unused_for_a_reason(browser, show, change, cause):
    uses = {"crew": 1} if "resources" in change else None
    machines = [
        Machine("M", None, 1, available=change.get("available"), uses=uses),
        Machine("Other"),
    ]
    route = [Operation({"M": 10}), Operation({"Other": 1}, max_wait=change.get("max_wait"))]
    busy = 20 if "max_wait" in change else 10
    jobs = [Job("J", route), Job("K", [Operation({"Other": busy}, uses=uses)])]
    shared = {key: value for key, value in change.items() if key in ("resources", "tariff")}
    places = ("Other", 0, busy, "K", 1), ("M", 10, 20, "J", 1), ("Other", 20, 21, "J", 2)
    solution = Solution([Batch(*p[:3], [p[3:]]) for p in places], values={"makespan": 21})
    solution = solution.replace(then={"energy_cost": 10})
    claims = {"objectives": ["makespan"], "lower_bounds": {"makespan": 0}, "solutions": [solution]}
    find = show(batchshop.Result(problem=Problem(machines, jobs, **shared), **claims))
    find("#find").send_keys("J")
    assert f"for {cause}" in find("#panel .wait").text


def test_changes_are_marked_and_listed(browser, show):
    changes = [
        Change("moved", "B", "10", "HF-2", 360, "HF-1", 400),
        Change("gone", "C", "10", "QT", 9),
    ]
    find = show(furnaces.result(changes))
    assert "moved" in find("#legend").text
    assert find("#changes").text.splitlines()[1:] == [
        "gone C 10 QT Mon 4 Jan 00:09 start",
        "moved B 10 HF-2 Mon 4 Jan 06:00 HF-1 Mon 4 Jan 06:40 start",
    ]
    everything = picture(browser)
    Select(find("#filter")).select_by_value("changed")
    assert picture(browser) != everything
    find("#changes .choice").click()
    assert find("#panel .changed").text == "Was on HF-2, Mon 4 Jan 06:00"


def test_a_route_shows_tools_parts_limits_and_blocking(browser, show):
    find = show(moulding.result())
    assert all(word in find("#legend").text for word in ("downtime", "blocked", "turnaround"))
    find("#find").send_keys("Kit")
    assert {
        "Blocks it for 10 min more",
        "Waits 10 min for the end of the downtime of Saw",
        "Waits 1 h 25 min for Mould",
        "May wait 3 h 20 min at most after step 10: 1 h 35 min to spare",
        "Goes into C, which starts Mon 4 Jan 04:00: 20 min to spare",
        "Holds Mould from step 10 to 20: Mon 4 Jan 00:00 to 01:30; free again Mon 4 Jan 01:45",
    } <= set(find("#panel").text.splitlines())
    find("#panel .wait .link").click()
    assert "Waits 4 h for its parts: B came last" in find("#panel").text
    assert state(browser, "linesOf(plan.jobs[0].steps[1].run)")[2:8] == [
        "Blocked by A until Mon 4 Jan 01:40 (10 min)",
        *("40% full: 4 of 10", "Ports: 3 of 4", "The least load is 2"),
        *("Recipe navy", "Setup class dark"),
    ]
    assert reading_at(find, 95)[1:] == [
        "Mould: 1 of 1 (turnaround after A)",
        "Crew: 0 of 1",
    ]
    assert "Oven 58% 67% 2.3 h 4.0 h 10 min 10 min 30 min 2 75%" in find.lines("#machines")
    assert (
        find("#waits .choice").text == "C 1 A Mon 4 Jan 04:00 2 h 10 min 2 h 30 min 20 min to spare"
    )


def test_of_many_tools_the_busiest_or_the_chosen_get_a_strip(browser, show):
    def names():
        return state(browser, "strips().map((strip) => strip.name)")

    find = show(moulding.result(moulding.shop(spare_tools=40)))
    assert (names()[:2], len(names())) == (["Mould", "Crew"], 3)
    assert "3 busiest of 42" in find("#more-strips").text
    find("#resources .choice").click()
    assert names() == ["Mould"]
    assert [line for line in find("#panel").text.splitlines() if len(line) == 1] == [
        "\N{MULTIPLICATION SIGN}",
        "A",
        "B",
    ]


@pytest.mark.parametrize(
    ("starts_at", "hours", "early", "fourth"),
    [
        (clocks.SPRING, 23, ["00:00", "01:00", "03:00", "04:00"], "03:30 to 05:00"),
        (clocks.AUTUMN, 25, ["00:00", "01:00", "02:00", "02:00"], "02:30 CEST to 03:00"),
    ],
)
def test_the_page_follows_a_change_of_the_clocks(browser, show, starts_at, hours, early, fourth):
    find = show(clocks.night(starts_at, loads=60))
    assert find("#beginning").text.endswith("22:00 (Europe/Berlin)")
    assert state(browser, "period(270, 360)").endswith(fourth)
    state(browser, "view(200, 60)")
    find("#day").click()
    assert state(browser, "[gantt.from, gantt.to - gantt.from]") == [120, 60 * hours]
    ticks = state(browser, "ticks().times")
    assert ticks[:4] == [[120 + 60 * k, label] for k, label in enumerate(early)]
    find("#later").click()
    assert state(browser, "[gantt.from, gantt.to - gantt.from]") == [120 + 60 * hours, 1440]
    find("#earlier").click()
    assert state(browser, "[gantt.from, gantt.to - gantt.from]") == [120, 60 * hours]


def test_an_order_shows_its_own_quantity_and_each_lot_its_part(show):
    find = show(batchshop.solve(in_lots(150, 150), method="dispatch"))
    assert find("#jobs tr.choice").text.startswith("W (2 lots) 300 P 3400 ")
    find("#jobs tr.choice").click()
    lines = find("#panel").text.splitlines()
    assert "Qty: 300 · Part: P · Metres: 3400" in lines
    assert lines[lines.index("W/2") + 1] == "Qty: 150"
