// The guesses, each with the control that corrects it and a button that confirms it.

import { counted, element } from "../../reports/web/common.js";
import { button } from "./buttons.js";
import {
  field,
  kindControl,
  meaningControls,
  settingControl,
  withKey,
  wordControl,
} from "./intake-controls.js";
import { row, samples } from "./intake-sheets.js";

const keyOf = (line) => JSON.stringify(line);

/** Settled doubts stay in the list, so that nothing jumps and a unit can follow its meaning. */
export function doubtsSection(understood, met, session) {
  const unsettled = new Map(understood.doubts.map((doubt) => [keyOf(doubt.line), doubt]));
  for (const [key, doubt] of unsettled) met.set(key, doubt);
  const rows = [...met].flatMap(
    ([key, doubt]) => doubtRow(understood, doubt, unsettled.has(key), session) ?? [],
  );
  if (!rows.length) return null;
  const answered = understood.doubts.filter((doubt) => doubt.value !== null);
  const confirmAll = () => answered.length && session.correctAll(answered);
  const title = unsettled.size ? `${counted(unsettled.size, "thing")} to check` : "All checked";
  return withKey(
    "doubts",
    element(
      "section",
      { className: unsettled.size ? "doubtful" : "" },
      element(
        "div",
        { className: "intake-heading" },
        element("h2", {}, title),
        met.size > 1 && answerButton("All are right", answered.length > 0, confirmAll),
      ),
      ...rows,
    ),
  );
}

// Unlike a disabled button, this one keeps the focus.
function answerButton(text, isOpen, answer) {
  const node = button(text, () => isOpen && answer());
  node.setAttribute("aria-disabled", String(!isOpen));
  return node;
}

function doubtRow(understood, doubt, isOpen, session) {
  const subject = subjectOf(understood, doubt, session.correct);
  if (!subject) return null;
  const confirm = () => session.correct(doubt.line, doubt.value);
  const text = !isOpen ? "✓ Settled" : doubt.value === null ? "Fill it in" : "That is right";
  const answer = answerButton(text, isOpen && doubt.value !== null, confirm);
  answer.setAttribute("aria-label", `${text}: ${subject.title}`);
  const reason = element("p", { className: isOpen ? "intake-guess" : "intake-hint" }, doubt.reason);
  const place = element("p", { className: "intake-hint" }, subject.place);
  const title = [element("strong", {}, subject.title), place];
  const controls = element("div", { className: "intake-answer" }, subject.control, answer);
  return row(doubt.line, title, [subject.samples, reason], controls);
}

function subjectOf({ sheets, settings, kinds }, doubt, correct) {
  const isMeant = (own) => keyOf(own.line) === keyOf(doubt.line);
  const [part, table, name] = doubt.line;
  for (const sheet of sheets) {
    if (isMeant(sheet)) {
      const titles = { samples: sheet.columns.slice(0, 4).map((column) => column.title) };
      const control = kindControl(sheet, kinds, correct);
      return { title: sheet.name, place: "a whole sheet", samples: samples(titles), control };
    }
    for (const column of sheet.columns) {
      const place = `column ${column.letter} of ${sheet.name}`,
        word = column.words?.find(isMeant);
      if (isMeant(column)) {
        const control = meaningControls(sheet, column, correct);
        return { title: column.title, place, samples: samples(column), control };
      }
      if (word) {
        const control = wordControl(word, column.known_words, correct);
        return { title: word.word, place: `a word in ${place}`, control };
      }
    }
  }
  const setting = settings.find(isMeant);
  if (setting) {
    const control = settingControl({ ...setting, found: doubt.value }, correct);
    return { title: setting.name, place: "a setting", control };
  }
  if (part !== "words" && part !== "defaults") return null;
  const place = part === "words" ? `a word under ${table}` : `for empty cells of the ${table}`;
  const save = (value) => {
    doubt.value = value || null;
    correct(doubt.line, doubt.value);
  };
  return { title: name, place, control: field(`${name}, ${place}`, doubt.value, "", save) };
}
