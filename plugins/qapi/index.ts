import { Diagnostics, type Diagnostic } from "../engine/diagnostics.js";
import type { Source } from "../quote/token.js";
import { checkSchema } from "./check.js";
import { FAULTS, SchemaFault } from "./fault.js";
import { loadSchema, type OpenFile } from "./load.js";
import type { Schema } from "./model.js";
import { readDefinition } from "./read-definition.js";

/** A checked schema, or its first fault. */
export function readSchema(
  main: Source,
  open: OpenFile,
): { readonly schema: Schema } | { readonly diagnostic: Diagnostic } {
  try {
    const { expressions, pragmas } = loadSchema(main, open);
    return {
      schema: checkSchema(
        expressions.map((each) => readDefinition(each, pragmas)),
        pragmas,
      ),
    };
  } catch (error) {
    if (!(error instanceof SchemaFault)) throw error;
    const { kind, span, message, help, related } = error;
    const diagnostics = new Diagnostics(span.source);
    diagnostics.report(span, message, { code: FAULTS[kind], related, ...(help !== undefined && { help }) });
    return { diagnostic: diagnostics.list[0]! };
  }
}
