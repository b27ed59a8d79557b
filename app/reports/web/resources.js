// Tools and staff: which get a strip, who holds them when, and their table and panel.
import { chooseOrder, chosen, showPanel } from "./choosing.js";
import { moment, period } from "./clock.js";
import { COLOURS, byId, data, element, greatest, least, number, percent } from "./common.js";
import { box, draw, font, gantt, shortened, write, xOf } from "./gantt.js";
import { link } from "./links.js";
import { bar, fillTable } from "./panels.js";
import { holdsAt, plan, stepsOf } from "./plan.js";
import { STRIP } from "./strips.js";

const RESOURCES = { allShownUpTo: 4, shownOtherwise: 3, mostHoldsListed: 200 };

const byShare = (resources) => [...resources].sort((a, b) => b.share - a.share);
export const resourcesOf = (run) => [...run.steps.flatMap(holdsAt).map((hold) => hold.resource), ...run.uses.map(([index]) => plan.resources[index])];
const chosenRuns = () => (chosen.run ? [chosen.run] : chosen.order ? stepsOf(chosen.order).map((step) => step.run) : []);

function chosenResources() {
  if (!chosen.order) return chosen.resource ? [chosen.resource] : [...new Set(chosenRuns().flatMap(resourcesOf))];
  const tools = chosen.order.lots.flatMap((job) => job.holds.map((hold) => hold.resource));
  return [...new Set([...tools, ...chosenRuns().flatMap((run) => run.uses.map(([index]) => plan.resources[index]))])];
}

// Of many, those of whatever is chosen, or else the busiest.
export function shownResources() {
  if (plan.resources.length <= RESOURCES.allShownUpTo) return plan.resources;
  const own = chosenResources();
  return own.length ? own : byShare(plan.resources).slice(0, RESOURCES.shownOtherwise);
}

export function whichResources() {
  if (plan.resources.length <= RESOURCES.allShownUpTo || chosenResources().length) return "";
  return `These are the ${RESOURCES.shownOtherwise} busiest of ${number(plan.resources.length)} resources. Choose any other in the table below, or ${data.noun === "order" ? "an" : "a"} ${data.noun} for its own.`;
}

export function drawHolds(pen, { holds, rows }, stripTop) {
  const height = (STRIP.height - STRIP.margin) / rows;
  for (const { job, taken, returned, free, row } of holds.filter((hold) => hold.free >= gantt.from && hold.taken <= gantt.to)) {
    const top = stripTop + STRIP.margin - 1 + height * (rows - 1 - row), isChosen = chosen.order === job.order;
    box(pen, COLOURS.turnaround, taken, free, top, height - 1);
    box(pen, isChosen ? "#f3b273" : COLOURS.held, taken, returned, top, height - 1);
    box(pen, COLOURS.faint, taken, taken, top, height - 1);
    const left = Math.max(xOf(taken), gantt.left), room = Math.min(xOf(returned), gantt.left + gantt.width) - left - 3;
    pen.font = font(10);
    write(pen, shortened(pen, job.name, room), left + 3, top + height / 2, { fillStyle: "#000" });
  }
}

const heldFor = ({ taken, returned, free }) => `${period(taken, returned)}${free > returned ? `; free again ${moment(free)}` : ""}`;

export function holdItem(hold) {
  const { resource, need, first, last } = hold, steps = first === last ? `in step ${first.label}` : `from step ${first.label} to ${last.label}`;
  return element("p", {}, `Holds ${need === 1 ? "" : `${number(need)} of `}`, link(resource.name, () => chooseResource(resource)), ` ${steps}: ${heldFor(hold)}`);
}

export function chooseResource(resource) {
  Object.assign(chosen, { order: null, run: null, resource });
  const { holds } = resource, items = holds.slice(0, RESOURCES.mostHoldsListed).map((hold) => element(
    "li", { className: "step", onclick: () => chooseOrder(hold.job.order) },
    element("strong", { className: hold.job.lateBy ? "late" : "" }, hold.job.name),
    element("div", {}, heldFor(hold)),
  ));
  showPanel(
    resource.name,
    element("p", {}, `At most ${number(peakOf(resource))} in use, of ${stockOf(resource)}. ${percent(resource.share)} of its time is used.`),
    element("ol", { className: "route" }, ...items),
    holds.length > items.length && element("p", { className: "hint" }, `These are the first ${items.length}. The .xlsx plan lists them all.`),
  );
  draw();
}

const peakOf = ({ profile }) => greatest(profile.map(([, level]) => level));

function stockOf({ limit }) {
  const levels = limit.map(([, level]) => level);
  return [...new Set([least(levels), greatest(levels)])].map(number).join(" to ");
}

export function showResources() {
  const resources = byShare(plan.resources), hasHolds = resources.some(({ holds }) => holds.length);
  byId("resources-part").hidden = !resources.length;
  fillTable("resources", ["Name", "Share of its time", "In use", "There are", "Most at once", ...(hasHolds ? ["Jobs"] : [])], resources.map((resource) => [
    resource.name, bar([[resource.share, COLOURS.held]]), percent(resource.share), stockOf(resource), number(peakOf(resource)),
    ...(hasHolds ? [resource.holds.length ? number(resource.holds.length) : ""] : []),
  ]), resources, chooseResource);
}
