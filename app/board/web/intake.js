// The screen on which an export is dropped in, checked and corrected.

import { capitalised, counted, element } from "../../reports/web/common.js";
import { button } from "./buttons.js";
import { doubtsSection } from "./intake-doubts.js";
import { dropZone } from "./intake-drop.js";
import { notesFold, problemsSection, summaryParts } from "./intake-findings.js";
import { patchChildren } from "./intake-patch.js";
import { profileEditor } from "./intake-profile.js";
import { newSession } from "./intake-session.js";
import { settingsFold, sheetFolds, sheetsHeading } from "./intake-sheets.js";

export function mountIntake(container, { onPlan }) {
  const session = newSession(update),
    entry = dropZone(session),
    editor = profileEditor(session);
  const title = element("h1", { tabIndex: -1 }),
    verdict = element("p", { role: "status" });
  const failure = element("p", { role: "alert", className: "intake-failure" });
  const undo = button("Undo", session.undo),
    plan = button("Plan", planIfItReads, "primary");
  const findings = element("div", { className: "intake-findings" });
  const screen = element(
    "div",
    { className: "intake" },
    element(
      "div",
      { className: "intake-bar" },
      element("div", {}, title, verdict),
      undo,
      plan,
      failure,
    ),
    entry.node,
    findings,
    editor.node,
  );
  let doubtsMet = new Map(),
    shownNumber = 0;
  container.replaceChildren(screen);
  stickBelow(container.previousElementSibling, screen);
  update();

  // A correction that was typed just before is still on its way.
  async function planIfItReads() {
    if ((await session.settled()) && session.state?.export?.reads) onPlan();
  }

  function update() {
    const understood = session.state?.export,
      hadFocus = screen.contains(document.activeElement);
    title.textContent = understood ? nameOf(understood.files) : "Start with your orders";
    verdict.textContent = session.doing || `${session.done} ${verdictOn(session.state)}`.trim();
    failure.textContent = asSentence(session.failure);
    screen.setAttribute("aria-busy", String(Boolean(session.doing)));
    screen.classList.toggle("empty", !understood);
    plan.disabled = !understood?.reads;
    plan.hidden = !understood;
    undo.hidden = !session.canUndo();
    entry.update(Boolean(understood));
    if (session.doing || !session.state) return;
    editor.update(session.state);
    if (understood?.number !== shownNumber) {
      [doubtsMet, shownNumber] = [new Map(), understood?.number];
      findings.replaceChildren();
    }
    patchChildren(findings, understood ? partsOf(understood).filter(Boolean) : []);
    const focused = document.activeElement;
    const hasLostFocus = !screen.contains(focused) || focused.closest("[hidden]");
    if (hadFocus && hasLostFocus) title.focus({ preventScroll: true });
  }

  function partsOf(understood) {
    const hasSheets = understood.sheets.length > 0;
    return [
      problemsSection(understood, session),
      doubtsSection(understood, doubtsMet, session),
      notesFold(understood, session),
      ...(understood.summary ? summaryParts(understood.summary) : []),
      hasSheets && sheetsHeading(understood),
      ...sheetFolds(understood, session.correct),
      hasSheets && settingsFold(understood, session.correct),
    ];
  }

  return { refresh: session.refresh, upload: session.upload };
}

// The board's menu stays at the top too.
function stickBelow(menu, screen) {
  const follow = () => screen.style.setProperty("--above", `${menu.offsetHeight}px`);
  if (menu) new ResizeObserver(follow).observe(menu);
}

// A file's name keeps its case.
const asSentence = (text) => text.replace(/^[a-z](?![^:]*\.\w+[:,])/, capitalised);

function nameOf(files) {
  return files.length > 1 ? `${files[0]} and ${counted(files.length - 1, "more file")}` : files[0];
}

function verdictOn(state) {
  if (!state?.export) {
    return state?.profile.digest
      ? `The profile ${state.profile.name} is ready for your export.`
      : "You will see what was understood, and can correct it before planning.";
  }
  const { reads, errors, doubts, summary } = state.export;
  if (!reads) return `It cannot be planned yet: ${counted(errors.length, "problem")}.`;
  const rest = doubts.length ? `${counted(doubts.length, "thing")} to check` : "Ready to plan";
  return `${summary.counts}. ${rest}.`;
}
