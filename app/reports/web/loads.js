// One load in its lane: its recipe's colour, as high as it is full, with labels and marks.
// No hue is red or yellow, which are left to lateness and setups.
import { isHighlighted, showsCriticalPath } from "./choosing.js";
import { COLOURS, data, percent } from "./common.js";
import { box, drawMoment, font, gantt, hatching, shortened, topOf, xOf } from "./gantt.js";
import { drawElbow, drawLink, drawWait } from "./links.js";
import { fillOf, plan, recipeOf, stepsOf } from "./plan.js";

const HUES = [[205, 70], [140, 45], [275, 50], [28, 85], [178, 50], [320, 50], [80, 50], [235, 60], [25, 30], [210, 12]];
const BAR = { margin: 3, framed: 4, labelled: 11, smallPrint: 45, line: 12, uprightLine: 9, mark: 4.5, notch: 6, dimmed: 0.18 };

function shadesOf(index) {
  const [hue, saturation] = HUES[index % HUES.length], turn = Math.floor(index / HUES.length);
  const shade = (lightness) => `hsl(${hue + 13 * (turn % 3)} ${saturation}% ${lightness}%)`;
  return { full: shade(72 - 7 * (turn % 2)), empty: shade(95), edge: shade(34) };
}
export const SHADES = Array.from({ length: 6 * HUES.length }, (_, index) => shadesOf(index));

// Where there are no recipes, a job that runs alone has its own colour.
export function shadesFor(run) {
  if (data.recipes.length) return SHADES[run.recipe === null ? HUES.length - 1 : run.recipe % SHADES.length];
  return SHADES[run.lane.runsBatches ? 0 : run.steps[0].job.index % SHADES.length];
}

// Where other capacities share in the fill, its height says nothing of the size.
export const showsMinLoad = (lane) => lane.minLoad && lane.capacity && !lane.capacities.length;

export function barOf(run) {
  const x = xOf(run.start), width = Math.max(1, xOf(run.end) - x);
  return { x, width, top: topOf(run.lane) + BAR.margin, height: gantt.laneHeight - 2 * BAR.margin + 1 };
}

export function drawRun(pen, run) {
  const bar = barOf(run), { x, width, top, height } = bar, shades = shadesFor(run);
  const filled = height * Math.min(1, Math.max(0.06, fillOf(run) ?? 1));
  pen.globalAlpha = isHighlighted(run) ? 1 : BAR.dimmed;
  if (run.stop) box(pen, COLOURS.stop, ...run.stop, top, height);
  if (run.setupStart < run.start) box(pen, COLOURS.setup, run.setupStart, run.start, top + height / 3, height / 3);
  for (const [from, to] of workingParts(run)) {
    box(pen, shades.empty, from, to, top, height - filled);
    box(pen, shades.full, from, to, top + height - filled, filled);
    if (width >= BAR.framed) Object.assign(pen, { strokeStyle: shades.edge, lineWidth: 0.6 }).strokeRect(xOf(from), top, xOf(to) - xOf(from), height);
  }
  if (run.blockers.length) box(pen, hatching(pen, COLOURS.blocked), run.end, run.emptied, top + height / 4, height / 2);
  if (showsMinLoad(run.lane)) box(pen, COLOURS.ink, run.start, run.start, top + height * (1 - run.lane.minLoad / run.lane.capacity), 1.5, Math.min(width, BAR.notch));
  for (const [from, to] of run.pauses) dashed(pen, shades.edge, from, to, top + height - 2);
  if (width >= BAR.labelled) drawLabels(pen, run, bar);
  if (run.isLate) box(pen, COLOURS.late, run.start, run.end, top - 1, 4, 2);
  if (run.isCritical && showsCriticalPath()) box(pen, COLOURS.ink, run.start, run.end, top + height - 1, 3);
  if (run.hasMoved) drawMark(pen, COLOURS.moved, x, top + 2, [[0, -1], [1, 0], [0, 1], [-1, 0]]);
  if (run.hasNew) drawMark(pen, COLOURS.added, x, top + height - 3, [[0, -1], [1, 0.8], [-1, 0.8]]);
  if (run.isPinned) drawMark(pen, COLOURS.ink, x + width, top + 2, [[-0.7, -0.7], [0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]]);
}

function workingParts({ start, end, pauses }) {
  const edges = [start, ...pauses.flat(), end];
  return Array.from({ length: pauses.length + 1 }, (_, part) => edges.slice(2 * part, 2 * part + 2));
}

// A frame, or with no height a line.
function dashed(pen, colour, from, to, top, height = 0) {
  const [left, right] = [Math.max(0, xOf(from)), Math.min(xOf(to), 2 * (gantt.left + gantt.width))];
  if (left > right) return;
  pen.beginPath();
  if (height) pen.rect(left, top, right - left, height);
  else for (const x of [left, right]) pen.lineTo(x, top);
  strokeDashed(pen, colour);
}

export function strokeDashed(pen, colour) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 }).setLineDash([4, 3]);
  pen.stroke();
  pen.setLineDash([]);
}

function drawMark(pen, colour, x, y, corners) {
  pen.beginPath();
  for (const [across, down] of corners) pen.lineTo(x + BAR.mark * across, y + BAR.mark * down);
  pen.closePath();
  Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1.5 }).stroke();
  pen.fill();
}

// Takes the fullest wording that fits.
function drawLabels(pen, run, { x, width, top, height }) {
  const left = Math.max(x, gantt.left), room = Math.min(x + width, gantt.left + gantt.width) - left - 1;
  const fill = fillOf(run) === null ? "" : percent(fillOf(run)), recipe = recipeOf(run), heading = `${recipe} ${fill}`.trim();
  const names = run.steps.map((step) => step.job.name), rest = names.length > 1 ? ` +${names.length - 1}` : "";
  Object.assign(pen, { fillStyle: "#000", textAlign: "center", font: font(room < BAR.smallPrint ? 9 : 11) });
  const fits = (line) => pen.measureText(line).width <= room;
  const wordings = [
    [heading, ...wrapped(names, fits, Math.floor(height / BAR.line) - (heading ? 1 : 0))],
    [heading, names[0] + rest],
    fill ? [recipe, fill] : [shortened(pen, names[0], room)],
  ];
  const lines = wordings.map((wording) => wording.filter(Boolean)).find((wording) => wording.length && wording.every(fits));
  if (!lines) return drawUpright(pen, fill ? [recipe, fill] : [names[0]], left + room / 2 + 1, top + height / 2, room, height);
  const y = top + height / 2 + 1 - (BAR.line * (lines.length - 1)) / 2;
  lines.forEach((line, index) => pen.fillText(line, left + room / 2 + 0.5, y + BAR.line * index));
}

// Names differ most at their ends, so a long one keeps its end.
function drawUpright(pen, texts, x, y, width, height) {
  const lines = texts.filter(Boolean).slice(-Math.floor(width / BAR.uprightLine) || texts.length);
  pen.save();
  pen.translate(x, y);
  pen.rotate(-Math.PI / 2);
  lines.forEach((line, index) => {
    const letters = [...line], kept = Math.floor((letters.length * (height - 2)) / pen.measureText(line).width);
    pen.fillText(kept < letters.length ? letters.slice(-Math.max(1, kept)).join("") : line, 0, BAR.uprightLine * (index - (lines.length - 1) / 2));
  });
  pen.restore();
}

// The last line takes all that is left, whether or not it fits.
function wrapped(names, fits, mostLines) {
  const lines = [names[0]];
  for (const name of names.slice(1)) {
    if (lines.length < mostLines && !fits(`${lines.at(-1)}, ${name}`)) lines.push(name);
    else lines[lines.length - 1] += `, ${name}`;
  }
  return lines;
}

// Joins an order's steps, and shows where they were before and the dates that it has to keep.
export function drawRoute(pen, order, height) {
  for (const step of stepsOf(order)) {
    const { x, width, top, height: tall } = barOf(step.run), previous = step.job.steps[step.index - 1]?.run;
    const oldLane = step.before && plan.lanes.find((lane) => lane.name === step.before[0]);
    if (oldLane) {
      const old = { start: step.before[1], end: step.before[1] + step.run.end - step.run.start };
      dashed(pen, COLOURS.moved, old.start, old.end, topOf(oldLane) + BAR.margin, tall);
    }
    Object.assign(pen, { strokeStyle: COLOURS.chosen, lineWidth: 2 }).strokeRect(x, top, width, tall);
    for (const wait of step.waits) drawWait(pen, wait);
    if (previous) drawElbow(pen, previous, step.run, COLOURS.chosen);
  }
  for (const wait of order.lots.flatMap((job) => job.goesInto)) drawLink(pen, wait);
  const [{ release, finishBy }] = order.lots;
  if (release) drawMoment(pen, release, "material", COLOURS.faint, height);
  if (order.due !== null) drawMoment(pen, order.due, "due", order.lateBy ? COLOURS.late : COLOURS.added, height);
  if (finishBy !== null) drawMoment(pen, finishBy, "must finish", COLOURS.ink, height, 1);
}
