"""Headless Chromium, at a laptop's or a tablet's size, with a mouse and with fingers.

Points are (x, y) in CSS pixels from the window's top left corner.
"""

import os
import shutil

import pytest
from selenium import webdriver

LAPTOP, TABLET = (1366, 768), (768, 1024)
_FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync disable-dev-shm-usage disable-smooth-scrolling "
    "window-size=1400,1400 "
    # The address bar's own pages take half of the start, and kept pages are never gone back to.
    "disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton,"
    "RenderDocument,BackForwardCache,SpareRendererForSitePerProcess"
)
_EVALUATE = """
const [modules, args] = arguments;
return Promise.all(modules.map((name) => import(name))).then((all) => {
  with (Object.assign({ args }, ...all)) return (EXPRESSION);
});
"""


def chromium(profile):
    """A driver to use in `with`. Without Chromium the test is skipped, except in CI."""
    if not (driver := shutil.which("chromedriver")):
        give_up = pytest.fail if os.environ.get("BATCHSHOP_NEEDS_BROWSER") else pytest.skip
        give_up("install chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    # Chromium's sandbox does not start for root.
    flags = [*_FLAGS.split(), f"user-data-dir={profile}"] + ["no-sandbox"] * (os.getuid() == 0)
    for flag in flags:
        options.add_argument(f"--{flag}")
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def resize(browser, size):
    """The size holds for the tab until the next call. A tablet also has a touch screen."""
    metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    touch = {"enabled": size == TABLET, "maxTouchPoints": 5}
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", touch)


def evaluate(browser, expression, modules, *args):
    """The expression sees `args` and all that the modules export. A promise is awaited."""
    return browser.execute_script(_EVALUATE.replace("EXPRESSION", expression), modules, args)


def middle_of(browser, element):
    """Scrolls to the element if need be."""
    script = """
    arguments[0].scrollIntoView({ block: "nearest", inline: "nearest" });
    const { x, y, width, height } = arguments[0].getBoundingClientRect();
    return [x + width / 2, y + height / 2];
    """
    return tuple(browser.execute_script(script, element))


def middle_of_load(browser, view_module, job, step=0):
    """Of the part in view of the load that holds a job's step, which counts from 0."""
    expression = """(() => {
      const bar = barOf(plan.jobs.find((job) => job.id === args[0]).steps[args[1]].run);
      const { x, y } = document.getElementById("gantt").getBoundingClientRect();
      const right = Math.min(bar.x + bar.width, gantt.left + gantt.width);
      return [x + (Math.max(bar.x, gantt.left) + right) / 2, y + bar.top + bar.height / 2];
    })()"""
    return tuple(evaluate(browser, expression, [view_module], job, step))


def path(start, end, steps=4):
    """The points after `start` on the way to `end`."""
    return [
        tuple(a + (b - a) * step / steps for a, b in zip(start, end, strict=True))
        for step in range(1, steps + 1)
    ]


def mouse(browser, kind, point, is_down=False):
    """`kind` is "Pressed", "Moved" or "Released"."""
    is_down = is_down or kind == "Pressed"
    button = "left" if is_down or kind == "Released" else "none"
    event = {"type": f"mouse{kind}", "x": point[0], "y": point[1], "button": button}
    event |= {"buttons": int(is_down), "clickCount": int(kind != "Moved")}
    browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)


def click(browser, point):
    mouse(browser, "Pressed", point)
    mouse(browser, "Released", point)


def drag(browser, start, end, release=True):
    mouse(browser, "Pressed", start)
    for point in path(start, end):
        mouse(browser, "Moved", point, is_down=True)
    if release:
        mouse(browser, "Released", end)


def touch(browser, kind, *points):
    """`kind` is "Start", "Move", "End" or "Cancel". The last two take no points."""
    fingers = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(points)]
    event = {"type": f"touch{kind}", "touchPoints": fingers}
    browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)


def tap(browser, point):
    touch(browser, "Start", point)
    touch(browser, "End")
    next_frame(browser)


def swipe(browser, *strokes, release=True):
    """Each stroke is one finger's (start, end), so two of them pinch."""
    touch(browser, "Start", *(start for start, _ in strokes))
    for points in zip(*(path(*stroke) for stroke in strokes), strict=True):
        touch(browser, "Move", *points)
    if release:
        touch(browser, "End")
    next_frame(browser)


def next_frame(browser):
    """Input reaches the page with the next frame."""
    frame = "new Promise(requestAnimationFrame)"
    browser.execute_script(f"return {frame}.then(() => {frame})")


class OfflinePage:
    """Opens results as pages. Calling it finds an element."""

    def __init__(self, browser, folder):
        self.browser, self._path = browser, folder / "plan.html"

    def open(self, result, size=LAPTOP, **settings):
        result.write(self._path, **settings)
        resize(self.browser, size)
        self.browser.get(self._path.as_uri())
        return self

    def __call__(self, selector):
        return self.browser.find_element("css selector", selector)

    def state(self, expression, *args):
        """The expression sees what view.js and hooks.js export."""
        return evaluate(self.browser, expression, ["page/view.js", "page/hooks.js"], *args)

    def lines(self, selector):
        text = self.state("document.querySelector(args[0]).innerText", selector)
        return [" ".join(line.split()) for line in text.splitlines() if line.strip()]

    def keys(self, *keys):
        """Types them wherever the focus is, and returns the id or the text of what has it then."""
        self.browser.switch_to.active_element.send_keys(*keys)
        return self.state("document.activeElement.id || document.activeElement.textContent")

    def tap(self, selector):
        tap(self.browser, middle_of(self.browser, self(selector)))

    def load(self, job, step=0):
        return middle_of_load(self.browser, "page/view.js", job, step)

    def point(self, canvas, time, y=10):
        """Where a time is on a canvas, `y` below its top."""
        corner = "document.querySelector(args[0]).getBoundingClientRect()"
        return self.state(f"[{corner}.x + xOf(args[1]), {corner}.y + args[2]]", canvas, time, y)

    def view(self):
        return self.state("[gantt.from, gantt.to]")

    def written(self, canvas):
        """What a drawing writes on a canvas: for each text, its (left, right, y)."""
        expression = """(() => {
          const pen = document.querySelector(args[0]).getContext("2d"), texts = {};
          pen.fillText = (text, x, y) => { texts[text] = [x, x + pen.measureText(text).width, y]; };
          draw();
          delete pen.fillText;
          return texts;
        })()"""
        return self.state(expression, canvas)

    def check(self):
        """It has logged no error and fetched nothing."""
        assert self.browser.get_log("browser") == []
        assert self.state("performance.getEntriesByType('resource').length") == 0


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def page(browser, tmp_path):
    yield (page := OfflinePage(browser, tmp_path))
    page.check()
