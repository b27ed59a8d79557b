// An order in the panel: each lot's steps, with what each waited for and the limits on that.
import { actionsOf, chooseOrder, chooseResource, enter, goToRun, itemOf } from "./choosing.js";
import { moment, period } from "./clock.js";
import {
  TOLERANCE,
  counted,
  data,
  duration,
  element,
  hint,
  link,
  number,
  percent,
} from "./common.js";
import { hooks } from "./hooks.js";
import { shadesFor } from "./loads.js";
import { detailsOf, fillOf, lengthOf, ownDetailsOf, placeOf, recipeOf } from "./plan.js";
import { heldFor } from "./resources.js";

const MOST_LOTS_SHOWN = 50;

const line = (...children) => element("div", {}, ...children);
const linkTo = (job) => link(job.name, () => enter(() => chooseOrder(job.order)));

export function spareOf({ slack }) {
  if (slack < -TOLERANCE) return `${duration(-slack)} over`;
  return `${duration(Math.max(0, slack))} to spare`;
}

/**
 * @param {Order} order
 * @param {boolean} isAsking Whether reasons that are missing are on their way.
 */
export function routeParts(order, isAsking) {
  const { lots, due, lateBy } = order,
    isSplit = lots.length > 1;
  const done = isSplit ? `All ${lots.length} lots are done` : "Done";
  const verdict = lateBy ? `late by ${duration(lateBy)}` : "on time";
  const dueLine = due !== null && `Due ${moment(due)}: ${verdict}`;
  return [
    actionsOf(hooks.orderActions(order)),
    element(
      "div",
      { className: "facts" },
      element("p", {}, `${done} ${moment(order.end)}`),
      dueLine && element("p", { className: lateBy ? "late" : "" }, dueLine),
    ),
    hint(detailsOf(order).join(" · ")),
    lots.some((job) => !job.holdups) && hint(whyNoReasons(order, isAsking)),
    ...lots.slice(0, MOST_LOTS_SHOWN).flatMap((job) => lotParts(job, isSplit)),
    lots.length > MOST_LOTS_SHOWN && hint(`These are the first ${MOST_LOTS_SHOWN} lots.`),
  ];
}

function whyNoReasons(order, isAsking) {
  if (isAsking) return "Finding the reasons for its waits…";
  if (hooks.explain) return "The reasons for its waits could not be found.";
  return (
    "The page has no room for every wait's reason. " +
    `For these, run: batchshop why --order ${order.name}`
  );
}

/** @param {Job} job */
function lotParts(job, isSplit) {
  const items = job.steps.flatMap((step) => [waitItem(step), stepItem(step)]);
  return [
    isSplit && element("h3", {}, job.name),
    isSplit && hint(ownDetailsOf(job).join(" · ")),
    job.finishBy !== null && element("p", {}, `Must finish by ${moment(job.finishBy)}`),
    element("ol", { className: "route" }, ...items, ...job.goesInto.map(assemblyItem)),
    ...job.holds.map(holdItem),
  ];
}

/** @param {Step} step */
function waitItem(step) {
  const waits = (step.job.holdups?.[step.index] ?? []).map(([from, to, phrase]) =>
    line(
      `Waits ${duration(to - from)} ${typeof phrase === "string" ? phrase : data.phrases[phrase]}`,
      element("div", { className: "hint" }, period(from, to)),
    ),
  );
  const lines = [...waits, ...step.waits.map(limitLine)];
  return lines.length > 0 && element("li", { className: "wait" }, ...lines);
}

/** @param {Step} step */
function stepItem(step) {
  const { run, before } = step,
    others = run.steps.length - 1;
  const facts = [
    ...detailsOf(step),
    recipeOf(run),
    run.setupClass,
    fillOf(run) !== null && `${percent(fillOf(run))} full`,
    others && `with ${counted(others, "other")}`,
    run.pauses.length && `paused for ${duration(lengthOf(run.pauses))}`,
  ];
  const change = step.isChanged && (before ? `Was on ${placeOf(before)}` : "New");
  return itemOf(
    `Step ${step.label} on ${run.lane.name}`,
    () => goToRun(run),
    { colour: shadesFor(run).full },
    line(period(run.start, run.end)),
    hint(facts.filter(Boolean).join(" · ")),
    ...run.blockers
      .filter(({ job }) => job === step.job)
      .map(({ until }) => line(`Blocks it for ${duration(until - run.end)} more`)),
    change && element("div", { className: "changed" }, change),
  );
}

/** @param {Wait} wait */
function limitLine(wait) {
  const { step, earlier, most, isLink } = wait;
  const since = isLink || earlier.index === step.index - 1 ? "" : ` after step ${earlier.label}`;
  const limit = most !== null && `May wait ${duration(most)} at most${since}: ${spareOf(wait)}`;
  if (!isLink) return line(limit);
  const done = `, done ${moment(earlier.run.end)}`;
  return line("Needs ", linkTo(earlier.job), done, limit && `. ${limit}`);
}

/** @param {Wait} wait */
function assemblyItem(wait) {
  const { job, run } = wait.step;
  return element(
    "li",
    { className: "wait" },
    "Goes into ",
    linkTo(job),
    `, which starts ${moment(run.start)}`,
    wait.most !== null && `: ${spareOf(wait)}`,
  );
}

/** @param {Hold} hold */
function holdItem(hold) {
  const { resource, need, first, last } = hold;
  const steps =
    first === last ? `in step ${first.label}` : `from step ${first.label} to ${last.label}`;
  return element(
    "p",
    {},
    `Holds ${need === 1 ? "" : `${number(need)} of `}`,
    link(resource.name, () => enter(() => chooseResource(resource))),
    ` ${steps}: ${heldFor(hold)}`,
  );
}
