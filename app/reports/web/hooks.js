// Where a board adds to the page. The offline page leaves these as they are.

/**
 * @typedef {object} Gesture Gets a press once it has moved too far to be a click. The events'
 *   `offsetX` and `offsetY` are those of the chart's canvas.
 * @property {(event: PointerEvent) => void} move
 * @property {(event: PointerEvent) => void} drop
 * @property {() => void} cancel After Escape, or when the browser or a second finger takes over.
 */

/**
 * @typedef {object} Hooks
 * @property {(run: Run, event: PointerEvent) => Gesture | null} grab Asked at a press on a load,
 *   but of a finger only on the chosen load. With null, the press pans. The press may yet turn
 *   out to be a click, and then the gesture hears nothing.
 * @property {(pen: CanvasRenderingContext2D, height: number) => void} overlay Draws last, clipped
 *   to the times. During a gesture, `draw` reuses the picture under it while the view is the same.
 * @property {(run: Run) => Element[]} loadActions Go under a load's heading.
 * @property {(step: Step) => Element[]} memberActions Go beside each member of a load.
 * @property {(order: Order) => Element[]} orderActions Go under an order's heading.
 * @property {(event: KeyboardEvent) => boolean} key Asked first for keys on the chart. After
 *   true, neither the page nor the browser acts on the key.
 * @property {((order: Order) => Promise<Record<string, Job["holdups"]>>) | null} explain By a
 *   job's `id` and for each of its steps, the waits: from, until and why.
 */

/** @type {Hooks} */
export const hooks = {
  grab: () => null,
  overlay: () => {},
  loadActions: () => [],
  memberActions: () => [],
  orderActions: () => [],
  key: () => false,
  explain: null,
};
