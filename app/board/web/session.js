// What this tab knows of the board, kept in step with the server and shown on the chart.
import { byId } from "../../reports/web/common.js";
import { show } from "../../reports/web/view.js";
import { get, post } from "./api.js";

const RETRY_MILLISECONDS = 1500;

export const session = {
  /** @type {any} The server's state, as of the plan that is on the chart. */
  board: null,
  /** @type {any} A newer state, which the status line gives while its plan is on the way. */
  verdict: null,
  /** @type {{ answer: number, plan: number, title: string } | null} An answer's plan in view. */
  preview: null,
  /** The last refusal, or news of another tab. The next action clears it. */
  trouble: "",
  isOffline: false,
  /** The news with which a report came that has been dismissed. */
  dismissed: -1,
  /** Whether this tab started the search that is running, or that ended last. */
  ownsSearch: false,
  /** Whether its last request came from a form. */
  cameFromForm: false,
  /** @type {"plan" | "export"} */
  screen: "plan",
};

const listeners = [];
let onChart = "",
  queue = Promise.resolve(),
  hasShown = false;

/** The listener gets the state before, if there is a new one. */
export const onChange = (listener) => listeners.push(listener);
export const notify = (before = session.board) => listeners.forEach((own) => own(before));
export const canEdit = () =>
  Boolean(session.board?.version && !session.board.search && !session.preview);

// Each runs after the one before. So a slow answer never replaces a later one, and this tab has
// taken in its own change before it hears of that as news.
function inTurn(work) {
  const turn = queue.then(work);
  queue = turn.catch(() => {});
  return turn;
}

function sourceFor({ search, version, revision }) {
  const { preview } = session;
  if (preview) return [`/api/answers/${preview.answer}/plans/${preview.plan}`, ""];
  if (search?.plans) return ["/api/plan/so-far", search.plans];
  return version ? ["/api/plan", revision] : null;
}

async function showBoard(board) {
  const source = sourceFor(board),
    isWanted = session.screen === "plan";
  const isStale = source && isWanted && source.join() !== onChart;
  const page = isStale && (await get(source[0])).page;
  Object.assign(session, { board, verdict: null });
  hasShown &&= Boolean(source);
  byId("export-screen").hidden = isWanted;
  byId("plan-screen").hidden = !(isWanted && (page || hasShown));
  if (!page) return;
  show(page, { keepView: hasShown });
  [onChart, hasShown] = [source.join(), true];
}

async function take(board, isOwn) {
  const before = session.board,
    isRevised = board.revision !== before?.revision;
  if (before && board.news < before.news) return;
  if (board.searches !== before?.searches) session.ownsSearch = isOwn;
  if (before && isRevised) {
    const isExpected = isOwn || (before.search && session.ownsSearch);
    session.trouble = isExpected ? "" : `Changed in another tab: ${board.version.title}.`;
  }
  if (isRevised || board.answer?.number !== session.preview?.answer) session.preview = null;
  if (!board.version && !board.search) session.screen = "export";
  if (before && isRevised) {
    session.verdict = board;
    notify();
  }
  await showBoard(board);
  notify(before);
}

/** Changes what is in view: the screen, or the plan that is previewed. */
export function look(changes) {
  return inTurn(async () => {
    Object.assign(session, changes);
    await showBoard(session.board).catch(complain);
    notify();
  });
}

/** Asks for a change of the board as it was at `revision`, or as it is. A refusal is thrown. */
export function send(path, body = {}, revision = null, file = null) {
  return inTurn(async () => {
    const request = { revision: revision ?? session.board.revision, ...body },
      form = new FormData();
    if (file) form.append("file", file);
    form.append("request", JSON.stringify(request));
    Object.assign(session, { trouble: "", cameFromForm: false });
    try {
      await take(await post(path, file ? form : request), true);
    } catch (error) {
      if (error.status === 409) await take(await get("/api/board"), false);
      throw error;
    }
  });
}

export function complain(error) {
  session.trouble = error.message;
  notify();
}

/** As `send`, but a refusal is shown in the status line. */
export const act = (path, body, revision) => send(path, body, revision).catch(complain);

// A hidden tab asks nothing, since a browser has only six connections for all its tabs.
export async function listen() {
  for (;;) {
    while (document.hidden && session.board) {
      await new Promise((wake) => addEventListener("visibilitychange", wake, { once: true }));
    }
    try {
      const board = await get(`/api/board?after=${session.board?.news ?? ""}`);
      if (session.isOffline) Object.assign(session, { isOffline: false, trouble: "" });
      await inTurn(() => take(board, false));
    } catch (error) {
      session.isOffline = true;
      complain(error);
      await new Promise((wake) => setTimeout(wake, RETRY_MILLISECONDS));
    }
  }
}
