// How each kind of type is shown. The general helper does it all, so only a type with a derive or an option in it gets a function.

import { defineAttribute, isFunctionField, lower, quote, splitNullish } from "../../macro/api.js";
import type { Field, Lowered, Tokens } from "../../macro/api.js";
import { blockArray } from "../code.js";
import type { Trait, TraitPrinter } from "./printer.js";
import { typesIn } from "../analysis/reach.js";

export const debug = defineAttribute("debug", { on: "field", options: { skip: "flag" } });

function hasOptions(type: Lowered): boolean {
  if (type.kind !== "struct") return false;
  return type.declaration?.provides("Debug") === true || type.fields.some(({ field }) => field.options(debug));
}

export const DEBUG: Trait = {
  name: "Debug",
  verb: "debug",
  member: "debug",
  isBinary: false,
  returns: quote`string`,
  isGuarded: true,
  needs: (type) => typesIn(type, (each) => !hasOptions(each)).some(hasOptions),
  byOptions: (field) => (field.options(debug)?.skip ? quote`() => "…"` : undefined),
  struct(type, printer) {
    if (!hasOptions(type)) return undefined;
    const { value } = printer.names;
    const fields = type.fields.map(({ field }) => field).filter(isShown);
    const entries = fields.map((field) => entryOf(printer, field, printer.read(field.name)[0]!));
    return quote`
      if (!${printer.tests.areRecords()}) return ${printer.general}(${value});
      return ${printer.helper("debugStruct")}(${value}, ${type.declaration?.name ?? ""}, () => ${blockArray(entries)});`;
  },
};

export function isShown(field: Field): boolean {
  return !field.options(debug)?.skip && !isFunctionField(field);
}

/** A field's name and its text. An enum's member is shown by its name. */
export function entryOf(printer: TraitPrinter, field: Field, value: Tokens): Tokens {
  const { present } = splitNullish(field.type);
  const shown = printer.call(lower(field.type), [value], field.name);
  const variants =
    present.kind === "enum" ? present.variants.filter((variant) => variant.value !== undefined).toReversed() : [];
  if (variants.length === 0) return quote`[${field.name}, ${shown}]`;
  const pairs = variants.map(({ name, value: each }) => quote`[${each}, ${name}]`);
  return quote`[${field.name}, new ${printer.cx.global("Map")}<unknown, string>([#(${pairs}),*]).get(${value}) ?? ${shown}]`;
}
