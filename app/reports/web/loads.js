// The loads in a lane: each in its recipe's colour, as high as it is full, and with its marks.
import { isHighlighted, showsCriticalPath } from "./chosen.js";
import { COLOURS, clamped, data } from "./common.js";
import { barOf, gantt, isInView, rightEdge, xOf } from "./frame.js";
import { drawLabels } from "./labels.js";
import { box, dashed, hatching } from "./pens.js";
import { fillOf } from "./plan.js";

// No hue is red or yellow, which are left to lateness and setups.
const HUES = [
  [205, 70],
  [140, 45],
  [275, 50],
  [28, 85],
  [178, 50],
  [320, 50],
  [80, 50],
  [235, 60],
  [25, 30],
  [210, 12],
];
const BAR = { framed: 4, labelled: 11, mark: 4.5, notch: 6, dimmed: 0.18 };
const SHAPES = {
  diamond: [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ],
  triangle: [
    [0, -1],
    [1, 0.8],
    [-1, 0.8],
  ],
  square: [
    [-0.7, -0.7],
    [0.7, -0.7],
    [0.7, 0.7],
    [-0.7, 0.7],
  ],
};

function shadesOf(index) {
  const [hue, saturation] = HUES[index % HUES.length],
    round = Math.floor(index / HUES.length);
  const shade = (lightness) => `hsl(${hue + 13 * (round % 3)} ${saturation}% ${lightness}%)`;
  return { full: shade(72 - 7 * (round % 2)), empty: shade(95), edge: shade(34) };
}
export const SHADES = Array.from({ length: 6 * HUES.length }, (_, index) => shadesOf(index));

/**
 * Where there are no recipes, a job that runs alone has its own colour.
 * @param {Run} run
 */
export function shadesFor(run) {
  if (data.recipes.length) return SHADES[(run.recipe ?? HUES.length - 1) % SHADES.length];
  return SHADES[run.lane.runsBatches ? 0 : run.steps[0].job.index % SHADES.length];
}

// Where other capacities share in the fill, its height says nothing of the size.
export const showsMinLoad = (lane) => lane.minLoad && lane.capacity && !lane.capacities.length;

/**
 * The marks come last, so that no load covers those of its neighbour.
 * @param {Run[]} runs
 */
export function drawRuns(pen, runs) {
  const opacities = runs.map((run) => (isHighlighted(run) ? 1 : BAR.dimmed));
  for (const drawPart of [drawBar, drawMarks]) {
    runs.forEach((run, index) => {
      if (opacities[index] !== opacities[index - 1]) pen.globalAlpha = opacities[index];
      drawPart(pen, run);
    });
  }
  pen.globalAlpha = 1;
}

/** @param {Run} run */
function drawBar(pen, run) {
  const bar = barOf(run),
    { width, top, height } = bar,
    { lane, start, end } = run;
  const shades = shadesFor(run),
    filled = height * clamped(fillOf(run) ?? 1, 0.06, 1);
  if (run.stop) box(pen, COLOURS.stop, ...run.stop, top, height);
  if (run.setupStart < start) {
    box(pen, COLOURS.setup, run.setupStart, start, top + height / 3, height / 3);
  }
  for (const [from, to] of workingParts(run)) {
    if (width > 1 && filled < height) box(pen, shades.empty, from, to, top, height - filled);
    box(pen, shades.full, from, to, top + height - filled, filled);
    if (width < BAR.framed) continue;
    Object.assign(pen, { strokeStyle: shades.edge, lineWidth: 0.6 });
    pen.strokeRect(xOf(from), top, xOf(to) - xOf(from), height);
  }
  if (run.blockers.length) {
    box(pen, hatching(pen, COLOURS.blocked), end, run.emptied, top + height / 4, height / 2);
  }
  if (showsMinLoad(lane)) {
    const y = top + height * (1 - lane.minLoad / lane.capacity);
    box(pen, COLOURS.ink, start, start, y, 1.5, Math.min(width, BAR.notch));
  }
  for (const [from, to] of run.pauses) dashed(pen, shades.edge, from, to, top + height - 2);
  if (width >= BAR.labelled) drawLabels(pen, run, bar);
  if (run.isLate) box(pen, COLOURS.late, start, end, top - 1, 4, 2);
  if (run.isCritical && showsCriticalPath()) box(pen, COLOURS.ink, start, end, top + height - 1, 3);
}

function workingParts({ start, end, pauses }) {
  if (!pauses.length) return [[start, end]];
  const edges = [start, ...pauses.flat(), end];
  return Array.from({ length: pauses.length + 1 }, (_, k) => [edges[2 * k], edges[2 * k + 1]]);
}

/**
 * A load that reaches out of the view has its marks at the view's edge.
 * @param {Run} run
 */
function drawMarks(pen, run) {
  if (!(run.hasMoved || run.hasNew || run.isPinned) || !isInView(run)) return;
  const { x, width, top, height } = barOf(run);
  const [left, right] = [x, x + width].map((own) =>
    clamped(own, gantt.left + BAR.mark + 1, rightEdge() - BAR.mark),
  );
  if (run.hasMoved) drawMark(pen, COLOURS.moved, left, top + 2, SHAPES.diamond);
  if (run.hasNew) drawMark(pen, COLOURS.added, left, top + height - 3, SHAPES.triangle);
  if (run.isPinned) drawMark(pen, COLOURS.ink, right, top + 2, SHAPES.square);
}

function drawMark(pen, colour, x, y, corners) {
  pen.beginPath();
  for (const [across, down] of corners) pen.lineTo(x + BAR.mark * across, y + BAR.mark * down);
  pen.closePath();
  Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1.5 }).stroke();
  pen.fill();
}

// The white rim sets it off from neighbours of any colour.
export function drawOutline(pen, run) {
  const { x, width, top, height } = barOf(run);
  for (const [strokeStyle, lineWidth] of [
    ["#fff", 6],
    [COLOURS.chosen, 3],
  ]) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.strokeRect(x - 2, top - 1, width + 4, height + 2);
  }
  drawMarks(pen, run);
}
