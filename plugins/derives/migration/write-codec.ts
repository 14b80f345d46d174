import { ident, isIdentifier, quote, quoteSpanned, SCALARS } from "../../macro/api.js";
import type { Context, DeriveInput, Field, Tokens } from "../../macro/api.js";
import { blockObject } from "../code.js";
import { addFixedField, type Steps } from "./fixed-fields.js";
import type { PlannedField } from "./plan-field.js";

/** A field's code through `self`. A base class's `private` field can be reached only by a string. */
export function accessOf({ field, owner }: PlannedField, input: DeriveInput): Tokens {
  return (owner !== input || !input.fields.includes(field)) && field.accessibility === "private"
    ? quote`self[${field.name}]`
    : field.access(quote`self`);
}

/** The same as the target of an assignment. The cast lets a load write what the type checker would not let the class write. */
export function targetOf(planned: PlannedField, input: DeriveInput): Tokens {
  const { readonly, optional, type }: Field = planned.field;
  const access = accessOf(planned, input);
  return readonly || optional || type.branded ? quote`(${access} as unknown)` : access;
}

/** How a description reaches a variable of a module. The cast keeps the assignment from changing how its type is narrowed. */
export function variableAccessors(variable: Field): Record<"get" | "set", Tokens | undefined> {
  const access = variable.access(undefined);
  const value = ident(variable.name === "value" ? "loaded" : "value");
  const self = ident(variable.name === "_self" ? "_module" : "_self");
  return {
    get: quote`(): unknown => ${access}`,
    set: variable.readonly ? undefined : quote`(${self}, ${value}) => ((${access} as unknown) = ${value})`,
  };
}

/** The straight-line code for the payload of a class's own fields. Fields of a fixed size share one bounds check. */
export function writeCodec(fields: readonly PlannedField[], input: DeriveInput, cx: Context): Tokens[] {
  const writer = new CodecWriter(fields, input, cx);
  if (writer.flatSize !== undefined) return [flatCodec(writer.flatSize, writer.steps)];
  const names = fields.length === 0 ? [] : writer.usesFields ? ["self", "output", "fields"] : ["self", "output"];
  return [
    quote`encode(#(${names.map((name) => ident(name))}),*) {
      #(${writer.steps.encode})*
    }`,
  ];
}

/** Fields that are one run need no more than a view and an offset. */
function flatCodec(size: number, { encode, check, write }: Steps): Tokens {
  function method(name: string, statements: readonly Tokens[]): Tokens[] {
    const uses = (word: string): boolean => statements.some((each) => each.mentions(word));
    const parameters = uses("view") ? quote`${uses("self") ? quote`self` : quote`_self`}, view, at` : quote`self`;
    const code = quote`${ident(name)}(${parameters}) {
      #(${statements})*
    }`;
    return statements.length > 0 ? [code] : [];
  }
  return quote`flat: ${blockObject({ size }, [...method("encode", encode), ...method("check", check), ...method("decode", write)])}`;
}

class CodecWriter {
  readonly steps: Steps = { encode: [], check: [], write: [] };
  usesFields = false;
  /** The number of bytes, where all fields are in one run. */
  readonly flatSize: number | undefined;
  readonly #locals = new Set<string>();
  readonly #lastSuffix = new Map<string, number>();
  /** A mutable typed array may be another name for a `readonly` one, which only the general path notices. */
  readonly #mayAlias: boolean;

  constructor(
    fields: readonly PlannedField[],
    readonly input: DeriveInput,
    readonly cx: Context,
  ) {
    this.#mayAlias = fields.some(({ field }) => field.type.kind === "typedArray" && !field.readonly);
    let run: PlannedField[] = [];
    for (const [index, field] of fields.entries()) {
      const { unusedBefore, unusedAfter } = field.options;
      const isFixed = this.#sizeOf(field) !== undefined;
      if (unusedBefore ?? !isFixed) run = this.#endRun(run);
      this.#unused(unusedBefore);
      if (isFixed) run.push(field);
      else this.#general(field, index);
      if (unusedAfter) run = this.#endRun(run);
      this.#unused(unusedAfter);
    }
    if (run.length > 0 && this.steps.encode.length === 0) this.flatSize = this.#addRun(run, quote`at`, quote`view`);
    else this.#endRun(run);
  }

  #sizeOf({ wire: { inline }, elements, options }: PlannedField): number | undefined {
    if (inline) return inline === "bool" ? 1 : SCALARS[inline].bits / 8;
    // Bytes are faster as one copy.
    const width = elements && !this.#mayAlias ? SCALARS[elements.element].bits / 8 : 1;
    return width > 1 ? width * options.length! : undefined;
  }

  #local(wanted: string): Tokens {
    const base = isIdentifier(wanted) ? wanted : "value";
    let name = base;
    let suffix = this.#lastSuffix.get(base) ?? 1;
    while (this.#locals.has(name)) name = `${base}${++suffix}`;
    this.#lastSuffix.set(base, suffix);
    this.#locals.add(name);
    return ident(name);
  }

  #valueOf({ key }: PlannedField): Tokens {
    return this.#local(`${key.replace(/^#/, "")}Value`);
  }

  #unused(count: number | undefined): void {
    if (!count) return;
    this.steps.encode.push(quote`output.unused(${count});`);
  }

  #general(planned: PlannedField, index: number): void {
    const code = quoteSpanned(planned.field);
    this.usesFields = true;
    this.steps.encode.push(code`output.field(fields[${index}]!, ${accessOf(planned, this.input)});`);
  }

  #endRun(run: readonly PlannedField[]): [] {
    if (run.length === 0) return [];
    const start = this.#local("at");
    const size = run.reduce((sum, field) => sum + this.#sizeOf(field)!, 0);
    this.steps.encode.push(quote`const ${start} = output.reserve(${size});`);
    this.#addRun(run, start, quote`output.view`);
    return [];
  }

  /** Gives the size of the run. */
  #addRun(run: readonly PlannedField[], start: Tokens, view: Tokens): number {
    let offset = 0;
    for (const field of run) {
      const [access, target] = [accessOf(field, this.input), targetOf(field, this.input)];
      const at = offset === 0 ? start : quote`${start} + ${offset}`;
      addFixedField(field, { access, target, view, at, local: () => this.#valueOf(field) }, this.steps, this.cx);
      offset += this.#sizeOf(field)!;
    }
    return offset;
  }
}
