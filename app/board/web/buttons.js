// The button of every screen and dialog.
import { element } from "../../reports/web/common.js";

export const button = (text, onclick, className = "") =>
  element("button", { type: "button", onclick, className }, text);
