// Puts the board together: the shared page, the menu, and the two screens.
import { byId } from "../../reports/web/common.js";
import { keepingFocus } from "../../reports/web/focus.js";
import { hooks } from "../../reports/web/hooks.js";
import { chooseRun, chosen, draw, mount, plan } from "../../reports/web/view.js";
import { openAnswer } from "./answers.js";
import { get } from "./api.js";
import { button } from "./buttons.js";
import { carry, putBack } from "./carry.js";
import { showCarrying, wireCarryBar } from "./carry_bar.js";
import { openDownloads, openVersions } from "./files.js";
import { grab, key, loadActions, memberActions, wireCarrying } from "./gestures.js";
import { droppedFiles } from "./intake-drop.js";
import { mountIntake } from "./intake.js";
import { drawMarks } from "./marks.js";
import { openHappened, openPlanning, planExport } from "./planning.js";
import { askAbout, openPromise, openWhatIf, openWhy } from "./questions.js";
import { act, canEdit, listen, look, onChange, session } from "./session.js";
import { showStatus } from "./status.js";

const isSound = () => canEdit() && !session.board.version.faultCount;
const MENU = {
  search: [openPlanning, isSound],
  happened: [openHappened, isSound],
  why: [openWhy, isSound],
  "what-if": [openWhatIf, isSound],
  promise: [openPromise, isSound],
  undo: [() => act("/api/undo"), () => canEdit() && session.board.version.canUndo],
  redo: [() => act("/api/redo"), () => canEdit() && session.board.canRedo],
  versions: [openVersions, canEdit],
  download: [openDownloads, isSound],
};

const intake = mountIntake(byId("export-screen"), { onPlan: planExport });
let shown = { screen: "", plan: null, canEdit: false };

function showMenu() {
  const isPlan = session.screen === "plan",
    { version, search } = session.board ?? {};
  byId("to-export").hidden = !isPlan;
  byId("to-plan").hidden = isPlan || !(version || search);
  byId("actions").hidden = !(isPlan && version);
  // A disabled button would lose the keyboard's focus each time that it is pressed.
  for (const [id, [, isAllowed]] of Object.entries(MENU))
    byId(id).ariaDisabled = String(!isAllowed());
}

function afterChange(before) {
  const { board, screen } = session;
  if (carry && (!canEdit() || session.verdict || carry.revision !== board.revision)) putBack();
  showMenu();
  showStatus();
  showCarrying();
  if (screen === "export" && shown.screen !== screen) intake.refresh();
  const isOutdated =
    shown.plan === plan && (shown.canEdit !== canEdit() || shown.screen !== screen);
  shown = { screen, plan, canEdit: canEdit() };
  if (plan && isOutdated && !byId("plan-screen").hidden) {
    keepingFocus(() => (chosen.run ? chooseRun(chosen.run) : draw()));
  }
  const isAnswered = before && board.answer && board.answer.number !== before.answer?.number;
  if (isAnswered && session.ownsSearch) openAnswer();
}

async function explain(order) {
  const isPlain =
    !session.preview && !session.board?.search?.plans && !session.board?.version?.faultCount;
  const path = `/api/plan/waits?order=${encodeURIComponent(order.lots[0].id)}`;
  return isPlain ? get(path).catch(() => ({})) : {};
}

function wireMenu() {
  for (const [id, [action, isAllowed]] of Object.entries(MENU))
    byId(id).onclick = () => isAllowed() && action();
  byId("to-export").onclick = () => look({ screen: "export" });
  byId("to-plan").onclick = () => look({ screen: "plan" });
  addEventListener("keydown", (event) => {
    const isTyping =
      event.target instanceof Element && event.target.closest("input, textarea, dialog");
    const id = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!id || !(event.ctrlKey || event.metaKey) || isTyping || session.screen !== "plan") return;
    event.preventDefault();
    byId(id).click();
  });
}

// A file that is dropped anywhere is an export. The browser would leave the board to show it.
function wireDropping() {
  const isOurs = (event) =>
    event.dataTransfer.types.includes("Files") &&
    !event.defaultPrevented &&
    !event.target.closest?.("input[type=file]");
  addEventListener("dragover", (event) => isOurs(event) && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    if (byId("dialog").open) return;
    const shown = look({ screen: "export" });
    Promise.all([droppedFiles(event.dataTransfer), shown]).then(([files]) => intake.upload(files));
  });
}

Object.assign(hooks, {
  grab,
  key,
  loadActions,
  memberActions,
  explain,
  overlay: drawMarks,
  orderActions: (order) => (isSound() ? [button("What held it up?", () => askAbout(order))] : []),
});
byId("how").querySelector(".for-mouse").textContent =
  "Drag a load to move it. Keys: arrows choose, M moves, S swaps, L locks.";
byId("how").querySelector(".for-touch").textContent =
  "Tap a load, and then drag it. Swipe to pan, and pinch to zoom.";
wireCarrying();
mount();
wireMenu();
wireCarryBar();
wireDropping();
onChange(afterChange);
listen();
