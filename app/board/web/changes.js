// A small form for each kind of change. Each gives a what-if's words, which the server reads.
import { data, element, plan } from "../../reports/web/view.js";
import { choice, field, offering, timeInput, typed } from "./dialogs.js";

const named = (names) => [...new Set(names)].filter(Boolean).map((name) => [name, name]);
const machines = () => plan.lanes.map((lane) => lane.id);
const places = () => named([...machines(), ...plan.lanes.map((lane) => lane.centre)]);
const since = (input) => (typed(input) ? ` from ${typed(input)}` : "");
const amount = (name, value, more = {}) =>
  element("input", { type: "number", name, value, min: 0, step: "any", required: true, ...more });

export function parts() {
  const texts = (wanted) =>
    plan.orders.flatMap(({ details }) =>
      Object.entries(details)
        .filter(([title]) => wanted.test(title))
        .map(([, text]) => text),
    );
  const own = texts(/part|item|product|material|article/i);
  return own.length ? own.sort() : plan.orders.map((order) => order.name);
}

function spanning(verb, hours) {
  const place = choice("machine", places()),
    from = timeInput("from", null);
  const length = amount("length", hours),
    unit = data.unit ? " h" : "";
  return {
    parts: [
      field("Machine or work centre", place),
      field("From, if not now", from),
      field(unit ? "For hours" : "For", length),
    ],
    words: () => `${verb} ${place.value}${since(from)} for ${length.value}${unit}`,
  };
}

function order() {
  const part = offering("part", parts()),
    quantity = amount("quantity", "", { required: false });
  const due = timeInput("due", null),
    name = element("input", { name: "name", size: 12 });
  const what = () => (quantity.value ? `${quantity.value} of` : "like");
  return {
    parts: [
      field("Part", part.input),
      part.list,
      field("Quantity", quantity),
      field("Due", due),
      field("Order number", name),
    ],
    words: () =>
      `add order ${what()} ${part.input.value}${typed(due) ? ` due ${typed(due)}` : ""}` +
      (name.value.trim() ? ` as ${name.value.trim()}` : ""),
  };
}

function twin() {
  const machine = choice("machine", named(machines()));
  return { parts: [field("Like", machine)], words: () => `add machine like ${machine.value}` };
}

function more() {
  const resource = choice("resource", named(plan.resources.map(({ name }) => name)));
  const count = amount("count", 1);
  return {
    parts: [field("How many more", count), field("Of", resource)],
    words: () => `add ${count.value} ${resource.value}`,
  };
}

function ofOrder(verb, hasDate) {
  const name = offering(
    "order",
    plan.orders.map((own) => own.name),
  );
  const date = timeInput("date", null, { required: true });
  return {
    parts: [field("Order", name.input), name.list, hasDate && field("On", date)],
    words: () => `${verb} ${name.input.value}${hasDate ? ` on ${typed(date)}` : ""}`,
  };
}

export const FORMS = {
  down: { title: "A machine is down", build: () => spanning("down", 8) },
  shift: { title: "Another shift", build: () => spanning("add shift", 8) },
  twin: { title: "Another machine", build: twin },
  more: { title: "More tools or staff", build: more, suits: () => plan.resources.length },
  order: { title: "A new order", build: order },
  drop: { title: "An order is dropped", build: () => ofOrder("drop", false) },
  due: { title: "Another due date", build: () => ofOrder("due", true) },
  release: { title: "Material on another date", build: () => ofOrder("release", true) },
};
