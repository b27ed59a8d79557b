// What the board draws over the chart: where a carried load may go, and loads that break a rule.
import { barOf, box, gantt, plan, topOf, xOf } from "../../reports/web/view.js";
import { carry, lengthOf, prospectOf, runsOf } from "./carry.js";
import { session } from "./session.js";

const INKS = {
  free: "#08752f",
  partner: "#08752f",
  open: "#b36b00",
  closed: "#d01414",
  unfit: "#d01414",
  unknown: "#1f5fa8",
};
const WASHES = { free: "#1fa84f55", open: "#e9b020", unfit: "#ffffffb8", ghost: "#ffffffaa" };
let faulty = { plan: null, version: null, runs: [] };

function frame(pen, { x, top, width, height }, colour) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2.5 }).strokeRect(x, top, width, height);
}

const isInView = (from, to) => to >= gantt.from && from <= gantt.to;

function faultyRuns() {
  const version = session.preview ? null : session.board?.version;
  if (faulty.plan !== plan || faulty.version !== version) {
    const steps = (version?.faults ?? []).map(({ step }) => step).filter(Boolean);
    faulty = { plan, version, runs: steps.length ? runsOf(steps) : [] };
  }
  return faulty.runs;
}

// A span of starts is drawn as far as the load would reach.
function drawPlaces(pen, lane) {
  const place = carry.places.get(lane),
    top = topOf(lane) + 1,
    height = gantt.laneHeight - 1;
  if (!place) return box(pen, WASHES.unfit, gantt.from, gantt.to, top, height);
  if (carry.mode === "swap") return null;
  const shown = (spans) =>
    spans.map(([from, to]) => [from, to + place.length]).filter(([from, to]) => isInView(from, to));
  for (const [from, to] of shown(place.open)) box(pen, WASHES.open, from, to, top + height - 3, 3);
  for (const [from, to] of shown(place.free)) box(pen, WASHES.free, from, to, top, height, 2);
  return null;
}

export function drawMarks(pen, height) {
  for (const run of faultyRuns()) frame(pen, barOf(run), INKS.closed);
  if (!carry) return;
  const lanes = plan.lanes.filter(
    (lane) => topOf(lane) < height && topOf(lane) > -gantt.laneHeight,
  );
  for (const lane of carry.places ? lanes : []) drawPlaces(pen, lane);
  for (const run of carry.partners.filter((own) => isInView(own.start, own.end))) {
    box(pen, WASHES.free, run.start, run.end, topOf(run.lane) + 1, gantt.laneHeight - 1, 2);
  }
  const { lane, start, partner, mode } = carry;
  if (mode === "swap" && !partner) return;
  const ghost = barOf(partner ?? { lane, start, end: start + lengthOf(carry) });
  ghost.width = Math.max(ghost.width, 3);
  if (!partner)
    Object.assign(pen, { fillStyle: WASHES.ghost }).fillRect(
      xOf(start),
      ghost.top,
      ghost.width,
      ghost.height,
    );
  frame(pen, ghost, INKS[prospectOf(carry)]);
}
