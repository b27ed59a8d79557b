// What a step was waiting for. Each moment of its wait goes to the first cause that holds then.
function waitsOf(step) {
  const { run } = step, { lane } = run, from = step.index ? step.job.steps[step.index - 1].run.end : 0;
  const lastIn = run.steps.reduce((latest, other) => (readyAt(other) > readyAt(latest) ? other : latest), step);
  const occupied = runsDuring(lane, from, run.start).flatMap((other) => [other.stop, [other.setupStart, other.end]]).filter(Boolean);
  const load = [`for its load: ${lastIn.job.name} came last`, [[from, readyAt(lastIn)]]];
  const causes = [
    [step.index ? "to keep its minimum wait" : "for material", [[from, readyAt(step)]]],
    // A load that left the moment it was complete would have gained nothing from a free machine.
    ...(readyAt(lastIn) > run.start - TOLERANCE ? [load] : []),
    ["for a shift", closedDuring(lane, from, run.start)],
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

const readyAt = ({ job, index, minWait }) => (index ? job.steps[index - 1].run.end + minWait : job.release);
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
  if (lane.breaks === "avoid" && closedDuring(lane, from, end).length) return "a shift with enough time left";
  if (runsDuring(lane, to, end).some((other) => other !== run && other.end > to && other.start < run.start)) return `the machine ${lane.name}`;
  const [short] = run.uses.find(([resource, need]) => levelsDuring(plan.resourceUse[resource], from, Math.min(end, run.start))
    .some(([, level]) => level + need > data.resources[resource].capacity + TOLERANCE)) ?? [];
  if (short !== undefined) return data.resources[short].name;
  if (run.isPinned) return "its pinned start";
  const hurried = run.steps.map(({ job, index }) => job.steps[index + 1]).find((next) => next && next.maxWait !== null
    && next.run.start - (run.end - (run.start - from)) > next.maxWait + TOLERANCE);
  if (hurried) return `${hurried.run.lane.name}, which must follow within ${duration(hurried.maxWait)}`;
  if (data.tariff.length && meanPrice(from, from + length) > meanPrice(run.start, run.start + length) + TOLERANCE) return "cheaper power";
  return null;
}

function meanPrice(from, to) {
  const prices = levelsDuring(data.tariff, from, to);
  return total(prices.map(([time, price], index) => price * ((prices[index + 1]?.[0] ?? to) - Math.max(time, from)))) / (to - from || 1);
}
