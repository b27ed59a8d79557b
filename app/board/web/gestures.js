// Picks loads up and puts them down, by mouse, finger and key.
import { byId } from "../../reports/web/common.js";
import {
  chosen,
  data,
  element,
  gantt,
  laneAt,
  plan,
  timeAt,
  view,
} from "../../reports/web/view.js";
import { button } from "./buttons.js";
import {
  aimNear,
  carry,
  changeLane,
  drop,
  nameOf,
  nudge,
  pickUp,
  putBack,
  skip,
  timeFor,
} from "./carry.js";
import { act, canEdit, complain } from "./session.js";

const PIXELS = { drag: 4, edge: 6, creep: 12, margin: 40 };
const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -1, ArrowDown: 1, PageUp: -1, PageDown: 1 };

const isOpen = (run) => canEdit() && run.start >= (data.frozenUntil ?? -Infinity);
const lock = (run, pin) =>
  act("/api/edit", { edit: { kind: "lock", step: nameOf(run.steps[0]), pin } });

function pointOf({ clientX, clientY }) {
  const { x, y, width, height } = byId("gantt").getBoundingClientRect();
  const [across, down] = [clientX - x, clientY - y];
  const isInside = across >= 0 && across <= width && down >= 0 && down <= height;
  return { x: across, y: down, height, isInside };
}

// `lead` is how far into the load it is held. Near an edge, the chart moves along.
function follow(event, lead = 0, creeps = true) {
  const { x, y, height } = pointOf(event),
    right = gantt.left + gantt.width;
  const across = Number(x > right - PIXELS.edge) - Number(x < gantt.left + PIXELS.edge);
  if (creeps && across) view(gantt.from + across * timeFor(PIXELS.creep), gantt.to - gantt.from);
  if (creeps) byId("lanes").scrollTop += PIXELS.creep * (Number(y > height) - Number(y < 0));
  const time = timeAt(Math.min(Math.max(x, gantt.left), right));
  aimNear(laneAt(Math.min(Math.max(y, 0), height - 2)) ?? carry.lane, time - lead, time);
}

function release(event, lead = 0) {
  if (!carry) return;
  if (!pointOf(event).isInside) return putBack();
  follow(event, lead, false);
  drop();
}

export function grab(run, press) {
  if (!isOpen(run)) return null;
  const lead = timeAt(pointOf(press).x) - run.start;
  let hasBegun = false;
  const move = (event) => {
    const begins = !hasBegun && plan.lanes.includes(run.lane); // unless another plan has come
    if (begins && run.isPinned) complain(new Error("This load is locked. Unlock it to move it."));
    else if (begins) pickUp(run.steps[0], "load", true);
    hasBegun = true;
    if (carry) follow(event, lead);
  };
  return { move, drop: (event) => release(event, lead), cancel: putBack };
}

function takeInHand(step, mode) {
  byId("gantt").focus({ preventScroll: true });
  pickUp(step, mode);
}

export function loadActions(run) {
  if (!isOpen(run)) return [];
  if (run.isPinned) return [button("Unlock", () => lock(run, false))];
  return [
    button("Move", () => takeInHand(run.steps[0], "load")),
    button("Swap", () => takeInHand(run.steps[0], "swap")),
    button("Lock", () => lock(run, true)),
    Object.assign(
      button("Lock its turn", () => lock(run, "order")),
      {
        title:
          "It keeps its machine, its orders and its turn among the locked loads, but not its time",
      },
    ),
  ];
}

/** The button can be pressed, or dragged onto the chart. */
export function memberActions(step) {
  if (!isOpen(step.run) || step.run.isPinned || !step.run.lane.runsBatches) return [];
  let press = null,
    wasDragged = false;
  const onpointerdown = (event) => {
    [press, wasDragged] = [event, false];
    event.target.setPointerCapture(event.pointerId);
  };
  const onpointermove = (event) => {
    const distance =
      press && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
    if (distance > PIXELS.drag && !wasDragged) pickUp(step, "order", true);
    wasDragged ||= distance > PIXELS.drag;
    if (press && carry && pointOf(event).isInside) follow(event, 0, false);
  };
  const onpointerup = (event) => {
    press = null;
    if (wasDragged) release(event);
  };
  const onclick = (event) => (event.detail && wasDragged) || takeInHand(step, "order");
  const handlers = { onpointerdown, onpointermove, onpointerup, onpointercancel: putBack, onclick };
  return [
    element(
      "button",
      { className: "handle", ariaLabel: `Move ${step.job.name}`, ...handlers },
      "Move",
    ),
  ];
}

export function keepInView() {
  const { lane, start } = carry,
    span = gantt.to - gantt.from,
    margin = timeFor(PIXELS.margin);
  if (start < gantt.from || start > gantt.to - margin) {
    gantt.reach = Math.max(gantt.reach, start + span / 2);
    view(start - span / 2, span);
  }
  const lanes = byId("lanes"),
    top = lane.index * gantt.laneHeight;
  lanes.scrollTop = Math.min(
    top,
    Math.max(lanes.scrollTop, top + gantt.laneHeight - lanes.clientHeight),
  );
}

function steer({ key, shiftKey }) {
  const isAcross = key === "ArrowLeft" || key === "ArrowRight";
  const skips =
    key.startsWith("Page") ||
    carry.mode === "swap" ||
    (carry.mode === "order" && isAcross && !shiftKey);
  (skips ? skip : isAcross ? nudge : changeLane)(ARROWS[key]);
  keepInView();
}

export function key(event) {
  const { run } = chosen,
    letter = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey || event.altKey) return false;
  if (!carry && run && isOpen(run)) {
    if (letter === "l") return Boolean(lock(run, !run.isPinned));
    const isShifted = event.shiftKey && event.key.startsWith("Arrow");
    const mode = isShifted ? "load" : { m: "load", s: "swap" }[letter];
    if (mode) pickUp(run.steps[0], mode);
    if (mode && !isShifted) return true;
  }
  if (!carry) return false;
  if (event.key in ARROWS) steer(event);
  else if (event.key === "Enter") drop();
  else return false;
  return true;
}

/** While a load is in hand and not being dragged, the chart's presses only say where it goes. */
export function wireCarrying() {
  const handlers = {
    pointerdown: (event) => follow(event, 0, false),
    pointermove: (event) => follow(event, 0, false),
    pointerup: release,
  };
  for (const [type, handle] of Object.entries(handlers)) {
    byId("lanes").addEventListener(
      type,
      (event) => {
        if (!carry || carry.isDragged || !plan || event.target !== byId("gantt")) return;
        event.stopPropagation();
        handle(event);
      },
      { capture: true },
    );
  }
  addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Escape" || !carry) return;
      if (!carry.isDragged) event.stopImmediatePropagation();
      byId("gantt").focus({ preventScroll: true });
      putBack();
    },
    { capture: true },
  );
}
