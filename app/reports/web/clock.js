// The plant's clock. A stamp is what it shows, in seconds since 1970 as if that were UTC, so the reader's zone cannot shift it.
import { SECONDS_IN, data, duration, firstIndex, multiples } from "./common.js";

const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// The periods between two changes of the clocks. In each, the stamp of a time counts from its `zero`.
let eras = [];

export function setClock(calendar) {
  const shifts = calendar ? (calendar.shifts ?? [[0, 0, ""]]) : [];
  eras = shifts.map(([from, gained, name], index) => ({
    from: index ? from : -Infinity,
    to: shifts[index + 1]?.[0] ?? Infinity,
    zero: calendar.zero + gained,
    name,
  }));
}

const eraAt = (time) =>
  eras[firstIndex(eras, ({ to }) => Math.round((to - time) * data.calendar.seconds) > 0)];
const stampIn = (era, time) => era.zero + time * data.calendar.seconds;
const timeIn = (era, stamp) => (stamp - era.zero) / data.calendar.seconds;
export const stampOf = (time) => stampIn(eraAt(time), time);

// When the clocks first show a stamp, or jump over it.
export function timeOfStamp(stamp) {
  const era = eras[firstIndex(eras, (own) => Math.round(stampIn(own, own.to)) > stamp)];
  return Math.max(era.from, timeIn(era, stamp));
}

// Only the hour that comes twice needs the name of its clock.
function clockNameAt(time) {
  const own = eraAt(time),
    stamp = Math.round(stampOf(time)),
    index = eras.indexOf(own);
  const showsItToo = (era) =>
    era && Math.round(stampIn(era, era.from)) <= stamp && stamp < Math.round(stampIn(era, era.to));
  return showsItToo(eras[index - 1]) || showsItToo(eras[index + 1]) ? ` ${own.name}` : "";
}

const dateOfStamp = (stamp) => new Date(1000 * Math.round(stamp));
export const dateOf = (time) => dateOfStamp(stampOf(time));
export const dayOf = (date) =>
  `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const clockOf = (date) => date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);
export const timeOfDay = (time) => clockOf(dateOf(time)) + clockNameAt(time);

// Without a calendar, it is the time since the plan's start.
export function moment(time) {
  return data.calendar ? `${dayOf(dateOf(time))} ${timeOfDay(time)}` : duration(time);
}

export function period(from, to) {
  const isOneDay = data.calendar && dayOf(dateOf(from)) === dayOf(dateOf(to));
  return `${moment(from)} to ${isOneDay ? timeOfDay(to) : moment(to)}`;
}

export const periodAndLength = (from, to) => `${period(from, to)} (${duration(to - from)})`;

// Each as [time, label], from the midnight at or before `from`. Weeks begin on Mondays.
export function dayTicks(from, to, step) {
  const firstMonday = 4 * SECONDS_IN.d;
  return multiples(stampOf(from) - firstMonday - step + 1, stampOf(to) - firstMonday, step).map(
    (stamp) => [timeOfStamp(stamp + firstMonday), dayOf(dateOfStamp(stamp + firstMonday))],
  );
}

// A skipped hour has no tick, and one that comes twice has two if they are `least` apart.
export function clockTicks(from, to, step, least) {
  const all = eras
    .filter((era) => era.from <= to && era.to > from)
    .flatMap((era) =>
      multiples(
        stampIn(era, Math.max(from, era.from)),
        Math.min(stampIn(era, to), Math.round(stampIn(era, era.to)) - 1),
        step,
      ).map((stamp) => [timeIn(era, stamp), clockOf(dateOfStamp(stamp))]),
    );
  return all.filter(([time], index) => !index || time - all[index - 1][0] >= least);
}
