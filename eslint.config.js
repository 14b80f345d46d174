import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";
import { noCycles } from "./scripts/no-cycles.js";

/** Keeps the files that match `files` from importing what one of `patterns` matches. */
function forbid(files, ...patterns) {
  return { files, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const NO_HOST = {
  regex: "^typescript$|^@babel/core$|^node:",
  message: "This part knows no host, and runs in a browser.",
};
const ALSO_FORBIDDEN = {
  runtime: { regex: "^(?!\\.)|/plugins/", message: "The runtime depends on nothing." },
  "runtime/qemu": { regex: "^(?!\\.|node:)|/plugins/", message: "This part of the runtime depends on Node alone." },
  "plugins/quote": NO_HOST,
  "plugins/macro": NO_HOST,
  // The engine loads the checker when it needs it, and names only its types.
  "plugins/engine": { ...NO_HOST, allowTypeImports: true },
  // The API hands out Babel's nodes, so a derive may name their types.
  "plugins/derives": {
    regex: "^(?!\\.|@babel/types$)|/macro/(?!api\\.js)",
    message: "A derive uses the public macro API alone.",
  },
};

/** Lets each folder of `top` import only the folders that `allowed` lists for it. */
function layer(top, allowed) {
  return Object.entries(allowed).map(([part, others]) => {
    const all = [...Object.keys(allowed), "runtime"];
    const banned = all.filter((each) => each !== part && !others.includes(each));
    const message = `${top}/${part} may import only: ${others.join(", ") || "itself"}.`;
    const also = ALSO_FORBIDDEN[`${top}/${part}`] ?? ALSO_FORBIDDEN[top];
    const direction = { regex: `^(\\.\\./)+(${banned.join("|")})/`, message };
    return forbid([`${top}/${part}/**`], direction, ...(also ? [also] : []));
  });
}

export default defineConfig(
  // A fixture's snapshot is the compiler's output, and some inputs are wrong on purpose.
  globalIgnores([
    "**/dist",
    "**/.cache",
    "**/*.generated.ts",
    "test/data/formats/generated-*",
    "test/fixtures/**/*.snap",
  ]),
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
    plugins: { local: { rules: { "no-cycles": noCycles } } },
    rules: {
      "local/no-cycles": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  { files: ["test/support/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    // To a linter, a declaration that is there to be derived on looks unused.
    files: ["test/fixtures/**", "examples/rpc/demo/**"],
    rules: {
      "@typescript-eslint/no-unused-vars": "off",
      "no-unused-private-class-members": "off",
      "no-useless-assignment": "off",
    },
  },
  ...layer("plugins", {
    quote: [],
    macro: ["quote", "runtime"],
    derives: ["macro"],
    engine: ["quote", "macro"],
    schema: ["quote", "derives", "engine", "runtime"],
    qapi: ["quote", "derives", "engine"],
    declarations: ["quote", "derives", "engine"],
    adopt: ["quote", "engine"],
    serve: ["hosts", "runtime"],
    hosts: ["quote", "engine", "adopt", "serve", "declarations", "schema", "qapi", "runtime"],
  }),
  ...layer("plugins/derives", {
    analysis: [],
    migration: ["analysis"],
    properties: [],
    registers: [],
    serde: ["analysis"],
    traits: ["analysis"],
  }),
  ...layer("runtime", {
    cells: [],
    values: [],
    state: ["cells", "values", "compat"],
    compat: ["values", "state", "traits"],
    qom: ["cells"],
    qdev: ["cells", "qom"],
    registers: [],
    serde: ["values"],
    traits: ["values"],
    hw: ["cells", "values", "state", "qom", "qdev"],
    qemu: ["values", "state", "serde", "hw"],
  }),
  // `expandSource`, for macro authors' tests, is the one way back from the API to the engine.
  forbid(["plugins/macro/testing.ts"], { regex: "/(derives|hosts|qapi|schema|runtime)/" }),
  forbid(["runtime/*.ts"], { regex: "^(?!\\.)|/(plugins|qemu)/", message: "The runtime depends on nothing." }),
);
