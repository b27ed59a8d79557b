"""A browser's tab on a served board, as a planner works it."""

from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tests.support import browsers
from tests.support.browsers import LAPTOP, TABLET


class Tab:
    """On a tablet it presses with a finger, and on a laptop with the mouse."""

    def __init__(self, browser, served, size=LAPTOP):
        self.browser, self.served, self.is_touched = browser, served, size == TABLET
        self._view = f"{served.address}reports/web/view.js"
        browsers.resize(browser, size)
        browser.get(served.address)
        self.until(lambda: self.status)

    def until(self, holds, seconds=60):
        wait = WebDriverWait(self.browser, seconds, 0.02, [StaleElementReferenceException])
        return wait.until(lambda _: holds(), f"The status is {self.status!r}.")

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def evaluate(self, expression, *args):
        """It sees what the page's view.js exports."""
        return browsers.evaluate(self.browser, expression, [self._view], *args)

    @property
    def status(self):
        script = "return document.querySelector('.strip:not([hidden]) > div').textContent"
        return self.browser.execute_script(script)

    def says(self, text):
        """Also wait for the chart, which follows the status line."""
        self.until(lambda: text in self.status)
        session = [f"{self.served.address}board/web/session.js"]
        self.until(lambda: browsers.evaluate(self.browser, "!session.verdict", session))

    def press(self, point):
        (browsers.tap if self.is_touched else browsers.click)(self.browser, point)

    def push(self, label, rank=0):
        """Press the visible control that has this label, within the dialog if that is open."""
        script = """
        const all = (document.querySelector("dialog[open]") ?? document).querySelectorAll("button, summary");
        return [...all].filter((own) => own.checkVisibility() && !own.disabled
          && own.ariaDisabled !== "true" && (own.ariaLabel ?? own.textContent) === arguments[0]);
        """  # noqa: E501

        def place():
            found = self.browser.execute_script(script, label)[rank:]
            return found and browsers.middle_of(self.browser, found[0])

        self.press(self.until(place))

    def fill(self, **values):
        """Of fields with one name, the visible one. No key gives a date in every locale."""
        script = """
        for (const [name, value] of Object.entries(arguments[0])) {
          const all = [...document.querySelectorAll(`[name="${name}"], [id="${name}"]`)];
          const input = all.find((own) => own.checkVisibility() && "value" in own);
          input.value = value;
          for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
        }
        """
        self.browser.execute_script(script, values)

    def keys(self, *keys, holding=None):
        chain = ActionChains(self.browser, 0)
        chain = chain.key_down(holding) if holding else chain
        chain = chain.send_keys(*keys)
        (chain.key_up(holding) if holding else chain).perform()

    def load(self, job, step=0):
        return browsers.middle_of_load(self.browser, self._view, job, step)

    def point(self, machine, time):
        expression = """(() => {
          const { x, y } = document.getElementById("gantt").getBoundingClientRect();
          const lane = plan.lanes.find(({ id }) => id === args[0]);
          return [x + xOf(args[1]), y + topOf(lane) + gantt.laneHeight / 2];
        })()"""
        return tuple(self.evaluate(expression, machine, time))

    def place_of(self, job, step=0):
        """As the chart has it: the machine and the start."""
        run = "plan.jobs.find(({ id }) => id === args[0]).steps[args[1]].run"
        return tuple(self.evaluate(f"[{run}.lane.id, {run}.start]", job, step))

    def carry(self, start, end):
        """Drag without letting go, until the places are shown."""
        if self.is_touched:
            browsers.swipe(self.browser, (start, end), release=False)
        else:
            browsers.drag(self.browser, start, end, release=False)
        self.carried()

    def carried(self):
        """Wait until the server has said where the load in hand may go."""
        carrying = [f"{self.served.address}board/web/carry.js"]
        self.until(lambda: browsers.evaluate(self.browser, "Boolean(carry?.places)", carrying))

    def let_go(self, point):
        if self.is_touched:
            browsers.touch(self.browser, "End")
        else:
            browsers.mouse(self.browser, "Released", point)
