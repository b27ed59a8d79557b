// Shows an answer's lines and tables. A row with a plan behind it can be looked at or adopted.
import { element } from "../../reports/web/view.js";
import { get } from "./api.js";
import { attempting, button, closeDialog, hint, openDialog, submit } from "./dialogs.js";
import { complain, look, session } from "./session.js";

const TITLES = { why: "Why late", what_if: "What if", quote: "When can we promise?" };

export function lastAnswerButton(kind) {
  return session.board.answer?.kind === kind && element("p", {}, button("Show the last answer", openAnswer));
}

export async function openAnswer() {
  const answer = await get("/api/answer").catch(complain);
  if (!answer) return;
  const { board } = session, isCurrent = board.answer.version === board.version.number;
  const { error, attempt } = attempting((plan) => submit("/api/adopt", { answer: answer.number, plan }));
  const actionsFor = (plan) => isCurrent && plan !== null && element(
    "span", { className: "group" },
    button("Look", () => {
      closeDialog();
      look({ preview: { answer: answer.number, plan, title: answer.plans[plan] } });
    }),
    button("Adopt", () => attempt(plan)),
  );
  const passages = answer.passages.map((passage) => element("section", {}, ...passage.map((part) => (
    typeof part === "string" ? element("p", {}, part) : table(part, actionsFor)))));
  const stale = hint(`This is about version ${board.answer.version}. Ask again to adopt a plan.`);
  openDialog(TITLES[answer.kind], [!isCurrent && stale, error, ...passages], true);
}

function table({ rows, textColumns, hasHeader, plans }, actionsFor) {
  const rowOf = (cells, rank) => {
    const tag = hasHeader && !rank ? "th" : "td", plan = plans[rank - (hasHeader ? 1 : 0)] ?? null;
    const own = cells.map((text, column) => (
      element(tag, { className: textColumns.includes(column) ? "words" : "" }, text)));
    return element("tr", {}, ...own, plans.length && element(tag, {}, actionsFor(plan)));
  };
  return element("div", { className: "scrolling" }, element("table", {}, ...rows.map(rowOf)));
}
