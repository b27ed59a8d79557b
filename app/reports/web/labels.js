// The words inside a load's bar: the fullest wording that fits, or else a few letters upright.
import { percent } from "./common.js";
import { gantt, rightEdge } from "./frame.js";
import { font, shortened } from "./pens.js";
import { fillOf, recipeOf } from "./plan.js";

const LABEL = { smallPrintBelow: 45, line: 12, uprightLine: 9 };

/** @param {Run} run */
export function drawLabels(pen, run, { x, width, top, height }) {
  const left = Math.max(x, gantt.left),
    room = Math.min(x + width, rightEdge()) - left - 1;
  if (room < LABEL.uprightLine) return;
  const fill = fillOf(run) === null ? "" : percent(fillOf(run)),
    recipe = recipeOf(run);
  const heading = `${recipe} ${fill}`.trim(),
    names = run.steps.map((step) => step.job.name);
  const rest = names.length > 1 ? ` +${names.length - 1}` : "";
  const pixels = room < LABEL.smallPrintBelow ? 9 : 11;
  Object.assign(pen, { fillStyle: "#000", textAlign: "center", font: font(pixels) });
  const fits = (line) => pen.measureText(line).width <= room;
  const brief = (text, options) => shortened(pen, text, room, { fewest: 4, ...options });
  const wordings = [
    () => [heading, ...wrapped(names, fits, Math.floor(height / LABEL.line) - (heading ? 1 : 0))],
    () => [heading, names[0] + rest],
    () => (fill ? [brief(recipe) || recipe, fill] : [brief(names[0], { keepsEnd: true })]),
  ];
  const centre = left + room / 2 + 0.5,
    middle = top + height / 2;
  for (const wording of wordings) {
    const lines = wording().filter(Boolean);
    if (!lines.length || !lines.every(fits)) continue;
    return drawLines(pen, lines, centre, middle + 1, LABEL.line);
  }
  const upright = fill
    ? [shortened(pen, recipe, height - 2), fill]
    : [shortened(pen, names[0], height - 2, { keepsEnd: true })];
  const mostLines = Math.floor(room / LABEL.uprightLine);
  drawUpright(pen, upright.filter(Boolean).slice(-mostLines), centre, middle);
}

function drawLines(pen, lines, x, middle, spacing) {
  const first = middle - (spacing * (lines.length - 1)) / 2;
  lines.forEach((line, index) => pen.fillText(line, x, first + spacing * index));
}

function drawUpright(pen, lines, x, y) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(-Math.PI / 2);
  drawLines(pen, lines, 0, 0.5, LABEL.uprightLine);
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
