import js from "@eslint/js"
import imports from "eslint-plugin-import"
import globals from "globals"

export default [
  { ignores: [".venv/", "build/", "dist/", "htmlcov/"] },
  js.configs.recommended,
  {
    files: ["pflp/**/*.js"],
    languageOptions: { ecmaVersion: "latest", globals: { ...globals.browser, Bokeh: "readonly" } },
    plugins: { import: imports },
    rules: {
      // No bundler sees these modules, so nothing else would notice a wrong import before the browser does.
      "import/default": "error",
      "import/extensions": ["error", "always"],
      "import/named": "error",
      "import/no-unresolved": "error",

      // One statement does one thing.
      "no-cond-assign": ["error", "always"],
      "no-multi-assign": "error",
      "no-nested-ternary": "error",
      "no-return-assign": ["error", "always"],
      "no-sequences": ["error", { allowInParentheses: false }],
      "no-unused-expressions": "error",
      "one-var": ["error", "never"],

      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
]
