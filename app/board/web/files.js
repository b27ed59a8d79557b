// The dialogs for downloads and for earlier versions.
import { element } from "../../reports/web/view.js";
import { download, get } from "./api.js";
import { button } from "./buttons.js";
import { attempting, hint, openDialog, submit } from "./dialogs.js";
import { complain, session } from "./session.js";

const DOWNLOADS = [
  ["plan.xlsx", "Workbook", "The dispatch list, the orders, what changed, and the load sheets"],
  ["load-sheets.xlsx", "Load sheets", "One to print for each furnace"],
  ["erp.csv", "ERP list (.csv)", "The steps in the export's own numbers, titles and dates"],
  ["erp.xlsx", "ERP list (.xlsx)", "The same as a workbook"],
  ["plan.html", "Page", "This chart as one file, which opens anywhere"],
  ["problem.json", "Problem", "For the commands and for Python"],
  ["result.json", "Result", "The plan of that problem"],
];
const SAVED_AT = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});

const cell = (...content) => element("td", { className: "words" }, ...content);
const tableOf = (rows) => element("table", {}, ...rows.map((cells) => element("tr", {}, ...cells)));

export function openDownloads() {
  const { error, attempt } = attempting((name) => download(`/api/downloads/${name}`));
  const rows = DOWNLOADS.map(([name, label, about]) => [
    cell(button(label, () => attempt(name))),
    cell(about),
  ]);
  openDialog(`Download version ${session.board.version.number}`, [tableOf(rows), error]);
}

export async function openVersions() {
  const listed = await get("/api/versions").catch(complain);
  if (!listed) return;
  const { error, attempt } = attempting((version) => submit("/api/restore", { version }));
  const rows = listed.versions.map(({ number, title, savedAt, isValid }) => [
    element("td", {}, String(number)),
    element("td", {}, savedAt && SAVED_AT.format(new Date(savedAt))),
    cell(title, !isValid && element("span", { className: "late" }, " (breaks a rule)")),
    element(
      "td",
      {},
      number === session.board.version.number
        ? "in view"
        : button("Go back to it", () => attempt(number)),
    ),
  ]);
  openDialog("Versions", [hint(`Each is kept in ${listed.folder}.`), error, tableOf(rows)], true);
}
