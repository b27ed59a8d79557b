"""The board as a planner feels it, in a real browser against the real server.

python -m benchmarks.board EXPORT [--seconds S] [--drops N] [--seed N] [--folder PATH]

It plans the export, opens the board, and drags loads by up to half a day, also to other machines.
Each time is taken in the page, from the release of the mouse to the frame after the verdict.
"""

import argparse
import random
import shutil
import signal
import statistics
import tempfile
import time
from pathlib import Path

from tests.support import browsers
from tests.support.board_tabs import Tab
from tests.support.boards import Served

_STOPWATCH = """
const line = document.getElementById("status-text"), times = (window.times = { frames: [] });
const painted = (done) => requestAnimationFrame(() => setTimeout(done));
addEventListener("pointerup", (event) => { times.began = event.timeStamp; times.taken = null; }, true);
new MutationObserver(() => {
  if (!/^Mending…/.test(line.textContent)) painted(() => { times.taken = performance.now() - times.began; });
}).observe(line, { childList: true });
addEventListener("pointermove", (event) => {
  const began = performance.now();
  if (event.buttons) painted(() => times.frames.push(performance.now() - began));
}, true);
"""  # noqa: E501
_LOADS = """plan.lanes.flatMap((lane) => lane.runs.map(({ start, end, steps: [step] }) => (
  [step.job.id, step.index, lane.index, start, end, lane.centre, lane.runsBatches])))"""
_DAY_SECONDS = 86_400


def opening_seconds(browser, served):
    began = time.monotonic()
    tab = Tab(browser, served)
    tab.says("Version")
    browsers.next_frame(browser)
    return tab, time.monotonic() - began


def seconds_taken(tab):
    return tab.until(lambda: tab.browser.execute_script("return times.taken")) / 1000


def drop(tab, rng, days_in_view):
    """Return the seconds to the verdict; None if the load was put back where it was."""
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
    before = tab.served.get("board")["revision"]
    tab.carry(tab.load(job, step), there)
    for point in browsers.path((there[0] - 40, there[1]), there, 10):
        browsers.mouse(tab.browser, "Moved", point, is_down=True)
    is_possible = "cannot" not in tab.status
    if not is_possible:
        tab.keys("\ue00c")  # Escape
    tab.let_go(there)
    if not is_possible:
        return None
    return seconds_taken(tab) if _has_changed(tab, before) else None


def _has_changed(tab, revision):
    end = time.monotonic() + 3
    while time.monotonic() < end and not tab.browser.execute_script("return times.taken"):
        time.sleep(0.2)
    return tab.served.get("board")["revision"] > revision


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
                tab.until(lambda: "Mended" in tab.status or "failed" in tab.status)
                seconds, version = seconds_taken(tab), served.get("board")["version"]
                if version["faultCount"]:
                    failures.append(tab.status)
                    tab.push("Undo")
                    tab.says("breaks no rule")
                else:
                    mended.append(seconds)
                    moved.append(version["moved"])
        summary("Drops judged", judged)
        summary("Mended", mended)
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
