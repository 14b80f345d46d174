// What the traits share in how they treat the derived type itself.

import { ident, lower, quote, type Field, type Lowered, type Tokens } from "../../macro/api.js";
import type { Subject } from "../subject.js";
import type { TraitPrinter } from "./printer.js";
import { heldByBase, isClosed } from "../analysis/reach.js";

/** Whether a type is an object with its fields and no other key. */
export function isStruct(type: Lowered): boolean {
  return type.shape.kind === "object" && !type.shape.indexes?.length;
}

/** The code for each of some fields of the derived type. */
export function eachField(
  printer: TraitPrinter,
  fields: readonly Field[],
  print: (field: Field, type: Lowered) => Tokens,
): Tokens[] {
  return fields.map((field) => print((printer.field = field), lower(field.type)));
}

/**
 * The function of an interface or an alias. `bodyOf` is for a struct. A type that may be cyclic runs inside one walk, in which all its
 * parts share what has been seen.
 */
export function staticFunction(printer: TraitPrinter, { type }: Subject, bodyOf: () => Tokens): Tokens {
  const { input, values, trait } = printer;
  const whole = lower(input.type);
  const signature = (body: Tokens): Tokens => {
    const parameters = values.map((each) => quote`${body.mentions(String(each)) ? each : quote`_value`}: ${type}`);
    return quote`${input.generics.parameters}(#(${parameters}),*): ${trait.returns} {
      ${body}
    }`;
  };
  let body: Tokens;
  if (isStruct(whole)) {
    body = bodyOf();
    if (!isClosed(whole))
      body = quote`return ${printer.inside(values, printer.hoist(`${input.name} fields`, signature(body)))};`;
  } else {
    const name = printer.nameFor(whole, input.name, true);
    body = quote`return ${name && !isClosed(whole) ? printer.inside(values, name) : quote`${name ?? printer.general}(#(${values}),*)`};`;
  }
  return quote`${ident(trait.member)}${signature(body)}`;
}

/** The test that some objects are instances of the derived class itself, where they cannot be cyclic and so need no walk. */
export function areExact({ input }: TraitPrinter, ...objects: readonly Tokens[]): Tokens | undefined {
  if (!isClosed(lower(input.type))) return undefined;
  const tests = objects.map(
    (each) => quote`${each}${String(each) === "this" ? quote`.` : quote`?.`}constructor === ${input.ident}`,
  );
  return quote`#(${tests}) && *`;
}

/** Whether the derived class is the first to cover what a base of the platform's holds, such as the elements of an array. */
export function hasContents({ input }: TraitPrinter, { hasSuper }: Subject): boolean {
  return !hasSuper && heldByBase(input.type) !== undefined;
}

/** For a class with an index signature, the properties of an instance that no field declares. */
export function othersOf(printer: TraitPrinter, object: Tokens): Tokens | undefined {
  const type = lower(printer.input.type);
  if (type.kind !== "instance" || !type.shape.indexes?.length) return undefined;
  const names = type.fields.map(({ field }) => field.name);
  return quote`${printer.helper("restOf")}(${object} as never, [#(${names}),*])`;
}
