import type { Expression } from "@babel/types";
import type { Span } from "../quote/token.js";
import type { Tokens } from "../quote/tokens.js";
import type { Context } from "./derive.js";
import type { TypeShape } from "./input.js";
import type { Constant } from "./scalars.js";

/** One call of a macro, or one template that it tags. */
export interface MacroCall {
  /** The arguments as syntax, to splice. Those of a template are the expressions in its holes. */
  readonly arguments: readonly Expression[];
  /** The value of each argument, where that is known at compile time. It may be the result of another macro. */
  readonly constants: readonly (Constant | undefined)[];
  readonly typeArguments: readonly TypeShape[];
  /** The text around a template's holes: with its escapes read, and as it was written. */
  readonly template: { readonly strings: readonly string[]; readonly raw: readonly string[] } | undefined;
  /** A call that stands alone is a `statement`, and may become any number of those. */
  readonly position: "expression" | "statement";
  readonly span: Span;
}

/** What `defineMacro` takes. */
export interface MacroDefinition {
  readonly name: string;
  /** Gives the code that takes the call's place. It may give nothing after it has reported an error. */
  readonly expand: (call: MacroCall, cx: Context) => Tokens | undefined;
}

/** A macro that is written as a call. */
export interface CallMacro extends MacroDefinition {
  readonly macro: "call";
}

/** @internal What a macro is at run time. */
export function unexpanded(name: string): () => never {
  const fail = (): never => {
    throw new Error(
      `The macro ${name} ran without being expanded. Build with qderive's plugin, and call it by the name that you import it under, in another module than its own.`,
    );
  };
  return Object.defineProperty(fail, "name", { value: name });
}

/** Declares a call macro. `Signature` is what a type checker sees before the call is expanded. */
export function defineMacro<Signature = (...given: unknown[]) => unknown>(
  definition: MacroDefinition,
): Signature & CallMacro {
  const { name, expand } = definition;
  if (typeof name !== "string" || name === "" || typeof expand !== "function")
    throw new TypeError("defineMacro needs a name and an expand function.");
  return Object.assign(unexpanded(name), { macro: "call", expand: expand.bind(definition) }) as unknown as Signature &
    CallMacro;
}
