import { ident, isIdentifier, quote, quoteSpanned, SCALARS } from "../../macro/api.js";
import type { Context, DeriveInput, Field, ScalarName, Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import type { PlannedField } from "./plan-field.js";
import { scalarWire } from "./wire-primitives.js";

/** The statements that one field adds to each of the three functions. */
interface Steps {
  readonly encode: Tokens[];
  readonly check: Tokens[];
  readonly write: Tokens[];
}

/** A field's code through `self`. A base class's `private` field can be reached only by a string. */
export function accessOf({ field, owner }: PlannedField, input: DeriveInput): Tokens {
  return owner !== input && field.accessibility === "private" ? quote`self[${field.name}]` : field.access(quote`self`);
}

/** The same as the target of an assignment. The cast lets a load write what the type checker would not let the class write. */
export function targetOf(planned: PlannedField, input: DeriveInput): Tokens {
  const { readonly, optional, type }: Field = planned.field;
  const access = accessOf(planned, input);
  return readonly || optional || type.branded ? quote`(${access} as unknown)` : access;
}

/** The straight-line `encode` and `decode` of a class's own fields. Fields of a fixed size share one bounds check. */
export function writeCodec(fields: readonly PlannedField[], input: DeriveInput, cx: Context): Tokens[] {
  const writer = new CodecWriter(fields, input, cx);
  const { encode, check, write } = writer.steps;
  const parameters = (stream: string): Tokens[] => {
    const names = fields.length === 0 ? [] : writer.usesFields ? ["self", stream, "fields"] : ["self", stream];
    return names.map((name) => ident(name));
  };
  return [
    quote`encode(#(${parameters("output")}),*) {
      #(${encode})*
    }`,
    quote`decode(#(${parameters("input")}),*) {
      #(${check})*
      return () => {
        #(${write})*
      };
    }`,
  ];
}

class CodecWriter {
  readonly steps: Steps = { encode: [], check: [], write: [] };
  usesFields = false;
  readonly #locals = new Set<string>();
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
    this.#endRun(run);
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
    for (let suffix = 2; this.#locals.has(name); suffix++) name = `${base}${suffix}`;
    this.#locals.add(name);
    return ident(name);
  }

  #valueOf({ key }: PlannedField): Tokens {
    return this.#local(`${key.replace(/^#/, "")}Value`);
  }

  #unused(count: number | undefined): void {
    if (!count) return;
    this.steps.encode.push(quote`output.unused(${count});`);
    this.steps.check.push(quote`input.take(${count});`);
  }

  #general(planned: PlannedField, index: number): void {
    const code = quoteSpanned(planned.field);
    const [access, value] = [accessOf(planned, this.input), this.#valueOf(planned)];
    this.usesFields = true;
    this.steps.encode.push(code`output.field(fields[${index}]!, ${access});`);
    this.steps.check.push(code`const ${value} = input.field(fields[${index}]!, self, ${access});`);
    this.steps.write.push(code`${targetOf(planned, this.input)} = ${value};`);
  }

  #endRun(run: readonly PlannedField[]): [] {
    if (run.length === 0) return [];
    const start = this.#local("at");
    const size = run.reduce((sum, field) => sum + this.#sizeOf(field)!, 0);
    this.steps.encode.push(quote`const ${start} = output.reserve(${size});`);
    this.steps.check.push(quote`const ${start} = input.take(${size});`);
    let offset = 0;
    for (const field of run) {
      const at = offset === 0 ? start : quote`${start} + ${offset}`;
      const { inline } = field.wire;
      if (inline === "bool") this.#boolean(field, at);
      else if (inline) this.#scalar(field, inline, at);
      else this.#elements(field, at);
      offset += this.#sizeOf(field)!;
    }
    return [];
  }

  #scalar(planned: PlannedField, name: ScalarName, at: Tokens): void {
    const code = quoteSpanned(planned.field);
    const { view } = SCALARS[name];
    const checked = code`${scalarWire(name, this.cx).code}.check(${accessOf(planned, this.input)}, ${planned.key})`;
    this.steps.encode.push(code`output.view.${ident`set${view}`}(${at}, ${checked});`);
    this.steps.write.push(code`${targetOf(planned, this.input)} = input.view.${ident`get${view}`}(${at});`);
  }

  #boolean(planned: PlannedField, at: Tokens): void {
    const code = quoteSpanned(planned.field);
    const value = this.#valueOf(planned);
    const checked = code`${helper(this.cx, "bool")}.check(${accessOf(planned, this.input)}, ${planned.key})`;
    this.steps.encode.push(code`output.view.setUint8(${at}, ${checked} ? 1 : 0);`);
    this.steps.check.push(code`const ${value} = input.boolean(${at}, ${planned.key});`);
    this.steps.write.push(code`${targetOf(planned, this.input)} = ${value};`);
  }

  #elements(planned: PlannedField, at: Tokens): void {
    const code = quoteSpanned(planned.field);
    const { name, element } = planned.elements!;
    const { view, bits } = SCALARS[element];
    const { length } = planned.options;
    const value = this.#valueOf(planned);
    const declaration = code`const ${value} = ${helper(this.cx, "checkBinary")}(${accessOf(planned, this.input)}, ${name}, ${length}, ${planned.key});`;
    const loop = code`for (let i = 0; i < ${length}; i++)`;
    const place = code`${at} + ${bits / 8} * i`;
    this.steps.encode.push(declaration, code`${loop} output.view.${ident`set${view}`}(${place}, ${value}[i]!);`);
    this.steps.check.push(declaration);
    this.steps.write.push(code`${loop} ${value}[i] = input.view.${ident`get${view}`}(${place});`);
  }
}
