import { expandIn } from "../support/expand.js";
import { load } from "../support/load.js";

const DERIVES = "Clone, Debug, Deserialize, Flags, Hash, JsonSchema, Ord, PartialEq, Serialize, ToMigrationState";
const PRELUDE = `import { ${DERIVES}, clone, derive, migrationState, partialEq, serde, type u8, type u16, type i32, type u64 } from "qderive";\n`;

export const TRAITS = "Clone, PartialEq, Hash, Ord, Debug";

/** Expands a source text, runs it, and gives its exports. */
export const exportsOf = (source) => load(source, PRELUDE);

export const expansionOf = (source, files, options) => expandIn(PRELUDE + source, files, options);

/** The codes of a source text's errors, and then those of its warnings. */
export function codesOf(source, files) {
  const { diagnostics, warnings } = expansionOf(source, files);
  return [...diagnostics, ...warnings].map(({ code }) => code);
}
