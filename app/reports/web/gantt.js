// The chart's frame: lanes, axis and zoom. Only what is in view is drawn, so that large plans stay quick.
import { chosen } from "./choosing.js";
import { clockTicks, dayTicks, stampOf, timeOfStamp } from "./clock.js";
import {
  COLOURS, NUMBERS, SECONDS_IN, TOLERANCE, amount, byId, data, element, firstIndex, greatest,
  multiples, number, roundStep, size,
} from "./common.js";
import { hooks } from "./hooks.js";
import { drawRoute, drawRun } from "./loads.js";
import { plan } from "./plan.js";
import { STRIP, drawStrips, strips } from "./strips.js";

export const gantt = { from: 0, to: 1, left: 100, width: 1000, laneHeight: 40, centreWidth: 0, isPrinting: false, reach: 0, days: null };
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const LANE = { lowest: 34, highest: 64, fewestInView: 8, printed: 14000 };
const ROOM = { clock: 42, clockText: 33, day: 72, number: 85, name: 190, centre: 110, axis: 34, margin: 10 };
const DEEPEST_ZOOM = 1e5;

export const font = (pixels, weight = 400) => `${weight} ${pixels}px system-ui, sans-serif`;
export const wholeSpan = () => 1.01 * plan.makespan || 1;
export const shownSpan = () => gantt.to - gantt.from;
export const xOf = (time) => gantt.left + ((time - gantt.from) / shownSpan()) * gantt.width;
export const timeAt = (x) => gantt.from + ((x - gantt.left) / gantt.width) * shownSpan();
const scrolledBy = () => (gantt.isPrinting ? 0 : byId("lanes").scrollTop);
export const topOf = (lane) => lane.index * gantt.laneHeight - scrolledBy();
export const laneAt = (y) => plan.lanes[Math.floor((y + scrolledBy()) / gantt.laneHeight)];

export function view(from, span) {
  const whole = Math.max(wholeSpan(), gantt.reach ?? 0);
  span = Math.min(whole, Math.max(span, whole / DEEPEST_ZOOM));
  gantt.from = Math.max(0, Math.min(from, whole - span));
  gantt.to = gantt.from + span;
  byId("pan").hidden = span >= wholeSpan();
  byId("pan").value = gantt.from / (whole - span || 1);
  draw();
}

export function zoom(factor, centre = (gantt.from + gantt.to) / 2) {
  view(centre - (centre - gantt.from) * factor, shownSpan() * factor);
}

// From the midnight before the present view.
export function viewDays(count, time = gantt.from) {
  const midnight = Math.floor((stampOf(time) + TOLERANCE) / SECONDS_IN.d) * SECONDS_IN.d, from = timeOfStamp(midnight);
  view(from, timeOfStamp(midnight + count * SECONDS_IN.d) - from);
  gantt.days = { count, span: shownSpan() };
}

// Whole days stay whole, although a change of the clocks makes one longer or shorter.
export function turn(direction) {
  const { count, span } = gantt.days ?? {}, isInDays = Math.abs(span - shownSpan()) < TOLERANCE;
  const stamp = isInDays && Math.round(stampOf(gantt.from));
  if (isInDays && stamp % SECONDS_IN.d === 0) viewDays(count, timeOfStamp(stamp + direction * count * SECONDS_IN.d));
  else view(gantt.from + direction * shownSpan(), shownSpan());
}

export function cleared(canvas, height) {
  const ratio = Math.min(window.devicePixelRatio || 1, 2), width = byId("lanes").clientWidth;
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  return Object.assign(pen, { font: font(12), textBaseline: "middle" });
}

export function shortened(pen, text, room, fewest = 4) {
  const width = pen.measureText(text).width;
  if (width <= room || !text) return text;
  const letters = [...text], kept = Math.floor((letters.length * room) / width) - 2;
  return kept < fewest ? "" : `${letters.slice(0, kept >> 1).join("")}…${letters.slice(-Math.ceil(kept / 2)).join("")}`;
}

export function box(pen, colour, start, end, top, height, narrowest = 1) {
  const x = Math.max(xOf(start), -ROOM.margin);
  pen.fillStyle = colour;
  pen.fillRect(x, top, Math.max(narrowest, Math.min(xOf(end), 2 * (gantt.left + gantt.width)) - x), height);
}

const hatchings = new Map();

export function hatching(pen, colour) {
  if (!hatchings.has(colour)) {
    const tile = element("canvas", { width: 6, height: 6 }), own = Object.assign(tile.getContext("2d"), { fillStyle: colour });
    for (let y = 0; y < 6; y++) for (const x of [5 - y, -1 - y, 11 - y]) own.fillRect(x, y, 2, 1);
    hatchings.set(colour, pen.createPattern(tile, "repeat"));
  }
  return hatchings.get(colour);
}

export function write(pen, text, x, y, style) {
  Object.assign(pen, style).fillText(text, x, y);
}

export function clipToTimes(pen, height) {
  pen.beginPath();
  pen.rect(gantt.left, 0, gantt.width + 1, height);
  pen.clip();
}

// Each as [time, label]. Days name the stretch that follows them.
export function ticks() {
  const timeFor = (pixels) => (shownSpan() * pixels) / gantt.width;
  if (!data.calendar) return { days: [], times: multiples(gantt.from, gantt.to, roundStep(timeFor(ROOM.number))).map((time) => [time, NUMBERS.format(time)]) };
  const { seconds } = data.calendar;
  const clockStep = CLOCK_STEPS.find((step) => step >= timeFor(ROOM.clock) * seconds);
  const days = (timeFor(ROOM.day) * seconds) / SECONDS_IN.d, dayStep = SECONDS_IN.d * (days <= 2 ? Math.ceil(days) : 7 * Math.ceil(days / 7));
  return { days: dayTicks(gantt.from, gantt.to, dayStep), times: clockStep ? clockTicks(gantt.from, gantt.to, clockStep, timeFor(ROOM.clockText)) : [] };
}

function drawAxis({ days, times }) {
  const height = days.length && times.length ? ROOM.axis : ROOM.axis / 2 + 3, pen = cleared(byId("axis"), height);
  if (!data.calendar && data.unit) write(pen, `time, ${data.unit}`, 2, height / 2, { fillStyle: COLOURS.faint });
  for (const [time, label] of times) write(pen, label, xOf(time), height - 8, { fillStyle: COLOURS.faint, font: font(11), textAlign: "center" });
  days.forEach(([time, label], index) => {
    const x = Math.max(gantt.left, xOf(time)), next = index + 1 < days.length ? xOf(days[index + 1][0]) : gantt.left + gantt.width;
    if (time >= gantt.from) box(pen, COLOURS.border, time, time, 2, times.length ? height / 2 : height);
    Object.assign(pen, { fillStyle: COLOURS.ink, font: font(11, 600), textAlign: "left" });
    const fitting = [label, label.split(" ", 2).join(" ")].find((text) => pen.measureText(text).width < next - x - 4);
    if (fitting) pen.fillText(fitting, x + 4, 10);
  });
}

export function drawGrid(pen, { days, times }, height) {
  for (const [time] of times) box(pen, "#0000000f", time, time, 0, height);
  for (const [time] of days) box(pen, COLOURS.border, time, time, 0, height);
}

// Lanes are all as high, and together fill the window if they can. Returns the height in view.
function layOut() {
  const count = plan.lanes.length, below = STRIP.height * Math.min(strips().length, STRIP.mostInView) + ROOM.axis;
  const room = innerHeight - ROOM.axis - below - byId("chart").offsetTop + (data.plans.length > 1 ? byId("front").offsetHeight : 0);
  const fitting = Math.max(LANE.lowest, Math.min(LANE.highest, Math.floor(room / count)));
  gantt.laneHeight = gantt.isPrinting ? Math.min(fitting, LANE.printed / count) : fitting;
  const whole = count * gantt.laneHeight + 1, most = innerHeight - below - 2 * ROOM.axis;
  const shown = gantt.isPrinting || whole <= most ? whole : Math.min(whole, Math.max(LANE.fewestInView * LANE.lowest, room));
  byId("lanes").style.height = `${shown}px`;
  byId("all-lanes").style.height = `${whole}px`;
  return shown;
}

export function measureNames(pen) {
  const widest = (texts) => greatest(texts.map((text) => pen.measureText(text).width));
  pen.font = font(12, 600);
  const centres = widest(plan.lanes.map((lane) => lane.centre));
  gantt.centreWidth = centres && Math.min(ROOM.centre, centres + ROOM.margin + 2);
  const names = Math.max(widest(plan.lanes.map((lane) => lane.name)), 0.8 * widest(plan.lanes.map(capacityOf)));
  gantt.left = Math.max(strips().length ? ROOM.centre : ROOM.day, gantt.centreWidth + Math.min(ROOM.name, names + ROOM.margin));
}

export function draw() {
  const height = layOut(), pen = cleared(byId("gantt"), height);
  gantt.width = Math.max(ROOM.day, byId("lanes").clientWidth - gantt.left - 2 * ROOM.margin);
  const lanes = plan.lanes.filter((lane) => topOf(lane) < height && topOf(lane) + gantt.laneHeight > 0), marks = ticks();
  drawAxis(marks);
  for (const lane of lanes) drawName(pen, lane, lane === lanes[0]);
  clipToTimes(pen, height);
  for (const lane of lanes) {
    for (const [from, to] of during(lane.closed, gantt.from, gantt.to)) box(pen, COLOURS.closed, from, to, topOf(lane) + 1, gantt.laneHeight - 1);
    for (const [from, to] of during(lane.down, gantt.from, gantt.to)) box(pen, hatching(pen, COLOURS.down), from, to, topOf(lane) + 1, gantt.laneHeight - 1);
  }
  drawGrid(pen, marks, height);
  for (const lane of lanes) for (const run of runsDuring(lane, gantt.from, gantt.to)) drawRun(pen, run);
  pen.globalAlpha = 1;
  if (data.frozenUntil !== null) drawMoment(pen, data.frozenUntil, "frozen", COLOURS.frozen, height);
  if (chosen.order) drawRoute(pen, chosen.order, height);
  hooks.overlay(pen, height);
  drawStrips(marks);
}

function capacityOf({ capacity, capacities, minLoad }) {
  const range = capacity === null ? minLoad && `at least ${size(minLoad)}` : `${minLoad ? `${number(minLoad)} to ` : ""}${size(capacity)}`;
  const text = [range, ...capacities.map(([name, most]) => amount(most, name))].filter(Boolean).join("; ");
  return range && !data.sizeUnit ? `holds ${text}` : text;
}

export const runsDuring = ({ runs }, from, to) => runs.slice(firstIndex(runs, (run) => run.latestSoFar >= from), firstIndex(runs, (run) => run.earliestFromHere > to));
export const during = (periods, from, to) => periods.slice(firstIndex(periods, (hours) => hours[1] > from), firstIndex(periods, (hours) => hours[0] >= to));

function drawName(pen, lane, isTopmost) {
  const top = topOf(lane), middle = top + gantt.laneHeight / 2, x = gantt.centreWidth + 2, room = gantt.left - x - 4;
  const opensCentre = plan.lanes[lane.index - 1]?.group !== lane.group, closesCentre = plan.lanes[lane.index + 1]?.group !== lane.group;
  pen.fillStyle = closesCentre ? COLOURS.faint : COLOURS.rule;
  pen.fillRect(closesCentre ? 0 : x, top + gantt.laneHeight, gantt.left + gantt.width - (closesCentre ? 0 : x), 1);
  if (!lane.index) Object.assign(pen, { fillStyle: COLOURS.faint }).fillRect(0, top, gantt.left + gantt.width, 1);
  Object.assign(pen, { fillStyle: COLOURS.ink, font: font(12, 600), textAlign: "left" });
  if (opensCentre || isTopmost) pen.fillText(shortened(pen, lane.centre, gantt.centreWidth - 6, 1), 2, Math.max(top, closesCentre ? top : 0) + 12);
  pen.font = font(12);
  pen.fillText(shortened(pen, lane.name, room, 1), x, middle - (capacityOf(lane) ? 6 : 0));
  pen.font = font(10);
  write(pen, shortened(pen, capacityOf(lane), room), x, middle + 8, { fillStyle: COLOURS.faint });
}

export function drawMoment(pen, time, label, colour, height, row = 0) {
  if (time < gantt.from || time > gantt.to) return;
  box(pen, colour, time, time, 0, height, 2);
  pen.font = font(11, 600);
  const width = pen.measureText(label).width + 8, x = Math.min(xOf(time), gantt.left + gantt.width - width);
  pen.fillRect(x, 15 * row, width, 15);
  write(pen, label, x + 4, 15 * row + 8, { fillStyle: "#fff", textAlign: "left" });
}
