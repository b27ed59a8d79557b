// Fills a table. Laying out long ones takes longer than all else in showing a plan, so the rows
// that are out of sight wait until the table is scrolled, entered or printed.
import { chooseOrder, enter } from "./choosing.js";
import { byId, element, link, number } from "./common.js";
import { makeOneStop } from "./focus.js";

const ROWS_AT_FIRST = 30;
const LETTERS = { leastFolded: 12, mostUncut: 16 };

/** @type {Map<HTMLElement, () => void>} For each table, what adds its other rows. */
const unfinished = new Map();

// A long text is cut, and pointing at it gives all of it. In a narrow window a date may fold.
function cellOf(content) {
  if (content instanceof HTMLTableCellElement) return content;
  const cell = element("td", {}, content),
    text = cell.textContent;
  if (text.length > LETTERS.mostUncut) cell.title = text;
  else if (text.length >= LETTERS.leastFolded && text.includes(" ")) cell.className = "folding";
  return cell;
}

const given = (cells) => cells.filter((cell) => cell !== false);

function rowOf([first, ...rest], subject, pick) {
  const onclick = () => {
    enter(() => pick(subject));
    byId("tools").scrollIntoView();
  };
  const cells = [subject ? link(first) : first, ...given(rest)].map(cellOf);
  return element("tr", subject && { className: "choice", onclick }, ...cells);
}

/**
 * Titles and cells that are false are left out. A row that has a subject picks it.
 * @param {(subject: any) => void} pick
 */
export function fillTable(id, header, rows, subjects = [], pick = chooseOrder) {
  const table = byId(id),
    frame = table.parentElement,
    body = element("tbody", {});
  const isInUse = frame.contains(document.activeElement) || frame.classList.contains("scrolled");
  const titles = given(header).map((title) => element("th", { scope: "col" }, title));
  const fillUpTo = (count) => {
    for (let rank = body.children.length; rank < Math.min(count, rows.length); rank++) {
      body.append(rowOf(rows[rank], subjects[rank], pick));
    }
    makeOneStop(table);
  };
  table.replaceChildren(element("thead", {}, element("tr", {}, ...titles)), body);
  fillUpTo(isInUse ? Infinity : ROWS_AT_FIRST);
  unfinished.set(table, () => fillUpTo(Infinity));
}

function finishTable(table) {
  unfinished.get(table)?.();
  unfinished.delete(table);
}

export function wireTables() {
  for (const frame of document.querySelectorAll(".scrolling")) {
    const table = frame.firstElementChild;
    frame.addEventListener("keydown", () => finishTable(table), { capture: true });
    frame.addEventListener("scroll", () => {
      frame.classList.toggle("scrolled", frame.scrollTop > 0); // Asking later would force a layout.
      finishTable(table);
    });
  }
  addEventListener("beforeprint", () => [...unfinished.keys()].forEach(finishTable));
}

export function shareBar(share, colour) {
  const style = `background: linear-gradient(90deg, ${colour} ${100 * share}%, #eef1f5 0)`;
  return element("span", { className: "bar", style });
}

export function restOf(which, shown, count, advice = "The .xlsx plan lists them all.") {
  return count > shown ? `These are the ${which} ${shown} of ${number(count)}. ${advice}` : "";
}
