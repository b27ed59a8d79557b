// The chart on paper: as many pictures as its lanes need, each with the axis and the strips.
import { byId, element, total } from "./common.js";
import { gantt, sheetsFor } from "./frame.js";
import { draw, measureNames, refit } from "./gantt.js";
import { plan } from "./plan.js";
import { stripsInView } from "./strips.js";

function pictureOfChart() {
  const parts = ["axis", "gantt", "strips"].map(byId).filter((canvas) => !canvas.hidden);
  const height = total(parts.map((part) => part.height));
  const picture = element("canvas", { width: parts[0].width, height });
  let top = 0;
  for (const part of parts) {
    picture.getContext("2d").drawImage(part, 0, top);
    top += part.height;
  }
  return picture;
}

function drawSheets() {
  const pictures = [];
  gantt.isPrinting = true;
  measureNames();
  for (gantt.sheet = 0; gantt.sheet < sheetsFor(stripsInView()).count; gantt.sheet++) {
    draw();
    pictures.push(pictureOfChart());
  }
  byId("sheets").replaceChildren(...pictures);
}

export function wirePrinting() {
  let scrolled = 0;
  addEventListener("beforeprint", () => {
    scrolled = byId("lanes").scrollTop;
    if (plan) drawSheets();
  });
  addEventListener("afterprint", () => {
    gantt.isPrinting = false;
    byId("sheets").replaceChildren();
    refit();
    byId("lanes").scrollTop = scrolled;
  });
}
