// The load or the order that is in the planner's hand: where it is aimed, and whether it may go there.
import { TOLERANCE } from "../../reports/web/common.js";
import { data, draw, gantt, plan, stampOf, timeOfStamp } from "../../reports/web/view.js";
import { post } from "./api.js";
import { act, complain, notify, session } from "./session.js";

const PIXELS = { snap: 8, grid: 3, key: 10 };
const CLOCK_SECONDS = [1, 60, 300, 900, 1800, 3600, 10800, 21600, 86400];

/**
 * @typedef {object} Carry
 * @property {any} step Its load is carried, or in the mode "order" it alone.
 * @property {"load" | "order" | "swap"} mode
 * @property {boolean} isDragged Otherwise it waits for a click, a tap or a key.
 * @property {number} revision
 * @property {Map<any, any> | null} places By lane, once the server has said.
 * @property {any[]} partners The loads that it may join, or be swapped with.
 * @property {any} lane
 * @property {number} start
 * @property {any} partner
 */

/** @type {Carry | null} */
export let carry = null;

export const nameOf = (step) => [step.job.id, step.index + 1];
export const timeFor = (pixels) => ((gantt.to - gantt.from) * pixels) / gantt.width;
const covers = (spans, time) =>
  spans.some(([a, b]) => a - TOLERANCE <= time && time <= b + TOLERANCE);

export function runsOf(names) {
  const jobs = new Map(plan.jobs.map((job) => [job.id, job]));
  return names.map(([job, step]) => jobs.get(job)?.steps[step - 1]?.run).filter(Boolean);
}

function changed() {
  draw();
  notify();
}

export async function pickUp(step, mode, isDragged = false) {
  const { lane, start } = step.run,
    { revision } = session.board;
  const own = {
    step,
    mode,
    isDragged,
    revision,
    lane,
    start,
    places: null,
    partners: [],
    partner: null,
  };
  carry = own;
  session.trouble = "";
  changed();
  const body = { revision, step: nameOf(step), alone: mode === "order" };
  const found = await post("/api/places", body).catch((error) => {
    if (carry === own) putBack();
    complain(error);
  });
  if (!found || carry !== own) return;
  const lanes = new Map(plan.lanes.map((each) => [each.id, each]));
  own.places = new Map(found.machines.map((place) => [lanes.get(place.machine), place]));
  if (mode !== "load") own.partners = runsOf(found.partners).sort((a, b) => a.start - b.start);
  changed();
}

export function putBack() {
  if (!carry) return;
  carry = null;
  changed();
}

export function aim(lane, start, partner = null) {
  Object.assign(carry, { lane, start: Math.max(start, data.frozenUntil ?? 0), partner });
  changed();
}

/** The load begins at `start`, while the pointer is at `time`. */
export function aimNear(lane, start, time) {
  const reach = timeFor(PIXELS.grid);
  const near = carry.partners.filter(
    (run) => run.lane === lane && run.start - reach <= time && time <= run.end + reach,
  );
  const partner = near.find((run) => run.start <= time && time <= run.end) ?? near[0];
  if (partner) return aim(lane, partner.start, partner);
  const { free = [], open = [] } = carry.places?.get(lane) ?? {},
    rounded = onGrid(start, PIXELS.grid);
  const nearest = (times) =>
    times
      .filter((own) => Math.abs(own - start) <= timeFor(PIXELS.snap))
      .sort((a, b) => Math.abs(a - start) - Math.abs(b - start))[0];
  const own = nearest([carry.step.run.start]),
    inside = (spans) => (covers(spans, rounded) ? rounded : undefined);
  const isSideways = lane !== carry.step.run.lane && own !== undefined && covers(free, own);
  const snapped =
    inside(free) ?? nearest(free.flat()) ?? own ?? inside(open) ?? nearest(open.flat());
  return aim(lane, isSideways ? own : (snapped ?? rounded));
}

// The roundest time within so many pixels, or one step of that grid further.
function onGrid(time, pixels, steps = 0) {
  if (!data.calendar) {
    const step = 10 ** Math.ceil(Math.log10(timeFor(pixels) / 3));
    return +((Math.round(time / step) + steps) * step).toPrecision(15);
  }
  const wanted = timeFor(pixels) * data.calendar.seconds;
  const step = CLOCK_SECONDS.findLast((own) => own <= wanted) ?? 1;
  return timeOfStamp((Math.round(stampOf(time) / step) + steps) * step);
}

export const nudge = (direction) => aim(carry.lane, onGrid(carry.start, PIXELS.key, direction));

export function changeLane(direction) {
  const lanes = plan.lanes.filter(
    (lane) => lane === carry.lane || (carry.places?.has(lane) ?? true),
  );
  aim(lanes[lanes.indexOf(carry.lane) + direction] ?? carry.lane, carry.start);
}

/** Goes to the partner or the free place that comes next in time, or before. */
export function skip(direction) {
  const free =
    carry.mode === "swap"
      ? []
      : [...(carry.places ?? [])].flatMap(([lane, place]) =>
          place.free.map(([start]) => ({ lane, start, partner: null })),
        );
  const partners = carry.partners.map((run) => ({
    lane: run.lane,
    start: run.start,
    partner: run,
  }));
  const order = (a, b) => direction * (a.start - b.start || a.lane.index - b.lane.index);
  const [next] = [...partners, ...free].filter((own) => order(own, carry) > TOLERANCE).sort(order);
  if (next) aim(next.lane, next.start, next.partner);
}

export function lengthOf({ places, lane, step }) {
  return places?.get(lane)?.length ?? step.run.end - step.run.start;
}

/** @returns {"unknown" | "partner" | "free" | "open" | "closed" | "unfit"} */
export function prospectOf({ places, lane, start, partner, mode }) {
  if (partner) return "partner";
  if (!places || mode === "swap") return "unknown";
  const place = places.get(lane);
  if (!place) return "unfit";
  return covers(place.free, start) ? "free" : covers(place.open, start) ? "open" : "closed";
}

export function drop() {
  const { step, mode, lane, start, partner, revision } = carry,
    own = nameOf(step);
  const isHome = lane === step.run.lane && Math.abs(start - step.run.start) < TOLERANCE;
  if (mode === "swap" && !partner) return;
  if (isHome && !partner) return putBack();
  const edit = partner
    ? { kind: mode === "swap" ? "swap" : "join", step: own, other: nameOf(partner.steps[0]) }
    : { kind: "move", step: own, machine: lane.id, start, alone: mode === "order" };
  act("/api/edit", { edit }, revision);
  queueMicrotask(putBack); // after the request has left, so that the server works while this draws
}
