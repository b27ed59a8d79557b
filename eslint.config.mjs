import js from "@eslint/js";
import globals from "globals";

// Globals with such everyday names would hide a forgotten import or declaration.
const CONFUSING = ["close", "event", "find", "focus", "length", "name", "open", "status", "top"];

export default [
  js.configs.recommended,
  {
    files: ["app/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-globals": ["error", ...CONFUSING] },
  },
];
