// The Gantt chart. It is a canvas that draws only what is in view, so that large plans stay quick.
const gantt = { plan: null, lanes: [], from: 0, to: 1, found: null, left: 100, width: 1000 };
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const LINE = 15;
const TALLEST = 14000;
const FONT = "12px system-ui, sans-serif";

const wholeSpan = () => 1.01 * gantt.plan.makespan || 1;
const xOf = (time) => gantt.left + ((time - gantt.from) / (gantt.to - gantt.from)) * gantt.width;
const timeAt = (x) => gantt.from + ((x - gantt.left) / gantt.width) * (gantt.to - gantt.from);
const isLate = (job) => gantt.plan.deliveries[job][2] > 0;

function showSchedule(plan) {
  const lanes = plan.lanes.map((runs, index) => ({
    machine: data.machines[index],
    runs: runs.map(([start, end, setup, stop, isCritical, family, members]) => (
      { start, end, setup, stop, isCritical, family, members, load: total(members.map((member) => member[2])) })),
  }));
  const heights = lanes.map(({ machine, runs }) => {
    const fullest = runs.reduce((most, run) => Math.max(most, run.members.length), 1);
    return machine.capacity ? Math.min(140, Math.max(56, 16 + 20 * fullest)) : 38;
  });
  const scale = Math.min(1, TALLEST / total(heights));
  let top = 0;
  lanes.forEach((lane, index) => {
    Object.assign(lane, { top, height: heights[index] * scale });
    top += lane.height;
  });
  Object.assign(gantt, { plan, lanes, height: top + 1 });
  view(0, wholeSpan());
}

function view(from, span) {
  const whole = wholeSpan();
  span = Math.min(whole, Math.max(span, whole / 1e5));
  gantt.from = Math.max(0, Math.min(from, whole - span));
  gantt.to = gantt.from + span;
  byId("pan").hidden = span === whole;
  byId("pan").value = gantt.from / (whole - span || 1);
  draw();
}

function zoom(factor, centre = (gantt.from + gantt.to) / 2) {
  view(centre - (centre - gantt.from) * factor, (gantt.to - gantt.from) * factor);
}

function cleared(canvas, height) {
  const ratio = Math.min(window.devicePixelRatio || 1, 2);
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  return Object.assign(pen, { font: FONT, textBaseline: "middle" });
}

function ticks() {
  const least = ((gantt.to - gantt.from) * 85) / gantt.width;
  if (!data.calendar) return multiples(gantt.from, gantt.to, roundStep(least)).map((time) => [time, NUMBERS.format(time), ""]);
  const { zero, seconds } = data.calendar;
  const step = CLOCK_STEPS.find((own) => own >= least * seconds) ?? 86400 * roundStep((least * seconds) / 86400);
  let lastDay = "";
  return multiples(zero + gantt.from * seconds, zero + gantt.to * seconds, step).map((stamp) => {
    const date = new Date(1000 * stamp), isNew = dayOf(date) !== lastDay;
    lastDay = dayOf(date);
    return [(stamp - zero) / seconds, step < 86400 ? clockOf(date) : lastDay, step < 86400 && isNew ? lastDay : ""];
  });
}

function shortened(pen, text, room, least = 4) {
  const width = pen.measureText(text).width;
  if (width <= room) return text;
  const letters = [...text], kept = Math.floor((letters.length * room) / width) - 2;
  return kept < least ? "" : `${letters.slice(0, kept >> 1).join("")}…${letters.slice(-Math.ceil(kept / 2)).join("")}`;
}

function draw() {
  const pen = cleared(byId("gantt"), gantt.height), axisHeight = data.calendar ? 36 : 22;
  const axis = cleared(byId("axis"), axisHeight);
  const longest = gantt.lanes.reduce((most, lane) => Math.max(most, pen.measureText(lane.machine.name).width), 60);
  gantt.left = Math.min(200, longest + 22);
  gantt.width = Math.max(50, byId("gantt").clientWidth - gantt.left - 24);
  for (const lane of gantt.lanes) drawName(pen, lane);
  pen.beginPath();
  pen.rect(gantt.left - 1, 0, gantt.width + 2, gantt.height);
  pen.clip();
  Object.assign(axis, { fillStyle: COLOURS.ink, textAlign: "center" });
  pen.fillStyle = "#e3e8ee";
  for (const [time, label, day] of ticks()) {
    axis.fillText(label, xOf(time), axisHeight - 10);
    axis.fillText(day, xOf(time), 10);
    pen.fillRect(xOf(time), 0, 1, gantt.height);
  }
  pen.textAlign = "center";
  for (const lane of gantt.lanes) drawLane(pen, lane);
  if (data.frozenUntil !== null) box(pen, "#7a1fa8", data.frozenUntil, data.frozenUntil, 0, gantt.height, 2);
}

function drawName(pen, { machine, top, height }) {
  pen.fillStyle = "#c9d2dc";
  pen.fillRect(0, top + height, gantt.left + gantt.width, 1);
  if (height < 11) return;
  const hasTwoLines = machine.capacity !== null && height > 34;
  pen.fillStyle = COLOURS.ink;
  pen.fillText(shortened(pen, machine.name, gantt.left - 12, 1), 2, top + height / 2 - 8 * hasTwoLines);
  pen.fillStyle = "#596675";
  if (hasTwoLines) pen.fillText(`holds ${number(machine.capacity)}`, 2, top + height / 2 + 8);
}

function box(pen, colour, start, end, top, height, least = 1) {
  pen.fillStyle = colour;
  pen.fillRect(xOf(start), top, Math.max(least, xOf(end) - xOf(start)), height);
}

function drawLane(pen, lane) {
  for (const [from, to] of lane.machine.closed) box(pen, COLOURS.closed, from, to, lane.top + 1, lane.height - 1);
  const top = lane.top + Math.min(4, lane.height / 8), height = lane.height - Math.min(12, lane.height / 3);
  const onlyCritical = byId("critical").checked;
  for (const run of lane.runs) {
    if (run.end < gantt.from || (run.stop?.[0] ?? run.start - run.setup) > gantt.to) continue;
    const isFound = !gantt.found || run.members.some(([job]) => gantt.found.has(job));
    pen.globalAlpha = isFound && (run.isCritical || !onlyCritical) ? 1 : 0.15;
    if (run.stop) box(pen, COLOURS.stop, ...run.stop, top, height);
    if (run.setup) box(pen, COLOURS.setup, run.start - run.setup, run.start, top + height / 4, height / 2);
    drawBatch(pen, lane.machine, run, top, height);
    if (run.isCritical) box(pen, COLOURS.ink, run.start, run.end, top + height + 2, 4);
    if (gantt.found && isFound) box(pen, "#e07000", run.start, run.end, top - 3, 4, 5);
  }
  pen.globalAlpha = 1;
}

// Late jobs alone are red. Where batches are too narrow to tell apart, all others are one colour.
function colourOf(job, isNarrow) {
  if (isLate(job)) return COLOURS.late;
  return isNarrow ? "#7fa6d1" : `hsl(${65 + ((job * 97) % 230)} 55% ${76 + 4 * (job % 3)}%)`;
}

function drawBatch(pen, machine, run, top, height) {
  const x = xOf(run.start), width = Math.max(1, xOf(run.end) - x), count = run.members.length;
  const filled = height * (machine.capacity ? Math.max(0.08, run.load / machine.capacity) : 1);
  const shown = [Math.max(x, gantt.left), Math.min(x + width, gantt.left + gantt.width)];
  let bottom = top + height;
  box(pen, "#fff", run.start, run.end, top, height);
  for (const [job, , size] of run.members) {
    // Small members borrow height from large ones, so that each can be named.
    const own = filled * (run.load ? (size / run.load + 1 / count) / 2 : 1 / count);
    bottom -= own;
    box(pen, colourOf(job, width < 5), run.start, run.end, bottom, own - (width >= 5 && bottom > top + 1 ? 0.6 : 0));
    if (width > 14 && own >= LINE - 5) {
      pen.fillStyle = isLate(job) ? "#fff" : "#000";
      pen.font = own < LINE || width < 50 ? FONT.replace("12", "10") : FONT;
      pen.fillText(shortened(pen, data.jobs[job].name, shown[1] - shown[0] - 2), total(shown) / 2, bottom + own / 2 + 0.5);
    }
  }
  if (width >= 5) Object.assign(pen, { strokeStyle: "#3a4654", lineWidth: width < 14 ? 0.4 : 1 }).strokeRect(x, top, width, height);
}

function describe(lane, time) {
  const slack = (2 * (gantt.to - gantt.from)) / gantt.width, name = lane.machine.name;
  const span = (from, to) => `${moment(from)} to ${moment(to)} (${duration(to - from)})`;
  for (const reach of [0, slack]) {
    const holds = (from, to) => from - reach <= time && time <= to + reach;
    for (const run of lane.runs) {
      if (holds(run.start, run.end)) return [name, span(run.start, run.end), ...contents(lane.machine, run)];
      if (run.setup && holds(run.start - run.setup, run.start)) return [`Setup of ${name}`, span(run.start - run.setup, run.start)];
      if (run.stop && holds(...run.stop)) return [`Maintenance of ${name}`, span(...run.stop)];
    }
  }
  return null;
}

function contents({ capacity }, run) {
  const members = run.members.map(([job, step, size]) => {
    const lateBy = gantt.plan.deliveries[job][2];
    return `${data.jobs[job].name}, step ${step} of ${data.jobs[job].steps}${capacity ? `, size ${number(size)}` : ""}${lateBy ? `, late by ${duration(lateBy)}` : ""}`;
  });
  return [
    capacity && `${percent(run.load / capacity)} full: ${number(run.load)} of ${number(capacity)}`,
    run.family && `Family ${run.family}`,
    run.isCritical && "On the critical path",
    ...members.slice(0, 25),
    members.length > 25 && `and ${members.length - 25} more`,
  ].filter(Boolean);
}

function showTip(event) {
  const lane = gantt.lanes.find(({ top, height }) => event.offsetY < top + height), tip = byId("tip");
  const lines = lane && event.offsetX >= gantt.left && describe(lane, timeAt(event.offsetX));
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(element("strong", {}, lines[0]), ...lines.slice(1).map((line) => element("div", {}, line)));
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 6))}px`;
}

function wireGantt() {
  const canvas = byId("gantt"), span = () => gantt.to - gantt.from;
  let grabbed = null;
  canvas.onpointerdown = (event) => {
    grabbed = timeAt(event.offsetX);
    canvas.setPointerCapture(event.pointerId);
    showTip(event);
  };
  canvas.onpointerup = canvas.onpointercancel = () => { grabbed = null; };
  canvas.onpointermove = (event) => (grabbed === null ? showTip(event) : view(gantt.from + grabbed - timeAt(event.offsetX), span()));
  canvas.onpointerleave = () => { byId("tip").hidden = true; };
  canvas.ondblclick = (event) => zoom(1 / 3, timeAt(event.offsetX));
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 200))), timeAt(event.offsetX));
  }, { passive: false });
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = () => view(0, wholeSpan());
  byId("pan").oninput = (event) => view(event.target.value * (wholeSpan() - span()), span());
  byId("critical").onchange = window.onresize = draw;
}
