// What a step was waiting for. Each moment of its wait goes to the first cause that holds then.
function waitsOf(step) {
  const { run } = step, { lane } = run, from = step.index ? step.job.steps[step.index - 1].run.end : 0;
  const lastIn = run.steps.reduce((latest, other) => (readyAt(other) > readyAt(latest) ? other : latest), step);
  const occupied = runsDuring(lane, from, run.start).flatMap((other) => [other.stop, [other.setupStart, other.emptied]]).filter(Boolean);
  const load = [`for its load: ${lastIn.job.name} came last`, [[from, readyAt(lastIn)]]];
  const [lastPart] = partsOf(step).sort((a, b) => b.end - a.end);
  const causes = [
    ["for material", step.index ? [] : [[from, step.job.release]]],
    ...(lastPart ? [[`for its parts: ${lastPart.name} came last`, [[from, lastPart.end]]]] : []),
    ["to keep its minimum wait", [[from, readyAt(step)]]],
    // A load that left the moment it was complete would have gained nothing from a free machine.
    ...(readyAt(lastIn) > run.start - TOLERANCE ? [load] : []),
    [`for the end of the downtime of ${lane.name}`, during(lane.down, from, run.start)],
    ["for a shift", during(lane.closed, from, run.start)],
    ...holdsBegunBy(run).map(({ resource, need }) => [`for ${resource.name}`, shortOf(resource, need, from, run.start)]),
    [`for the machine ${lane.name}`, occupied],
    load,
    ["for the end of the freeze", run.start >= data.frozenUntil ? [[from, data.frozenUntil ?? 0]] : []],
  ];
  const waits = new Map(), add = (cause, time) => time > TOLERANCE && waits.set(cause, (waits.get(cause) ?? 0) + time);
  let gaps = [[from, run.start]];
  for (const [cause, periods] of causes) {
    const before = lengthOf(gaps);
    gaps = without(gaps, periods);
    add(cause, before - lengthOf(gaps));
  }
  for (const gap of gaps) {
    const cause = whyUnused(run, ...gap);
    add(cause === null ? "although the machine is free" : `for ${cause}`, gap[1] - gap[0]);
  }
  return [...waits];
}

const partsOf = (step) => step.waits.filter((wait) => wait.isLink).map((wait) => wait.earlier.job);
const holdsBegunBy = (run) => run.steps.flatMap((step) => step.job.holds.filter((hold) => hold.first === step));

function readyAt(step) {
  const { job, index, minWait } = step;
  return index ? job.steps[index - 1].run.end + minWait : greatest([job.release, ...partsOf(step).map((part) => part.end + minWait)]);
}

const lengthOf = (periods) => total(periods.map(([from, to]) => to - from));

// Both lists are in order of time.
function without(gaps, periods) {
  return gaps.flatMap(([from, to]) => {
    const left = [];
    for (const [begin, end] of periods) {
      if (begin >= to) break;
      if (end <= from) continue;
      if (begin > from) left.push([from, begin]);
      from = end;
    }
    return from < to ? [...left, [from, to]] : left;
  });
}

// The machine was free and open, and the whole load was there.
function whyUnused(run, from, to) {
  const { lane } = run, length = run.end - run.start - lengthOf(run.pauses), end = from + length + run.start - run.setupStart - TOLERANCE;
  if (lane.breaks === "avoid" && during(lane.closed, from, end).length) return "a shift with enough time left";
  if (lane.breaks !== "pause" && during(lane.down, from, end).length) return `the end of the downtime of ${lane.name}`;
  if (runsDuring(lane, to, end).some((other) => other !== run && other.emptied > to && other.start < run.start)) return `the machine ${lane.name}`;
  const needs = [
    ...run.uses.map(([index, need]) => [plan.resources[index], need, end, lane.breaks === "pause" && plan.resources[index].limit.length > 1]),
    ...holdsBegunBy(run).map(({ resource, need, taken, free }) => [resource, need, from + free - taken, false]),
  ];
  const short = needs.find(([resource, need, until, pauses]) => without(shortOf(resource, need, from, Math.min(until, run.start)), pauses ? lane.closed : []).length);
  if (short) return short[0].name;
  if (run.isPinned) return "its pinned start";
  const limits = run.steps.flatMap((step) => [...step.job.steps.flatMap((later) => later.waits), ...step.job.goesInto].filter(({ earlier }) => earlier === step));
  const hurried = limits.find(({ most, slack }) => most !== null && run.start - from > slack + TOLERANCE);
  if (hurried) return `${hurried.step.run.lane.name}, which must follow within ${duration(hurried.most)}`;
  if (data.tariff.length && meanPrice(from, from + length) > meanPrice(run.start, run.start + length) + TOLERANCE) return "cheaper power";
  return null;
}

function meanPrice(from, to) {
  const prices = levelsDuring(data.tariff, from, to);
  return total(prices.map(([time, price], index) => price * ((prices[index + 1]?.[0] ?? to) - Math.max(time, from)))) / (to - from || 1);
}
