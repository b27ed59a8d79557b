// The line under the menu: what has just happened, and what can be done about it.
import { byId, capitalised, counted } from "../../reports/web/common.js";
import { keepingFocus } from "../../reports/web/focus.js";
import { chooseRun, element, gantt, view } from "../../reports/web/view.js";
import { openAnswer } from "./answers.js";
import { post } from "./api.js";
import { button } from "./buttons.js";
import { runsOf } from "./carry.js";
import { closeDialog, hasForm, hint, openDialog, reopenForm } from "./dialogs.js";
import { act, complain, look, notify, session } from "./session.js";

const LONG_TEXT = 150;
let meter = null,
  shownActions = "";

const listing = (title, lines) => () =>
  openDialog(title, [element("ul", {}, ...lines.map((line) => element("li", {}, line)))]);
const mending = (loosely) => () => act("/api/mend", { loosely });

function searching({ title, text, isStopping, kind }) {
  const stop = () => post("/api/stop").catch(complain);
  const said = isStopping ? "Stopping…" : `${title}… ${text}`;
  return ["busy", said, [[kind === "plan" ? "Stop, and keep the best" : "Stop", stop]]];
}

function previewing({ answer, plan, title }) {
  const back = () => look({ preview: null }).then(openAnswer);
  return [
    "doubtful",
    `Not adopted yet: ${title}.`,
    [
      ["Adopt", () => act("/api/adopt", { answer, plan }), "primary"],
      ["Back to the answer", back],
    ],
  ];
}

function breaking({ title, faults, faultCount }) {
  const rules = faultCount === 1 ? "a rule" : counted(faultCount, "rule");
  return [
    "bad",
    `${title}. The plan breaks ${rules}: ${faults[0]?.text}.`,
    [
      ["Mend the rest", mending(false), "primary"],
      ["Details", openFaults],
    ],
  ];
}

function failing(text, more) {
  const dismiss = () => {
    session.trouble = "";
    if (session.board?.report) session.dismissed = session.board.news;
    notify();
  };
  const isLong = text.length > LONG_TEXT || text.includes("\n");
  const details = isLong && session.board && ["Details", listing("Not done", text.split("\n"))];
  return ["bad", text, [...more, details, !session.isOffline && ["Dismiss", dismiss]]];
}

function openFaults() {
  const { faults, faultCount } = session.board.version;
  const show = (run) => () => {
    closeDialog();
    chooseRun(run);
    const span = gantt.to - gantt.from;
    view(run.start - span / 2, span);
    byId("lanes").scrollTop = run.lane.index * gantt.laneHeight;
  };
  const items = faults.map(({ text, step }) => {
    const [run] = step ? runsOf([step]) : [];
    return element("li", {}, `${capitalised(text)}. `, run && button("Show", show(run)));
  });
  const rest = faultCount > faults.length && hint(`These are the first of ${faultCount}.`);
  openDialog("Rules that the plan breaks", [element("ul", {}, ...items), rest]);
}

/** @returns {any[]} A tone, a text, and actions, each as its label, its function and a class. */
function status() {
  const { trouble, preview } = session,
    board = session.verdict ?? session.board,
    { search, version } = board ?? {};
  const report = board?.news === session.dismissed ? null : board?.report;
  if (trouble) return failing(trouble, []);
  if (search) return searching(search);
  if (preview) return previewing(preview);
  if (report?.error) {
    const loosely = report.kind === "mend" && [
      "Mend, and let its time move",
      mending(true),
      "primary",
    ];
    return failing(`${report.title} failed. ${report.error}`, [
      loosely,
      hasForm() && ["Back to the form", reopenForm],
    ]);
  }
  if (!version) return ["", "There is no plan yet. Drop in an export, check it, and plan.", []];
  if (version.faultCount) return breaking(version);
  const notices = report?.notices ?? [];
  const late = version.nowLate ? `, and ${counted(version.nowLate, "order")} became late` : "";
  const moved = version.moved ? ` ${counted(version.moved, "step")} moved${late}.` : "";
  return [
    notices.length || late ? "doubtful" : "good",
    `Version ${version.number}. ${version.title}.${moved} The plan breaks no rule.`,
    [
      notices.length && [counted(notices.length, "notice"), listing("Notices", notices)],
      board.hasNewExport &&
        session.screen === "plan" && ["The export has changed", () => byId("to-export").click()],
    ],
  ];
}

export function showStatus() {
  const [tone, text, given] = status(),
    actions = given.filter(Boolean),
    { search } = session.verdict ?? session.board ?? {};
  byId("status").className = `strip ${tone}`;
  if (byId("status-text").textContent !== text) byId("status-text").textContent = text;
  // Buttons stay while their labels do, or the news of a search would take them from under a press.
  const labels = JSON.stringify([Boolean(search), actions.map(([label]) => label)]);
  if (labels !== shownActions) {
    shownActions = labels;
    meter = search && element("progress", { ariaLabel: search.title });
    const buttons = actions.map(([label, , className]) => button(label, null, className));
    keepingFocus(() =>
      byId("status-actions").replaceChildren(...[meter, ...buttons].filter(Boolean)),
    );
  }
  byId("status-actions")
    .querySelectorAll("button")
    .forEach((own, k) => {
      own.onclick = actions[k][1];
    });
  if (search?.seconds) meter.value = Math.min(1, search.elapsed / search.seconds);
}
