// What the reader has chosen, searched for or filtered, and so which loads stand out.
import { data } from "./common.js";
import { holdsAt, plan, stepsOf } from "./plan.js";

/** @type {{ order: Order, run: Run, resource: Resource, found: Set<Order>, filter: string }} */
export const chosen = { order: null, run: null, resource: null, found: null, filter: "all" };

/** @type {Record<string, (run: Run) => boolean>} */
export const FILTERS = {
  all: () => true,
  late: (run) => run.isLate,
  changed: (run) => run.hasMoved || run.hasNew,
  critical: (run) => run.isCritical,
};

/** @type {Record<string, (order: Order) => boolean>} Sharing a load with one is not enough. */
const ORDER_FILTERS = {
  all: () => true,
  late: (order) => order.lateBy > 0,
  changed: (order) => stepsOf(order).some((step) => step.isChanged),
  critical: (order) => stepsOf(order).some((step) => step.run.isCritical),
};

export const filteredOrders = () => plan.orders.filter(ORDER_FILTERS[chosen.filter]);
export const showsCriticalPath = () => data.minimisesMakespan || chosen.filter === "critical";

export function chosenRuns() {
  if (chosen.order) return stepsOf(chosen.order).map((step) => step.run);
  return chosen.run ? [chosen.run] : [];
}

/** @param {Run} run */
export function resourcesOf(run) {
  const tools = run.steps.flatMap(holdsAt).map((hold) => hold.resource);
  return [...tools, ...run.uses.map(([index]) => plan.resources[index])];
}

/**
 * A chosen load dims no others, since it is read and moved among its neighbours.
 * @param {Run} run
 */
export function isHighlighted(run) {
  if (run === chosen.run) return true;
  if (chosen.resource) return resourcesOf(run).includes(chosen.resource);
  if (chosen.order) return run.steps.some((step) => step.job.order === chosen.order);
  const isFound = !chosen.found || run.steps.some((step) => chosen.found.has(step.job.order));
  return isFound && FILTERS[chosen.filter](run);
}
