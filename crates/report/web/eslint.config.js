import js from "@eslint/js";
import globals from "globals";

const forbid = (message, ...selectors) => selectors.map((selector) => ({ selector, message }));

export default [
  { ignores: ["vendor/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  { files: ["tools/**", "tests/**"], languageOptions: { globals: globals.node } },
  {
    files: ["src/**"],
    languageOptions: { globals: { L: "readonly", Plot: "readonly", d3: "readonly" } },
    rules: {
      "no-console": "error",
      "no-restricted-syntax": [
        "error",
        ...forbid(
          'A page has no folders: import "#name.js", which its import map holds.',
          "ImportDeclaration[source.value=/^[^#]/]",
        ),
        ...forbid(
          "Names from the results must stay text: use element() and fill().",
          "AssignmentExpression[left.property.name=/^(inner|outer)HTML$/]",
          "CallExpression[callee.property.name='insertAdjacentHTML']",
        ),
      ],
    },
  },
];
