"""The page, in headless Chromium."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

import batchshop
from batchshop import Job, Machine, Maintenance, Operation, Problem, Setup

_FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync disable-dev-shm-usage window-size=1400,1400"
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not (driver := shutil.which("chromedriver")):
        give_up = pytest.fail if os.environ.get("BATCHSHOP_NEEDS_BROWSER") else pytest.skip
        give_up("install chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    # Chromium's sandbox does not start for root.
    flags = [*_FLAGS.split(), f"user-data-dir={tmp_path_factory.mktemp('profile')}"]
    for flag in flags + ["no-sandbox"] * (os.getuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    def show(result, **settings):
        result.write(tmp_path / "plan.html", **settings)
        browser.get((tmp_path / "plan.html").as_uri())
        return lambda selector: browser.find_element(By.CSS_SELECTOR, selector)

    yield show
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def picture(browser):
    return browser.execute_script("return document.getElementById('gantt').toDataURL()")


def test_choosing_a_point_shows_its_schedule(browser, show):
    front = batchshop.solve(batchshop.read("arrivals-100x3"), iterations=60_000)
    find, count = show(front), len(front.solutions)
    assert find("#chosen").text == f"Plan {front.knee + 1} of {count} (the best balance)"
    at_the_knee = picture(browser)
    ActionChains(browser).click(find("circle[data-plan='0']")).perform()
    assert find("#chosen").text == f"Plan 1 of {count}"
    assert f"(makespan) is {front.best.values['makespan']}." in find("#verdicts").text
    assert picture(browser) != at_the_knee
    find("#knee").click()
    assert picture(browser) == at_the_knee
    assert show(front, pick=2)("#chosen").text.startswith("Plan 2 of")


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
    problem = batchshop.generate("arrivals", jobs=3000, machines=10)
    find = show(batchshop.solve(problem, "makespan", iterations=0))
    whole = picture(browser)
    find("#zoom-in").click()
    assert (picture(browser) != whole, find("#pan").is_displayed()) == (True, True)
    find("#find").send_keys("J2999")
    assert [line.split()[0] for line in find("#jobs").text.splitlines()] == ["Job", "J2999"]
