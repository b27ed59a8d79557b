// The tables of how busy the work centres and their machines are, and of the energy.
import { period } from "./clock.js";
import {
  COLOURS,
  amount,
  byId,
  byShare,
  data,
  duration,
  during,
  element,
  number,
  percent,
  total,
} from "./common.js";
import { fillOf, plan } from "./plan.js";
import { fillTable, shareBar } from "./rows.js";

/** @type {Record<string, (lane: Lane) => number>} */
const LOSSES = {
  Setups: (lane) => lane.setupTime,
  Maintenance: (lane) => lane.stopTime,
  Blocked: (lane) => lane.blockedTime,
  Down: ({ down }) =>
    total(during(down, 0, plan.makespan).map(([from, to]) => Math.min(to, plan.makespan) - from)),
};

/** @param {Busy} place */
function busyRow(place, losses, className) {
  const lanes = place.lanes.map((index) => plan.lanes[index]);
  const runs = lanes.flatMap((lane) => lane.runs),
    fill = meanFillOf(runs);
  const lost = losses.map((title) => total(lanes.map(LOSSES[title])));
  return [
    element("td", { className, title: place.name }, place.name),
    shareBar(place.share, className === "machine" ? COLOURS.idle : COLOURS.work),
    place.percent,
    place.tight ?? false,
    place.busy,
    place.open,
    ...lost.map((time) => (time ? duration(time) : "")),
    number(runs.length),
    fill === null ? "" : percent(fill),
  ];
}

/** @param {Run[]} runs */
export function meanFillOf(runs) {
  const fills = runs.map(fillOf).filter((fill) => fill !== null);
  return fills.length ? total(fills) / fills.length : null;
}

// A machine that is a centre by itself, and under the same name, has only the one row.
export function showCentres() {
  const { centres, machines } = plan.utilisation,
    hasPeriod = centres[0].tight !== null;
  const losses = Object.keys(LOSSES).filter((title) => plan.lanes.some(LOSSES[title]));
  const rows = byShare(centres).flatMap((centre) => {
    const own = centre.lanes.map((index) => machines[index]);
    const listed = own.filter(({ name }) => own.length > 1 || name !== centre.name);
    return [busyRow(centre, losses, "centre"), ...listed.map((m) => busyRow(m, losses, "machine"))];
  });
  const shares = ["Utilisation", hasPeriod && "In the period"];
  fillTable("machines", ["Name", "", ...shares, "Busy", "Open", ...losses, "Loads", "Fill"], rows);
  const which = ` The period is the bottleneck's: ${period(...plan.utilisation.period)}.`;
  byId("machines-hint").textContent =
    "Utilisation is the share of the open hours, until the " +
    `plan's end, that loads, setups, maintenance and blocking take.${hasPeriod ? which : ""}`;
}

export function showEnergy() {
  const all = total(plan.energy),
    colours = [COLOURS.work, COLOURS.idle, COLOURS.stop];
  byId("energy-part").hidden = !all;
  if (!all) return;
  const rows = ["Working", "Idling and setups", "Maintenance"].map((label, use) => {
    const energy = plan.energy[use],
      share = energy / all;
    return [label, shareBar(share, colours[use]), percent(share), amount(energy, data.energyUnit)];
  });
  const sum = ["In all", "", "", amount(all, data.energyUnit)];
  fillTable("energy", ["Used for", "", "Share", "Energy"], [...rows, sum]);
}
