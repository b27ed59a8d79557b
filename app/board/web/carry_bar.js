// The strip that says where a carried load is aimed, with fields for an exact place.
import { byId } from "../../reports/web/common.js";
import { element, moment, plan } from "../../reports/web/view.js";
import { aim, carry, drop, prospectOf, putBack, skip } from "./carry.js";
import { setTime, timeIn } from "./dialogs.js";
import { keepInView } from "./gestures.js";

const PROSPECTS = {
  unknown: ["", ""],
  free: ["good", "This breaks no rule."],
  open: ["doubtful", "Other loads would have to move."],
  closed: [
    "bad",
    "It cannot run then: the machine is closed, its orders cannot be there yet, or a deadline has passed.",
  ],
  unfit: ["bad", "This machine cannot take it."],
};
let offered = null;

function wording() {
  const { step, mode, lane, start, partner, places, partners } = carry;
  const other =
    partner && `the load of ${partner.steps[0].job.name} on ${lane.name}, ${moment(start)}.`;
  if (partner)
    return [
      "good",
      mode === "swap" ? `Swap it with ${other}` : `Put ${step.job.name} into ${other}`,
    ];
  if (mode === "swap") {
    return [
      "",
      places && !partners.length
        ? "No load can be swapped with it."
        : "Choose a green load to swap it with.",
    ];
  }
  const isHome = lane === step.run.lane && start === step.run.start;
  if (isHome && mode === "order")
    return ["", `Choose a green load for ${step.job.name}, or a place for it alone.`];
  if (isHome)
    return [
      "",
      "Choose a place. Green breaks no rule, and along the yellow line others must move.",
    ];
  const [tone, prospect] = PROSPECTS[prospectOf(carry)];
  return [
    tone,
    `${mode === "order" ? `${step.job.name} alone on` : "To"} ${lane.name}, ${moment(start)}. ${prospect}`,
  ];
}

export function showCarrying() {
  byId("carrying").hidden = !carry;
  byId("status").hidden = Boolean(carry);
  document.body.classList.toggle("carrying", Boolean(carry));
  if (!carry) return;
  const [tone, text] = wording();
  byId("carrying").className = `strip ${tone}`;
  byId("carry-text").textContent = text;
  byId("carry-actions").hidden = carry.isDragged;
  if (carry.isDragged) return;
  byId("carry-place").hidden = carry.mode === "swap";
  byId("carry-drop").disabled = carry.mode === "swap" && !carry.partner;
  if (offered !== plan) {
    offered = plan;
    byId("carry-machine").replaceChildren(
      ...plan.lanes.map((lane) => element("option", {}, lane.name)),
    );
  }
  plan.lanes.forEach((lane, index) => {
    byId("carry-machine").options[index].disabled = carry.places?.has(lane) === false;
  });
  byId("carry-machine").selectedIndex = carry.lane.index;
  if (document.activeElement !== byId("carry-start")) setTime(byId("carry-start"), carry.start);
}

export function wireCarryBar() {
  const inView = (steer) => () => {
    steer();
    keepInView();
  };
  const ending = (end) => () => {
    end();
    byId("gantt").focus({ preventScroll: true });
  };
  const start = () => timeIn(byId("carry-start")) ?? carry.start;
  byId("carry-machine").onchange = inView(() =>
    aim(plan.lanes[byId("carry-machine").selectedIndex], carry.start),
  );
  byId("carry-start").oninput = inView(() => aim(carry.lane, start()));
  byId("carry-start").onkeydown = (event) => {
    if (event.key === "Enter") ending(drop)();
  };
  byId("carry-earlier").onclick = inView(() => skip(-1));
  byId("carry-later").onclick = inView(() => skip(1));
  byId("carry-drop").onclick = ending(drop);
  byId("carry-cancel").onclick = ending(putBack);
}
