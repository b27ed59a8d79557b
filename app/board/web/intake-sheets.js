// Every sheet with its columns, and the settings. All are folded until something is wrong there.

import { counted, element } from "../../reports/web/common.js";
import {
  fold,
  kindControl,
  meaningControls,
  settingControl,
  withKey,
  wordControl,
} from "./intake-controls.js";

export const sheetKey = (name) => ["sheet", name];
export const SETTINGS_KEY = ["settings"];
const hint = (...text) => element("span", { className: "intake-hint" }, ...text);

export function samples(column) {
  const cells = column.samples.map((text) => element("span", {}, text));
  const shown = cells.length ? cells : [hint("empty")];
  return element("span", { className: "intake-samples" }, ...shown);
}

export function row(key, ...cells) {
  const wrapped = cells.map((cell) => element("div", {}, ...[cell].flat()));
  return withKey(key, element("div", { className: "intake-row" }, ...wrapped));
}

export function sheetsHeading({ is_proposed: isProposed }) {
  const advice = isProposed
    ? "These meanings were proposed from your titles and cells. A wrong one may not be marked, " +
      "so look through each sheet once."
    : "Open a sheet to correct what a column means.";
  return withKey(
    "sheets",
    element(
      "div",
      {},
      element("h2", {}, "How each sheet was read"),
      element("p", { className: isProposed ? "intake-guess" : "intake-hint" }, advice),
    ),
  );
}

export function sheetFolds(understood, correct) {
  return understood.sheets.map((sheet) => {
    const errors = understood.errors.filter((error) => error.sheets.includes(sheet.name));
    const isAtFault = errors.length > 0;
    const kind = understood.kinds.find((own) => own.value === sheet.kind).label;
    const summary = [
      element("strong", {}, sheet.name),
      hint(`${kind}, ${counted(sheet.rows, "row")}`),
      isAtFault && element("span", { className: "intake-mark faulty" }, "problem"),
    ];
    return fold(
      sheetKey(sheet.name),
      summary,
      isAtFault,
      ...errors.map(({ text }) => element("p", { className: "intake-fault" }, text)),
      row("kind", "This sheet holds", "", kindControl(sheet, understood.kinds, correct)),
      ...sheet.columns.flatMap((column) => columnRows(understood, sheet, column, correct)),
    );
  });
}

function columnRows(understood, sheet, column, correct) {
  const title = [element("span", { className: "intake-letter" }, column.letter), column.title];
  if (!column.meaning) return [row(column.letter, title, samples(column), "")];
  const doubt = understood.doubts.find((own) => String(own.line) === String(column.line));
  const help = sheet.meanings.find((own) => own.value === column.meaning)?.help;
  const note = element(
    "p",
    { className: doubt ? "intake-guess" : "intake-hint" },
    doubt ? `A guess. ${doubt.reason}` : help,
  );
  const controls = [meaningControls(sheet, column, correct), note];
  const own = row(column.letter, title, samples(column), controls);
  const isAtFault = understood.errors.some(
    ({ sheets, text }) =>
      sheets.includes(sheet.name) && new RegExp(`\\bcolumn ${column.letter}\\b`).test(text),
  );
  own.classList.toggle("faulty", isAtFault);
  return column.words.length ? [own, wordsFold(column, isAtFault, correct)] : [own];
}

function wordsFold(column, isAtFault, correct) {
  const rows = column.words.map((word) =>
    row(word.word, word.word, hint("stands for"), wordControl(word, column.known_words, correct)),
  );
  const known = element(
    "p",
    { className: "intake-hint" },
    column.known_words.length && `Known words include: ${column.known_words.join(", ")}.`,
  );
  const summary = [`Your own words under ${column.title}`];
  return fold(["words", column.letter], summary, isAtFault, known, ...rows);
}

export function settingsFold({ settings, errors }, correct) {
  const rowOf = (own) => row(own.name, own.name, hint(own.help), settingControl(own, correct));
  const isNamed = (own) => errors.some(({ text }) => text.includes(`"${own.name}"`));
  const rare = settings.filter((own) => !own.is_common);
  const summary = [element("strong", {}, "Settings"), hint("start, time zone, dates and numbers")];
  return fold(
    SETTINGS_KEY,
    summary,
    errors.some((error) => error.is_of_settings),
    ...settings.filter((own) => own.is_common).map(rowOf),
    fold("rare", ["More settings"], rare.some(isNamed), ...rare.map(rowOf)),
  );
}
