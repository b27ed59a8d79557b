// The dialogs that ask why, what if, and for a date.
import { element } from "../../reports/web/view.js";
import { lastAnswerButton } from "./answers.js";
import { button } from "./buttons.js";
import { FORMS, parts } from "./changes.js";
import {
  choice,
  field,
  fields,
  form,
  hint,
  offering,
  openDialog,
  submit,
  timeInput,
  typed,
} from "./dialogs.js";
import { presentField, presentHint } from "./present.js";
import { act } from "./session.js";

let scenarios = "";

export function openWhy() {
  const now = presentField();
  const effort = choice("seconds", [
    [25, "Try remedies for 25 s"],
    [90, "Try remedies for 90 s"],
    [0, "Only the causes, at once"],
  ]);
  openDialog("Why late", [
    lastAnswerButton("why"),
    form(
      [
        element(
          "p",
          {},
          "What held up each late order, how much of that no plan could avoid, and what would help.",
        ),
        fields(field("Effort", effort), now.label),
        presentHint(),
      ],
      "Ask",
      () => submit("/api/why", { now: typed(now.input), seconds: +effort.value }),
    ),
  ]);
}

export const askAbout = (order) => act("/api/why", { orders: [order.lots[0].id] });

export function openWhatIf() {
  const now = presentField(),
    list = element("textarea", { name: "scenarios", rows: 4, required: true });
  const keep = () => {
    scenarios = list.value;
  };
  Object.assign(list, { value: scenarios, oninput: keep });
  const lines = () =>
    list.value
      .split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
  const effort = choice(
    "seconds",
    [
      [1, "1 s"],
      [5, "5 s"],
      [20, "20 s"],
    ],
    5,
  );
  const request = () => ({ scenarios: lines(), now: typed(now.input), seconds: +effort.value });
  openDialog("What if", [
    lastAnswerButton("what_if"),
    composer((words, joins) => {
      const all = lines();
      list.value = [
        ...all.slice(0, joins ? -1 : all.length),
        joins && all.length ? `${all.at(-1)}; ${words}` : words,
      ].join("\n");
      keep();
    }),
    form(
      [
        fields(field("The scenarios, one on each line", list, "whole")),
        fields(field("Each of three searches", effort), now.label),
        presentHint(),
      ],
      "Compare",
      () => submit("/api/what-if", request()),
    ),
  ]);
}

function composer(add) {
  const suiting = Object.entries(FORMS).filter(([, own]) => !("suits" in own) || own.suits());
  const kind = choice(
      "kind",
      suiting.map(([key, { title }]) => [key, title]),
    ),
    inputs = fields();
  let change = null;
  kind.onchange = () => {
    change = FORMS[kind.value].build();
    inputs.replaceChildren(...change.parts.filter(Boolean));
  };
  kind.onchange(null);
  const adding = (joins) => () => own.reportValidity() && add(change.words(), joins);
  const own = element(
    "form",
    { onsubmit: (event) => event.preventDefault() },
    fields(field("What if", kind)),
    inputs,
    fields(button("Add as a scenario", adding(false)), button("Add to the last one", adding(true))),
  );
  return own;
}

export function openPromise() {
  const part = offering("part", parts(), { autofocus: true }),
    now = presentField();
  const quantity = element("input", { type: "number", name: "quantity", min: 0, step: "any" });
  const release = timeInput("release", null);
  const name = element("input", { name: "name", value: "QUOTE", size: 12, required: true });
  const request = () => ({
    part: part.input.value,
    quantity: quantity.value ? +quantity.value : null,
    release: typed(release),
    name: name.value.trim(),
    now: typed(now.input),
  });
  openDialog("When can we promise?", [
    lastAnswerButton("quote"),
    form(
      [
        fields(
          field("Part", part.input),
          part.list,
          field("Quantity", quantity),
          field("Order number", name),
        ),
        hint("An order's number in place of the part repeats that order."),
        fields(field("Material is there, if not now", release), now.label),
        presentHint(),
      ],
      "Find dates",
      () => submit("/api/quote", request()),
    ),
  ]);
}
