// Reading the price, the power and the resources at a moment: by pointing, tapping or arrow keys.
import { chooseResource, enter } from "./choosing.js";
import { moment } from "./clock.js";
import {
  SECONDS_IN,
  amount,
  byId,
  clamped,
  data,
  levelAt,
  number,
  roundDuration,
} from "./common.js";
import { actOnKey } from "./focus.js";
import { ROOM, gantt, shownSpan, timeAt, timeFor, wholeSpan, xOf } from "./frame.js";
import { draw } from "./gantt.js";
import { wireGestures } from "./gestures.js";
import { reading, strips } from "./strips.js";
import { TIP, announce, hideTip, showTip } from "./tips.js";
import { view } from "./zooming.js";

function describeStrips(time) {
  return [
    moment(time),
    ...strips().map(({ name, unit, profile, limit, holds = [] }) => {
      const holders = holds
        .filter(({ taken, free }) => taken <= time && time < free)
        .slice(0, TIP.mostNames)
        .map(({ job, returned }) => (time < returned ? job.name : `turnaround after ${job.name}`));
      const stock = limit ? ` of ${number(levelAt(limit, time))}` : "";
      const who = holders.length ? ` (${holders.join(", ")})` : "";
      return `${name}: ${amount(levelAt(profile, time), unit)}${stock}${who}`;
    }),
  ];
}

// To the minute, or as much finer as a pixel is, whatever the plan's unit.
function readableTimeAt(x) {
  const pixel = timeFor(1),
    fine = roundDuration(pixel / 2, data.unit);
  const step = Math.min(fine, data.unit ? SECONDS_IN.min / SECONDS_IN[data.unit] : 1);
  return Math.round(clamped(timeAt(x), gantt.from, gantt.to) / step) * step;
}

function linesInStrips({ offsetX, offsetY }) {
  if (offsetX >= gantt.left) return describeStrips(readableTimeAt(offsetX));
  const strip = strips()[Math.floor(offsetY / ROOM.strip)];
  return strip && [strip.name, strip.unit];
}

// A finger cannot hover, so its tap reads the strips, and only one on a name chooses a resource.
function clickStrips(event) {
  const row = Math.floor(event.offsetY / ROOM.strip),
    resource = strips()[row]?.resource;
  const isOnName = event.offsetX < gantt.left;
  if (resource && (isOnName || event.pointerType !== "touch")) return chooseResource(resource);
  Object.assign(reading, { row, time: isOnName ? null : readableTimeAt(event.offsetX) });
  draw();
  showTip(event, linesInStrips(event));
}

function readAt(time, row) {
  Object.assign(reading, { time, row: clamped(row, 0, strips().length - 1) });
  const isShown = gantt.from <= time && time <= gantt.to;
  view(isShown ? gantt.from : time - shownSpan() / 2, shownSpan());
  const { left, top } = byId("strips").getBoundingClientRect(),
    lines = describeStrips(time);
  showTip({ clientX: left + xOf(time), clientY: top + TIP.aboveFinger }, lines, true);
  announce([lines[reading.row + 1], ...lines.toSpliced(reading.row + 1, 1)]);
}

// Left and right go to where the level changes, up and down to another strip.
function keyInStrips(event) {
  const row = clamped(reading.row, 0, strips().length - 1),
    time = reading.time ?? gantt.from;
  const { profile, resource } = strips()[row];
  const changes = profile.map(([from]) => from).filter((from) => 0 <= from && from <= wholeSpan());
  actOnKey(event, {
    ArrowLeft: () => readAt(changes.findLast((from) => from < time) ?? time, row),
    ArrowRight: () => readAt(changes.find((from) => from > time) ?? time, row),
    ArrowUp: () => readAt(time, row - 1),
    ArrowDown: () => readAt(time, row + 1),
    Home: () => readAt(0, row),
    End: () => readAt(changes.at(-1) ?? time, row),
    Enter: () => resource && enter(() => chooseResource(resource)),
  });
}

export function stopReading() {
  hideTip();
  if (reading.time === null) return;
  reading.time = null;
  draw();
}

export function wireStrips() {
  const canvas = byId("strips");
  wireGestures(canvas, { linesAt: linesInStrips, click: clickStrips });
  canvas.onkeydown = keyInStrips;
  canvas.addEventListener("keyup", (event) => event.key === "Tab" && readAt(gantt.from, 0));
  canvas.onblur = stopReading;
}
