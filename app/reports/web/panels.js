// The figures and tables around the chart.
import { FILTERS, chooseOrder, chosen } from "./choosing.js";
import { dateOf, dayOf, moment, timeOfDay } from "./clock.js";
import {
  COLOURS, amount, byId, capitalised, data, duration, element, number, percent, total,
} from "./common.js";
import { during } from "./gantt.js";
import { hooks } from "./hooks.js";
import { SHADES, showsMinLoad } from "./loads.js";
import { anyRun, fillOf, plan } from "./plan.js";

export const MOST = { rows: 300, detailColumns: 4, recipeKeys: 24 };
const hasDueDates = () => data.jobs.some(([, , due]) => due !== null);

// A row that is about an order or a resource chooses it.
export function fillTable(id, header, rows, subjects = [], pick = chooseOrder) {
  const cell = (content) => (content instanceof HTMLTableCellElement ? content : element("td", {}, content));
  const choice = (subject) => subject && { className: "choice", onclick: () => { pick(subject); byId("tools").scrollIntoView(); } };
  const body = rows.map((cells, rank) => element("tr", choice(subjects[rank]), ...cells.map(cell)));
  byId(id).replaceChildren(element("tr", {}, ...header.map((title) => element("th", {}, title))), ...body);
}

export function bar(parts) {
  const pieces = parts.map(([share, colour]) => element("div", { style: `width: ${100 * share}%; background: ${colour}` }));
  return element("div", { className: "bar" }, ...pieces);
}

export function showHeadline() {
  const late = plan.orders.filter((order) => order.lateBy).length, count = number(plan.orders.length);
  const runs = plan.lanes.flatMap((lane) => lane.runs), fills = runs.map(fillOf).filter((fill) => fill !== null);
  const tile = (label, value, className = "") => element("div", {}, label, element("strong", { className }, value));
  byId("tiles").replaceChildren(
    hasDueDates() ? tile(`Late ${data.noun}s`, `${number(late)} of ${count}`, late ? "late" : "") : tile(`${capitalised(data.noun)}s`, count),
    tile("Everything is done", moment(plan.makespan)),
    fills.length ? tile("Loads", `${number(fills.length)}, ${percent(total(fills) / fills.length)} full`) : tile("Steps", number(runs.length)),
    ...plan.tiles.map((pair) => tile(...pair)),
  );
  byId("verdicts").replaceChildren(...plan.verdicts.map((verdict) => element("span", {}, `${verdict} `)));
}

export function showLegend() {
  const swatch = (index) => `background: ${SHADES[index].full}`, mark = (colour, corners) => `width: 10px; height: 10px; background: ${colour}; clip-path: polygon(${corners})`;
  const hatched = (colour) => `background: repeating-linear-gradient(135deg, ${colour} 0 1.5px, #fff 0 4px)`;
  const keys = [
    ...data.recipes.slice(0, MOST.recipeKeys).map((recipe, index) => [true, swatch(index), recipe]),
    [data.machines.some((machine) => machine.runsBatches), "background: linear-gradient(#fff 40%, #9fb2c6 0); border: 1px solid #596675", "fill"],
    [data.machines.some(showsMinLoad), `border-top: 1.5px solid ${COLOURS.ink}; width: 6px; height: 6px`, "least load"],
    [anyRun((run) => run.isLate), `border-top: 4px solid ${COLOURS.late}`, `late ${data.noun}`],
    [anyRun((run) => run.setupStart < run.start), `background: ${COLOURS.setup}; height: 6px; vertical-align: 1px`, "setup"],
    [anyRun((run) => run.stop), `background: ${COLOURS.stop}`, "maintenance"],
    [data.machines.some((machine) => machine.closed.length), `background: ${COLOURS.closed}`, "closed"],
    [data.machines.some((machine) => machine.down.length), hatched(COLOURS.down), "downtime"],
    [anyRun((run) => run.blockers.length), `${hatched(COLOURS.blocked)}; height: 7px`, "blocked"],
    [plan.resources.some(({ rows, holds }) => rows && holds.some((hold) => hold.free > hold.returned)), `background: ${COLOURS.turnaround}`, "turnaround"],
    [anyRun((run) => run.pauses.length), `border-top: 2px dashed ${COLOURS.faint}; height: 7px`, "paused"],
    [anyRun((run) => run.hasMoved), mark(COLOURS.moved, "50% 0, 100% 50%, 50% 100%, 0 50%"), "moved"],
    [anyRun((run) => run.hasNew), mark(COLOURS.added, "50% 0, 100% 100%, 0 100%"), "new"],
    [anyRun((run) => run.isPinned), `background: ${COLOURS.ink}; width: 8px; height: 8px`, "pinned"],
    [data.minimisesMakespan, `border-bottom: 3px solid ${COLOURS.ink}`, "critical path: the chain that decides the end"],
    ...hooks.keys().map(([style, label]) => [true, style, label]),
  ];
  byId("legend").replaceChildren(...keys.filter(([isUsed]) => isUsed).map(([, style, label]) => element("span", {}, element("i", { style }), label)));
  for (const option of byId("filter").options) option.hidden = !option.selected && !anyRun(FILTERS[option.value]);
}

export function showMachines() {
  const span = plan.makespan || 1;
  const blockedOn = (lane) => lane.account[3], downOn = (lane) => total(during(lane.down, 0, span).map(([from, to]) => Math.min(to, span) - from));
  const losses = Object.entries({ Blocked: blockedOn, Down: downOn }).filter(([, timeOn]) => plan.lanes.some(timeOn));
  fillTable("machines", ["Machine", "Share of the plan's time", "Working", ...losses.map(([title]) => title), "Loads", "Mean fill"], plan.lanes.map((lane) => {
    const { name, runsBatches, runs, account } = lane, times = [...account, downOn(lane)];
    const shares = [COLOURS.work, COLOURS.setup, COLOURS.stop, COLOURS.blocked, COLOURS.down].map((colour, part) => [times[part] / span, colour]);
    const fill = runsBatches && runs.length ? percent(total(runs.map(fillOf)) / runs.length) : "";
    return [name, bar(shares), percent(shares[0][0]), ...losses.map(([, timeOn]) => (timeOn(lane) ? duration(timeOn(lane)) : "")), number(runs.length), fill];
  }));
  const energy = total(plan.energy), colours = [COLOURS.work, COLOURS.idle, COLOURS.stop];
  const rows = ["Working", "Idling and setups", "Maintenance"].map((label, use) => (
    [label, bar([[plan.energy[use] / energy, colours[use]]]), percent(plan.energy[use] / energy), amount(plan.energy[use], data.energyUnit)]));
  byId("energy-part").hidden = !energy;
  if (energy) fillTable("energy", ["Used for", "", "Share", "Energy"], [...rows, ["In all", "", "", amount(energy, data.energyUnit)]]);
}

export function showOrders() {
  const orders = [...(chosen.found ?? plan.orders)].sort((a, b) => b.lateBy - a.lateBy || a.end - b.end), shown = orders.slice(0, MOST.rows);
  const titles = [...new Set(shown.flatMap((order) => Object.keys(order.details)))].slice(0, MOST.detailColumns);
  const rows = shown.map(({ name, lots, details: own, start, end, due, lateBy }) => {
    const verdict = lateBy ? element("td", { className: "late" }, duration(lateBy)) : due === null ? "" : "on time";
    const details = titles.map((title) => element("td", { className: "text" }, Object.hasOwn(own, title) ? own[title] : ""));
    return [lots.length > 1 ? `${name} (${lots.length} lots)` : name, ...details, moment(start), moment(end), ...(hasDueDates() ? [due === null ? "" : moment(due), verdict] : [])];
  });
  fillTable("jobs", [capitalised(data.noun), ...titles, "Starts", "Done", ...(hasDueDates() ? ["Due", "Late by"] : [])], rows, shown);
  byId("more-jobs").textContent = orders.length > rows.length ? `These are the first ${rows.length} of ${number(orders.length)}. The search finds any other.` : orders.length ? "" : "Nothing matches the search.";
}

export function showChanges() {
  const { header, rows, count, jobs } = plan.changes;
  byId("changes-part").hidden = !count;
  if (!count) return;
  fillTable("changes", header, rows, jobs.map((job) => plan.jobs[job]?.order));
  byId("more-changes").textContent = count > rows.length ? `These are the first ${rows.length} of ${number(count)}. The .xlsx plan lists them all.` : "";
}

export function showHeading() {
  const year = data.calendar && dateOf(0).getUTCFullYear();
  const zone = data.calendar?.zone ? ` (${data.calendar.zone})` : "";
  document.title = byId("title").textContent = data.name ? `Plan: ${data.name}` : "Plan";
  byId("beginning").textContent = year ? `from ${dayOf(dateOf(0))} ${year}, ${timeOfDay(0)}${zone}` : "";
  byId("jobs-title").textContent = `${capitalised(data.noun)}s`;
  byId("notes").replaceChildren(...data.notes.map((note) => element("p", {}, note)));
  byId("day").hidden = byId("week").hidden = !data.calendar;
}
