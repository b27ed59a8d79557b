// Tools and staff: their panel and their table.
import { chooseOrder, chooseResource, itemOf } from "./choosing.js";
import { moment, period } from "./clock.js";
import { COLOURS, byId, byShare, element, hint, number, percent } from "./common.js";
import { plan } from "./plan.js";
import { fillTable, restOf, shareBar } from "./rows.js";
import { rangeOf } from "./strips.js";

const MOST_HOLDS_LISTED = 200;

const peakOf = ({ profile }) => number(rangeOf(profile).highest);

/** @param {Hold} hold */
export function heldFor({ taken, returned, free }) {
  return `${period(taken, returned)}${free > returned ? `; free again ${moment(free)}` : ""}`;
}

function stockOf({ limit }) {
  const { lowest, highest } = rangeOf(limit);
  return [...new Set([lowest, highest])].map(number).join(" to ");
}

/** @param {Resource} resource */
export function resourceParts(resource) {
  const items = resource.holds
    .slice(0, MOST_HOLDS_LISTED)
    .map((hold) =>
      itemOf(
        hold.job.name,
        () => chooseOrder(hold.job.order),
        { isLate: hold.job.lateBy > 0 },
        element("div", {}, heldFor(hold)),
      ),
    );
  const used = `${percent(resource.share)} of its time is used.`;
  return [
    element("p", {}, `At most ${peakOf(resource)} in use, of ${stockOf(resource)}.`),
    element("p", {}, used),
    element("ol", { className: "route" }, ...items),
    hint(restOf("first", items.length, resource.holds.length)),
  ];
}

export function showResources() {
  const resources = byShare(plan.resources),
    hasHolds = resources.some(({ holds }) => holds.length);
  const header = ["Name", "", "In use", "There are", "Most at once", hasHolds && "Jobs"];
  const rows = resources.map((own) => [
    own.name,
    shareBar(own.share, COLOURS.held),
    percent(own.share),
    stockOf(own),
    peakOf(own),
    hasHolds && (own.holds.length ? number(own.holds.length) : ""),
  ]);
  byId("resources-part").hidden = !resources.length;
  fillTable("resources", header, rows, resources, chooseResource);
}
