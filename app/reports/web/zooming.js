// Moves the view: by zooming, by days, and to what is chosen.
import { chosen, chosenRuns, isHighlighted } from "./chosen.js";
import { period, stampOf, timeOfStamp } from "./clock.js";
import { SECONDS_IN, TOLERANCE, byId, clamped, data, greatest, least, leastBy } from "./common.js";
import { gantt, hasSheet, isInView, shownSpan, topOf, wholeSpan } from "./frame.js";
import { draw } from "./gantt.js";
import { plan, stepsOf } from "./plan.js";

const DEEPEST_ZOOM = 1e5;
const MOST_RUNS_IN_FIRST_VIEW = 200;

// How many whole days were last asked for, and the span that they gave.
const days = { count: 0, span: NaN };

const reachableSpan = () => Math.max(wholeSpan(), gantt.reach);

export function view(from, span) {
  const whole = reachableSpan();
  span = clamped(span, whole / DEEPEST_ZOOM, whole);
  gantt.from = clamped(from, 0, whole - span);
  gantt.to = gantt.from + span;
  showPosition();
  draw();
}

export function showPosition() {
  Object.assign(byId("pan"), {
    hidden: !gantt.from && gantt.to >= wholeSpan(),
    value: gantt.from / (reachableSpan() - shownSpan() || 1),
    ariaValueText: period(gantt.from, gantt.to),
  });
}

function viewAll() {
  gantt.reach = 0;
  view(0, wholeSpan());
}

// A plan too long to make out opens on its first week.
export function viewFirst() {
  const isCrowded = (lane) => lane.runsBatches && lane.runs.length > MOST_RUNS_IN_FIRST_VIEW;
  if (data.calendar && plan.lanes.some(isCrowded)) viewDays(7, data.frozenUntil ?? 0);
  else viewAll();
}

// Around the chosen load if that is in view, so that it stays there.
function zoomCentre() {
  const { from, to } = gantt,
    { run } = chosen;
  return run && isInView(run) ? clamped((run.start + run.end) / 2, from, to) : (from + to) / 2;
}

export function zoom(factor, centre = zoomCentre()) {
  const span = Math.max(shownSpan() * factor, reachableSpan() / DEEPEST_ZOOM);
  view(centre - ((centre - gantt.from) * span) / shownSpan(), span);
}

// From the midnight before a time. The plan's last day is shown whole too.
function viewDays(count, time) {
  const stamp = stampOf(clamped(time, 0, plan.makespan)) + TOLERANCE;
  const midnight = Math.floor(stamp / SECONDS_IN.d) * SECONDS_IN.d;
  const from = timeOfStamp(midnight),
    to = timeOfStamp(midnight + count * SECONDS_IN.d);
  if (to - from < wholeSpan()) gantt.reach = Math.max(gantt.reach, to);
  view(from, to - from);
  Object.assign(days, { count, span: shownSpan() });
}

// The first load that is chosen, found or filtered decides. Without any, the view's start does.
function viewDaysOfChoice(count) {
  const isNarrowed = chosen.resource || chosen.found || chosen.filter !== "all";
  const marked = isNarrowed ? plan.lanes.flatMap((lane) => lane.runs.filter(isHighlighted)) : [];
  const runs = [chosenRuns(), marked.filter(isInView), marked].find((own) => own.length) ?? [];
  const first = leastBy(runs, (run) => run.start);
  viewDays(count, first?.start ?? gantt.from);
  if (first) reveal(first);
}

// Whole days stay whole, although a change of the clocks makes one longer or shorter.
function turn(direction) {
  const isInDays = data.calendar && Math.abs(days.span - shownSpan()) < TOLERANCE;
  const stamp = isInDays ? Math.round(stampOf(gantt.from)) : NaN;
  if (stamp % SECONDS_IN.d !== 0) return view(gantt.from + direction * shownSpan(), shownSpan());
  const time = timeOfStamp(stamp + direction * days.count * SECONDS_IN.d);
  if (time <= plan.makespan) viewDays(days.count, time);
}

/**
 * Brings a load into view with as little movement as will do, and keeps the zoom.
 * @param {Run} run
 */
export function reveal(run) {
  const lanes = byId("lanes"),
    top = run.lane.index * gantt.laneHeight,
    span = shownSpan();
  lanes.scrollTop = clamped(lanes.scrollTop, top + gantt.laneHeight + 1 - gantt.height, top);
  const isShown = run.end > gantt.from && run.start < gantt.to;
  const lead = Math.max(0.1 * span, (span - (run.end - run.start)) / 2);
  view(isShown ? gantt.from : run.start - lead, span);
  const y = byId("gantt").getBoundingClientRect().top + topOf(run.lane);
  const covered = hasSheet() ? byId("panel").offsetHeight : 0;
  // A board says by its scroll padding how much its menu covers.
  const menu = parseFloat(getComputedStyle(document.documentElement).scrollPaddingTop) || 0;
  scrollBy(0, y - clamped(y, menu, innerHeight - covered - gantt.laneHeight));
}

/**
 * With its dates, unless they lie so far off that the route would be a speck.
 * @param {Order} order
 */
export function viewRoute(order) {
  const [{ release, finishBy }] = order.lots,
    middle = (order.start + order.end) / 2;
  const busiest = greatest(plan.lanes.map((lane) => lane.runs.length));
  const span = Math.max(order.end - order.start, Math.min(1, 20 / busiest) * wholeSpan());
  const linked = order.lots.flatMap((job) => [
    ...job.steps[0].waits.map(({ earlier }) => earlier.run.start),
    ...job.goesInto.map(({ step }) => step.run.end),
  ]);
  const isNear = (time) => time !== null && Math.abs(time - middle) < 3 * span;
  const dates = [release, order.due, finishBy, ...linked].filter(isNear);
  const from = least([order.start, ...dates]),
    to = greatest([order.end, ...dates]);
  const margin = Math.max(0.04 * span, (span - (to - from)) / 2);
  const firstLane = least(stepsOf(order).map((step) => step.run.lane.index));
  gantt.reach = to + 0.04 * span;
  byId("lanes").scrollTop = gantt.laneHeight * firstLane;
  view(from - margin, to - from + 2 * margin);
  if (hasSheet()) byId("tools").scrollIntoView(); // Or else it would cover the last steps.
}

export function wireZooming() {
  const actions = {
    "zoom-in": () => zoom(0.5),
    "zoom-out": () => zoom(2),
    "zoom-all": viewAll,
    day: () => viewDaysOfChoice(1),
    week: () => viewDaysOfChoice(7),
    earlier: () => turn(-1),
    later: () => turn(1),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  const slider = byId("pan");
  slider.oninput = () => view(slider.value * (reachableSpan() - shownSpan()), shownSpan());
}
