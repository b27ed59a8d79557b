"""The board as a planner feels it, in a real browser against the real server.

python -m benchmarks.board EXPORT [--seconds S] [--drops N] [--seed N] [--folder PATH]

It plans the export, opens the board, and drags loads by up to half a day, also to other machines.
Each time is taken in the page, from the release of the mouse to the end of a frame.
"""

import argparse
import random
import shutil
import signal
import statistics
import tempfile
import time
from pathlib import Path

from selenium.webdriver import Keys

from tests.support import browsers
from tests.support.board_tabs import Tab
from tests.support.boards import Served

_STOPWATCH = """
const times = (window.times = { frames: [] }), line = document.getElementById("status-text");
const painted = (done) => requestAnimationFrame(() => setTimeout(done));
const changeOf = (node, counts) => new Promise((resolve) => {
  const watch = new MutationObserver(() => {
    if (!counts()) return;
    watch.disconnect();
    painted(() => resolve(performance.now()));
  });
  watch.observe(node, { childList: true });
});
addEventListener("pointerup", ({ timeStamp }) => {
  const since = (time) => (time - timeStamp) / 1000;
  times.verdict = changeOf(line, () => !line.textContent.startsWith("Mending…")).then(since);
  times.chart = changeOf(document.getElementById("tiles"), () => true).then(since);
}, true);
addEventListener("pointermove", ({ buttons }) => {
  const began = performance.now();
  if (buttons) painted(() => times.frames.push(performance.now() - began));
}, true);
"""
_LOADS = """plan.lanes.flatMap((lane) => lane.runs.map(({ start, end, steps: [step] }) => (
  [step.job.id, step.index, lane.index, start, end, lane.centre, lane.runsBatches])))"""
_DAY_SECONDS = 86_400


def opening_seconds(browser, served):
    began = time.monotonic()
    tab = Tab(browser, served)
    tab.says("Version")
    browsers.next_frame(browser)
    return tab, time.monotonic() - began


def seconds_to(tab, what):
    """The page answers when it is there, so that no polling takes a core from it."""
    return tab.browser.execute_script(f"return times.{what}")


def drop(tab, rng, days_in_view):
    """Return the seconds to the verdict and to the new chart; None if shown as hopeless."""
    loads = [own for own in tab.evaluate(_LOADS) if own[6]]
    job, step, lane, start, end, centre, _ = rng.choice(loads)
    day = _DAY_SECONDS / tab.evaluate("data.calendar.seconds")
    other = rng.choice(
        sorted({own[2] for own in loads if own[5] == centre and abs(own[2] - lane) < 3})
    )
    scroll = "document.getElementById('lanes').scrollTop = (args[2] - 3) * gantt.laneHeight"
    span = days_in_view * day
    tab.evaluate(f"[view(args[0], args[1]), {scroll}, draw()]", start - span / 2, span, lane)
    machine = tab.evaluate("plan.lanes[args[0]].id", other)
    there = tab.point(machine, max(0, (start + end) / 2 + rng.uniform(-0.5, 0.5) * day))
    here = tab.load(job, step)
    tab.carry(here, aside := (here[0] + 20, here[1]))
    for point in browsers.path(aside, there, 10):
        browsers.mouse(tab.browser, "Moved", point, is_down=True)
    if is_hopeless := "cannot" in tab.status or "Choose a place" in tab.status:
        tab.keys(Keys.ESCAPE)
    tab.let_go(there)
    return None if is_hopeless else (seconds_to(tab, "verdict"), seconds_to(tab, "chart"))


def summary(name, values, unit="s"):
    if values:
        middle, high = statistics.median(values), sorted(values)[int(0.95 * (len(values) - 1))]
        figures = f"median {middle:.3g}, 95% {high:.3g}, most {max(values):.3g} {unit}"
        print(f"{name}: {len(values)}, {figures}")


def measure(browser, folder, arguments):
    export = arguments.export.name
    with Served(folder, export) as served:
        served.change("replan", seconds=arguments.seconds)
        served.end(signal.SIGTERM)
    began = time.monotonic()
    with Served(folder, export) as served:
        started = time.monotonic() - began
        tab, opened = opening_seconds(browser, served)
        steps = tab.evaluate("plan.jobs.flatMap((job) => job.steps).length")
        print(f"{steps} steps. The server starts in {started:.2f} s; it opens in {opened:.2f} s.")
        time.sleep(4)  # A planner looks before dragging.
        browser.execute_script(_STOPWATCH)
        rng, judged, mended, moved, failures = random.Random(arguments.seed), [], [], [], []
        while len(judged) < arguments.drops:
            if (seconds := drop(tab, rng, 3 if len(judged) % 2 else 14)) is None:
                continue
            judged.append(seconds)
            if "Mend the rest" in tab.find("#status").text:
                tab.push("Mend the rest")
                seconds_to(tab, "verdict")
                version = served.get("board")["version"]
                if version["faultCount"]:
                    failures.append(tab.status)
                    tab.push("Undo")
                    tab.says("breaks no rule")
                else:
                    mended.append(seconds_to(tab, "chart"))
                    moved.append(version["moved"])
        summary("Drops judged", [verdict for verdict, _ in judged])
        summary("And drawn", [chart for _, chart in judged])
        summary("Mended and drawn", mended)
        summary("Steps that a drop and its mending move", moved, "")
        summary("Frames while dragging", browser.execute_script("return times.frames"), "ms")
        print(f"Not mended: {len(failures)}", *failures, sep="\n  ")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("export", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--drops", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--folder", type=Path, help="Keep the board's versions there.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, browsers.chromium(f"{scratch}/p") as browser:
        (folder := arguments.folder or Path(scratch)).mkdir(exist_ok=True)
        shutil.copy(arguments.export, folder)
        measure(browser, folder, arguments)


if __name__ == "__main__":
    main()
