// Talks to the server, one request at a time, so that each builds on the answer before it.

import { download, get, post } from "./api.js";

/** `onChange` is called whenever the session's `state`, `doing`, `done` or `failure` changes. */
export function newSession(onChange) {
  const earlierTexts = [];
  let queue = Promise.resolve(true),
    waiting = 0;

  function enqueue(doing, done, work) {
    if (!waiting++) session.failure = "";
    session.doing = doing;
    onChange();
    queue = queue.then(async () => {
      try {
        await work();
        session.done = done;
        return true;
      } catch (error) {
        Object.assign(session, { done: "", failure: error.message });
        if (error.status === 409) await get("/api/export").then(adopt, () => {});
        return false;
      } finally {
        if (!--waiting) session.doing = "";
        onChange();
      }
    });
    return queue;
  }

  // Undoing would also take back what was changed elsewhere.
  function adopt(state) {
    if (state.profile.digest !== session.state?.profile.digest) earlierTexts.length = 0;
    session.state = state;
  }

  async function change(path, body) {
    const { digest, text } = session.state.profile;
    session.state = await post(path, { digest, ...body });
    if (session.state.profile.text !== text) earlierTexts.push(text);
  }

  const correctAll = (corrections) =>
    enqueue("Saving…", "Saved.", () => change("/api/export/corrections", { corrections }));
  const fetching = (doing, request) => enqueue(doing, "", async () => adopt(await request()));

  const session = {
    /** @type {any} What GET /api/export gives. */
    state: null,
    doing: "",
    done: "",
    failure: "",
    canUndo: () => earlierTexts.length > 0,
    /** Resolves when nothing is under way, to whether the last request worked. */
    settled: () => (waiting ? queue : Promise.resolve(true)),
    refresh: () => fetching("Reading…", () => get("/api/export")),
    example: () => fetching("Reading…", () => post("/api/export/example", {})),
    upload(files) {
      const form = new FormData();
      for (const file of files) form.append("files", file, file.name);
      return fetching("Reading…", () => post("/api/export", form));
    },
    download: (path) => enqueue("Downloading…", "", () => download(path)),
    correct: (line, value) => correctAll([{ line, value }]),
    correctAll,
    draft: () =>
      enqueue(
        "Looking at the titles and cells…",
        "A proposal has replaced the earlier meanings.",
        () => change("/api/export/draft", {}),
      ),
    rewrite: (text, digest) =>
      enqueue("Saving…", "Saved.", () => change("/api/export/profile", { text, digest })),
    undo: () =>
      enqueue("Undoing…", "Undone.", async () => {
        if (!earlierTexts.length) return;
        const body = { digest: session.state.profile.digest, text: earlierTexts.at(-1) };
        session.state = await post("/api/export/profile", body);
        earlierTexts.pop();
      }),
  };
  return session;
}
