import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** Keeps the files that match `files` from importing what `regex` matches. */
function forbid(files, regex, message) {
  return { files, rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] } };
}

export default defineConfig(
  // A fixture's snapshot is the compiler's output, and some inputs are wrong on purpose.
  globalIgnores(["**/dist", "**/.cache", "**/*.generated.ts", "test/fixtures/**/*.snap"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }] },
  },
  {
    files: ["plugins/**/*.ts", "runtime/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    // To a linter, a declaration that is there to be derived on looks unused.
    files: ["test/fixtures/**"],
    rules: {
      "@typescript-eslint/no-unused-vars": "off",
      "no-unused-private-class-members": "off",
      "no-useless-assignment": "off",
    },
  },
  forbid(["runtime/**"], "^(?!\\.)|/(plugins|qemu)/", "The runtime depends on nothing."),
  forbid(["runtime/qemu/**"], "^(?!\\.|node:)|/plugins/", "This part of the runtime depends on Node alone."),
  forbid(["plugins/quote/**"], "/(engine|derives|hosts|macro)/", "quote depends on no other part."),
  forbid(
    ["plugins/derives/**"],
    "/(engine|hosts|quote)/|/macro/(?!api\\.js)",
    "A derive uses the public macro API alone.",
  ),
  forbid(
    ["plugins/engine/**"],
    "/hosts/|^typescript$|^@babel/core$|^node:",
    "The engine knows no host, and runs in a browser.",
  ),
);
