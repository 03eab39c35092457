// Lints all of the repository's JavaScript and TypeScript. Prettier owns the layout, and tsc the types.

import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

export default defineConfig(
  globalIgnores(["target/", "**/.wasmfed/", "**/runs/", "**/vendor/"]),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals["shared-node-browser"] },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  {
    files: ["tools/wasmfed/{report,live,portal}/**", "tests/browser/**"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ["tools/wasmfed/build/**", "tests/browser/**"],
    languageOptions: { globals: globals.node },
  },
);
