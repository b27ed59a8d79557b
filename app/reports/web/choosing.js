// Search, filters, and the panel with a chosen order's route or a chosen load's contents.
import { moment, period } from "./clock.js";
import {
  byId, counted, data, duration, element, greatest, least, number, percent, size,
} from "./common.js";
import { draw, during, gantt, shownSpan, view, wholeSpan } from "./gantt.js";
import { hooks } from "./hooks.js";
import { assemblyItem, limitLine } from "./links.js";
import { shadesFor } from "./loads.js";
import { showOrders } from "./panels.js";
import {
  detailsOf, fillOf, holdsAt, lengthOf, ownDetailsOf, placeOf, plan, recipeOf, searchTextOf,
  stepsOf,
} from "./plan.js";
import { holdItem, resourcesOf } from "./resources.js";

export const chosen = { order: null, run: null, resource: null, found: null };
export const FILTERS = { all: () => true, late: (run) => run.isLate, changed: (run) => run.hasMoved || run.hasNew, critical: (run) => run.isCritical };
const MOST_LOTS_SHOWN = 50;

export const showsCriticalPath = () => data.minimisesMakespan || byId("filter").value === "critical";

export function isHighlighted(run) {
  if (chosen.run) return run === chosen.run;
  if (chosen.resource) return resourcesOf(run).includes(chosen.resource);
  if (chosen.order) return run.steps.some((step) => step.job.order === chosen.order);
  return FILTERS[byId("filter").value](run) && (!chosen.found || run.steps.some((step) => chosen.found.has(step.job.order)));
}

// A whole name, or a single match, chooses that order.
export function search() {
  const wanted = byId("find").value.trim().toLowerCase(), isNamed = ({ name }) => name.toLowerCase() === wanted;
  const matches = wanted ? plan.orders.filter((order) => searchTextOf(order).includes(wanted)) : null;
  const named = matches?.find((order) => isNamed(order) || order.lots.some(isNamed));
  chosen.found = matches && new Set(named ? [named] : matches);
  byId("found").textContent = matches ? counted(chosen.found.size, data.noun) : "";
  showOrders();
}

export function find() {
  search();
  chooseOrder(chosen.found?.size === 1 ? [...chosen.found][0] : null);
}

export function showPanel(title, ...parts) {
  const close = element("button", { id: "close", ariaLabel: "Close", onclick: () => chooseOrder(null) }, "×");
  byId("panel").hidden = title === null;
  byId("panel").replaceChildren(close, element("h2", {}, title), ...parts.filter(Boolean));
  byId("panel").scrollTop = 0;
}

export function chooseOrder(order, { keepView = false } = {}) {
  Object.assign(chosen, { order, run: null, resource: null });
  if (!keepView) gantt.reach = 0;
  if (!order) {
    showPanel(null);
    return view(gantt.from, shownSpan());
  }
  const { lots } = order, isSplit = lots.length > 1;
  showPanel(
    order.name,
    actions(hooks.orderActions(order)),
    element("p", {}, `${isSplit ? `All ${lots.length} lots are done` : "Done"} ${moment(order.end)}`),
    order.due !== null && element("p", { className: order.lateBy ? "late" : "" }, `Due ${moment(order.due)}: ${order.lateBy ? `late by ${duration(order.lateBy)}` : "on time"}`),
    element("p", { className: "hint" }, detailsOf(order).join(" · ")),
    ...lots.slice(0, MOST_LOTS_SHOWN).flatMap((job) => [
      isSplit && element("h3", {}, job.name),
      isSplit && element("p", { className: "hint" }, ownDetailsOf(job).join(" · ")),
      !job.holdups && !hooks.explain && element("p", { className: "hint" }, `The page has no room for every wait's reason. For these, run: batchshop why --order ${order.name}`),
      job.finishBy !== null && element("p", {}, `Must finish by ${moment(job.finishBy)}`),
      element("ol", { className: "route" }, ...job.steps.flatMap((step) => [waitItem(step), stepItem(step)]), ...job.goesInto.map(assemblyItem)),
      ...job.holds.map(holdItem),
    ]),
    lots.length > MOST_LOTS_SHOWN && element("p", { className: "hint" }, `These are the first ${MOST_LOTS_SHOWN} lots.`),
  );
  if (keepView) draw();
  else bringIntoView(order);
  if (hooks.explain && lots.some((job) => !job.holdups)) explain(order);
}

async function explain(order) {
  const reasons = await hooks.explain(order);
  for (const job of order.lots) job.holdups = reasons[job.id] ?? [];
  if (chosen.order === order) chooseOrder(order, { keepView: true });
}

function actions(elements) {
  const onclick = (event) => event.stopPropagation();
  return elements.length > 0 && element("div", { className: "actions", onclick }, ...elements);
}

// With its dates, unless they lie so far off that the route would be a speck.
function bringIntoView(order) {
  const [{ release, finishBy }] = order.lots, busiest = greatest(plan.lanes.map((lane) => lane.runs.length));
  const span = Math.max(order.end - order.start, Math.min(1, 20 / busiest) * wholeSpan()), middle = (order.start + order.end) / 2;
  const linked = order.lots.flatMap((job) => [...job.steps[0].waits.map(({ earlier }) => earlier.run.start), ...job.goesInto.map(({ step }) => step.run.end)]);
  const times = [order.start, order.end, ...[release, order.due, finishBy, ...linked].filter((time) => time !== null && Math.abs(time - middle) < 3 * span)];
  const from = least(times), to = greatest(times), margin = Math.max(0.04 * span, (span - (to - from)) / 2);
  gantt.reach = to + 0.04 * span;
  byId("lanes").scrollTop = gantt.laneHeight * least(stepsOf(order).map((step) => step.run.lane.index));
  view(from - margin, to - from + 2 * margin);
}

function waitItem(step) {
  const lines = (step.job.holdups?.[step.index] ?? []).map(([from, to, phrase]) => element(
    "div", {}, `Waits ${duration(to - from)} ${typeof phrase === "string" ? phrase : data.phrases[phrase]}`, element("div", { className: "hint" }, period(from, to)),
  ));
  return (lines.length || step.waits.length) && element("li", { className: "wait" }, ...lines, ...step.waits.map(limitLine));
}

function stepItem(step) {
  const { run } = step, others = run.steps.length - 1;
  const facts = [recipeOf(run), run.setupClass, fillOf(run) !== null && `${percent(fillOf(run))} full`, others && `with ${counted(others, "other")}`, run.pauses.length && `paused for ${duration(lengthOf(run.pauses))}`];
  return element(
    "li", { className: "step", style: `border-color: ${shadesFor(run).full}`, onclick: () => chooseRun(run) },
    element("strong", {}, `Step ${step.label} on ${run.lane.name}`),
    element("div", {}, period(run.start, run.end)),
    element("div", { className: "hint" }, [...detailsOf(step), ...facts.filter(Boolean)].join(" · ")),
    ...run.blockers.filter(({ job }) => job === step.job).map(({ until }) => element("div", {}, `Blocks it for ${duration(until - run.end)} more`)),
    step.isChanged && element("div", { className: "changed" }, step.before ? `Was on ${placeOf(step.before)}` : "New"),
  );
}

export function chooseRun(run) {
  Object.assign(chosen, { order: null, run, resource: null });
  const members = run.steps.map((step) => element(
    "li", { className: "step", onclick: () => chooseOrder(step.job.order) },
    element("div", { className: step.job.lateBy ? "late" : "" }, memberLine(step)),
    element("div", { className: "hint" }, [...detailsOf(step.job), ...detailsOf(step)].join(" · ")),
    actions(hooks.memberActions(step)),
  ));
  showPanel(`Load on ${run.lane.name}`, actions(hooks.loadActions(run)), ...factsOf(run).map((fact) => element("p", {}, fact)), element("ol", { className: "route" }, ...members));
  draw();
}

export function factsOf(run) {
  const { capacity, capacities, minLoad, down } = run.lane;
  return [
    `${period(run.start, run.end)} (${duration(run.end - run.start)})`,
    run.pauses.length && `Paused for ${duration(lengthOf(run.pauses))} ${run.pauses.some((pause) => during(down, ...pause).length) ? "while the machine is down or closed" : "outside the shift"}`,
    ...run.blockers.map(({ job, until }) => `Blocked by ${job.name} until ${moment(until)} (${duration(until - run.end)})`),
    capacity && `${percent(run.load / capacity)} full: ${number(run.load)} of ${size(capacity)}`,
    ...capacities.map(([name, most], index) => `${name}: ${number(run.namedLoads[index])} of ${number(most)}`),
    minLoad && `The least load is ${size(minLoad)}`,
    recipeOf(run) && `Recipe ${recipeOf(run)}`,
    run.setupClass && `Setup class ${run.setupClass}`,
    ...run.uses.map(([resource, need]) => `Holds ${number(need)} of ${data.resources[resource].name}`),
    run.isPinned && "Pinned",
    run.isCritical && showsCriticalPath() && "On the critical path",
  ].filter(Boolean);
}

export function memberLine(step) {
  const { job } = step, isNumbered = step.label === String(step.index + 1);
  return [
    job.name,
    `step ${step.label}${isNumbered ? ` of ${job.steps.length}` : ""}`,
    step.run.lane.runsBatches && (data.sizeUnit ? size(step.size) : `size ${number(step.size)}`),
    ...holdsAt(step).map((hold) => `holds ${hold.resource.name}`),
    job.lateBy && `late by ${duration(job.lateBy)}`,
    step.isChanged && (step.before ? `was on ${placeOf(step.before)}` : "new"),
  ].filter(Boolean).join(", ");
}
