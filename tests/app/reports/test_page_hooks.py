"""What a board builds on: the hooks, and showing one plan after another."""

import msgspec
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from batchshop.reports.page import page_data
from tests.support import browsers, furnaces
from tests.support.browsers import TABLET, click, drag, mouse, swipe, tap, touch

browser, page = browsers.browser, browsers.page

RECORD_GESTURES = """(window.heard = [], hooks.grab = (run) => ({
  move: () => draw(),
  drop: (event) => heard.push(`${run.start} to ${laneAt(event.offsetY).id}`),
  cancel: () => heard.push("cancel"),
}), null)"""
PICTURE = "document.getElementById('gantt').toDataURL()"


def data_with(**moved):
    """The furnaces' plan, with other fields in the load of A/2's first step."""
    result = furnaces.result()
    first, second, *rest = (solution := result.solutions[0]).batches
    solution = solution.replace(batches=[first, second.replace(**moved), *rest])
    data = page_data(result.problem, result.replace(solutions=[solution]), 0, explained=False)
    return msgspec.json.decode(msgspec.json.encode(data, enc_hook=float))


def test_the_mouse_drags_a_load_and_escape_cancels(page):
    page.open(furnaces.result()).state(RECORD_GESTURES)
    page.state("view(300, 700)")
    click(page.browser, page.load("A/2"))
    (x, y), lane, still = page.load("A/2"), page.state("gantt.laneHeight"), page.state(PICTURE)
    assert page.state("[chosen.run.start, heard]") == [620, []]
    drag(page.browser, (x, y), (x, y + lane))
    page.state("(hooks.overlay = (pen, height) => box(pen, 'red', 0, 9999, 0, height), null)")
    drag(page.browser, (x, y), (x - 50, y), release=False)
    assert page.state(PICTURE) != still
    assert page.state(f"(hooks.overlay = () => {{}}, draw(), {PICTURE})") == still
    page.keys(Keys.ESCAPE)
    mouse(page.browser, "Released", (x - 50, y))
    assert page.state("[chosen.run.start, heard]") == [620, ["620 to HF-2", "cancel"]]
    assert page.view() == [300, 1000]


def test_a_finger_drags_only_the_chosen_load_also_downwards(page):
    page.open(furnaces.result(), TABLET).state(RECORD_GESTURES)
    page.state("view(300, 700)")
    x, y = page.load("A/2")
    swipe(page.browser, ((x, y), (x - 60, y)))
    assert (page.view()[0] > 300, page.state("heard")) == (True, [])
    tap(page.browser, page.load("A/2"))
    (x, y), lane = page.load("A/2"), page.state("gantt.laneHeight")
    swipe(page.browser, ((x, y), (x, y + 2 * lane)))
    swipe(page.browser, ((x, y), (x, y + lane)), release=False)
    touch(page.browser, "Cancel")
    browsers.next_frame(page.browser)
    assert page.state("heard") == ["620 to QT", "cancel"]


def test_a_board_adds_controls_keys_and_reasons(page):
    page.open(furnaces.result()).state(
        """void Object.assign(hooks, {
          loadActions: (run) => [element("button", {}, `Lock ${run.start}`)],
          memberActions: (step) => [element("button", { className: "own" }, `Move ${step.job.id}`)],
          orderActions: (order) => [element("button", {}, `Rush ${order.name}`)],
          key: (event) => event.key === "ArrowRight",
          explain: () => Object.assign(window, Promise.withResolvers()).promise,
        })"""
    )
    page.state("show(args[0])", data_with())
    click(page.browser, page.load("B"))
    page.keys(Keys.RIGHT)
    page("#panel .own").click()
    assert {"Load on HF-1", "Lock 400", "Move A/1", "Move B"} <= set(page.lines("#panel"))
    page("#find").send_keys("B")
    assert {"Rush B", "Finding the reasons for its waits…"} <= set(page.lines("#panel"))
    page.state("reject(new Error())")
    assert "The reasons for its waits could not be found." in page.lines("#panel")
    page("#find").send_keys(Keys.ENTER, Keys.TAB)
    page.state("resolve({ B: [[[0, 400, 'for <b>steel']], [], []] })")
    assert "Waits 6 h 40 min for <b>steel" in page.lines("#panel")
    assert page.state("document.activeElement.textContent") == "Rush B"


def test_another_plan_keeps_the_view_even_if_it_breaks_rules(page):
    page.open(furnaces.result())
    Select(page("#filter")).select_by_value("late")
    page.state("view(300, 900)")
    click(page.browser, page.load("A/2"))
    page.keys(Keys.ENTER, Keys.TAB)
    # It begins before the load that it overlaps, and ends after its own next step has begun.
    page.state("show(args[0], { keepView: true })", data_with(start=350, end=900))
    assert (page.view(), page.state("chosen.run.start")) == ([300, 1200], 350)
    assert page.state("document.activeElement.textContent").startswith("A/2, step 10")
    assert page.lines("#found") == ["1 order"]
    for time, start in ((500, 400), (800, 350)):
        click(page.browser, page.point("#gantt", time))
        assert page.state("chosen.run.start") == start
    page.state("show(args[0])", data_with(machine="QC"))
    assert page.state("[gantt.from, chosen.run, chosen.filter]") == [0, None, "all"]
