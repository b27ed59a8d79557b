// Draws the chart. Only what is in view is drawn, so that large plans stay quick.
import { drawAxis, drawFlags, drawGrid, ticks } from "./axis.js";
import { chosen } from "./chosen.js";
import { COLOURS, amount, byId, data, during, element, greatest, number, size } from "./common.js";
import { PAPER, ROOM, gantt, lanesInView, layOut, rightEdge, topOf } from "./frame.js";
import { hooks } from "./hooks.js";
import { drawRoute } from "./links.js";
import { drawOutline, drawRuns } from "./loads.js";
import { box, cleared, clipToTimes, font, hatching, shortened, write } from "./pens.js";
import { plan, runsDuring } from "./plan.js";
import { drawStrips, stripsInView } from "./strips.js";

const NAME_ROOM = { name: 190, centre: 110, least: 72, besideStrips: 110, mostShare: 0.27 };

// The chart without the overlay, and what it was drawn from. A drag changes only the overlay.
const backdrop = { canvas: null, drawnFrom: [] };

export function draw() {
  if (!plan) return;
  layOut(stripsInView());
  const canvas = byId("gantt"),
    pen = cleared(canvas, gantt.height);
  const state = [plan, canvas.width, ...Object.values(gantt), ...Object.values(chosen)];
  if (gantt.isDragging && state.every((value, index) => value === backdrop.drawnFrom[index])) {
    const ratio = pen.getTransform().a;
    pen.drawImage(backdrop.canvas, 0, 0, canvas.width / ratio, canvas.height / ratio);
  } else {
    const marks = ticks();
    drawAxis(marks);
    drawStrips(marks);
    pen.save();
    drawLanes(pen, marks);
    pen.restore();
    backdrop.drawnFrom = gantt.isDragging ? state : [];
    if (gantt.isDragging) keepBackdrop(canvas);
  }
  clipToTimes(pen, gantt.height);
  hooks.overlay(pen, gantt.height);
}

function keepBackdrop(canvas) {
  backdrop.canvas ??= element("canvas", {});
  Object.assign(backdrop.canvas, { width: canvas.width, height: canvas.height });
  if (canvas.width) backdrop.canvas.getContext("2d").drawImage(canvas, 0, 0);
}

function drawLanes(pen, marks) {
  const lanes = lanesInView(),
    { from, to } = gantt;
  for (const lane of lanes) drawName(pen, lane, lane === lanes[0]);
  clipToTimes(pen, gantt.height);
  for (const lane of lanes) {
    const shade = (periods, colour) =>
      during(periods, from, to).forEach(([start, end]) =>
        box(pen, colour, start, end, topOf(lane) + 1, gantt.laneHeight - 1),
      );
    shade(lane.closed, COLOURS.closed);
    shade(lane.down, hatching(pen, COLOURS.down));
  }
  drawGrid(pen, marks, gantt.height);
  for (const lane of lanes) drawRuns(pen, runsDuring(lane, from, to));
  if (chosen.order) drawRoute(pen, chosen.order);
  if (chosen.run) drawOutline(pen, chosen.run);
  drawFlags(pen);
}

export function refit() {
  if (!plan) return;
  measureNames();
  draw();
}

// Gives the names their room, but no more than a narrow window can spare.
export function measureNames() {
  const pen = byId("gantt").getContext("2d");
  const widest = (textOf) => greatest(plan.lanes.map((own) => pen.measureText(textOf(own)).width));
  pen.font = font(12, 600);
  const centreText = widest((lane) => lane.centre);
  const nameText = Math.max(
    widest((lane) => lane.name),
    0.8 * widest(capacityOf),
  );
  const most = NAME_ROOM.mostShare * (gantt.isPrinting ? PAPER.width : innerWidth);
  const centres = centreText && Math.min(NAME_ROOM.centre, most / 3, centreText + ROOM.margin + 2);
  const names = Math.min(NAME_ROOM.name, most - centres, nameText + ROOM.margin);
  gantt.centreWidth = centres;
  gantt.left = Math.max(NAME_ROOM[stripsInView() ? "besideStrips" : "least"], centres + names);
}

/** @param {Lane} lane */
export function capacityOf({ capacity, capacities, minLoad }) {
  const range =
    capacity === null
      ? minLoad && `at least ${size(minLoad)}`
      : `${minLoad ? `${number(minLoad)} to ` : ""}${size(capacity)}`;
  const named = capacities.map(([name, most]) => amount(most, name));
  const text = [range, ...named].filter(Boolean).join("; ");
  return range && !data.sizeUnit ? `holds ${text}` : text;
}

/** @param {Lane} lane */
function drawName(pen, lane, isTopmost) {
  const top = topOf(lane),
    middle = top + gantt.laneHeight / 2;
  const x = gantt.centreWidth + 2,
    room = gantt.left - x - 4,
    capacity = capacityOf(lane);
  const opensCentre = plan.lanes[lane.index - 1]?.group !== lane.group;
  const closesCentre = plan.lanes[lane.index + 1]?.group !== lane.group;
  const rule = (colour, left, y) => {
    pen.fillStyle = colour;
    pen.fillRect(left, y, rightEdge() - left, 1);
  };
  if (!lane.index) rule(COLOURS.faint, 0, top);
  if (closesCentre) rule(COLOURS.faint, 0, top + gantt.laneHeight);
  else rule(COLOURS.rule, x, top + gantt.laneHeight);
  Object.assign(pen, { fillStyle: COLOURS.ink, font: font(12, 600), textAlign: "left" });
  if (opensCentre || isTopmost) {
    const y = Math.max(top, closesCentre ? top : 0) + 12;
    pen.fillText(shortened(pen, lane.centre, gantt.centreWidth - 6), 2, y);
  }
  pen.font = font(12);
  pen.fillText(shortened(pen, lane.name, room), x, middle - (capacity ? 6 : 0));
  pen.font = font(10);
  write(pen, shortened(pen, capacity, room), x, middle + 7, { fillStyle: COLOURS.faint });
}
