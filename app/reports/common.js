// The data, and how numbers and times are shown.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const COLOURS = { work: "#1f5fa8", setup: "#e9b020", stop: "#4a4a4a", closed: "#e2e2e2", idle: "#9fb2c6", late: "#c01818", ink: "#1c2530" };
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const NUMBERS = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 });

// Strings among the children become text nodes.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const number = (value) => NUMBERS.format(Math.abs(value) >= 1 ? +value.toFixed(2) : +value.toPrecision(3));
const percent = (share) => `${Math.round(100 * share)}%`;
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const duration = (time) => number(time) + (data.unit ? ` ${data.unit}` : "");

// Dates are kept as UTC, so that the reader's time zone cannot shift them.
const dateOf = (time) => new Date(1000 * Math.round(data.calendar.zero + time * data.calendar.seconds));
const dayOf = (date) => `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const clockOf = (date) => date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);
const moment = (time) => (data.calendar ? `${dayOf(dateOf(time))} ${clockOf(dateOf(time))}` : number(time));

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function multiples(from, to, step) {
  const first = Math.ceil(from / step - 1e-9);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, k) => (first + k) * step);
}
