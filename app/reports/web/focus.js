// The keyboard's place: keeping it while elements are made anew, and moving it within a list.
import { byId } from "./common.js";

const FOCUSABLE = "button, input, select, a[href], [tabindex]";

/** Focus returns to the control with the same words, or else to the one in the same place. */
export function keepingFocus(rebuild) {
  const focused = document.activeElement;
  const home = focused?.parentElement?.closest("[id]");
  const controls = () => [...(home?.querySelectorAll(FOCUSABLE) ?? [])];
  const place = controls().indexOf(focused);
  rebuild();
  if (place < 0 || focused.isConnected) return;
  const now = home.closest("[hidden]") ? [] : controls();
  const alike = [now[place], ...now].find((own) => own?.textContent === focused.textContent);
  (alike ?? now[place] ?? byId("gantt")).focus({ preventScroll: true });
}

/**
 * Keys with a modifier are left to the browser and to a board. Many keyboards need Shift for "+".
 * @param {KeyboardEvent} event
 * @param {Record<string, () => unknown>} actions
 */
export function actOnKey(event, actions) {
  const isShifted = event.shiftKey && event.key.length > 1;
  if (isShifted || event.ctrlKey || event.metaKey || event.altKey || !actions[event.key]) return;
  event.preventDefault();
  actions[event.key]();
}

/**
 * A list of hundreds is one stop for the Tab key, and the arrows go through its buttons.
 * @param {HTMLElement} list
 * @param {HTMLElement} [above] Takes the focus above the first.
 */
export function makeOneStop(list, above) {
  const buttons = [...list.querySelectorAll("button")];
  let current = Math.max(
    0,
    buttons.findIndex((button) => button === document.activeElement),
  );
  buttons.forEach((button, index) => {
    button.tabIndex = index === current ? 0 : -1;
    button.onfocus = () => {
      buttons[current].tabIndex = -1;
      buttons[(current = index)].tabIndex = 0;
    };
  });
  list.onkeydown = (event) =>
    actOnKey(event, {
      ArrowUp: () => (buttons[current - 1] ?? above)?.focus(),
      ArrowDown: () => buttons[current + 1]?.focus(),
      Home: () => buttons[0]?.focus(),
      End: () => buttons.at(-1)?.focus(),
    });
}
