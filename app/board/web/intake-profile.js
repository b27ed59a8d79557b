// The profile as text, for what the controls cannot say.

import { element } from "../../reports/web/common.js";
import { button } from "./buttons.js";
import { fold } from "./intake-controls.js";

export function profileEditor(session) {
  const area = element("textarea", { rows: 16, spellcheck: false });
  area.setAttribute("aria-label", "Text of the profile");
  const caption = element("span", { className: "intake-hint" });
  // The version that the text on screen was begun from.
  let base = { text: "", digest: "" };

  function show() {
    base = session.state.profile;
    if (area.value !== base.text) area.value = base.text;
  }

  async function save() {
    const text = area.value,
      isSaved = await session.rewrite(text, base.digest);
    // After the warning about a change elsewhere, saving again is the user's decision.
    base = session.state.profile;
    if (isSaved && area.value === text) show();
  }

  const downloader = button("Download", () => session.download("/api/export/profile"));
  const node = fold(
    "profile",
    [element("strong", {}, "Profile"), caption],
    false,
    element(
      "p",
      { className: "intake-hint" },
      "Your corrections are kept in this text, and hold for every later export. " +
        "To use a profile from elsewhere, drop it in like an export.",
    ),
    area,
    element(
      "p",
      { className: "intake-offer" },
      button("Save the text", save),
      button("Discard my edits", show),
      downloader,
      button("Propose all meanings", session.draft),
      button("Download the template", () => session.download("/api/export/template")),
    ),
  );
  node.hidden = true;
  return {
    node,
    update({ profile, export: understood }) {
      if (area.value === base.text) show();
      caption.textContent = profile.digest ? profile.name : "none is needed so far";
      downloader.hidden = !profile.digest;
      node.hidden = understood ? !understood.sheets.length : !profile.digest;
    },
  };
}
