// The time that it is now, which every replan and question asks for and the tab remembers.
import { data, moment, plan } from "../../reports/web/view.js";
import { field, hint, timeIn, timeInput } from "./dialogs.js";
import { session } from "./session.js";

let said = null;

// The computer's clock counts only while the plan is running.
function presentTime() {
  const { clock } = session.board.version;
  const isRunning = clock !== null && clock > 0 && clock < plan.makespan;
  const isSaid = said?.revision === session.board.revision;
  const time = isSaid ? said.time : isRunning ? clock : null;
  return time === null ? data.frozenUntil : Math.max(time, data.frozenUntil ?? 0);
}

export function presentField(time = presentTime()) {
  const input = timeInput("now", time);
  input.onchange = () => {
    said = { time: timeIn(input), revision: session.board.revision };
  };
  return { input, label: field("It is now", input) };
}

export function presentHint() {
  const empty =
    data.frozenUntil === null
      ? "nothing has begun"
      : `the plan stays frozen until ${moment(data.frozenUntil)}`;
  return hint(`What has begun by now stays as it is. If that is empty, ${empty}.`);
}
