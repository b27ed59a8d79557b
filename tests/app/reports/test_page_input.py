"""The page by mouse, by keyboard and by touch."""

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from batchshop.core.result import Change
from tests.support import browsers, furnaces, moulding
from tests.support.browsers import LAPTOP, TABLET, click, mouse, swipe, tap
from tests.support.furnaces import DAY

browser, page = browsers.browser, browsers.page

IS_ON_TOP = """(() => {
  const own = document.querySelector(args[0]);
  const { x, y, width, height } = own.getBoundingClientRect();
  return own.contains(document.elementFromPoint(x + width / 2, y + height / 2));
})()"""


@pytest.mark.parametrize(("size", "press"), [(LAPTOP, click), (TABLET, tap)])
def test_a_press_on_a_load_of_one_order_shows_the_load_and_keeps_the_zoom(page, size, press):
    page.open(furnaces.result(), size).state("view(300, 700)")
    press(page.browser, page.load("A/2"))
    assert page.lines("#panel")[1:3] == ["Load on HF-1", "Mon 4 Jan 10:20 to 13:40 (3 h 20 min)"]
    assert page.state(IS_ON_TOP, "#panel .step")
    assert (page.view(), page.state("gantt.width") > 550) == ([300, 1000], True)
    press(page.browser, page.point("#gantt", 950))
    assert (page("#panel").is_displayed(), page.view()) == (False, [300, 1000])


def test_day_and_week_go_to_what_is_chosen(page):
    page.open(furnaces.result())
    click(page.browser, page.load("A/2", 2))
    page("#day").click()
    assert page.view() == [DAY, 2 * DAY]
    page.state("chooseOrder(plan.jobs[2].order, { keepView: true })")
    page("#day").click()
    assert page.view() == [0, DAY]
    page.state("(view(0, 60), chooseRun(plan.jobs[1].steps[2].run))")
    page("#week").click()
    assert page.view()[1] > DAY + 440


def test_the_filter_narrows_the_table_too(page):
    page.open(furnaces.result([Change("moved", "B", "10", "HF-2", 360, "HF-1", 400)]))
    for choice, orders in (("late", ["A"]), ("changed", ["B"]), ("all", ["A", "B"])):
        Select(page("#filter")).select_by_value(choice)
        assert [line.split()[0] for line in page.lines("#jobs")[1:]] == orders


def test_the_arrows_go_from_load_to_load_and_on_to_a_route(page):
    def spoken_after(*keys):
        page.keys(*keys)
        return page.lines("#spoken")[0].split(" (")[0]

    page.open(furnaces.result()).state("(view(300, 400), document.getElementById('later').focus())")
    assert page.keys(Keys.TAB) == "gantt"
    assert spoken_after(Keys.RIGHT) == "HF-1. Mon 4 Jan 06:40 to 10:00"
    assert spoken_after(Keys.RIGHT, Keys.RIGHT) == "HF-1. Mon 4 Jan 10:20 to 13:40"
    assert spoken_after(Keys.DOWN) == "QT. Mon 4 Jan 10:03 to 10:23"  # HF-2 has no loads.
    assert spoken_after(Keys.SHIFT, Keys.DOWN) == "QT. Mon 4 Jan 10:03 to 10:23"
    assert spoken_after(Keys.DOWN, Keys.END) == "QC. Tue 5 Jan 06:20 to 07:20"
    start, end = page.view()
    assert (start < DAY + 380 < end, round(end - start)) == (True, 400)
    assert page.keys(Keys.ENTER) == "Load on QC"
    assert page.keys(Keys.TAB, Keys.ENTER) == "A"
    assert page.keys(Keys.TAB, Keys.TAB) == "Step 20 on QT"
    assert page.keys(Keys.SPACE) == "Load on QT"
    assert (page.keys(Keys.ESCAPE), page("#panel").is_displayed()) == ("gantt", False)


def test_results_rows_and_strips_work_by_keyboard(page):
    page.open(furnaces.result())("#find").send_keys("oil")
    assert page.state(IS_ON_TOP, "#results button:last-child")
    assert page.keys(Keys.DOWN) == "A late by 16 h 20 min007 · =Ltd <b>"
    assert page.keys(Keys.DOWN, Keys.ENTER) == "B"
    assert not page("#results").is_displayed()
    assert page.keys(Keys.ESCAPE, "-", "-", Keys.TAB) == "strips"
    page.keys(Keys.RIGHT)
    assert page.lines("#tip")[:2] == ["Mon 4 Jan 10:00", "Price: 0.3 EUR/kWh"]
    page.keys(Keys.DOWN, Keys.RIGHT)
    assert page.lines("#spoken")[0].startswith("Power: 30 kW. Mon 4 Jan 10:03")
    assert (page.keys(Keys.TAB), page("#tip").is_displayed()) == ("A (2 lots)", False)
    assert page.keys(Keys.TAB) == "crew"  # A table is one stop.
    assert page.keys(Keys.SHIFT, Keys.TAB, Keys.NULL, Keys.DOWN, Keys.ENTER) == "B"
    assert page.state("chosen.order.name") == "B"


def test_rows_beyond_the_first_come_when_they_are_needed(page):
    page.open(moulding.result(moulding.shop(spare_tools=40)))
    page("#resources button").send_keys(Keys.END)
    assert page.keys(Keys.ENTER) == "Spare 39"


def test_results_routes_and_strips_work_by_touch(page):
    page.open(furnaces.result(), TABLET)
    tap(page.browser, page.point("#strips", 750))
    assert page.lines("#tip")[1:] == ["Price: 0.3 EUR/kWh", "Power: 138 kW", "crew: 2 of 2"]
    page("#find").send_keys("oil")
    page.tap("#results button")
    assert (page.lines("#panel h2"), page("#tip").is_displayed()) == (["A"], False)
    small = """[...document.querySelectorAll("#tools button, #close, select, .step, .choice")]
      .filter((own) => own.checkVisibility() && Math.min(own.offsetWidth, own.offsetHeight) < 44)
      .map((own) => own.textContent)"""
    assert page.state(small) == []
    page.tap("#panel .step")
    assert page.lines("#panel h2") == ["Load on HF-1"]
    page.tap("#close")
    x, y = page.load("A/2", 1)
    tap(page.browser, (x + 14, y))
    assert page.state("chosen.run.start") == 820


def test_fingers_pinch_and_pan(page):
    page.open(furnaces.result(), TABLET)
    (x, y), (_, whole) = page.point("#gantt", 900, 90), page.view()
    swipe(page.browser, ((x - 40, y), (x - 160, y + 30)), ((x + 40, y), (x + 160, y + 30)))
    start, end = page.view()
    assert end - start == pytest.approx(whole / 4, rel=0.01)
    assert page.point("#gantt", 900, 90) == pytest.approx([x, y], abs=2)
    swipe(page.browser, ((x, y), (x - 100, y)))
    assert page.point("#gantt", 900, 90) == pytest.approx([x - 100, y], abs=2)


def test_downtime_is_not_called_a_shift(page):
    problem = moulding.shop()
    bench = problem.machines[0].replace(available=None, downtime=[(10, 20)])
    page.open(moulding.result(problem.replace(machines=[bench, *problem.machines[1:]])))
    mouse(page.browser, "Moved", page.load("A"))
    assert "Paused for 10 min of downtime" in page.lines("#tip")
    page("#find").send_keys("Kit")
    route = page.lines("#panel")
    assert [line for line in route if "shift" in line] == []
    lot = route[route.index("B") :]
    periods = [lot[k + 1] for k, line in enumerate(lot) if line.startswith("Waits")]
    assert periods == sorted(periods)
    assert [period[:9] for period in periods[:3]] == ["Mon 4 Jan"] * 3
