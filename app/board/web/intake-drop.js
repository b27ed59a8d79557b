// Where files come in: by dropping them or their folder, or by choosing them.

import { element } from "../../reports/web/common.js";
import { button } from "./buttons.js";

/** A dropped folder stands for the files in it. Call this during the event. */
export async function droppedFiles(transfer) {
  const files = [...transfer.files];
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const entries = items.map((item) => item.webkitGetAsEntry());
  const groups = files.map((file, k) => (entries[k]?.isDirectory ? filesIn(entries[k]) : [file]));
  return (await Promise.all(groups)).flat();
}

async function filesIn(folder) {
  const reader = folder.createReader(),
    entries = [];
  const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await next(); batch.length; batch = await next()) entries.push(...batch);
  return Promise.all(
    entries
      .filter((entry) => entry.isFile)
      .map((entry) => new Promise((resolve, reject) => entry.file(resolve, reject))),
  );
}

export function dropZone(session) {
  const input = element("input", { type: "file", multiple: true, hidden: true });
  input.onchange = () => {
    if (input.files.length) session.upload([...input.files]);
    input.value = ""; // The same file is chosen again once it is mended.
  };
  const title = element("strong", {});
  const zone = element(
    "button",
    { type: "button", className: "intake-drop" },
    title,
    element(
      "span",
      { className: "intake-hint" },
      "One workbook (.xlsx, .xls, .ods), or all its .csv files together",
    ),
  );
  zone.onclick = () => input.click();
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = async (event) => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.remove("over");
    session.upload(await droppedFiles(event.dataTransfer));
  };
  const starters = element(
    "p",
    { className: "intake-offer" },
    "No export at hand?",
    button("Try an example", session.example),
    button("Download the template", () => session.download("/api/export/template")),
  );
  return {
    node: element("div", { className: "intake-entry" }, zone, input, starters),
    update(hasExport) {
      title.textContent = hasExport
        ? "Drop a newer export here, or choose files"
        : "Drop your export here, or choose files";
      starters.hidden = hasExport;
    },
  };
}
