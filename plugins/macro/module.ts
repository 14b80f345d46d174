import type { Program } from "@babel/types";
import type { Span } from "../quote/token.js";
import type { Tokens } from "../quote/tokens.js";
import type { Attribute, AttributeUse, OptionSpecs } from "./attribute.js";
import type { Context, Insertion } from "./derive.js";
import type { Field } from "./input.js";

/** @internal A variable at the top of a file, or a static of one of its classes, whose name is then `Class.name`. A `const` is `readonly`. */
export interface Variable extends Field {
  /** Code in another file can name it. */
  readonly exported: boolean;
}

/** @internal A whole file, for a macro that is called as in `const name = macro({ … })`. */
export interface ModuleInput<Specs extends OptionSpecs> {
  readonly node: Program;
  readonly span: Span;
  readonly use: AttributeUse<Specs>;
  readonly variables: readonly Variable[];
}

/** @internal */
export interface ModuleExpansion {
  /** Takes the place of the call. */
  readonly value: Tokens;
  /** Ends the file. */
  readonly items: Tokens;
  readonly insertions: readonly Insertion[];
}

/** @internal The options of its call are read as an attribute's are. */
export interface ModuleMacro<Specs extends OptionSpecs = OptionSpecs> extends Attribute<Specs> {
  /** Those that it reads in the doc comments of variables. */
  readonly attributes: readonly Attribute[];
  expandModule(input: ModuleInput<Specs>, cx: Context): ModuleExpansion;
}
