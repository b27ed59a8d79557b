// Drawing on a canvas, with times for the horizontal.
import { element, firstIndex } from "./common.js";
import { ROOM, gantt, rightEdge, xOf } from "./frame.js";

/** @typedef {CanvasRenderingContext2D} Pen */

export const font = (pixels, weight = 400) => `${weight} ${pixels}px system-ui, sans-serif`;
const hatchings = new Map();

/**
 * A canvas gets new memory whenever its size is set, so that happens only if the size changes.
 * @param {HTMLCanvasElement} canvas
 */
export function cleared(canvas, height) {
  const ratio = gantt.isPrinting ? 2 : Math.min(devicePixelRatio, 2);
  const across = Math.round(gantt.canvasWidth * ratio),
    down = Math.round(height * ratio);
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  Object.assign(canvas.style, { width: `${gantt.canvasWidth}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.restore(); // Drops the last drawing's clipping and styles.
  pen.clearRect(0, 0, across, down);
  pen.save();
  pen.scale(ratio, ratio);
  return Object.assign(pen, { font: font(12), textBaseline: "middle" });
}

/** @param {Pen} pen */
export function clipToTimes(pen, height) {
  pen.beginPath();
  pen.rect(gantt.left, 0, gantt.width + 1, height);
  pen.clip();
}

/** @param {Pen} pen */
export function box(pen, colour, start, end, top, height, narrowest = 1) {
  const x = Math.max(xOf(start), -ROOM.margin);
  pen.fillStyle = colour;
  pen.fillRect(x, top, Math.max(narrowest, Math.min(xOf(end), 2 * rightEdge()) - x), height);
}

/** @param {Pen} pen */
export function hatching(pen, colour) {
  if (!hatchings.has(colour)) {
    const tile = element("canvas", { width: 6, height: 6 }),
      own = tile.getContext("2d");
    own.fillStyle = colour;
    for (let y = 0; y < 6; y++) for (const x of [5 - y, -1 - y, 11 - y]) own.fillRect(x, y, 2, 1);
    hatchings.set(colour, pen.createPattern(tile, "repeat"));
  }
  return hatchings.get(colour);
}

/**
 * A frame, or with no height a line.
 * @param {Pen} pen
 */
export function dashed(pen, colour, from, to, top, height = 0) {
  const left = Math.max(0, xOf(from)),
    right = Math.min(xOf(to), 2 * rightEdge());
  if (left > right) return;
  pen.beginPath();
  if (height) pen.rect(left, top, right - left, height);
  else for (const x of [left, right]) pen.lineTo(x, top);
  strokeDashed(pen, colour);
}

/** @param {Pen} pen */
export function strokeDashed(pen, colour) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 }).setLineDash([4, 3]);
  pen.stroke();
  pen.setLineDash([]);
}

/** @param {Pen} pen */
export function write(pen, text, x, y, style) {
  Object.assign(pen, style).fillText(text, x, y);
}

/**
 * As much of a text as fits, with an ellipsis; nothing if that is fewer than `fewest` letters.
 * Inside a bar, which has room for only a few, it `keepsEnd`: that is where order numbers differ.
 * @param {Pen} pen
 */
export function shortened(pen, text, room, { fewest = 1, keepsEnd = false } = {}) {
  const isTooWide = (own) => pen.measureText(own).width > room;
  if (!text || !isTooWide(text)) return text;
  const letters = [...text],
    cut = (count) =>
      keepsEnd
        ? `…${letters.slice(letters.length - count).join("")}`
        : `${letters.slice(0, count).join("").trimEnd()}…`;
  const kept = firstIndex([...letters.keys()], (count) => isTooWide(cut(count))) - 1;
  return kept < fewest ? "" : cut(kept);
}
