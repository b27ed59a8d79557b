// The way in: shows page data in plan.html. A board imports this module and hooks.js, no other.
import { chooseOrder, chooseRun, chosen, find, search } from "./choosing.js";
import { setClock } from "./clock.js";
import { byId, data, setData } from "./common.js";
import { keepingFocus } from "./focus.js";
import { markChosen, showFront } from "./front.js";
import { draw, gantt, measureNames, viewDays, wholeSpan } from "./gantt.js";
import { showWaits } from "./links.js";
import { showChanges, showHeading, showHeadline, showLegend, showMachines } from "./panels.js";
import { plan, setPlan } from "./plan.js";
import { wireGantt } from "./pointer.js";
import { chooseResource, showResources } from "./resources.js";

export { chooseOrder, chooseRun, chosen } from "./choosing.js";
export { moment, period, stampOf, timeOfStamp } from "./clock.js";
export { COLOURS, data, duration, element } from "./common.js";
export { box, draw, gantt, laneAt, timeAt, topOf, view, xOf } from "./gantt.js";
export { barOf } from "./loads.js";
export { plan } from "./plan.js";

const MOST_RUNS_IN_FIRST_VIEW = 200;

/** Wires plan.html, once it is in the document. */
export function mount() {
  wireGantt();
}

/**
 * Shows what `page_data` gives. The chart must not be hidden, since it is measured.
 * `keepView` keeps the zoom, the scrolling, the search, the filter, the focus and what is chosen.
 */
export function show(pageData, { keepView = false } = {}) {
  const kept = keepView && plan && { ...chosen, scrolled: byId("panel").scrollTop };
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
  draw(); // The first drawing may have brought a scroll bar, and with it another width.
}

function showPlan(index) {
  setPlan(index);
  Object.assign(chosen, { order: null, run: null, resource: null });
  markChosen();
  showHeadline();
  showLegend();
  showMachines();
  showResources();
  showWaits();
  showChanges();
  measureNames(byId("gantt").getContext("2d"));
}

// A plan too long to make out opens on its first week.
function openPlan(index) {
  showPlan(index);
  Object.assign(gantt, { from: 0, to: wholeSpan() });
  find();
  const isCrowded = (lane) => lane.runsBatches && lane.runs.length > MOST_RUNS_IN_FIRST_VIEW;
  const isLong = data.calendar && plan.lanes.some(isCrowded);
  if (isLong && !chosen.order) viewDays(7, data.frozenUntil ?? 0);
}

function reopenPlan({ order, run, resource, scrolled }) {
  showPlan(data.chosen);
  search();
  gantt.reach = gantt.to; // The view stays even if the plan has become shorter.
  const [first] = run?.steps ?? [], jobLike = ({ id }) => plan.jobs.find((job) => job.id === id);
  const sameRun = first && jobLike(first.job)?.steps[first.index]?.run;
  const sameResource = plan.resources.find(({ name }) => name === resource?.name);
  if (sameRun) chooseRun(sameRun);
  else if (sameResource) chooseResource(sameResource);
  else chooseOrder(order?.lots.map(jobLike).find(Boolean)?.order ?? null, { keepView: true });
  byId("panel").scrollTop = scrolled;
}
