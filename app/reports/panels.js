// The figures and tables around the chart, and the page's start.
const MOST_JOB_ROWS = 300;
const hasDueDates = data.jobs.some((job) => job.due !== null);

function fillTable(id, header, rows) {
  const cell = (content) => (content instanceof HTMLTableCellElement ? content : element("td", {}, content));
  const body = rows.map((cells) => element("tr", {}, ...cells.map(cell)));
  byId(id).replaceChildren(element("tr", {}, ...header.map((title) => element("th", {}, title))), ...body);
  return body;
}

function bar(parts) {
  const pieces = parts.map(([share, colour]) => element("div", { style: `width: ${100 * share}%; background: ${colour}` }));
  return element("div", { className: "bar" }, ...pieces);
}

function showHeadline(plan) {
  const late = plan.deliveries.filter(([, , lateBy]) => lateBy).length;
  const tile = (label, value, className = "") => element("div", {}, label, element("strong", { className }, value));
  byId("tiles").replaceChildren(
    tile("Everything is done at", data.calendar ? `${moment(plan.makespan)}` : duration(plan.makespan)),
    hasDueDates ? tile("Late jobs", `${number(late)} of ${number(data.jobs.length)}`, late ? "late" : "") : tile("Jobs", number(data.jobs.length)),
    tile("Batches", number(total(plan.lanes.map((lane) => lane.length)))),
    ...(data.calendar ? [tile("The plan starts", `${dayOf(dateOf(0))} ${dateOf(0).getUTCFullYear()}, ${clockOf(dateOf(0))}`)] : []),
  );
  byId("verdicts").replaceChildren(...plan.verdicts.map((verdict) => element("p", {}, verdict)));
}

function showLegend(plan) {
  const anyRun = (has) => gantt.lanes.some((lane) => lane.runs.some(has));
  const keys = [
    [true, "background: hsl(200 55% 78%); border: 1px solid #3a4654", "a job's step, coloured by job"],
    [data.machines.some((machine) => machine.capacity), "border: 1px solid #3a4654", "unused room in a batch"],
    [plan.deliveries.some(([, , lateBy]) => lateBy), `background: ${COLOURS.late}`, "late job"],
    [anyRun((run) => run.setup), `background: ${COLOURS.setup}`, "setup"],
    [anyRun((run) => run.stop), `background: ${COLOURS.stop}`, "maintenance"],
    [data.machines.some((machine) => machine.closed.length), `background: ${COLOURS.closed}`, "not available"],
    [data.frozenUntil !== null, "border-left: 2px solid #7a1fa8; width: 4px", "frozen until here"],
    [true, `border-bottom: 4px solid ${COLOURS.ink}`, "critical path: the chain of batches that decides the end"],
  ];
  byId("legend").replaceChildren(...keys.filter(([isUsed]) => isUsed).map(([, style, label]) => element("span", {}, element("i", { style }), label)));
}

function showMachines(plan) {
  const span = plan.makespan || 1;
  fillTable("machines", ["Machine", "Share of the plan's time", "Working", "Batches", "Mean fill"], gantt.lanes.map(({ machine, runs }, index) => {
    const account = plan.accounts[index];
    const shares = [[account.busy_time, COLOURS.work], [account.setup_time, COLOURS.setup], [account.stop_time, COLOURS.stop]];
    const fill = machine.capacity && runs.length ? percent(total(runs.map((run) => run.load)) / runs.length / machine.capacity) : "";
    return [machine.name, bar(shares.map(([time, colour]) => [time / span, colour])), percent(account.busy_time / span), number(runs.length), fill];
  }));
  const uses = [["Working", "work_energy", COLOURS.work], ["Idling and setups", "idle_energy", COLOURS.idle], ["Maintenance", "stop_energy", COLOURS.stop]]
    .map(([label, key, colour]) => [label, Math.max(0, total(plan.accounts.map((account) => account[key]))), colour]);
  const energy = total(uses.map((use) => use[1]));
  byId("energy-part").hidden = !energy;
  const rows = uses.map(([label, amount, colour]) => [label, bar([[amount / energy, colour]]), percent(amount / energy), number(amount)]);
  if (energy) fillTable("energy", ["Used for", "", "Share", "Energy"], [...rows, ["In all", "", "", number(energy)]]);
}

function showJobs() {
  const { deliveries } = gantt.plan;
  const jobs = [...(gantt.found ?? data.jobs.keys())].sort((a, b) => deliveries[b][2] - deliveries[a][2] || deliveries[a][1] - deliveries[b][1]);
  const rows = jobs.slice(0, MOST_JOB_ROWS).map((job) => {
    const [start, end, lateBy] = deliveries[job], { name, due } = data.jobs[job];
    const verdict = lateBy ? element("td", { className: "late" }, duration(lateBy)) : due === null ? "" : "on time";
    return [name, moment(start), moment(end), ...(hasDueDates ? [due === null ? "" : moment(due), verdict] : [])];
  });
  fillTable("jobs", ["Job", "Starts", "Done", ...(hasDueDates ? ["Due", "Late by"] : [])], rows).forEach((row, rank) => {
    row.onclick = () => {
      byId("find").value = data.jobs[jobs[rank]].name;
      find();
      byId("find").scrollIntoView();
    };
  });
  byId("more-jobs").textContent = jobs.length > rows.length ? `These are the first ${rows.length} of ${number(jobs.length)}. "Find a job" shows any other.` : jobs.length ? "" : "No job has that in its name.";
}

// A whole name finds that job alone, and brings it into view.
function find() {
  const wanted = byId("find").value.trim().toLowerCase(), names = data.jobs.map((job) => job.name.toLowerCase());
  const exact = names.indexOf(wanted);
  gantt.found = wanted ? new Set(exact >= 0 ? [exact] : [...names.keys()].filter((job) => names[job].includes(wanted))) : null;
  if (exact >= 0) {
    const [start, end] = gantt.plan.deliveries[exact], margin = Math.max(end - start, (25 * wholeSpan()) / Math.max(...gantt.lanes.map((lane) => lane.runs.length))) / 2;
    view(start - margin, end - start + 2 * margin);
  } else {
    draw();
  }
  showJobs();
}

function choose(index) {
  const plan = data.plans[(data.chosen = index)];
  markChosen();
  showHeadline(plan);
  showSchedule(plan);
  showLegend(plan);
  showMachines(plan);
  showJobs();
}

document.title = byId("title").textContent = data.name ? `Plan: ${data.name}` : "Plan";
byId("notes").append(...data.notes.map((note) => element("p", {}, note)));
byId("find").oninput = find;
wireGantt();
wireFront(choose);
choose(data.chosen);
draw(); // The first drawing may have brought a scroll bar, and with it another width.
