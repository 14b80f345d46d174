import type { Context, DeriveInput, Field, Lowered, Tokens } from "../../macro/api.js";

export type Of<Kind extends Lowered["kind"]> = Lowered & { kind: Kind };

/** What the parts of a trait's printer know of it. */
export interface Printing {
  readonly trait: { readonly name: string; readonly verb: string };
  readonly input: DeriveInput;
  readonly cx: Context;
  readonly names: Readonly<Record<"value" | "key", Tokens>>;
  /** What each function calls its values. */
  readonly values: readonly Tokens[];
  /** The field of the derived type that is being printed, for a name or an error. */
  readonly field: Field | undefined;
  /** How many structs stand between the derived type and what is being printed. */
  readonly structDepth: number;
  /** What the type that is being printed is called, or the field that it is in. */
  readonly hint: string;
  readonly general: Tokens;
  helper(name: string): Tokens;
  /** Adds a function that no type owns, and gives its name. */
  hoist(title: string, signatureAndBody: Tokens, verb?: string): Tokens;
  /** The parameters and the result of each function. */
  signature(): Tokens;
}
