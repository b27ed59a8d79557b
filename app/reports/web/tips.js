// What is said in passing: the tip beside the pointer, and the words for a screen reader.
import { byId, clamped, element } from "./common.js";

export const TIP = { offset: 14, aboveFinger: 30, mostNames: 25 };

export const hideTip = () => {
  byId("tip").hidden = true;
};

// A finger would cover a tip below it.
export function showTip(point, lines, isAbove = point.pointerType === "touch") {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  const [first, ...rest] = lines.filter(Boolean);
  const others = rest.map((line) => element("div", {}, line));
  tip.replaceChildren(element("strong", {}, first), ...others);
  tip.style.left = "0"; // Near the right edge it would wrap, and measure too narrow.
  const y = point.clientY + (isAbove ? -tip.offsetHeight - TIP.aboveFinger : TIP.offset);
  const rightmost = innerWidth - tip.offsetWidth - 2 * TIP.offset;
  tip.style.left = `${clamped(point.clientX + TIP.offset, 0, rightmost)}px`;
  tip.style.top = `${clamped(y, 0, innerHeight - tip.offsetHeight - TIP.offset)}px`;
}

export function announce(lines) {
  byId("spoken").textContent = lines.filter(Boolean).join(". ");
}
