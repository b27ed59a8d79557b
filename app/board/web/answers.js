// Shows an answer's lines and tables. A row with a plan behind it can be looked at or adopted.
import { element } from "../../reports/web/view.js";
import { get } from "./api.js";
import { button } from "./buttons.js";
import { attempting, closeDialog, hint, openDialog, submit } from "./dialogs.js";
import { complain, look, session } from "./session.js";

const MOST_UNFOLDED = 3;
const TITLES = { why: "Why late", what_if: "What if", quote: "When can we promise?" };

export function lastAnswerButton(kind) {
  return (
    session.board.answer?.kind === kind &&
    element("p", {}, button("Show the last answer", openAnswer))
  );
}

export async function openAnswer() {
  const answer = await get("/api/answer").catch(complain);
  if (!answer) return;
  const { board } = session,
    isCurrent = board.answer.version === board.version.number;
  const { error, attempt } = attempting((plan) =>
    submit("/api/adopt", { answer: answer.number, plan }),
  );
  const actionsFor = (plan) =>
    isCurrent &&
    plan !== null &&
    element(
      "span",
      { className: "group" },
      button("Look", () => {
        closeDialog();
        look({ preview: { answer: answer.number, plan, title: answer.plans[plan] } });
      }),
      button("Adopt", () => attempt(plan)),
    );
  const shown = (parts) =>
    parts.map((part) =>
      typeof part === "string" ? element("p", {}, part) : table(part, actionsFor),
    );
  // What can be done comes right after the verdict, and of many stories only the first line shows.
  const [verdict, ...others] = answer.passages,
    hasPlans = (own) => own.some((part) => part.plans?.length);
  const isFolded = (own) => others.length > MOST_UNFOLDED && own.length > 1 && !hasPlans(own);
  const ordered = [verdict, ...others.filter(hasPlans), ...others.filter((own) => !hasPlans(own))];
  const passages = ordered.map((own, rank) =>
    rank && isFolded(own)
      ? element("details", {}, element("summary", {}, own[0]), ...shown(own.slice(1)))
      : element("section", {}, ...shown(own)),
  );
  const stale = hint(`This is about version ${board.answer.version}. Ask again to adopt a plan.`);
  openDialog(TITLES[answer.kind], [!isCurrent && stale, error, ...passages], true);
}

function table({ rows, textColumns, hasHeader, plans }, actionsFor) {
  const rowOf = (cells, rank) => {
    const tag = hasHeader && !rank ? "th" : "td",
      plan = plans[rank - (hasHeader ? 1 : 0)] ?? null;
    const own = cells.map((text, column) =>
      element(tag, { className: textColumns.includes(column) ? "words" : "" }, text),
    );
    return element("tr", {}, ...own, plans.length && element(tag, {}, actionsFor(plan)));
  };
  return element("div", { className: "scrolling" }, element("table", {}, ...rows.map(rowOf)));
}
