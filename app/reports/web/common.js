// The data, and how numbers and durations are worded.

/** @type {PageData} */
export let data = null;
export const setData = (given) => {
  data = given;
};
/** @type {(id: string) => any} The id decides which kind of element it is. */
export const byId = (id) => document.getElementById(id);
export const COLOURS = {
  work: "#1f5fa8",
  setup: "#e9b020",
  stop: "#4a4a4a",
  closed: "#e6e8eb",
  idle: "#9fb2c6",
  late: "#d01414",
  ink: "#1c2530",
  faint: "#596675",
  rule: "#dfe4ea",
  border: "#aeb8c4",
  frozen: "#7a1fa8",
  chosen: "#e07000",
  moved: "#7a1fa8",
  added: "#08752f",
  blocked: "#8a5a2b",
  down: "#d99a9a",
  held: "#74b59a",
  turnaround: "#d3e8df",
};
export const SECONDS_IN = { d: 86400, h: 3600, min: 60, s: 1 };
export const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200];
export const NUMBERS = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });
export const TOLERANCE = 1e-6;

// Strings among the children become text nodes. Those that are false or empty are left out.
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const hint = (text) => text && element("p", { className: "hint" }, text);
export const link = (text, onclick = null) =>
  element("button", { className: "link", onclick }, text);

export function number(value) {
  if (Number.isInteger(value) && Math.abs(value) < 1000) return String(value);
  return NUMBERS.format(Math.abs(value) >= 1 ? +value.toFixed(2) : +value.toPrecision(3));
}

export const amount = (value, unit) => (unit ? `${number(value)} ${unit}` : number(value));
export const size = (value) => amount(value, data.sizeUnit);
export const percent = (share) => `${Math.round(100 * share)}%`;
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const byShare = (items) => items.toSorted((a, b) => b.share - a.share);
export const total = (values) => values.reduce((sum, value) => sum + value, 0);
// Spreading a long list into Math.max would overflow the stack.
export const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const clamped = (value, low, high) => Math.max(low, Math.min(high, value));
export const leastBy = (items, rank) =>
  items.reduce((best, item) => (rank(item) < rank(best) ? item : best), items[0]);
export const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

export function duration(time) {
  if (!data.unit || !time) return amount(time, data.unit);
  if (time < 0) return `-${duration(-time)}`;
  let rest = time * SECONDS_IN[data.unit];
  if (rest < SECONDS_IN.min) return amount(rest, "s");
  rest = Math.round(rest);
  return Object.entries(SECONDS_IN)
    .flatMap(([unit, length]) => {
      if (rest < (unit === "d" ? 2 * length : length)) return [];
      const count = Math.floor(rest / length);
      rest %= length;
      return amount(count, unit);
    })
    .join(" ");
}

export function roundStep(smallest) {
  const power = 10 ** Math.floor(Math.log10(smallest));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= smallest);
}

// The shortest of a clock's usual steps that is no shorter than this, in the plan's unit.
export function roundDuration(smallest, unit) {
  const seconds = smallest * SECONDS_IN[unit];
  if (!unit) return roundStep(smallest);
  if (seconds < 1) return roundStep(seconds) / SECONDS_IN[unit];
  const step = CLOCK_STEPS.find((own) => own >= seconds);
  return (step ?? Math.max(1, roundStep(seconds / SECONDS_IN.d)) * SECONDS_IN.d) / SECONDS_IN[unit];
}

export function multiples(from, to, step) {
  const first = Math.ceil(from / step - 1e-9);
  return Array.from(
    { length: Math.max(0, Math.floor(to / step) - first + 1) },
    (_, k) => (first + k) * step,
  );
}

// The first index at which a test holds, given that it holds from there on.
export function firstIndex(items, holds) {
  let low = 0,
    high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Of periods in order of time, those that reach into another.
export function during(periods, from, to) {
  const first = firstIndex(periods, (own) => own[1] > from);
  return periods.slice(
    first,
    firstIndex(periods, (own) => own[0] >= to),
  );
}

// A profile is a list of [from, level]. These are its entries that hold at some time in a period.
export function levelsDuring(profile, from, to) {
  const first = Math.max(0, firstIndex(profile, ([time]) => time > from) - 1);
  return profile.slice(
    first,
    Math.max(
      first + 1,
      firstIndex(profile, ([time]) => time >= to),
    ),
  );
}
export const levelAt = (profile, time) => levelsDuring(profile, time, time)[0][1];
