// Wait limits and the links from parts to their assemblies: in the chart, the panel and a table.
import { chooseOrder, chosen } from "./choosing.js";
import { moment } from "./clock.js";
import { COLOURS, TOLERANCE, byId, duration, element, number } from "./common.js";
import { box, gantt, topOf, xOf } from "./gantt.js";
import { barOf, strokeDashed } from "./loads.js";
import { MOST, fillTable } from "./panels.js";
import { plan } from "./plan.js";

export const link = (text, onclick) => element("button", { className: "link", onclick }, text);
const linkTo = (job) => link(job.name, () => chooseOrder(job.order));
const waited = ({ step, earlier }) => Math.max(0, step.run.start - earlier.run.end);
const spareOf = ({ slack }) => (slack < -TOLERANCE ? `${duration(-slack)} over` : `${duration(Math.max(0, slack))} to spare`);

function traceElbow(pen, from, to) {
  pen.beginPath();
  for (const [time, run] of [[from.end, from], [from.end, to], [to.start, to]]) pen.lineTo(xOf(time), topOf(run.lane) + gantt.laneHeight / 2);
}

export function drawElbow(pen, from, to, colour) {
  traceElbow(pen, from, to);
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).stroke();
}

export function drawLink(pen, { step, earlier }) {
  traceElbow(pen, earlier.run, step.run);
  strokeDashed(pen, COLOURS.work);
  for (const { job, run } of [earlier, step]) {
    const { x, top, width, height } = barOf(run);
    if (job.order !== chosen.order) pen.strokeRect(x, top, width, height);
  }
}

// Under the step, the time within which it had to start.
export function drawWait(pen, wait) {
  const { top, height } = barOf(wait.step.run), since = wait.earlier.run.end;
  if (wait.isLink) drawLink(pen, wait);
  if (wait.most !== null) box(pen, "#e0700066", since, since + wait.most, top + height + 1, 3, 2);
}

export function limitLine(wait) {
  const { step, earlier, most, isLink } = wait, since = isLink || earlier.index === step.index - 1 ? "" : ` after step ${earlier.label}`;
  const limit = most === null ? "" : `May wait ${duration(most)} at most${since}: ${spareOf(wait)}`;
  return isLink ? element("div", {}, "Needs ", linkTo(earlier.job), `, done ${moment(earlier.run.end)}`, limit && `. ${limit}`) : element("div", {}, limit);
}

export function assemblyItem(wait) {
  const { job, run } = wait.step;
  return element("li", { className: "wait" }, "Goes into ", linkTo(job), `, which starts ${moment(run.start)}`, wait.most !== null && `: ${spareOf(wait)}`);
}

// The tightest first.
export function showWaits() {
  const rank = ({ slack }) => slack ?? Number.MAX_VALUE, waits = [...plan.waits].sort((a, b) => rank(a) - rank(b)).slice(0, MOST.rows);
  const hasLimits = waits.some(({ most }) => most !== null);
  byId("waits-part").hidden = !waits.length;
  fillTable("waits", ["Job", "Step", "After", "Starts", "Waits", ...(hasLimits ? ["May wait", "Slack"] : [])], waits.map((wait) => [
    wait.step.job.name, wait.step.label, wait.isLink ? wait.earlier.job.name : `step ${wait.earlier.label}`, moment(wait.step.run.start), duration(waited(wait)),
    ...(!hasLimits ? [] : wait.most === null ? ["", ""] : [duration(wait.most), element("td", { className: wait.slack < -TOLERANCE ? "late" : "" }, spareOf(wait))]),
  ]), waits.map(({ step }) => step.job.order));
  byId("more-waits").textContent = plan.waits.length > waits.length ? `These are the tightest ${waits.length} of ${number(plan.waits.length)}. The .xlsx plan lists them all.` : "";
}
