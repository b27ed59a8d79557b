// Under the lanes, on the same axis: the price, the power drawn, and each resource's use.
import { drawGrid } from "./axis.js";
import { chosen, chosenRuns, resourcesOf } from "./chosen.js";
import { COLOURS, byId, byShare, data, greatest, least, levelsDuring, number } from "./common.js";
import { ROOM, gantt, rightEdge, xOf } from "./frame.js";
import { box, cleared, clipToTimes, font, shortened, strokeDashed, write } from "./pens.js";
import { plan } from "./plan.js";

const STRIP = { margin: 5, mostInView: 3, allResourcesUpTo: 4, resourcesOtherwise: 3 };

/** The moment at which the strips are being read, and the strip that the arrow keys follow. */
export const reading = { time: null, row: 0 };
const ranges = new WeakMap();

function chosenResources() {
  if (chosen.resource) return [chosen.resource];
  if (!chosen.order) return [...new Set(chosenRuns().flatMap(resourcesOf))];
  const tools = chosen.order.lots.flatMap((job) => job.holds.map((hold) => hold.resource));
  const staff = chosenRuns().flatMap((run) => run.uses.map(([index]) => plan.resources[index]));
  return [...new Set([...tools, ...staff])];
}

const showsAllResources = () => plan.resources.length <= STRIP.allResourcesUpTo;

// Of many, those of whatever is chosen, or else the busiest.
function shownResources() {
  if (showsAllResources()) return plan.resources;
  const own = chosenResources();
  return own.length ? own : byShare(plan.resources).slice(0, STRIP.resourcesOtherwise);
}

function whichResources() {
  if (showsAllResources() || chosenResources().length) return "";
  return (
    `These are the ${STRIP.resourcesOtherwise} busiest of ${number(plan.resources.length)} ` +
    `resources. Choose any other in the table below, or any ${data.noun} for its own.`
  );
}

/** @returns {any[]} */
export function strips() {
  const price = { name: "Price", unit: data.priceUnit, profile: data.tariff, colour: "#d9c9a3" };
  const power = { name: "Power", unit: data.powerUnit, profile: plan.power, colour: "#6f9bcb" };
  const uses = shownResources().map((own) => ({ ...own, resource: own, colour: COLOURS.held }));
  return [...[price, power].filter(({ profile }) => profile.length), ...uses];
}

// How many the lanes leave room for. It ignores what is chosen, so that a click moves no lane.
export function stripsInView() {
  const profiles = [data.tariff, plan.power].filter((profile) => profile.length);
  return Math.min(profiles.length + plan.resources.length, STRIP.mostInView);
}

export function rangeOf(profile) {
  if (!ranges.has(profile)) {
    const levels = profile.map(([, level]) => level);
    ranges.set(profile, { lowest: least(levels), highest: greatest(levels) });
  }
  return ranges.get(profile);
}

export function drawStrips(marks) {
  const shown = strips(),
    height = ROOM.strip * shown.length,
    more = whichResources();
  byId("strips").hidden = !height;
  if (byId("more-strips").textContent !== more) byId("more-strips").textContent = more;
  if (!height) return;
  const pen = cleared(byId("strips"), height);
  shown.forEach((strip, row) => drawHeading(pen, strip, ROOM.strip * row));
  clipToTimes(pen, height);
  shown.forEach((strip, row) => strip.rows || drawProfile(pen, strip, ROOM.strip * (row + 1) - 1));
  drawGrid(pen, marks, height);
  shown.forEach((strip, row) => strip.rows && drawHolds(pen, strip, ROOM.strip * row));
  if (reading.time === null || gantt.isPrinting) return;
  box(pen, COLOURS.chosen, reading.time, reading.time, 0, height);
  box(pen, COLOURS.chosen, reading.time, reading.time, ROOM.strip * reading.row, ROOM.strip, 3);
}

function drawHeading(pen, { name, unit, profile, capacity }, top) {
  const { lowest, highest } = rangeOf(profile),
    room = gantt.left - 6;
  const range =
    capacity === undefined
      ? `${lowest ? `${number(lowest)} to` : "up to"} ${number(highest)}`
      : `up to ${number(highest)} of ${number(capacity)}`;
  Object.assign(pen, { fillStyle: COLOURS.ink, font: font(12) });
  pen.fillText(shortened(pen, unit ? `${name}, ${unit}` : name, room), 2, top + 16);
  write(pen, range, 2, top + 30, { fillStyle: COLOURS.faint, font: font(10) });
  Object.assign(pen, { fillStyle: COLOURS.rule }).fillRect(0, top + ROOM.strip - 1, rightEdge(), 1);
}

function drawProfile(pen, { profile, colour, limit, capacity = 0 }, bottom) {
  const { lowest, highest } = rangeOf(profile),
    floor = Math.min(0, lowest);
  const scale = (ROOM.strip - STRIP.margin) / (Math.max(0, capacity, highest) - floor || 1);
  const yOf = (level) => bottom - (level - floor) * scale;
  pen.fillStyle = colour;
  for (const [left, right, level] of columnsOf(profile)) {
    pen.fillRect(left, yOf(level), right - left, yOf(0) - yOf(level));
  }
  if (!limit) return;
  pen.beginPath();
  for (const [left, right, level] of columnsOf(limit)) {
    for (const x of [left, right]) pen.lineTo(x, yOf(level));
  }
  strokeDashed(pen, COLOURS.late);
}

// As [left, right, level], in whole pixels. Of the levels that share a pixel, the highest shows.
function columnsOf(profile) {
  const levels = levelsDuring(profile, gantt.from, gantt.to),
    columns = [];
  let peak = -Infinity;
  levels.forEach(([time, level], index) => {
    const left = Math.round(xOf(Math.max(time, gantt.from)));
    const right = Math.round(xOf(levels[index + 1]?.[0] ?? gantt.to));
    peak = Math.max(peak, level);
    if (left === right) return;
    if (peak > level) columns.push([left, left + 1, peak], [left + 1, right, level]);
    else columns.push([left, right, level]);
    peak = -Infinity;
  });
  return columns;
}

/** @param {Resource} resource */
function drawHolds(pen, resource, stripTop) {
  const { holds, rows } = resource,
    height = (ROOM.strip - STRIP.margin) / rows;
  pen.font = font(10);
  for (const { job, taken, returned, free, row } of holds) {
    if (free < gantt.from || taken > gantt.to) continue;
    const top = stripTop + STRIP.margin - 1 + height * (rows - 1 - row);
    box(pen, COLOURS.turnaround, taken, free, top, height - 1);
    const colour = chosen.order === job.order ? "#f3b273" : COLOURS.held;
    box(pen, colour, taken, returned, top, height - 1);
    box(pen, COLOURS.faint, taken, taken, top, height - 1);
    const left = Math.max(xOf(taken), gantt.left) + 3;
    const room = Math.min(xOf(returned), rightEdge()) - left;
    if (room < ROOM.margin) continue;
    const name = shortened(pen, job.name, room, { fewest: 4, keepsEnd: true });
    write(pen, name, left, top + height / 2, { fillStyle: "#000" });
  }
}
