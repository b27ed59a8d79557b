// The chart's geometry: which times and lanes are in view, and where they are on the canvas.
import { byId, clamped } from "./common.js";
import { plan } from "./plan.js";

export const gantt = {
  from: 0,
  to: 1,
  /** The view may go as far as this beyond the plan's end. */
  reach: 0,
  left: 100,
  width: 1000,
  height: 0,
  canvasWidth: 0,
  centreWidth: 0,
  laneHeight: 40,
  scrolled: 0,
  isDragging: false,
  isPrinting: false,
  sheet: 0,
};
const LANE = { lowest: 34, forFingers: 44, highest: 64, fewestInView: 8, margin: 3 };
export const PAPER = { width: 1040, height: 580, lowestLane: 26 };
export const ROOM = { axis: 34, margin: 10, leastWidth: 72, strip: 42 };
const SHEET_SHARE = 0.34; // of the window's height, as in page.css

export const wholeSpan = () => 1.01 * plan.makespan || 1;
export const shownSpan = () => gantt.to - gantt.from;
export const rightEdge = () => gantt.left + gantt.width;
export const timeFor = (pixels) => (shownSpan() * pixels) / gantt.width;
export const xOf = (time) => gantt.left + ((time - gantt.from) / shownSpan()) * gantt.width;
export const timeAt = (x) => gantt.from + timeFor(x - gantt.left);
export const topOf = (lane) => lane.index * gantt.laneHeight - gantt.scrolled;
export const laneAt = (y) => plan.lanes[Math.floor((y + gantt.scrolled) / gantt.laneHeight)];
export const isInView = (run) => run.end >= gantt.from && run.start <= gantt.to;
// In a narrow window the panel lies over the foot of the chart, not beside it.
export const hasSheet = () => matchMedia("(max-width: 900px)").matches;

export function lanesInView() {
  const { height, laneHeight } = gantt;
  return plan.lanes.filter((lane) => -laneHeight < topOf(lane) && topOf(lane) < height - 1);
}

export function barOf(run) {
  const x = xOf(run.start),
    width = Math.max(1, xOf(run.end) - x);
  const height = gantt.laneHeight - 2 * LANE.margin + 1;
  return { x, width, top: topOf(run.lane) + LANE.margin, height };
}

// Lanes are all as high, and together fill the window or the sheet of paper if they can.
export function layOut(stripCount) {
  Object.assign(gantt, gantt.isPrinting ? onPaper(stripCount) : onScreen(stripCount));
  gantt.width = Math.max(ROOM.leastWidth, gantt.canvasWidth - gantt.left - 2 * ROOM.margin);
}

export function sheetsFor(stripCount) {
  const room = PAPER.height - ROOM.axis - ROOM.strip * stripCount;
  const count = Math.ceil(plan.lanes.length / Math.floor(room / PAPER.lowestLane));
  return { room, count, lanesEach: Math.ceil(plan.lanes.length / count) };
}

function onPaper(stripCount) {
  const { room, lanesEach } = sheetsFor(stripCount),
    first = gantt.sheet * lanesEach;
  const laneHeight = Math.min(Math.floor(room / lanesEach), LANE.highest);
  const height = clamped(plan.lanes.length - first, 1, lanesEach) * laneHeight + 1;
  return { laneHeight, height, canvasWidth: PAPER.width, scrolled: first * laneHeight };
}

function onScreen(stripCount) {
  const count = plan.lanes.length,
    most = innerHeight - ROOM.strip * stripCount - 2 * ROOM.axis;
  const above = byId("chart").offsetTop - byId("front").offsetHeight;
  const room = most - Math.max(above, hasSheet() ? SHEET_SHARE * innerHeight : 0);
  const lowest = matchMedia("(pointer: coarse)").matches ? LANE.forFingers : LANE.lowest;
  const laneHeight = clamped(Math.floor(room / count), lowest, LANE.highest);
  const whole = count * laneHeight + 1;
  const scrolling = Math.min(whole, Math.max(LANE.fewestInView * lowest, room));
  const height = whole <= most ? whole : scrolling,
    lanes = byId("lanes");
  lanes.style.height = `${height}px`;
  byId("all-lanes").style.height = `${whole}px`;
  return { laneHeight, height, canvasWidth: lanes.clientWidth, scrolled: lanes.scrollTop };
}
