// Pointing, dragging, zooming and printing.
import { chooseOrder, chooseRun, chosen, factsOf, find, memberLine } from "./choosing.js";
import { moment, period } from "./clock.js";
import { byId, duration, element } from "./common.js";
import {
  draw, during, gantt, laneAt, runsDuring, shownSpan, timeAt, turn, view, viewDays, wholeSpan,
  zoom,
} from "./gantt.js";
import { hooks } from "./hooks.js";
import { plan } from "./plan.js";
import { chooseInStrips, describeStrips } from "./strips.js";

export const POINTER = { reach: 2, drag: 4, mostMembers: 25, offset: 14 };

// A run, with the lines that describe the part of it under the pointer.
function pointedAt({ offsetX, offsetY }) {
  const lane = laneAt(offsetY), time = timeAt(offsetX);
  if (!lane || offsetX < gantt.left) return {};
  const span = (from, to) => `${period(from, to)} (${duration(to - from)})`;
  for (const reach of [0, (POINTER.reach * shownSpan()) / gantt.width]) {
    const holds = (from, to) => from - reach <= time && time <= to + reach;
    for (const run of runsDuring(lane, time - reach, time + reach)) {
      if (holds(run.start, run.end)) {
        const members = run.steps.slice(0, POINTER.mostMembers).map(memberLine), rest = run.steps.length - members.length;
        return { run, lines: [lane.name, ...factsOf(run), ...members, rest && `and ${rest} more`] };
      }
      if (run.setupStart < run.start && holds(run.setupStart, run.start)) return { lines: [`Setup of ${lane.name}`, `From ${run.change.join(" to ")}`, span(run.setupStart, run.start)] };
      if (run.stop && holds(...run.stop)) return { lines: [`Maintenance of ${lane.name}`, span(...run.stop)] };
      if (run.blockers.length && holds(run.end, run.emptied)) {
        return { run, lines: [`${lane.name} is blocked`, span(run.end, run.emptied), ...run.blockers.map(({ job, until }) => `${job.name} leaves ${moment(until)}`)] };
      }
    }
  }
  const [down] = during(lane.down, time, time);
  return down ? { lines: [`Downtime of ${lane.name}`, span(...down)] } : {};
}

function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(element("strong", {}, lines[0]), ...lines.slice(1).map((line) => element("div", {}, line)));
  tip.style.left = `${Math.max(0, Math.min(event.clientX + POINTER.offset, innerWidth - tip.offsetWidth - 2 * POINTER.offset))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + POINTER.offset, innerHeight - tip.offsetHeight - POINTER.offset))}px`;
}

function choosePointed(event) {
  const { run } = pointedAt(event);
  if (run) chooseRun(run);
  else chooseOrder(null);
}

function panning(press) {
  const time = timeAt(press.offsetX);
  const move = (event) => view(gantt.from + time - timeAt(event.offsetX), shownSpan());
  return { move, drop() {}, cancel() {} };
}

// A finger takes only the chosen load, so that it can still pan and scroll over all the others.
function grabbedAt(event) {
  const { run } = pointedAt(event);
  return run && (event.pointerType !== "touch" || run === chosen.run) ? hooks.grab(run, event) : null;
}

function wireCanvas(canvas, linesAt, click, grabAt = (/** @type {any} */ event) => event && null) {
  let press = null;
  const cancel = () => {
    if (press?.hasMoved) press.gesture.cancel();
    press = null;
  };
  canvas.onpointerdown = (event) => {
    cancel();
    if (event.button) return;
    const grabbed = grabAt(event), { clientX: x, clientY: y } = event;
    press = { x, y, grabbed, gesture: grabbed ?? panning(event), hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (press) press.hasMoved ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) > POINTER.drag;
    if (press?.hasMoved) press.gesture.move(event);
    showTip(event, press ? null : linesAt(event));
  };
  canvas.onpointerup = (event) => {
    const ended = press;
    press = null;
    if (ended?.hasMoved) ended.gesture.drop(event);
    else if (ended) click(event);
  };
  canvas.onpointercancel = cancel;
  canvas.onpointerleave = (event) => showTip(event, null);
  canvas.addEventListener("touchmove", (event) => press?.grabbed && event.preventDefault(), { passive: false });
  window.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !press) return;
    event.stopPropagation();
    cancel();
  }, { capture: true });
  canvas.addEventListener("wheel", (event) => {
    const isZoom = event.ctrlKey || event.metaKey;
    if (!isZoom && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    if (isZoom) zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 200))), timeAt(event.offsetX));
    else view(timeAt(gantt.left + event.deltaX), shownSpan());
  }, { passive: false });
}

export function wireGantt() {
  wireCanvas(byId("gantt"), (event) => pointedAt(event).lines, choosePointed, grabbedAt);
  byId("gantt").onkeydown = (event) => {
    if (!hooks.key(event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
  wireCanvas(byId("strips"), ({ offsetX }) => offsetX >= gantt.left && describeStrips(Math.round(timeAt(offsetX))), chooseInStrips);
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = () => view(0, wholeSpan());
  for (const [id, days] of Object.entries({ day: 1, week: 7 })) byId(id).onclick = () => viewDays(days);
  byId("earlier").onclick = () => turn(-1);
  byId("later").onclick = () => turn(1);
  byId("pan").oninput = (event) => view(event.target.value * (wholeSpan() - shownSpan()), shownSpan());
  byId("filter").onchange = () => chooseOrder(null);
  byId("find").oninput = find;
  byId("lanes").onscroll = window.onresize = () => plan && draw();
  window.onkeydown = (event) => { if (plan && event.key === "Escape") chooseOrder(null); };
  window.onbeforeprint = window.onafterprint = (event) => {
    gantt.isPrinting = event.type === "beforeprint";
    if (plan) draw();
  };
}
