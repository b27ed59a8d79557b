// Choosing an order, a load or a resource, which the panel then shows.
import { chosen } from "./chosen.js";
import { byId, element } from "./common.js";
import { loadParts } from "./contents.js";
import { keepingFocus } from "./focus.js";
import { draw } from "./gantt.js";
import { hooks } from "./hooks.js";
import { resourceParts } from "./resources.js";
import { routeParts } from "./route.js";
import { reveal, viewRoute } from "./zooming.js";

export const focusPanel = () => byId("panel").querySelector("h2").focus({ preventScroll: true });

/** Chooses something from a list. The focus follows to the panel, where the answer is. */
export function enter(choose) {
  choose();
  focusPanel();
}

function showPanel(choice, title, parts) {
  const panel = byId("panel"),
    hadFocus = panel.contains(document.activeElement);
  const closer = { id: "close", ariaLabel: "Close", onclick: () => chooseOrder(null) };
  const head = [element("button", closer, "×"), element("h2", { tabIndex: -1 }, title)];
  const isSame = Object.entries(choice).some(([kind, subject]) => chosen[kind] === subject);
  Object.assign(chosen, { order: null, run: null, resource: null }, choice);
  panel.hidden = title === null;
  panel.replaceChildren(...head, ...parts.filter(Boolean));
  if (!isSame) panel.scrollTop = 0;
  if (hadFocus) (panel.hidden ? byId("gantt") : head[1]).focus({ preventScroll: true });
}

/**
 * Shows an order's route, and moves the view to it unless told to keep that. Null chooses nothing.
 * @param {Order | null} order
 */
export function chooseOrder(order, { keepView = false } = {}) {
  if (order) showPanel({ order }, order.name, routeParts(order, Boolean(hooks.explain)));
  else showPanel({}, null, []);
  if (order && !keepView) viewRoute(order);
  else draw();
  if (hooks.explain && order?.lots.some((job) => !job.holdups)) explain(order);
}

/** @param {Order} order */
async function explain(order) {
  try {
    const reasons = new Map(Object.entries(await hooks.explain(order)));
    for (const job of order.lots) job.holdups = reasons.get(job.id) ?? [];
  } catch {
    // The panel says that the reasons are missing, and choosing the order again asks again.
  }
  if (chosen.order !== order) return;
  keepingFocus(() => showPanel({ order }, order.name, routeParts(order, false)));
}

/**
 * Shows a load's contents, and leaves the view as it is.
 * @param {Run} run
 */
export function chooseRun(run) {
  showPanel({ run }, `Load on ${run.lane.name}`, loadParts(run));
  draw();
}

/** @param {Run} run */
export function goToRun(run) {
  chooseRun(run);
  reveal(run);
}

/** @param {Resource} resource */
export function chooseResource(resource) {
  showPanel({ resource }, resource.name, resourceParts(resource));
  draw();
}

/** A board's controls. A click on them is not one on the item that they stand in. */
export function actionsOf(elements) {
  const onclick = (event) => event.stopPropagation();
  return elements.length > 0 && element("div", { className: "actions", onclick }, ...elements);
}

/** An item of the panel. All of it takes a click, and its first line also the keyboard. */
export function itemOf(title, choose, { isLate = false, colour = "" }, ...more) {
  const button = element("button", { className: isLate ? "name late" : "name" }, title);
  const properties = { className: "step", onclick: () => enter(choose) };
  const item = element("li", properties, button, ...more);
  item.style.borderColor = colour;
  return item;
}
