import type ts from "typescript";
import { expandedProgram } from "./expanded-program.js";
import type { Compiler } from "./expansions.js";

/** The program transformer for ts-patch. Its parameters are typed loosely, so that it fits any copy of TypeScript. */
export function transformProgram(
  program: object,
  host: object | undefined,
  _config?: object,
  extras?: { ts: object },
): object {
  // As a source transformer, it is given the plugin's entry in place of a host, and nothing after it.
  if (!extras)
    throw new Error(
      'qderive/ts-patch is a program transformer: add "transformProgram": true to its entry in the tsconfig.',
    );
  return expandedProgram(extras.ts as Compiler, program as ts.Program, host as ts.CompilerHost | undefined);
}
