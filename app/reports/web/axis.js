// The time axis, its grid, and the flags that mark moments on the chart.
import { chosen } from "./chosen.js";
import { clockTicks, dayTicks } from "./clock.js";
import {
  CLOCK_STEPS,
  COLOURS,
  NUMBERS,
  SECONDS_IN,
  byId,
  data,
  duration,
  multiples,
  roundDuration,
} from "./common.js";
import { ROOM, gantt, rightEdge, timeFor, xOf } from "./frame.js";
import { box, cleared, font, write } from "./pens.js";

const TICK_ROOM = { clock: 42, clockText: 33, day: 72, number: 85, duration: 100 };
const FLAG = { height: 15, padding: 4 };

// Each as [time, label]. Days name the stretch that follows them.
export function ticks() {
  const { from, to } = gantt;
  if (!data.calendar) {
    const step = roundDuration(timeFor(TICK_ROOM[data.unit ? "duration" : "number"]), data.unit);
    const label = data.unit ? duration : NUMBERS.format;
    return { days: [], times: multiples(from, to, step).map((time) => [time, label(time)]) };
  }
  const { seconds } = data.calendar,
    days = (timeFor(TICK_ROOM.day) * seconds) / SECONDS_IN.d;
  const dayStep = SECONDS_IN.d * (days <= 2 ? Math.ceil(days) : 7 * Math.ceil(days / 7));
  const clockStep = CLOCK_STEPS.find((step) => step >= timeFor(TICK_ROOM.clock) * seconds);
  return {
    days: dayTicks(from, to, dayStep),
    times: clockStep ? clockTicks(from, to, clockStep, timeFor(TICK_ROOM.clockText)) : [],
  };
}

export function drawAxis({ days, times }) {
  const height = days.length && times.length ? ROOM.axis : ROOM.axis / 2 + 3;
  const pen = cleared(byId("axis"), height);
  Object.assign(pen, { fillStyle: COLOURS.faint, font: font(11), textAlign: "center" });
  for (const [time, label] of times) {
    const last = gantt.canvasWidth - pen.measureText(label).width / 2;
    if (xOf(time) <= last) pen.fillText(label, xOf(time), height - 8);
  }
  Object.assign(pen, { font: font(11, 600), textAlign: "left" });
  days.forEach(([time, label], index) => {
    const x = Math.max(gantt.left, xOf(time));
    const room = (index + 1 < days.length ? xOf(days[index + 1][0]) : rightEdge()) - x - 4;
    if (time >= gantt.from) box(pen, COLOURS.border, time, time, 2, times.length ? 15 : height);
    const wordings = [label, label.split(" ", 2).join(" ")];
    const fitting = wordings.find((text) => pen.measureText(text).width < room);
    if (fitting) write(pen, fitting, x + 4, 10, { fillStyle: COLOURS.ink });
  });
}

export function drawGrid(pen, { days, times }, height) {
  for (const [time] of times) box(pen, "#0000000f", time, time, 0, height);
  for (const [time] of days) box(pen, COLOURS.border, time, time, 0, height);
}

/** @returns {[time: number, label: string, colour: string][]} */
function flags() {
  const { order } = chosen,
    [job] = order?.lots ?? [];
  return [
    [data.frozenUntil, "frozen", COLOURS.frozen],
    [job?.release || null, "material", COLOURS.faint],
    [order?.due ?? null, "due", order?.lateBy ? COLOURS.late : COLOURS.added],
    [job?.finishBy ?? null, "must finish", COLOURS.ink],
  ];
}

// Each label takes the highest row in which it touches no other.
export function drawFlags(pen) {
  const shown = flags().filter(([time]) => time !== null && gantt.from <= time && time <= gantt.to);
  const rowEnds = [];
  for (const [time, , colour] of shown) box(pen, colour, time, time, 0, gantt.height, 2);
  Object.assign(pen, { font: font(11, 600), textAlign: "left" });
  for (const [time, label, colour] of shown.sort(([a], [b]) => a - b)) {
    const width = pen.measureText(label).width + 2 * FLAG.padding;
    const x = Math.min(xOf(time), rightEdge() - width);
    const row = [...rowEnds, -Infinity].findIndex((end) => end < x),
      y = row * (FLAG.height + 1);
    rowEnds[row] = x + width;
    Object.assign(pen, { fillStyle: colour }).fillRect(x, y, width, FLAG.height);
    write(pen, label, x + FLAG.padding, y + 8, { fillStyle: "#fff" });
  }
}
