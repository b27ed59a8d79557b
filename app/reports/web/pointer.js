// Pointing, dragging, zooming and printing.
const POINTER = { reach: 2, drag: 4, mostMembers: 25, offset: 14 };

// A run, with the lines that describe the part of it under the pointer.
function pointedAt({ offsetX, offsetY }) {
  const lane = laneAt(offsetY), time = timeAt(offsetX);
  if (!lane || offsetX < gantt.left) return {};
  const span = (from, to) => `${period(from, to)} (${duration(to - from)})`;
  for (const reach of [0, (POINTER.reach * shownSpan()) / gantt.width]) {
    const holds = (from, to) => from - reach <= time && time <= to + reach;
    for (const run of runsDuring(lane, time - reach, time + reach)) {
      if (holds(run.start, run.end)) {
        const members = run.steps.slice(0, POINTER.mostMembers).map(memberLine), rest = run.steps.length - members.length;
        return { run, lines: [lane.name, ...factsOf(run), ...members, rest && `and ${rest} more`] };
      }
      if (run.setupStart < run.start && holds(run.setupStart, run.start)) return { lines: [`Setup of ${lane.name}`, `From ${run.change.join(" to ")}`, span(run.setupStart, run.start)] };
      if (run.stop && holds(...run.stop)) return { lines: [`Maintenance of ${lane.name}`, span(...run.stop)] };
      if (run.blockers.length && holds(run.end, run.emptied)) {
        return { run, lines: [`${lane.name} is blocked`, span(run.end, run.emptied), ...run.blockers.map(({ job, until }) => `${job.name} leaves ${moment(until)}`)] };
      }
    }
  }
  const [down] = during(lane.down, time, time);
  return down ? { lines: [`Downtime of ${lane.name}`, span(...down)] } : {};
}

function showTip(event, lines) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(element("strong", {}, lines[0]), ...lines.slice(1).map((line) => element("div", {}, line)));
  tip.style.left = `${Math.max(0, Math.min(event.clientX + POINTER.offset, innerWidth - tip.offsetWidth - 2 * POINTER.offset))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + POINTER.offset, innerHeight - tip.offsetHeight - POINTER.offset))}px`;
}

function choosePointed(event) {
  const { run } = pointedAt(event);
  if (run?.steps.length > 1) chooseRun(run);
  else chooseOrder(run?.steps[0].job.order ?? null);
}

function wireCanvas(canvas, linesAt, click) {
  let grab = null;
  canvas.onpointerdown = (event) => {
    grab = { time: timeAt(event.offsetX), x: event.offsetX, hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (grab) grab.hasMoved ||= Math.abs(event.offsetX - grab.x) > POINTER.drag;
    if (grab?.hasMoved) view(gantt.from + grab.time - timeAt(event.offsetX), shownSpan());
    showTip(event, grab ? null : linesAt(event));
  };
  canvas.onpointerup = (event) => {
    if (grab && !grab.hasMoved) click?.(event);
    grab = null;
  };
  canvas.onpointercancel = () => { grab = null; };
  canvas.onpointerleave = (event) => showTip(event, null);
  canvas.addEventListener("wheel", (event) => {
    const isZoom = event.ctrlKey || event.metaKey;
    if (!isZoom && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    if (isZoom) zoom(Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 200))), timeAt(event.offsetX));
    else view(timeAt(gantt.left + event.deltaX), shownSpan());
  }, { passive: false });
}

function wireGantt() {
  wireCanvas(byId("gantt"), (event) => pointedAt(event).lines, choosePointed);
  wireCanvas(byId("strips"), ({ offsetX }) => offsetX >= gantt.left && describeStrips(Math.round(timeAt(offsetX))), chooseInStrips);
  byId("zoom-in").onclick = () => zoom(0.5);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = () => view(0, wholeSpan());
  for (const [id, days] of Object.entries({ day: 1, week: 7 })) Object.assign(byId(id), { hidden: !data.calendar, onclick: () => viewDays(days) });
  byId("earlier").onclick = () => turn(-1);
  byId("later").onclick = () => turn(1);
  byId("pan").oninput = (event) => view(event.target.value * (wholeSpan() - shownSpan()), shownSpan());
  byId("filter").onchange = () => chooseOrder(null);
  byId("find").oninput = find;
  byId("lanes").onscroll = window.onresize = draw;
  window.onkeydown = (event) => { if (event.key === "Escape") chooseOrder(null); };
  window.onbeforeprint = window.onafterprint = (event) => {
    gantt.isPrinting = event.type === "beforeprint";
    draw();
  };
}
