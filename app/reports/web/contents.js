// A load in words: for the panel, the tip and a screen reader.
import { actionsOf, chooseOrder, itemOf } from "./choosing.js";
import { showsCriticalPath } from "./chosen.js";
import { moment, periodAndLength } from "./clock.js";
import {
  TOLERANCE,
  data,
  duration,
  during,
  element,
  hint,
  number,
  percent,
  size,
} from "./common.js";
import { hooks } from "./hooks.js";
import { detailsOf, holdsAt, lengthOf, placeOf, recipeOf } from "./plan.js";
import { TIP } from "./tips.js";

/** @param {Run} run */
export function loadParts(run) {
  const members = run.steps.map((step) =>
    itemOf(
      memberLine(step),
      () => chooseOrder(step.job.order),
      { isLate: step.job.lateBy > 0 },
      hint([...detailsOf(step.job), ...detailsOf(step)].join(" · ")),
      actionsOf(hooks.memberActions(step)),
    ),
  );
  return [
    actionsOf(hooks.loadActions(run)),
    element("div", { className: "facts" }, ...factsOf(run).map((fact) => element("p", {}, fact))),
    element("ol", { className: "route members" }, ...members),
  ];
}

/** @param {Run} run */
export function linesOf(run) {
  const members = run.steps.slice(0, TIP.mostNames).map(memberLine);
  const rest = run.steps.length - members.length;
  return [run.lane.name, ...factsOf(run), ...members, rest > 0 && `and ${rest} more`];
}

/** @param {Run} run */
function factsOf(run) {
  const { capacity, capacities, minLoad } = run.lane;
  return [
    periodAndLength(run.start, run.end),
    run.pauses.length && pauseLine(run),
    ...run.blockers.map(
      ({ job, until }) =>
        `Blocked by ${job.name} until ${moment(until)} (${duration(until - run.end)})`,
    ),
    capacity && `${percent(run.load / capacity)} full: ${number(run.load)} of ${size(capacity)}`,
    ...capacities.map(
      ([name, most], index) => `${name}: ${number(run.namedLoads[index])} of ${number(most)}`,
    ),
    minLoad && `The least load is ${size(minLoad)}`,
    recipeOf(run) && `Recipe ${recipeOf(run)}`,
    run.setupClass && `Setup class ${run.setupClass}`,
    ...run.uses.map(([index, need]) => `Holds ${number(need)} of ${data.resources[index].name}`),
    run.isPinned && "Pinned",
    run.isCritical && showsCriticalPath() && "On the critical path",
  ].filter(Boolean);
}

/** @param {Run} run */
function pauseLine({ pauses, lane }) {
  const down = lengthOf(
    pauses.flatMap(([from, to]) =>
      during(lane.down, from, to).map(([a, b]) => [Math.max(a, from), Math.min(b, to)]),
    ),
  );
  const closed = lengthOf(pauses) - down;
  const causes = [
    down > TOLERANCE && `${duration(down)} of downtime`,
    closed > TOLERANCE && `${duration(closed)} outside the shift`,
  ];
  return `Paused for ${causes.filter(Boolean).join(" and ")}`;
}

/** @param {Step} step */
function memberLine(step) {
  const { job } = step,
    isNumbered = step.label === String(step.index + 1);
  return [
    job.name,
    `step ${step.label}${isNumbered ? ` of ${job.steps.length}` : ""}`,
    step.run.lane.runsBatches && (data.sizeUnit ? size(step.size) : `size ${number(step.size)}`),
    ...holdsAt(step).map((hold) => `holds ${hold.resource.name}`),
    job.lateBy && `late by ${duration(job.lateBy)}`,
    step.isChanged && (step.before ? `was on ${placeOf(step.before)}` : "new"),
  ]
    .filter(Boolean)
    .join(", ");
}
