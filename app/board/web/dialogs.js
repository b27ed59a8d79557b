// The one dialog, and the fields of its forms.
import { byId } from "../../reports/web/common.js";
import { data, element, stampOf, timeOfStamp } from "../../reports/web/view.js";
import { button } from "./buttons.js";
import { notify, send, session } from "./session.js";

let revisionSeen = 0,
  submitted = null;

export const hint = (text) => element("p", { className: "hint" }, text);
export const fields = (...all) => element("div", { className: "fields" }, ...all);
export const field = (label, input, className = "") =>
  element("label", { className }, label, input);
export const closeDialog = () => byId("dialog").close();

export function openDialog(title, parts, isWide = false) {
  const dialog = byId("dialog"),
    closer = button("Close", closeDialog, "closer");
  revisionSeen = session.board.revision;
  dialog.className = isWide ? "wide" : "";
  dialog.replaceChildren(closer, element("h2", { id: "dialog-title" }, title));
  dialog.append(...parts.filter(Boolean));
  if (!dialog.open) dialog.showModal();
  (dialog.querySelector("[autofocus]") ?? closer).focus({ preventScroll: true });
  dialog.scrollTop = 0;
}

/** For the plan that was in view when the dialog opened. After a conflict, for the new one. */
export async function submit(path, body, file = null) {
  const form = [...byId("dialog").children];
  try {
    await send(path, body, revisionSeen, file);
  } finally {
    revisionSeen = session.board.revision;
  }
  submitted = form;
  session.cameFromForm = true;
  if (form[0].isConnected) closeDialog(); // A quick answer may have taken its place already.
  notify();
}

/** For work that has failed after its form had closed: the form again, with what was typed. */
export function reopenForm() {
  revisionSeen = session.board.revision;
  byId("dialog").className = "";
  byId("dialog").replaceChildren(...submitted);
  byId("dialog").showModal();
}
export const hasForm = () => session.ownsSearch && session.cameFromForm;

/** A refusal is shown beside the action, and what was typed stays. */
export function attempting(action) {
  const error = element("p", { className: "error", role: "alert" });
  const attempt = async (...given) => {
    error.textContent = "";
    await action(...given).catch((refusal) => {
      error.textContent = refusal.message;
    });
  };
  return { error, attempt };
}

export function form(parts, label, action) {
  const { error, attempt } = attempting(action);
  const onsubmit = (event) => {
    event.preventDefault();
    attempt();
  };
  const go = element("button", { className: "primary" }, label);
  return element("form", { onsubmit }, ...parts, go, error);
}

export function choice(name, pairs, value = pairs[0]?.[0]) {
  const options = pairs.map(([own, text]) => element("option", { value: own }, text));
  return Object.assign(element("select", { name }, ...options), { value });
}

export function tick(name, label) {
  const input = element("input", { type: "checkbox", name });
  return { input, label: element("label", { className: "ticked" }, input, label) };
}

/** Any text may be typed, and these are offered. */
export function offering(name, texts, properties = {}) {
  const options = [...new Set(texts)].slice(0, 2000).map((value) => element("option", { value }));
  const list = element("datalist", { id: `offers-${name}` }, ...options);
  const input = element("input", { name, required: true, autocomplete: "off", ...properties });
  input.setAttribute("list", list.id);
  return { input, list };
}

export function setTime(input, time) {
  input.type = data.calendar ? "datetime-local" : "number";
  if (time === null || !data.calendar) input.value = time ?? "";
  else input.value = new Date(1000 * Math.round(stampOf(time))).toISOString().slice(0, 19);
}

export function timeInput(name, time, properties = {}) {
  const input = element("input", { name, step: "any", ...properties });
  setTime(input, time);
  return input;
}

export function timeIn(input) {
  if (!input.value) return null;
  return data.calendar ? timeOfStamp(input.valueAsNumber / 1000) : input.valueAsNumber;
}

/** As a command would take it. */
export const typed = (input) => input.value.replace("T", " ") || null;
