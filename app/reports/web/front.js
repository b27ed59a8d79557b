// The front: a plot for each pair of objectives, in which a point chooses a plan.
import { NUMBERS, byId, data, multiples, number, roundStep } from "./common.js";

const PLOT = { width: 440, height: 250, left: 76, bottom: 42, margin: 14 };

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function scaleOf(objective, from, to) {
  const values = data.plans.map((plan) => plan.values[objective]);
  const margin = 0.06 * (Math.max(...values) - Math.min(...values) || 1);
  const low = Math.min(...values) - margin, high = Math.max(...values) + margin;
  const { label, unit } = data.objectives[objective];
  return {
    at: (value) => from + ((value - low) / (high - low)) * (to - from),
    ticks: multiples(Math.min(...values) < 0 ? low : Math.max(0, low), high, roundStep((high - low) / 6)),
    title: unit ? `${label}, ${unit}` : label,
  };
}

function plotOf(across, up, choose) {
  const { width, height, left, bottom, margin } = PLOT, floor = height - bottom;
  const x = scaleOf(across, left, width - margin), y = scaleOf(up, floor, margin);
  const text = (content, attributes) => shape("text", { "text-anchor": "middle", ...attributes }, content);
  const dots = data.plans.map(({ values }, index) => {
    const title = shape("title", {}, `Plan ${index + 1}: ${values.map(number).join("; ")}`);
    return shape("circle", { cx: x.at(values[across]), cy: y.at(values[up]), r: data.plans.length > 40 ? 4.5 : 6, "data-plan": index }, title);
  });
  const plot = shape(
    "svg", { viewBox: `0 0 ${width} ${height}` },
    ...x.ticks.flatMap((tick) => [shape("line", { x1: x.at(tick), x2: x.at(tick), y1: margin, y2: floor }), text(NUMBERS.format(tick), { x: x.at(tick), y: floor + 15 })]),
    ...y.ticks.flatMap((tick) => [shape("line", { x1: left, x2: width - margin, y1: y.at(tick), y2: y.at(tick) }), text(NUMBERS.format(tick), { x: left - 5, y: y.at(tick) + 4, "text-anchor": "end" })]),
    text(x.title, { x: (left + width) / 2, y: height - 6 }),
    text(y.title, { transform: `translate(11 ${height / 2}) rotate(-90)`, "font-size": y.title.length > 36 ? 10 : 12 }),
    ...dots,
  );
  // Points of a dense front overlap, so a click takes the nearest.
  plot.onclick = (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM().inverse());
    const distances = dots.map((dot) => Math.hypot(dot.cx.baseVal.value - at.x, dot.cy.baseVal.value - at.y));
    choose(distances.indexOf(Math.min(...distances)));
  };
  return plot;
}

export function showFront(choose) {
  byId("front").hidden = data.plans.length < 2;
  if (data.plans.length < 2) return;
  const pairs = data.objectives.length > 2 ? [[0, 1], [0, 2], [1, 2]] : [[0, 1]];
  byId("front-hint").textContent = `Each point is a plan that none of the others beats in every respect. Lower and further left is better.${data.isComplete ? " It is proven that no such plan is missing." : ""}`;
  byId("plots").replaceChildren(...pairs.map((pair) => plotOf(...pair, choose)));
  byId("previous").onclick = () => choose(Math.max(0, data.chosen - 1));
  byId("next").onclick = () => choose(Math.min(data.plans.length - 1, data.chosen + 1));
  byId("knee").onclick = () => choose(data.knee);
}

export function markChosen() {
  byId("chosen").textContent = `Plan ${data.chosen + 1} of ${data.plans.length}${data.chosen === data.knee ? " (the best balance)" : ""}`;
  for (const dot of document.querySelectorAll("#plots circle")) {
    const isChosen = dot.classList.toggle("chosen", +dot.getAttribute("data-plan") === data.chosen);
    if (isChosen) dot.parentNode.append(dot);
  }
}
