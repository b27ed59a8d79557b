// The chart by keyboard: the arrows go from load to load and from lane to lane.
import { chooseOrder, focusPanel, goToRun } from "./choosing.js";
import { chosen, chosenRuns, isHighlighted } from "./chosen.js";
import { byId, leastBy } from "./common.js";
import { linesOf } from "./contents.js";
import { actOnKey } from "./focus.js";
import { gantt, isInView, lanesInView } from "./frame.js";
import { hooks } from "./hooks.js";
import { plan, runsDuring } from "./plan.js";
import { gapTo } from "./pointer.js";
import { stopReading } from "./readings.js";
import { announce, hideTip } from "./tips.js";
import { zoom } from "./zooming.js";

const middleOf = (run) => (Math.max(run.start, gantt.from) + Math.min(run.end, gantt.to)) / 2;

// Where the arrows begin: at the chosen order, or else at the first load in view.
function firstRun() {
  const inView = lanesInView().flatMap((lane) => runsDuring(lane, gantt.from, gantt.to));
  const shown = inView.filter(isInView),
    all = plan.lanes.flatMap((lane) => lane.runs);
  return chosenRuns()[0] ?? shown.find(isHighlighted) ?? all.find(isHighlighted) ?? all[0];
}

/** @param {Run} run */
function along(run, direction) {
  const { runs } = run.lane;
  return runs[runs.indexOf(run) + direction];
}

/**
 * The load that is nearest in time, in the next lane that has any.
 * @param {Run} run
 */
function across(run, direction) {
  const used = plan.lanes.filter((lane) => lane.runs.length);
  const runs = used[used.indexOf(run.lane) + direction]?.runs ?? [];
  const time = isInView(run) ? middleOf(run) : run.start;
  return leastBy(runs, (own) => gapTo(time, own.start, own.end));
}

/** @param {(run: Run) => Run | undefined} next */
function go(next) {
  const run = chosen.run ? (next(chosen.run) ?? chosen.run) : firstRun();
  hideTip();
  goToRun(run);
  announce(linesOf(run));
}

/** @param {KeyboardEvent} event */
function keyInChart(event) {
  if (!plan) return;
  if (hooks.key(event)) {
    event.preventDefault();
    return event.stopPropagation();
  }
  actOnKey(event, {
    ArrowLeft: () => go((run) => along(run, -1)),
    ArrowRight: () => go((run) => along(run, 1)),
    ArrowUp: () => go((run) => across(run, -1)),
    ArrowDown: () => go((run) => across(run, 1)),
    Home: () => go((run) => run.lane.runs[0]),
    End: () => go((run) => run.lane.runs.at(-1)),
    Enter: () => (byId("panel").hidden ? go((run) => run) : focusPanel()),
    "+": () => zoom(0.5),
    "-": () => zoom(2),
  });
}

export function wireKeyboard() {
  byId("gantt").onkeydown = keyInChart;
  addEventListener("keydown", (event) => {
    const isInDialog = event.target instanceof Element && event.target.closest("dialog");
    if (!plan || event.key !== "Escape" || event.defaultPrevented || isInDialog) return;
    stopReading();
    chooseOrder(null);
  });
}
