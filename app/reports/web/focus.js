// Keeps the keyboard's place while the elements around it are made anew.
import { byId } from "./common.js";

const FOCUSABLE = "button, input, select, a[href], [tabindex]";

/** Focus returns to the control with the same words, or else to the one in the same place. */
export function keepingFocus(rebuild) {
  const focused = document.activeElement, home = focused?.parentElement?.closest("[id]");
  const controls = () => [...(home?.querySelectorAll(FOCUSABLE) ?? [])];
  const place = controls().indexOf(focused);
  rebuild();
  if (place < 0 || focused.isConnected) return;
  const now = controls().filter((control) => control.checkVisibility());
  const alike = [now[place], ...now].find((own) => own?.textContent === focused.textContent);
  (alike ?? now[place] ?? byId("gantt")).focus({ preventScroll: true });
}
