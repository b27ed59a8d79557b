// A mouse, a pen or fingers on a canvas: pointing, clicking, panning, pinching and the wheel.
import { clamped, greatest, least, total } from "./common.js";
import { gantt, shownSpan, timeAt, timeFor } from "./frame.js";
import { plan } from "./plan.js";
import { hideTip, showTip } from "./tips.js";
import { view, zoom } from "./zooming.js";

// In pixels. A press that moves no further is a click.
const SLOP = { mouse: 4, touch: 10 };
const NARROWEST_PINCH = 20;
const QUIETLY = { preventScroll: true, focusVisible: false };

// Keeps the times that are under the fingers, or under the one pointer, under them.
function following(pointers) {
  const grip = () => {
    const xs = [...pointers.values()],
      spread = Math.max(NARROWEST_PINCH, greatest(xs) - least(xs));
    return { x: total(xs) / xs.length, spread };
  };
  const first = grip(),
    time = timeAt(first.x),
    firstSpan = shownSpan();
  const move = () => {
    const { x, spread } = grip(),
      span = (firstSpan * first.spread) / spread;
    view(time - ((x - gantt.left) / gantt.width) * span, span);
  };
  return { move, drop() {}, cancel() {} };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {object} handlers
 * @param {(event: PointerEvent) => string[] | undefined} handlers.linesAt For the tip.
 * @param {(event: PointerEvent) => void} handlers.click
 * @param {(event: PointerEvent) => import("./hooks.js").Gesture | null} [handlers.grab]
 */
export function wireGestures(canvas, { linesAt, click, grab }) {
  const pointers = new Map(); // The x of each that is down.
  let press = null;

  function end(finish) {
    const ended = press;
    press = null;
    gantt.isDragging = false;
    if (ended) finish(ended);
  }
  const cancel = () => end(({ hasMoved, gesture }) => hasMoved && gesture.cancel());
  function follow() {
    cancel();
    if (pointers.size) press = { gesture: following(pointers), hasMoved: true };
  }

  canvas.onpointerdown = (event) => {
    if (event.button || !plan) return;
    if (event.isPrimary) pointers.clear();
    pointers.set(event.pointerId, event.offsetX);
    canvas.setPointerCapture(event.pointerId);
    hideTip();
    if (pointers.size > 1) return follow();
    cancel();
    const grabbed = grab?.(event),
      gesture = grabbed ?? following(pointers);
    press = { x: event.clientX, y: event.clientY, gesture, isGrabbed: Boolean(grabbed) };
  };
  canvas.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return plan && showTip(event, linesAt(event));
    pointers.set(event.pointerId, event.offsetX);
    if (!press) return;
    const distance = Math.hypot(event.clientX - press.x, event.clientY - press.y);
    press.hasMoved ||= distance > (SLOP[event.pointerType] ?? SLOP.mouse);
    if (!press.hasMoved) return;
    gantt.isDragging = Boolean(press.isGrabbed);
    press.gesture.move(event);
  };
  canvas.onpointerup = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    canvas.focus(QUIETLY); // A tap gives no focus by itself, since its click is refused below.
    if (pointers.size) follow();
    else end(({ hasMoved, gesture }) => (hasMoved ? gesture.drop(event) : click(event)));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId) && follow();
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideTip());
  canvas.oncontextmenu = () => !press?.isGrabbed;

  // `touch-action` cannot differ from load to load, so scrolling is refused move by move.
  canvas.addEventListener(
    "touchmove",
    (event) => {
      if (event.cancelable && (press?.isGrabbed || pointers.size > 1)) event.preventDefault();
    },
    { passive: false },
  );
  // The click that a browser adds to a tap would land on whatever the tap has just put there.
  canvas.addEventListener("touchend", (event) => event.cancelable && event.preventDefault());
  canvas.addEventListener("wheel", turnWheel, { passive: false });
  addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Escape" || !press) return;
      event.stopPropagation();
      cancel();
    },
    { capture: true },
  );
}

/** @param {WheelEvent} event */
function turnWheel(event) {
  const isZoom = event.ctrlKey || event.metaKey;
  if (!plan || (!isZoom && Math.abs(event.deltaX) <= Math.abs(event.deltaY))) return;
  event.preventDefault();
  if (isZoom) zoom(Math.exp(clamped(event.deltaY / 200, -0.5, 0.5)), timeAt(event.offsetX));
  else view(gantt.from + timeFor(event.deltaX), shownSpan());
}
