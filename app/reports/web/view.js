// The way in: shows page data in plan.html. It also gathers what a board needs of the chart.
import { showCentres, showEnergy } from "./centres.js";
import { chooseOrder, chooseResource, chooseRun } from "./choosing.js";
import { chosen } from "./chosen.js";
import { setClock } from "./clock.js";
import { byId, data, setData } from "./common.js";
import { keepingFocus } from "./focus.js";
import { gantt, wholeSpan } from "./frame.js";
import { markChosen, showFront } from "./front.js";
import { draw, measureNames, refit } from "./gantt.js";
import { showFigures, showHeading, showLegend } from "./headline.js";
import { wireKeyboard } from "./keyboard.js";
import { plan, setPlan } from "./plan.js";
import { wirePointer } from "./pointer.js";
import { wirePrinting } from "./printing.js";
import { wireStrips } from "./readings.js";
import { showResources } from "./resources.js";
import { wireTables } from "./rows.js";
import { narrow, narrowAndChoose, wireSearch } from "./search.js";
import { showChanges, showWaits } from "./tables.js";
import { hideTip } from "./tips.js";
import { showPosition, viewFirst, wireZooming } from "./zooming.js";

export { chooseOrder, chooseRun } from "./choosing.js";
export { chosen } from "./chosen.js";
export { moment, period, stampOf, timeOfStamp } from "./clock.js";
export { COLOURS, data, duration, element } from "./common.js";
export { barOf, gantt, laneAt, timeAt, topOf, xOf } from "./frame.js";
export { draw } from "./gantt.js";
export { box } from "./pens.js";
export { plan } from "./plan.js";
export { view } from "./zooming.js";

/** Wires plan.html, once it is in the document. */
export function mount() {
  wirePointer();
  wireKeyboard();
  wireStrips();
  wireZooming();
  wireSearch();
  wireTables();
  wirePrinting();
  byId("lanes").onscroll = draw;
  addEventListener("resize", refit);
  // A scroll bar or a board's own panel changes the chart's width, but not the window's.
  const refitIfStale = () => byId("lanes").clientWidth === gantt.canvasWidth || refit();
  new ResizeObserver(() => requestAnimationFrame(refitIfStale)).observe(byId("lanes"));
}

/**
 * Shows what `page_data` gives. `keepView` keeps the zoom, the scrolling, the search, the filter,
 * the focus and what is chosen.
 * @param {PageData} pageData
 */
export function show(pageData, { keepView = false } = {}) {
  const kept = keepView && plan && { ...chosen };
  if (!kept) {
    byId("find").value = "";
    byId("filter").value = "all";
    byId("lanes").scrollTop = 0;
  }
  keepingFocus(() => {
    setData(pageData);
    setClock(data.calendar);
    showHeading();
    showFront(openPlan);
    if (kept) reopenPlan(kept);
    else openPlan(data.chosen);
  });
}

function showPlan(index) {
  setPlan(index);
  Object.assign(chosen, { order: null, run: null, resource: null });
  hideTip();
  markChosen();
  showFigures();
  showLegend();
  showCentres();
  showEnergy();
  showResources();
  showWaits();
  showChanges();
  measureNames();
}

function openPlan(index) {
  showPlan(index);
  Object.assign(gantt, { from: 0, to: wholeSpan(), reach: 0 });
  narrowAndChoose();
  if (!chosen.order) viewFirst();
}

/** @param {typeof chosen} kept */
function reopenPlan({ order, run, resource }) {
  const { scrollTop } = byId("panel");
  showPlan(data.chosen);
  narrow();
  const [first] = run?.steps ?? [],
    jobLike = ({ id }) => plan.jobs.find((job) => job.id === id);
  const sameRun = first && jobLike(first.job)?.steps[first.index]?.run;
  const sameResource = plan.resources.find(({ name }) => name === resource?.name);
  if (sameRun) chooseRun(sameRun);
  else if (sameResource) chooseResource(sameResource);
  else chooseOrder(order?.lots.map(jobLike).find(Boolean)?.order ?? null, { keepView: true });
  byId("panel").scrollTop = scrollTop;
  gantt.reach = Math.max(gantt.reach, gantt.to); // The view stays even if the plan is shorter.
  showPosition();
}
