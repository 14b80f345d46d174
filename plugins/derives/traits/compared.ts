// Which fields `PartialEq`, `Hash` and `Ord` cover. The three have to agree.

import { defineAttribute, isFunctionField, type Field, type Lowered, type LoweredField } from "../../macro/api.js";
import type { TraitPrinter } from "./printer.js";
import type { Of } from "./printing.js";

export const partialEq = defineAttribute("partialEq", { on: "field", options: { skip: "flag", with: "expression" } });

export function isSkipped(field: Field): boolean {
  return field.options(partialEq)?.skip === true;
}

/** The function by which a field is compared, if it has one of its own. */
export function comparerOf(field: Field): Field["initializer"] {
  return field.options(partialEq)?.with;
}

/** For a field of a type that has the derive. */
export function isCompared(field: Field): boolean {
  return !isSkipped(field) && (!isFunctionField(field) || comparerOf(field) !== undefined);
}

/** For a field of any struct. In one with no derive, a function is a value like any other. */
export function isComparedIn(field: Field, owner: Lowered): boolean {
  return owner.declaration?.provides("PartialEq") ? isCompared(field) : !isSkipped(field);
}

export function comparedFields(type: Of<"struct">): LoweredField[] {
  return type.fields.filter(({ field }) => isComparedIn(field, type));
}

/** Whether a struct is compared by its own `equals`. Where a field holds it directly, `Hash` and `Ord` need their derives on it too. */
export function hasOwnEquals(type: Of<"struct">, printer: TraitPrinter): boolean {
  const owner = printer.asWritten.has(type) ? undefined : printer.ownerOf(type, "PartialEq");
  const { field, trait, cx } = printer;
  if (owner && field && printer.structDepth === 1) {
    cx.error(field, `\`${trait.name}\` would not agree with \`${String(owner)}.equals\` on \`${field.name}\`.`, {
      code: "QD2305",
      help: `derive \`${trait.name}\` on that type too.`,
    });
  }
  return owner !== undefined;
}
