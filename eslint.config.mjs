// The page's scripts share one scope, so they are linted as one text. tsc finds unknown names.
import js from "@eslint/js";

export default [js.configs.recommended, { files: ["page.js"], languageOptions: { sourceType: "script" }, rules: { "no-undef": "off" } }];
