// Turns the page's compact lists into lanes, runs, steps, jobs and orders that know one another.
import { moment } from "./clock.js";
import { TOLERANCE, data, firstIndex, greatest, least, total } from "./common.js";

/** @type {Plan} The plan in view. */
export let plan = null;

export function setPlan(index) {
  data.chosen = index;
  plan = unpack(data.plans[index]);
}

function unpack(packed) {
  const jobs = data.jobs.map(([name, release, due, finishBy, route, details, id], number) => {
    const job = {
      name,
      id: id ?? name,
      index: number,
      release,
      due,
      finishBy,
      details: details ?? {},
      holdups: packed.holdups[number],
      holds: [],
      goesInto: [],
    };
    job.steps = data.routes[route].map(([label, own], index) => ({
      job,
      index,
      label: label ?? String(index + 1),
      waits: [],
      details: own ?? {},
    }));
    return job;
  });
  const lanes = packed.lanes.map((runs, index) => {
    const [setupTime, stopTime, blockedTime] = packed.accounts[index];
    const lane = { ...data.machines[index], index, setupTime, stopTime, blockedTime, runs: [] };
    lane.runs = runs.map((run) => unpackRun(run, lane, jobs));
    markExtents(lane.runs);
    return lane;
  });
  for (const job of jobs) {
    Object.assign(job, { start: job.steps[0].run.start, end: job.steps.at(-1).run.end });
    job.lateBy = job.due !== null && job.end > job.due + TOLERANCE ? job.end - job.due : 0;
    if (job.lateBy) for (const step of job.steps) step.run.isLate = true;
  }
  for (const [job, index, before] of packed.changedSteps) {
    const step = Object.assign(jobs[job].steps[index], { isChanged: true, before });
    step.run[before ? "hasMoved" : "hasNew"] = true;
  }
  const waits = packed.waits.map(([job, index, earlierJob, earlierIndex, most, slack]) => {
    const wait = {
      step: jobs[job].steps[index],
      earlier: jobs[earlierJob].steps[earlierIndex],
      most,
      slack,
      isLink: job !== earlierJob,
    };
    wait.step.waits.push(wait);
    if (wait.isLink) wait.earlier.job.goesInto.push(wait);
    return wait;
  });
  const resources = packed.resourceUse.map((usage, index) =>
    unpackResource({ ...data.resources[index], ...usage }, jobs),
  );
  return { ...packed, lanes, jobs, waits, resources, orders: ordersOf(jobs) };
}

function unpackRun([start, end, recipe, members, more], lane, jobs) {
  const run = {
    lane,
    start,
    end,
    recipe,
    setupStart: start,
    stop: null,
    pauses: [],
    uses: [],
    blockers: [],
    ...more,
  };
  run.blockers = run.blockers.map(([job, until]) => ({ job: jobs[job], until }));
  run.emptied = greatest([end, ...run.blockers.map(({ until }) => until)]);
  run.steps = members.map(([job, index, share]) =>
    Object.assign(jobs[job].steps[index], { run, size: share }),
  );
  run.load = total(run.steps.map((step) => step.size));
  return run;
}

// Loads that were placed by hand may overlap. These times rise along a lane even then.
function markExtents(runs) {
  let latest = -Infinity,
    earliest = Infinity;
  for (const run of runs) run.latestSoFar = latest = Math.max(latest, run.emptied);
  for (const run of runs.toReversed()) {
    run.earliestFromHere = earliest = Math.min(earliest, run.stop?.[0] ?? run.setupStart);
  }
}

function unpackResource(resource, jobs) {
  resource.holds = resource.holds.map(([job, first, last, need, taken, returned, free, row]) => {
    const hold = {
      resource,
      job: jobs[job],
      first: jobs[job].steps[first],
      last: jobs[job].steps[last],
      need,
      taken,
      returned,
      free,
      row,
    };
    hold.job.holds.push(hold);
    return hold;
  });
  return resource;
}

function ordersOf(jobs) {
  const orderOf = (name, lots, details) => {
    const dues = lots.map((job) => job.due).filter((due) => due !== null);
    const order = {
      name,
      lots,
      details,
      due: dues.length ? greatest(dues) : null,
      start: least(lots.map((job) => job.start)),
      end: greatest(lots.map((job) => job.end)),
      lateBy: greatest(lots.map((job) => job.lateBy)),
    };
    for (const job of lots) job.order = order;
    return order;
  };
  const split = data.splitOrders.map(([name, lots, details]) =>
    orderOf(
      name,
      lots.map((job) => jobs[job]),
      details,
    ),
  );
  return [
    ...split,
    ...jobs.filter((job) => !job.order).map((job) => orderOf(job.name, [job], job.details)),
  ];
}

/** @type {(lane: Lane, from: number, to: number) => Run[]} With their setups and blocking. */
export const runsDuring = ({ runs }, from, to) =>
  runs.slice(
    firstIndex(runs, (run) => run.latestSoFar >= from),
    firstIndex(runs, (run) => run.earliestFromHere > to),
  );
/** @type {(order: Order) => Step[]} */
export const stepsOf = (order) => order.lots.flatMap((job) => job.steps);
export const lengthOf = (periods) => total(periods.map(([from, to]) => to - from));
export const recipeOf = (run) => data.recipes[run.recipe] ?? "";
export const fillOf = (run) =>
  run.lane.runsBatches
    ? (run.fullest ?? (run.lane.capacity ? run.load / run.lane.capacity : 0))
    : null;
export const holdsAt = ({ job, index }) =>
  job.holds.filter(({ first, last }) => first.index <= index && index <= last.index);
export const anyRun = (holds) => plan.lanes.some((lane) => lane.runs.some(holds));
export const detailsOf = (owner) =>
  Object.entries(owner.details).map(([title, text]) => `${title}: ${text}`);
// Without what the order's own details say.
export const ownDetailsOf = ({ details, order }) =>
  detailsOf({
    details: Object.fromEntries(
      Object.entries(details).filter(
        ([title, text]) =>
          Object.hasOwn(order.details, title) &&
          ![order.details[title], `${order.details[title]} (whole order)`].includes(text),
      ),
    ),
  });
export const placeOf = ([machine, start]) => `${machine}, ${moment(start)}`;
