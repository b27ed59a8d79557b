// The tables of orders, changes and waits.
import { chosen } from "./chosen.js";
import { moment } from "./clock.js";
import { TOLERANCE, byId, capitalised, data, duration, element } from "./common.js";
import { plan } from "./plan.js";
import { spareOf } from "./route.js";
import { fillTable, restOf } from "./rows.js";

const MOST = { rows: 300, detailColumns: 4 };
const FILTERED_TITLES = {
  all: "",
  late: " that are late",
  changed: " that changed",
  critical: " on the critical path",
};

export const hasDueDates = () => data.jobs.some(([, , due]) => due !== null);
const lateCell = (text) => element("td", { className: "late folding" }, text);

/** @param {Order[]} orders */
export function showOrders(orders) {
  const shown = orders.slice(0, MOST.rows),
    isDated = hasDueDates(),
    noun = capitalised(data.noun);
  const allTitles = new Set(shown.flatMap((order) => Object.keys(order.details)));
  const titles = [...allTitles].slice(0, MOST.detailColumns);
  const rows = shown.map(({ name, lots, details, start, end, due, lateBy }) => [
    lots.length > 1 ? `${name} (${lots.length} lots)` : name,
    ...titles.map((title) => (Object.hasOwn(details, title) ? details[title] : "")),
    moment(start),
    moment(end),
    isDated && (due === null ? "" : moment(due)),
    isDated && (lateBy ? lateCell(duration(lateBy)) : due === null ? "" : "on time"),
  ]);
  const header = [noun, ...titles, "Starts", "Done", isDated && "Due", isDated && "Late by"];
  fillTable("jobs", header, rows, shown);
  byId("jobs-title").textContent = `${noun}s${FILTERED_TITLES[chosen.filter]}`;
  byId("more-jobs").textContent = orders.length
    ? restOf("first", rows.length, orders.length, "The search finds any other.")
    : "Nothing matches.";
}

export function showChanges() {
  const { header, rows, count, jobs } = plan.changes;
  byId("changes-part").hidden = !count;
  fillTable(
    "changes",
    header,
    rows,
    jobs.map((job) => plan.jobs[job]?.order),
  );
  byId("more-changes").textContent = restOf("first", rows.length, count);
}

// The tightest first.
export function showWaits() {
  const rank = ({ slack }) => slack ?? Number.MAX_VALUE;
  const order = (a, b) => rank(a) - rank(b) || a.step.run.start - b.step.run.start;
  const waits = plan.waits.toSorted(order).slice(0, MOST.rows);
  const hasLimits = waits.some(({ most }) => most !== null);
  const rows = waits.map(({ step, earlier, isLink, most, slack }) => {
    const spare = most === null ? "" : spareOf({ slack });
    return [
      step.job.name,
      step.label,
      isLink ? earlier.job.name : `step ${earlier.label}`,
      moment(step.run.start),
      duration(Math.max(0, step.run.start - earlier.run.end)),
      hasLimits && (most === null ? "" : duration(most)),
      hasLimits && (slack < -TOLERANCE ? lateCell(spare) : spare),
    ];
  });
  const limits = hasLimits ? ["May wait", "Slack"] : [];
  const header = ["Job", "Step", "After", "Starts", "Waits", ...limits];
  byId("waits-part").hidden = !waits.length;
  fillTable(
    "waits",
    header,
    rows,
    waits.map(({ step }) => step.job.order),
  );
  byId("more-waits").textContent = restOf("tightest", waits.length, plan.waits.length);
}
