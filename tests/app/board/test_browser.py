"""The board in a real browser, against the real server: by mouse, finger and key."""

import pytest
from selenium.webdriver import Keys

import batchshop
from tests.support import browsers
from tests.support.board_tabs import Tab
from tests.support.boards import Served
from tests.support.browsers import LAPTOP, TABLET
from tests.support.twin_ovens import MARKUP, PROBLEM, keep_as_first_version
from tests.support.works import HOUR

SIZES = pytest.mark.parametrize("size", [LAPTOP, TABLET], ids=["mouse", "finger"])


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with browsers.chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    keep_as_first_version(folder := tmp_path_factory.mktemp("board"))
    with Served(folder) as served:
        yield served


@pytest.fixture
def tab(browser, served):
    def tab(size=LAPTOP):
        served.change("restore", version=1)
        (opened := Tab(browser, served, size)).says("Back to version 1")
        return opened

    yield tab
    browser.get("about:blank")
    assert [own for own in browser.get_log("browser") if own["source"] != "network"] == []


def choose(tab, job, step=0):
    tab.press(tab.load(job, step))
    tab.until(lambda: job in tab.find("#panel").text)


@SIZES
def test_a_load_is_dragged_to_another_machine_and_that_is_undone_and_redone(tab, size):
    tab = tab(size)
    choose(tab, "A")
    tab.carry(tab.load("A"), end := tab.point("Kiln", 7 * HOUR))
    assert tab.status == "To Kiln, Mon 4 Jan 06:00. This breaks no rule."
    tab.let_go(end)
    tab.says(
        "Moved the load of A on Oven to Kiln, Mon 4 Jan 06:00. 1 step moved. The plan breaks no"
    )
    assert tab.place_of("A") == ("Kiln", 6 * HOUR)
    for button, machine in (("Undo", "Oven"), ("Redo", "Kiln")):
        tab.push(button)
        tab.until(lambda machine=machine: tab.place_of("A")[0] == machine)


@SIZES
def test_a_drop_that_breaks_a_rule_is_named_and_mended(tab, size):
    tab = tab(size)
    choose(tab, "A")
    tab.carry(tab.load("A"), end := tab.point("Oven", 8 * HOUR))
    assert tab.status.endswith("Other loads would have to move.")
    tab.let_go(end)
    tab.says(
        "breaks a rule: the batch on 'Oven' from Mon 4 Jan 08:00 to Mon 4 Jan 11:00 starts before"
    )
    dropped = tab.place_of("A")
    tab.push("Mend the rest")
    tab.says("Mended the rest. 2 steps moved. The plan breaks no rule.")
    assert tab.place_of("A") == dropped != ("Oven", 6 * HOUR)


@SIZES
def test_loads_are_swapped_and_locked_and_an_order_changes_its_load(tab, size):
    tab = tab(size)
    choose(tab, "A")
    tab.push("Swap")
    tab.carried()
    tab.press(tab.load(MARKUP))
    tab.says(f"Swapped the load of A on Oven with the load of {MARKUP} on Oven")
    assert tab.browser.execute_script("return document.images.length") == 0
    choose(tab, "B")
    tab.push("Move B")
    tab.carried()
    tab.press(tab.load("A"))
    tab.says("Moved B into the load of A on Oven")
    assert tab.place_of("B") == tab.place_of("A") == ("Oven", 9 * HOUR)
    tab.push("Lock")
    tab.says("Locked the load of A and 1 more")
    tab.push("Unlock")
    tab.says("Unlocked")


def test_an_order_is_dragged_from_the_panel_into_another_load(tab):
    tab = tab()
    choose(tab, "B")
    tab.carry(browsers.middle_of(tab.browser, tab.find(".handle")), end := tab.load("A"))
    tab.let_go(end)
    tab.says("Moved B into the load of A on Oven")


def test_everything_is_edited_by_keyboard(tab):
    tab = tab()
    tab.browser.execute_script("document.getElementById('gantt').focus()")
    tab.keys(Keys.ARROW_RIGHT)
    tab.until(lambda: tab.evaluate("chosen.run?.steps[0].job.id") == "A")
    tab.keys("m")
    tab.carried()
    tab.keys(Keys.ARROW_DOWN, Keys.ARROW_RIGHT, Keys.ENTER)
    tab.says("Moved the load of A on Oven to Kiln, Mon 4 Jan 06:05")
    tab.keys("s")
    tab.carried()
    tab.keys(Keys.ARROW_RIGHT)
    tab.says(f"Swap it with the load of {MARKUP}")
    tab.keys(Keys.ESCAPE, "l")
    tab.says("Locked the load of A on Kiln")
    for status in ("Moved the load", "Back to version 1"):
        tab.keys("z", holding=Keys.CONTROL)
        tab.says(status)
    assert tab.place_of("A") == ("Oven", 6 * HOUR)


def test_an_exact_time_is_typed_and_a_time_that_cannot_hold_may_give_way(tab):
    tab = tab(TABLET)
    choose(tab, "A")
    tab.push("Move")
    tab.carried()
    tab.fill(**{"carry-machine": "Kiln"})
    tab.fill(**{"carry-start": "2027-01-04T03:07"})
    tab.says("To Kiln, Mon 4 Jan 03:07. It cannot run then")
    tab.push("Put here")
    tab.push("Mend the rest")
    tab.says("Mending failed. The pin on 'A'")
    tab.push("Mend, and let its time move")
    tab.says("Mended the rest. 1 step moved.")
    assert tab.place_of("A")[0] == "Kiln"


def test_another_tabs_edit_is_shown_and_ends_a_drag(tab, served):
    tab = tab()
    tab.carry(tab.load("A"), end := tab.point("Kiln", 7 * HOUR))
    state = served.change("edit", edit={"kind": "lock", "step": ["B", 1]})
    tab.says("Changed in another tab: Locked the load of B on Kiln.")
    tab.let_go(end)
    tab.push("Dismiss")
    tab.says("Version")
    assert served.get("board")["revision"] == state["revision"]


def test_a_what_if_is_compared_looked_at_and_adopted(tab, tmp_path):
    tab = tab(TABLET)
    tab.push("What if")
    tab.fill(machine="Bench", length=30)
    tab.push("Add as a scenario")
    tab.fill(seconds=1)
    tab.push("Compare")
    tab.push("Look", rank=1)
    tab.says("Not adopted yet: down Bench for 30 h.")
    assert tab.place_of("A", 1)[1] >= 30 * HOUR
    tab.push("Adopt")
    tab.says("Adopted: down Bench for 30 h. 3 steps moved, and 3 orders became late.")
    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    tab.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    tab.push("Download")
    tab.push("Workbook")
    (path,) = tab.until(lambda: list(tmp_path.glob("plan-*.xlsx")))
    assert batchshop.read_result(path, PROBLEM).best.values == {"tardiness": (7 + 8 + 9) * HOUR}


def test_a_breakdown_is_replanned_and_explained_and_a_mistake_keeps_its_form(tab):
    tab = tab()
    tab.push("What happened")
    tab.fill(now="2027-01-04T12:00", seconds=3)
    tab.push("A machine is down")
    tab.fill(machine="Bench", length=12)
    tab.push("Replan")
    tab.says("Replanned for: down Bench for 12 h. 3 steps moved, and 3 orders became late.")
    assert tab.evaluate("data.frozenUntil") == 12 * HOUR
    tab.push("Why late")
    tab.fill(seconds=0)
    tab.push("Ask")
    tab.until(lambda: "3 of 3 orders are late" in tab.find("#dialog").text)
    tab.push("Close")
    tab.push("Promise")
    tab.fill(part="Geer", quantity=20)
    tab.push("Find dates")
    tab.says("Did you mean 'Gear'")
    tab.push("Back to the form")
    assert tab.find("[name=quantity]").get_attribute("value") == "20"
    tab.fill(part="Gear")
    tab.push("Find dates")
    tab.push("Adopt")
    tab.says("Adopted: Promised QUOTE for Tue 5 Jan 04:00")


def test_bookings_are_chosen_as_a_file_and_bring_their_own_time(tab, tmp_path):
    rows = "Order,Step,Machine,Actual start,Actual end\nA,1,Kiln,2027-01-04 06:30,2027-01-04 08:40"
    (path := tmp_path / "booked.csv").write_text(rows)
    tab = tab()
    tab.push("What happened")
    tab.push("The floor has booked its work")
    tab.find("dialog [type=file]").send_keys(str(path))
    tab.push("Replan")
    tab.says("Replanned with booked.csv")
    assert tab.place_of("A") == ("Kiln", 6.5 * HOUR)
    assert tab.evaluate("data.frozenUntil") == 8 * HOUR + 40


def test_the_plan_improves_on_screen_and_is_stopped(browser, tmp_path):
    with Served(tmp_path, "plant") as served:
        tab = Tab(browser, served)
        tab.push("Plan")
        tab.says("So far")
        first = tab.find("#tiles").text
        tab.until(lambda: tab.find("#tiles").text != first)
        tab.push("Stop, and keep the best")
        tab.says("Version 1. Planned plant.json.")
        served.process.kill()
        tab.until(lambda: "server does not answer" in tab.status)
