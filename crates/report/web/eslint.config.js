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
    languageOptions: { globals: { L: "readonly", Plot: "readonly" } },
    rules: {
      "no-console": "error",
      "no-restricted-syntax": [
        "error",
        ...forbid(
          "src/page/script.rs joins the modules, and knows only plain named imports and exports.",
          "ImportDefaultSpecifier, ImportNamespaceSpecifier, ImportExpression",
          "ExportDefaultDeclaration, ExportAllDeclaration, ExportSpecifier",
          "ExportNamedDeclaration > VariableDeclaration[kind!='const']",
          "ExportNamedDeclaration > VariableDeclaration > VariableDeclarator[id.type!='Identifier']",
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
