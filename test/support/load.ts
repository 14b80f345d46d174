import { transformSync } from "esbuild";
import * as runtime from "qderive";
import * as generated from "qderive/generated";
import { expanded } from "./expand.js";

/** What source given to `load` can use without an import. */
export const PRELUDE = `import { derive, migrationState, ToMigrationState, vmstate, ${["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f32", "f64"].join(", ")} } from "qderive";\n`;

/** Expands a source text, runs it, and gives its exports. */
export function load(source, prelude = PRELUDE) {
  return run(expanded(prelude + source));
}

/** Runs expanded TypeScript, and gives its exports. */
export function run(text) {
  const { code } = transformSync(text, { loader: "ts", format: "cjs", target: "node20" });
  const module = { exports: {} };
  new Function("module", "require", code)(
    module,
    (name) => ({ qderive: runtime, "qderive/generated": generated })[name],
  );
  return module.exports;
}

/** A class `A` with these members, and these options for its `@vmstate`. */
export function classOf(members, options = "") {
  return `@derive(ToMigrationState) @vmstate({ ${options} }) export class A { ${members} }`;
}
