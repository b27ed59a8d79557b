// What lies under the pointer on the chart, and what a press there does.
import { chooseOrder, goToRun } from "./choosing.js";
import { chosen } from "./chosen.js";
import { moment, periodAndLength } from "./clock.js";
import { byId, during } from "./common.js";
import { linesOf } from "./contents.js";
import { gantt, laneAt, timeAt, timeFor } from "./frame.js";
import { capacityOf } from "./gantt.js";
import { wireGestures } from "./gestures.js";
import { hooks } from "./hooks.js";
import { runsDuring } from "./plan.js";
import { hideTip, showTip } from "./tips.js";

// In pixels. A thin load is hit from so far beside it.
const REACH = { mouse: 3, touch: 16 };

const reachOf = (event) => timeFor(REACH[event.pointerType] ?? REACH.mouse);
export const gapTo = (time, from, to) => Math.max(0, from - time, time - to);
const laneUnder = ({ offsetX, offsetY }) => (offsetX >= gantt.left ? laneAt(offsetY) : undefined);

/**
 * A load's own bar, and what comes before and after it. Each with the lines that describe it.
 * @param {Run} run
 */
function partsOf(run) {
  const { lane, start, end, emptied, setupStart, stop, blockers } = run;
  const part = (from, to, title, ...more) => ({
    from,
    to,
    lines: () => [title, periodAndLength(from, to), ...more],
  });
  const leavings = blockers.map(({ job, until }) => `${job.name} leaves ${moment(until)}`);
  return [
    { run, from: start, to: end, lines: () => linesOf(run) },
    setupStart < start &&
      part(setupStart, start, `Setup of ${lane.name}`, `From ${run.change.join(" to ")}`),
    stop && part(...stop, `Maintenance of ${lane.name}`),
    blockers.length > 0 && { run, ...part(end, emptied, `${lane.name} is blocked`, ...leavings) },
  ].filter(Boolean);
}

/**
 * The nearest part. Of overlapping ones it is the shortest, so that each can be hit somewhere.
 * @returns {{ run?: Run, lines?: () => string[] }}
 */
function pointedAt(event) {
  const lane = laneUnder(event),
    time = timeAt(event.offsetX),
    reach = reachOf(event);
  if (!lane) return { lines: () => nameLines(laneAt(event.offsetY)) };
  const gap = ({ from, to }) => gapTo(time, from, to);
  const [nearest] = runsDuring(lane, time - reach, time + reach)
    .flatMap(partsOf)
    .filter((part) => gap(part) <= reach)
    .sort((a, b) => gap(a) - gap(b) || a.to - a.from - (b.to - b.from));
  return nearest ?? { lines: () => pauseLines(lane, time) };
}

const nameLines = (lane) => lane && [lane.name, lane.centre, capacityOf(lane)];

/** @param {Lane} lane */
function pauseLines(lane, time) {
  const [down] = during(lane.down, time, time),
    [closed] = during(lane.closed, time, time);
  if (down) return [`Downtime of ${lane.name}`, periodAndLength(...down)];
  return closed && [`${lane.name} is closed`, periodAndLength(...closed)];
}

function clickChart(event) {
  const { run, lines } = pointedAt(event);
  if (run) return goToRun(run);
  chooseOrder(null);
  if (event.pointerType === "touch") showTip(event, lines());
}

// A finger takes only the chosen load, so that it can still pan and scroll over all the others.
// Among thin loads it need not hit that one exactly.
function grabLoad(event) {
  const isFinger = event.pointerType === "touch",
    { run } = chosen;
  const gap =
    run && run.lane === laneUnder(event)
      ? gapTo(timeAt(event.offsetX), run.start, run.end)
      : Infinity;
  if (gap <= (isFinger ? reachOf(event) : 0)) return hooks.grab(run, event);
  const pointed = !isFinger && pointedAt(event).run;
  return pointed ? hooks.grab(pointed, event) : null;
}

export function wirePointer() {
  const linesAt = (event) => pointedAt(event).lines();
  wireGestures(byId("gantt"), { linesAt, click: clickChart, grab: grabLoad });
  addEventListener("pointerdown", hideTip, { capture: true });
  for (const type of ["touchmove", "wheel"]) addEventListener(type, hideTip, { passive: true });
}
