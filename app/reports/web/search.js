// The search and the filter, which narrow the chart, the list under the search box and the table.
import { chooseOrder, enter } from "./choosing.js";
import { FILTERS, chosen, filteredOrders } from "./chosen.js";
import { moment } from "./clock.js";
import { byId, counted, data, duration, element, hint } from "./common.js";
import { actOnKey, makeOneStop } from "./focus.js";
import { anyRun, plan, recipeOf, stepsOf } from "./plan.js";
import { restOf } from "./rows.js";
import { showOrders } from "./tables.js";

const MOST_RESULTS = 50;

/** @param {Order} order */
function searchTextOf(order) {
  order.searchText ??= [
    order.name,
    ...order.lots.flatMap((job) => [job.name, ...Object.values(job.details)]),
    ...order.lots.flatMap((job) => job.holds.map((hold) => hold.resource.name)),
    ...stepsOf(order).flatMap(({ run, details }) => [
      recipeOf(run),
      run.setupClass ?? "",
      ...Object.values(details),
    ]),
  ]
    .join("\n")
    .toLowerCase();
  return order.searchText;
}

// A whole name finds only that order, whatever the filter.
function matchesOf(wanted) {
  if (!wanted) return filteredOrders();
  const isNamed = ({ name }) => name.toLowerCase() === wanted;
  const named = plan.orders.find((order) => isNamed(order) || order.lots.some(isNamed));
  return named ? [named] : filteredOrders().filter((order) => searchTextOf(order).includes(wanted));
}

/** Lists what the controls ask for, the latest first. Nothing gets chosen. */
export function narrow() {
  const wanted = byId("find").value.trim().toLowerCase();
  chosen.filter = byId("filter").value;
  const orders = matchesOf(wanted).sort((a, b) => b.lateBy - a.lateBy || a.end - b.end);
  chosen.found = wanted ? new Set(orders) : null;
  const isNarrowed = wanted || chosen.filter !== "all";
  byId("found").textContent = isNarrowed ? counted(orders.length, data.noun) : "";
  for (const option of byId("filter").options) {
    option.hidden = option.disabled = !option.selected && !anyRun(FILTERS[option.value]);
  }
  showResults(wanted ? orders : []);
  showOrders(orders);
}

/** A single match is chosen at once. */
export function narrowAndChoose() {
  narrow();
  chooseOrder(chosen.found?.size === 1 ? [...chosen.found][0] : null);
}

/** @param {Order[]} orders */
function showResults(orders) {
  const results = orders.length > 1 ? orders.slice(0, MOST_RESULTS).map(resultOf) : [];
  const rest = results.length > 0 && restOf("first", results.length, orders.length, "Type more.");
  byId("results").replaceChildren(...results, ...(rest ? [hint(rest)] : []));
  makeOneStop(byId("results"), byId("find"));
}

/** @param {Order} order */
function resultOf(order) {
  const state = order.lateBy ? `late by ${duration(order.lateBy)}` : `done ${moment(order.end)}`;
  return element(
    "button",
    { onclick: () => enter(() => chooseOrder(order)) },
    element("strong", {}, order.name),
    " ",
    element("span", { className: order.lateBy ? "late" : "" }, state),
    element("div", { className: "hint" }, Object.values(order.details).join(" · ")),
  );
}

// The list is open from the typing until the focus or a press goes elsewhere.
export function wireSearch() {
  const input = byId("find"),
    results = byId("results"),
    search = byId("finder");
  const first = () => results.querySelector("button");
  const setOpen = (isOpen) => {
    results.hidden = !isOpen;
  };
  byId("filter").onchange = narrowAndChoose;
  input.oninput = () => {
    narrowAndChoose();
    setOpen(true);
  };
  input.onfocus = input.onclick = () => setOpen(true);
  input.onkeydown = (event) =>
    actOnKey(event, {
      ArrowDown: () => {
        setOpen(true);
        first()?.focus();
      },
      Enter: () => {
        const [order] = chosen.found ?? [];
        if (order) enter(() => chooseOrder(order));
      },
    });
  for (const type of ["focusin", "pointerdown"]) {
    addEventListener(type, (event) => search.contains(event.target) || setOpen(false));
  }
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || results.hidden || !first()) return;
    event.preventDefault();
    input.focus();
    setOpen(false);
  });
}
