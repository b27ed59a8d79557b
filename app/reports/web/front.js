// The front: a plot for each pair of objectives, in which a point chooses a plan.
import {
  NUMBERS,
  SECONDS_IN,
  byId,
  data,
  duration,
  element,
  greatest,
  least,
  leastBy,
  multiples,
  roundDuration,
  roundStep,
} from "./common.js";
import { actOnKey } from "./focus.js";

const PLOT = { width: 460, height: 270, left: 80, bottom: 42, margin: 14, labelRoom: 34 };

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const textAt = (x, y, content, anchor = "middle", more = {}) =>
  shape("text", { x, y, "text-anchor": anchor, ...more }, content);
const valuesOf = (index) => data.plans[index].worded.join("; ");
const bestAt = (objective) =>
  leastBy([...data.plans.keys()], (index) => data.plans[index].values[objective]);

// The values keep `margin` pixels away from both ends. Minutes and seconds read as durations.
function scaleOf(objective, from, to, margin) {
  const values = data.plans.map((own) => own.values[objective]),
    lowest = least(values);
  const perPixel = (greatest(values) - lowest || 1) / (Math.abs(to - from) - 2 * margin);
  const low = lowest - margin * perPixel,
    high = low + Math.abs(to - from) * perPixel;
  const { label, unit } = data.objectives[objective];
  const isDuration = unit === data.unit && SECONDS_IN[unit] < SECONDS_IN.h;
  const step = isDuration ? roundDuration((high - low) / 4, unit) : roundStep((high - low) / 6);
  return {
    at: (value) => from + ((value - low) / (high - low)) * (to - from),
    ticks: multiples(lowest < 0 ? low : Math.max(0, low), high, step),
    worded: isDuration ? duration : NUMBERS.format,
    title: unit && !isDuration ? `${label}, ${unit}` : label,
  };
}

function gridOf(x, y) {
  const { width, height, left, margin } = PLOT,
    floor = height - PLOT.bottom;
  const upright = { transform: "rotate(-90)", "font-size": y.title.length > 36 ? 10 : 12 };
  return [
    ...x.ticks.flatMap((tick) => [
      shape("line", { x1: x.at(tick), x2: x.at(tick), y1: 0, y2: floor }),
      textAt(x.at(tick), floor + 15, x.worded(tick)),
    ]),
    ...y.ticks
      .filter((tick) => y.at(tick) > 6)
      .flatMap((tick) => [
        shape("line", { x1: left, x2: width - margin, y1: y.at(tick), y2: y.at(tick) }),
        textAt(left - 5, y.at(tick) + 4, y.worded(tick), "end"),
      ]),
    textAt((left + width) / 2, height - 6, x.title),
    textAt(-height / 2, 11, y.title, "middle", upright),
  ];
}

// No point lies above and right of the leftmost, or below the lowest, so their labels go there.
function labelOf(objective, { x, y }, isAbove) {
  const name = shape("tspan", { "font-weight": 600 }, `${data.objectives[objective].best}: `);
  const isRight = x > (PLOT.left + PLOT.width) / 2;
  const anchor = isRight ? "end" : "start";
  const label = textAt(x + (isRight ? 8 : -8), y + (isAbove ? -13 : 22), name, anchor);
  label.append(valuesOf(bestAt(objective)));
  label.classList.add("extreme");
  return label;
}

function plotOf(across, up, choose) {
  const { width, height, left, bottom, margin, labelRoom } = PLOT;
  const x = scaleOf(across, left, width - margin, margin);
  const y = scaleOf(up, height - bottom, 0, labelRoom);
  const points = data.plans.map(({ values }) => ({ x: x.at(values[across]), y: y.at(values[up]) }));
  const dots = points.map((point, index) =>
    shape(
      "circle",
      { cx: point.x, cy: point.y, r: points.length > 40 ? 4.5 : 6, "data-plan": index },
      shape("title", {}, `Plan ${index + 1}: ${valuesOf(index)}`),
    ),
  );
  const slider = {
    viewBox: `0 0 ${width} ${height}`,
    tabindex: 0,
    role: "slider",
    "aria-valuemin": 1,
    "aria-valuemax": points.length,
    "aria-label": `Plans by ${x.title} and ${y.title}`,
  };
  const labels = [across, up].map((own) => labelOf(own, points[bestAt(own)], own === across));
  const plot = shape("svg", slider, ...gridOf(x, y), ...labels, ...dots);
  // Points of a dense front overlap, so a click takes the nearest.
  plot.onclick = ({ clientX, clientY }) => {
    const at = new DOMPoint(clientX, clientY).matrixTransform(plot.getScreenCTM().inverse());
    choose(points.indexOf(leastBy(points, (own) => Math.hypot(own.x - at.x, own.y - at.y))));
  };
  const fromLeft = [...points.keys()].sort((a, b) => points[a].x - points[b].x);
  const step = (by) => () => choose(fromLeft[fromLeft.indexOf(data.chosen) + by] ?? data.chosen);
  plot.onkeydown = (event) =>
    actOnKey(event, {
      ArrowLeft: step(-1),
      ArrowUp: step(-1),
      ArrowRight: step(1),
      ArrowDown: step(1),
      Home: () => choose(fromLeft[0]),
      End: () => choose(fromLeft.at(-1)),
    });
  return plot;
}

/** @param {(index: number) => void} choose */
export function showFront(choose) {
  const count = data.plans.length;
  byId("front").hidden = count < 2;
  if (count < 2) return byId("plots").replaceChildren();
  const pairs =
    data.objectives.length > 2
      ? [
          [0, 1],
          [0, 2],
          [1, 2],
        ]
      : [[0, 1]];
  byId("front-hint").textContent =
    "Each point is a plan that none of the others beats in every " +
    "respect. Lower and further left is better." +
    (data.isComplete ? " It is proven that no such plan is missing." : "");
  byId("plots").replaceChildren(...pairs.map(([across, up]) => plotOf(across, up, choose)));
  byId("extremes").replaceChildren(
    ...data.objectives.map(({ best }, objective) =>
      element("button", { onclick: () => choose(bestAt(objective)) }, best),
    ),
  );
  byId("previous").onclick = () => choose(Math.max(0, data.chosen - 1));
  byId("next").onclick = () => choose(Math.min(count - 1, data.chosen + 1));
  byId("knee").onclick = () => choose(data.knee);
}

export function markChosen() {
  const knee = data.chosen === data.knee ? " (the best balance)" : "";
  const title = `Plan ${data.chosen + 1} of ${data.plans.length}${knee}`;
  byId("chosen").textContent = title;
  byId("chosen-values").textContent = valuesOf(data.chosen);
  for (const plot of byId("plots").children) {
    const dot = plot.querySelector(`[data-plan="${data.chosen}"]`);
    plot.querySelector(".chosen")?.classList.remove("chosen");
    dot.classList.add("chosen");
    plot.append(dot);
    plot.ariaValueNow = data.chosen + 1;
    plot.ariaValueText = `${title}: ${valuesOf(data.chosen)}`;
  }
}
