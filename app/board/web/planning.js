// The dialogs that start a search: planning on, taking a new export, and what has happened.
import { capitalised } from "../../reports/web/common.js";
import { data, element } from "../../reports/web/view.js";
import { button } from "./buttons.js";
import { FORMS } from "./changes.js";
import {
  attempting,
  choice,
  field,
  fields,
  form,
  hint,
  openDialog,
  submit,
  tick,
  typed,
} from "./dialogs.js";
import { presentField, presentHint } from "./present.js";
import { act, look, session } from "./session.js";

const DURATIONS = [
  [3, "3 s"],
  [10, "10 s"],
  [30, "30 s"],
  [120, "2 min"],
  [600, "10 min"],
];
let seconds = 10;

function secondsField() {
  const input = choice("seconds", DURATIONS, seconds);
  input.onchange = () => {
    seconds = +input.value;
  };
  return field("Search for", input);
}

function goalField() {
  const { goals, objective } = session.board.version;
  const named = goals.map(([name, wording]) => [name, capitalised(wording)]);
  const input = choice("objective", [["", "As the export has it"], ...named], objective);
  return { input, label: field("Keep low", input) };
}

export function openPlanning() {
  const now = presentField(),
    goal = goalField();
  const request = () => ({ seconds, now: typed(now.input), objective: goal.input.value });
  openDialog("Plan", [
    form(
      [
        element(
          "p",
          {},
          "The search goes on from this plan. Locked loads stay, and any other moves " +
            "only if that makes the plan better.",
        ),
        fields(goal.label, secondsField(), now.label),
        hint("If lateness is not what is kept low, orders may become late."),
        presentHint(),
      ],
      "Search",
      () => submit("/api/replan", request()),
    ),
  ]);
}

/** The first export is planned at once. A later one goes on from the plan, unless told not to. */
export async function planExport() {
  await look({ screen: "plan" });
  if (!session.board.version) {
    await act("/api/replan", { seconds });
    if (!session.board.search && !session.board.version) await look({ screen: "export" });
    return;
  }
  const now = presentField(),
    afresh = tick("afresh", "Start afresh: no past, locks or changes");
  afresh.input.checked = data.name === "example";
  const request = () => ({
    seconds,
    export: true,
    afresh: afresh.input.checked,
    now: afresh.input.checked ? null : typed(now.input),
  });
  openDialog("Plan this export", [
    form(
      [
        element(
          "p",
          {},
          "The new plan goes on from the present one, and keeps as much of it as it can.",
        ),
        fields(now.label, secondsField()),
        presentHint(),
        fields(afresh.label),
      ],
      "Plan",
      () => submit("/api/replan", request()),
    ),
  ]);
}

export function openHappened() {
  const now = presentField(),
    replan = (more) => submit("/api/replan", { seconds, now: typed(now.input), ...more });
  const part = (title, content) =>
    element("details", { name: "event" }, element("summary", {}, title), content);
  const changing = (key, title) => {
    const change = FORMS[key].build();
    return part(
      title,
      form([fields(...change.parts)], "Replan", () => replan({ add: change.words() })),
    );
  };
  openDialog("What happened", [
    fields(now.label, secondsField()),
    presentHint(),
    part("The floor has booked its work", confirmations(now.input)),
    changing("down", "A machine is down"),
    changing("order", "A rush order has come in"),
    part(
      "Only time has passed",
      form(
        [hint(`All that the plan had begun by now went as planned, and is frozen.`)],
        "Replan",
        () => replan({}),
      ),
    ),
    ...amendments(replan),
  ]);
}

function confirmations(now) {
  const accept = ".csv,.tsv,.txt,.xlsx,.xls,.ods";
  const file = element("input", { type: "file", name: "file", required: true, accept });
  const planned = tick("unbooked", "What is not booked went as planned");
  const request = () => ({
    seconds,
    unbooked: planned.input.checked ? "planned" : "open",
    // The old freeze is no news, and the last booking then says what time it is.
    now: now.value === now.dataset.frozen ? null : typed(now),
  });
  now.dataset.frozen = presentField(data.frozenUntil).input.value;
  return form(
    [
      hint("A table with order, step, machine, actual start and end, and quantity."),
      fields(field("Confirmations", file), planned.label),
    ],
    "Replan",
    () => submit("/api/confirmations", request(), file.files[0]),
  );
}

function amendments(replan) {
  const all = session.board.version.amendments;
  const { error, attempt } = attempting((remove) => replan({ remove }));
  const items = all.map((words, index) =>
    element(
      "li",
      {},
      `${words} `,
      button("Take back", () => attempt(index)),
    ),
  );
  return !all.length
    ? []
    : [
        element("h3", {}, "Changes that the export does not have"),
        hint("They also hold for later exports. Take one back once the export has it."),
        element("ul", {}, ...items),
        error,
      ];
}
