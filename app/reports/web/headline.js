// Above the chart: the title, the plan's main figures, its bottleneck, and the legend.
import { meanFillOf } from "./centres.js";
import { dateOf, dayOf, moment, period, timeOfDay } from "./clock.js";
import { COLOURS, byId, capitalised, data, element, number, percent } from "./common.js";
import { SHADES, showsMinLoad } from "./loads.js";
import { anyRun, plan } from "./plan.js";
import { hasDueDates } from "./tables.js";

const MOST_RECIPE_KEYS = 24;

export function showHeading() {
  const zone = data.calendar?.zone ? ` (${data.calendar.zone})` : "";
  const day = data.calendar && `${dayOf(dateOf(0))} ${dateOf(0).getUTCFullYear()}`;
  document.title = data.name ? `Plan: ${data.name}` : "Plan";
  byId("title").textContent = byId("title").title = document.title;
  byId("beginning").textContent = day ? `from ${day}, ${timeOfDay(0)}${zone}` : "";
  byId("notes").replaceChildren(...data.notes.map((note) => element("p", {}, note)));
  byId("day").hidden = byId("week").hidden = !data.calendar;
}

export function showFigures() {
  const late = plan.orders.filter((order) => order.lateBy).length;
  const count = number(plan.orders.length),
    runs = plan.lanes.flatMap((lane) => lane.runs);
  const loads = runs.filter((run) => run.lane.runsBatches);
  const tile = (label, value, className = "") =>
    element("div", {}, label, element("strong", { className }, value));
  byId("tiles").replaceChildren(
    hasDueDates()
      ? tile(`Late ${data.noun}s`, `${number(late)} of ${count}`, late ? "late" : "")
      : tile(`${capitalised(data.noun)}s`, count),
    tile("Everything is done", moment(plan.makespan)),
    loads.length
      ? tile("Loads", `${number(loads.length)}, ${percent(meanFillOf(loads))} full`)
      : tile("Steps", number(runs.length)),
    ...plan.tiles.map((pair) => tile(...pair)),
  );
  byId("verdicts").textContent = plan.verdicts.join(" ");
  showBottleneck();
}

function showBottleneck() {
  const [name, share] = plan.utilisation.bottleneck ?? [];
  const busy = `: busy in ${share} of its open hours, ${period(...plan.utilisation.period)}.`;
  const parts = ["The bottleneck is ", element("strong", {}, name), busy];
  byId("bottleneck").replaceChildren(...(share ? parts : []));
}

/** @returns {[isUsed: unknown, style: string, label: string][]} */
function keysOfMarks() {
  const plain = (colour) => `background: ${colour}`;
  const hatched = (colour) =>
    plain(`repeating-linear-gradient(135deg, ${colour} 0 1.5px, #fff 0 4px)`);
  const shaped = (colour, corners) =>
    `${plain(colour)}; width: 10px; height: 10px; clip-path: polygon(${corners})`;
  const anyLane = (holds) => plan.lanes.some(holds),
    { ink, faint } = COLOURS;
  const halfFull = `${plain("linear-gradient(#fff 40%, #9fb2c6 0)")}; border: 1px solid ${faint}`;
  const hasTurnaround = ({ rows, holds }) => rows && holds.some((own) => own.free > own.returned);
  return [
    [anyLane((lane) => lane.runsBatches), halfFull, "fill"],
    [
      anyLane(showsMinLoad),
      `border-top: 1.5px solid ${ink}; width: 6px; height: 6px`,
      "least load",
    ],
    [anyRun((run) => run.isLate), `border-top: 4px solid ${COLOURS.late}`, `late ${data.noun}`],
    [
      anyRun((run) => run.setupStart < run.start),
      `${plain(COLOURS.setup)}; height: 6px; vertical-align: 1px`,
      "setup",
    ],
    [anyRun((run) => run.stop), plain(COLOURS.stop), "maintenance"],
    [anyLane((lane) => lane.closed.length), plain(COLOURS.closed), "closed"],
    [anyLane((lane) => lane.down.length), hatched(COLOURS.down), "downtime"],
    [anyRun((run) => run.blockers.length), `${hatched(COLOURS.blocked)}; height: 7px`, "blocked"],
    [plan.resources.some(hasTurnaround), plain(COLOURS.turnaround), "turnaround"],
    [anyRun((run) => run.pauses.length), `border-top: 2px dashed ${faint}; height: 7px`, "paused"],
    [
      anyRun((run) => run.hasMoved),
      shaped(COLOURS.moved, "50% 0, 100% 50%, 50% 100%, 0 50%"),
      "moved",
    ],
    [anyRun((run) => run.hasNew), shaped(COLOURS.added, "50% 0, 100% 100%, 0 100%"), "new"],
    [anyRun((run) => run.isPinned), `${plain(ink)}; width: 8px; height: 8px`, "pinned"],
    [
      data.minimisesMakespan,
      `border-bottom: 3px solid ${ink}`,
      "critical path: the chain that decides the end",
    ],
  ];
}

export function showLegend() {
  const recipes = data.recipes.slice(0, MOST_RECIPE_KEYS);
  const keys = [
    ...recipes.map((recipe, index) => [`background: ${SHADES[index].full}`, recipe]),
    ...keysOfMarks()
      .filter(([isUsed]) => isUsed)
      .map(([, style, label]) => [style, label]),
  ];
  byId("legend").replaceChildren(
    ...keys.map(([style, label]) =>
      element("span", { title: label }, element("i", { style }), label),
    ),
  );
}
