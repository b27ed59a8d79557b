// Under the lanes, on the same axis: the price, the power drawn, and each resource's use.
import { moment } from "./clock.js";
import {
  COLOURS, amount, byId, data, greatest, least, levelAt, levelsDuring, number,
} from "./common.js";
import { cleared, clipToTimes, drawGrid, font, gantt, shortened, write, xOf } from "./gantt.js";
import { strokeDashed } from "./loads.js";
import { plan } from "./plan.js";
import { POINTER } from "./pointer.js";
import { chooseResource, drawHolds, shownResources, whichResources } from "./resources.js";

export const STRIP = { height: 42, margin: 5, mostInView: 3 };

export function strips() {
  return [
    data.tariff.length && { name: "Price", unit: data.priceUnit, profile: data.tariff, colour: "#d9c9a3" },
    plan.power.length && { name: "Power", unit: data.powerUnit, profile: plan.power, colour: "#6f9bcb" },
    ...shownResources().map((resource) => ({ ...resource, resource, colour: COLOURS.held })),
  ].filter(Boolean);
}

export function drawStrips(marks) {
  const shown = strips(), height = STRIP.height * shown.length;
  byId("strips").hidden = !height;
  byId("more-strips").textContent = whichResources();
  if (!height) return;
  const pen = cleared(byId("strips"), height);
  const ranges = shown.map(({ profile, capacity }) => {
    const levels = profile.map(([, level]) => level);
    return { lowest: least(levels), highest: greatest(levels), floor: Math.min(0, least(levels)), ceiling: Math.max(0, capacity ?? 0, greatest(levels)) };
  });
  shown.forEach((strip, row) => {
    const { lowest, highest } = ranges[row], top = STRIP.height * row, room = gantt.left - 6;
    const range = strip.capacity === undefined ? `${lowest ? `${number(lowest)} to` : "up to"} ${number(highest)}` : `up to ${number(highest)} of ${number(strip.capacity)}`;
    Object.assign(pen, { fillStyle: COLOURS.ink, font: font(12) });
    pen.fillText(shortened(pen, strip.unit ? `${strip.name}, ${strip.unit}` : strip.name, room, 1), 2, top + 16);
    write(pen, range, 2, top + 30, { fillStyle: COLOURS.faint, font: font(10) });
    Object.assign(pen, { fillStyle: COLOURS.rule }).fillRect(0, top + STRIP.height - 1, gantt.left + gantt.width, 1);
  });
  clipToTimes(pen, height);
  shown.forEach((strip, row) => strip.rows || drawProfile(pen, strip, ranges[row], STRIP.height * (row + 1) - 1));
  drawGrid(pen, marks, height);
  shown.forEach((strip, row) => strip.rows && drawHolds(pen, strip, STRIP.height * row));
}

function drawProfile(pen, { profile, colour, limit }, { floor, ceiling }, bottom) {
  const yOf = (level) => bottom - ((level - floor) / (ceiling - floor || 1)) * (STRIP.height - STRIP.margin);
  const trace = (levels) => levels.forEach(([time, level], index) => {
    pen.lineTo(xOf(Math.max(time, gantt.from)), yOf(level));
    pen.lineTo(xOf(levels[index + 1]?.[0] ?? gantt.to), yOf(level));
  });
  pen.beginPath();
  pen.lineTo(gantt.left, yOf(0));
  trace(levelsDuring(profile, gantt.from, gantt.to));
  pen.lineTo(xOf(gantt.to), yOf(0));
  Object.assign(pen, { fillStyle: colour }).fill();
  if (!limit) return;
  pen.beginPath();
  trace(levelsDuring(limit, gantt.from, gantt.to));
  strokeDashed(pen, COLOURS.late);
}

export function describeStrips(time) {
  return [moment(time), ...strips().map(({ name, unit, profile, limit, holds = [] }) => {
    const holders = holds.filter(({ taken, free }) => taken <= time && time < free).slice(0, POINTER.mostMembers)
      .map(({ job, returned }) => (time < returned ? job.name : `turnaround after ${job.name}`));
    return `${name}: ${amount(levelAt(profile, time), unit)}${limit ? ` of ${number(levelAt(limit, time))}` : ""}${holders.length ? ` (${holders.join(", ")})` : ""}`;
  })];
}

export function chooseInStrips({ offsetY }) {
  const resource = strips()[Math.floor(offsetY / STRIP.height)]?.resource;
  if (resource) chooseResource(resource);
}
