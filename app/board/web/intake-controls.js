// The controls that correct a line of the profile, and the folds that hide most of them.

import { element } from "../../reports/web/common.js";

// Arrow keys and letters step through a closed list. Only Enter, or leaving it, saves the choice.
let isStepping = false;

export function withKey(key, node) {
  node.dataset.key = JSON.stringify(key);
  return node;
}

export function fold(key, summary, isUrgent, ...children) {
  const head = element("summary", {}, ...summary);
  const node = withKey(key, element("details", { open: isUrgent }, head, ...children));
  if (isUrgent) node.dataset.urgent = "";
  return node;
}

// Handlers go by the event's target, since they are moved to the node that is on screen.
function saving(node, label, value, save) {
  const commit = ({ currentTarget: control }) => {
    if (control.value === control.dataset.saved || !control.isConnected) return false;
    control.dataset.saved = control.value;
    save(control.value.trim(), control);
    return true;
  };
  node.dataset.saved = node.value = value;
  node.setAttribute("aria-label", label);
  node.onchange = (event) => void (isStepping || commit(event));
  node.onblur = commit;
  node.onkeyup = node.onpointerdown = () => void (isStepping = false);
  node.onkeydown = (event) => {
    isStepping = !event.altKey && !["Enter", " ", "F4"].includes(event.key);
    if (event.key === "Enter" && commit(event)) event.preventDefault();
    if (event.key === "Escape") event.currentTarget.value = event.currentTarget.dataset.saved;
  };
  return node;
}

/** `choices` have a `value` and a `label`. A value that is none of them is added. */
function chooser(label, choices, value, save) {
  const isListed = choices.some((choice) => choice.value === value);
  const options = [...choices, ...(isListed ? [] : [{ value, label: value }])].map((choice) =>
    element("option", { value: choice.value, title: choice.help ?? "" }, choice.label),
  );
  return saving(element("select", {}, ...options), label, value, save);
}

export function field(label, value, placeholder, save, suggestions = []) {
  const input = element("input", { type: "text", placeholder, autocomplete: "off" });
  const id = `intake-list-${encodeURIComponent(label)}`;
  if (suggestions.length) input.setAttribute("list", id);
  const options = suggestions.map((own) => element("option", { value: own }));
  return element(
    "span",
    { className: "intake-field" },
    saving(input, label, String(value ?? ""), save),
    suggestions.length && element("datalist", { id }, ...options),
  );
}

const plainChoices = (values) => values.map((value) => ({ value, label: value }));

export function kindControl(sheet, kinds, correct) {
  const save = (kind) => correct(sheet.line, kind);
  return chooser(`What the sheet ${sheet.name} holds`, kinds, sheet.kind, save);
}

export function meaningControls(sheet, column, correct) {
  const extras = column.extras.filter((own) => sheet.meanings.every((m) => m.value !== own.value));
  const choices = [...sheet.meanings, ...extras];
  const choiceOf = (meaning) => choices.find((choice) => choice.value === meaning);
  const { units, label } = choiceOf(column.meaning);
  if (!column.line) return element("span", {}, label, column.unit && ` (${column.unit})`);
  const save = (_, control) => {
    const [meaning, unit] = [...control.parentNode.children].map((own) => own.value);
    const suits = meaning === column.meaning || choiceOf(meaning).units.includes(unit);
    correct(column.line, unit && suits ? `${meaning} (${unit})` : meaning);
  };
  const unitChoices = [{ value: "", label: "unit as written" }, ...plainChoices(units)];
  return element(
    "span",
    { className: "intake-meaning" },
    chooser(`Meaning of ${column.title}`, choices, column.meaning, save),
    units.length && chooser(`Unit of ${column.title}`, unitChoices, column.unit, save),
  );
}

export function settingControl(setting, correct) {
  if (setting.in_export !== null) {
    return element("span", {}, `${setting.in_export}, by the export's sheet of settings`);
  }
  const save = (value) => correct(setting.line, value || null);
  const unset = setting.found ? `automatic: ${setting.found}` : "automatic";
  if (setting.choices.length) {
    const choices = [{ value: "", label: unset }, ...setting.choices];
    return chooser(setting.name, choices, String(setting.value ?? ""), save);
  }
  const hint = !setting.found && setting.example ? `such as ${setting.example}` : unset;
  const zones = setting.name === "time zone" ? Intl.supportedValuesOf("timeZone") : [];
  return field(setting.name, setting.value, hint, save, zones);
}

export function wordControl(word, known, correct) {
  const save = (value) => correct(word.line, value || null);
  return field(`What ${word.word} stands for`, word.value, "as written", save, known);
}
