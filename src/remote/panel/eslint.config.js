import js from "@eslint/js";
import globals from "globals";

const parsesMarkup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "A user's text must stay text: build elements with dom.js.",
}));

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["src/remote/panel/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-properties": ["error", ...parsesMarkup] },
  },
  // Tests run in Node.js, and hand some of their functions to the page.
  { files: ["tests/remote/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
