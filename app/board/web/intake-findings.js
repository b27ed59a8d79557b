// What reading has found: problems, notes, and the summary that `describe` gives.

import { counted, element } from "../../reports/web/common.js";
import { button } from "./buttons.js";
import { fold, withKey } from "./intake-controls.js";
import { SETTINGS_KEY, sheetKey } from "./intake-sheets.js";

const MOST_ROWS = 200;

function reveal(from, key) {
  const folds = [...from.closest(".intake").querySelectorAll("details")];
  const target = folds.find((node) => node.dataset.key === JSON.stringify(key));
  target.open = true;
  target.scrollIntoView({ block: "start" });
  target.querySelector("summary").focus();
}

function messageList(messages, { settings }) {
  const link = (text, key) => button(text, (event) => reveal(event.target, key), "link");
  return element(
    "ul",
    {},
    ...messages.map(({ text, sheets, is_of_settings: isOfSettings }) =>
      element(
        "li",
        {},
        text,
        ...sheets.map((name) => link(`Show ${name}`, sheetKey(name))),
        isOfSettings && settings.length && link("Show the settings", SETTINGS_KEY),
      ),
    ),
  );
}

function draftOffer(text, session) {
  return element(
    "p",
    { className: "intake-offer" },
    text,
    button("Propose all meanings", session.draft),
  );
}

export function problemsSection(understood, session) {
  const { errors, profile_fits: fits } = understood;
  if (!errors.length) return null;
  const advice = fits
    ? "Correct a meaning below. If a cell is wrong or a file is missing, drop the export in again."
    : "Your earlier corrections are about other sheets than these.";
  return withKey(
    "problems",
    element(
      "section",
      { className: "faulty" },
      element("h2", {}, `${counted(errors.length, "problem")} to mend before planning`),
      messageList(errors, understood),
      draftOffer(advice, session),
    ),
  );
}

export function notesFold(understood, session) {
  const { notices, reads } = understood;
  if (!notices.length) return null;
  // What is left unused may be a rule that the plan would then break.
  const hasUnused = notices.some(({ text }) => /\bnot used\b|sets no rule/.test(text));
  const summary = [element("strong", {}, `${counted(notices.length, "note")} on the export`)];
  return fold(
    "notes",
    summary,
    hasUnused,
    messageList(notices, understood),
    hasUnused && reads && draftOffer("Is it in your plant's own titles?", session),
  );
}

/** `blocks` are units and rules, then lots if there are any, and last the loads. */
export function summaryParts({ blocks }) {
  const [facts, ...lots] = blocks.slice(0, -1),
    loads = blocks.at(-1);
  const titled = (text) => [element("strong", {}, text)];
  return [
    withKey(
      "loads",
      element(
        "section",
        {},
        element("h2", {}, "Load of each work centre"),
        element("p", { className: "intake-hint" }, `${loads.title}. ${loads.footnote}`),
        table(loads),
      ),
    ),
    fold("facts", titled("Units and rules"), false, table(facts)),
    ...lots.map((block) => fold("lots", titled(block.title), false, table(block))),
  ];
}

function table({ rows, text_columns: textColumns, has_header: hasHeader }) {
  const lines = rows.slice(0, MOST_ROWS).map((cells, index) => {
    const isHeader = hasHeader && index === 0;
    return element(
      "tr",
      {},
      ...cells.map((text, k) => {
        const className = textColumns.includes(k) ? "" : "numeric";
        const isLoad = hasHeader && !isHeader && /^\d+%$/.test(text) && k === cells.length - 1;
        return element(isHeader ? "th" : "td", { className }, isLoad && meter(text), text);
      }),
    );
  });
  const more = rows.length > MOST_ROWS && `and ${rows.length - MOST_ROWS} more`;
  return element("div", { className: "intake-table" }, element("table", {}, ...lines), more);
}

function meter(percent) {
  const value = parseInt(percent);
  const node = element("progress", { max: 100, value, className: value > 100 ? "overloaded" : "" });
  node.setAttribute("aria-hidden", "true");
  return node;
}
