// A chosen order on the chart: its steps joined, their old places, their limits and its assemblies.
import { chosen } from "./chosen.js";
import { COLOURS } from "./common.js";
import { barOf, gantt, topOf, xOf } from "./frame.js";
import { box, dashed, strokeDashed } from "./pens.js";
import { plan, stepsOf } from "./plan.js";

/** @param {Order} order */
export function drawRoute(pen, order) {
  for (const step of stepsOf(order)) {
    const { run, before } = step,
      { x, width, top, height } = barOf(run);
    const oldLane = before && plan.lanes.find((lane) => lane.name === before[0]);
    if (oldLane) {
      const old = barOf({ ...run, lane: oldLane });
      dashed(pen, COLOURS.moved, before[1], before[1] + run.end - run.start, old.top, height);
    }
    for (const wait of step.waits) drawWait(pen, wait);
    Object.assign(pen, { strokeStyle: COLOURS.chosen, lineWidth: 2 });
    pen.strokeRect(x, top, width, height);
    if (!step.index) continue;
    traceElbow(pen, step.job.steps[step.index - 1].run, run);
    pen.stroke();
  }
  for (const wait of order.lots.flatMap((job) => job.goesInto)) drawLink(pen, wait);
}

function traceElbow(pen, from, to) {
  pen.beginPath();
  for (const [time, run] of [
    [from.end, from],
    [from.end, to],
    [to.start, to],
  ]) {
    pen.lineTo(xOf(time), topOf(run.lane) + gantt.laneHeight / 2);
  }
}

/** @param {Wait} wait */
function drawLink(pen, wait) {
  const { step, earlier } = wait;
  traceElbow(pen, earlier.run, step.run);
  strokeDashed(pen, COLOURS.work);
  for (const { job, run } of [earlier, step]) {
    const { x, top, width, height } = barOf(run);
    if (job.order !== chosen.order) pen.strokeRect(x, top, width, height);
  }
}

/**
 * Under the step, the time within which it had to start.
 * @param {Wait} wait
 */
function drawWait(pen, wait) {
  const { top, height } = barOf(wait.step.run),
    since = wait.earlier.run.end;
  if (wait.isLink) drawLink(pen, wait);
  if (wait.most !== null) box(pen, "#e0700066", since, since + wait.most, top + height + 1, 3, 2);
}
