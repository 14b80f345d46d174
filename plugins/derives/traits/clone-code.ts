// How each kind of type is copied.

import { defineAttribute, quote, type Field, type Lowered, type Tokens } from "../../macro/api.js";
import { makesAccessors } from "../analysis/class-code.js";
import { keyOf, type Trait, type TraitPrinter } from "./printer.js";
import type { Of } from "./printing.js";
import { isPrimitive } from "../analysis/reach.js";

export const clone = defineAttribute("clone", { on: "field", options: { share: "flag", with: "expression" } });

export const CLONE: Trait = {
  name: "Clone",
  verb: "clone",
  member: "clone",
  isBinary: false,
  returns: quote`unknown`,
  hasCode: (field) => field.options(clone)?.with !== undefined,
  byOptions(field, _owner, printer) {
    const { share, with: own } = field.options(clone) ?? {};
    const { value } = printer.names;
    return share ? quote`(${value}) => ${value}` : own && printer.withs.functionFor(field, own);
  },
  struct: (type, printer) =>
    printer.input.kind === "class" && makesAccessors(printer.input, printer.cx)
      ? undefined
      : copyStruct(type, printer, printer.fallback(type)),
  list(type, printer) {
    const { value, copy, index, item } = printer.names;
    return quote`
      ${startOfList(type, printer)}
      for (let ${index} = 0; ${index} < ${value}.length; ${index}++) {
        const ${item} = ${value}[${index}];
        if (${isPrimitive(type.element) ? quote`typeof ${item} === "object"` : quote`${item} !== undefined`}) ${copy}[${index}] = ${printer.call(type.element, [item])};
      }
      return ${copy};`;
  },
  tuple(type, printer) {
    const { value, copy } = printer.names;
    const copies = type.elements.map((each, at) =>
      copyPart(printer, each, quote`${value}[${at}]`, quote`${copy}[${at}]`),
    );
    return quote`
      ${startOfList(type, printer, copies.length)}
      #(${copies})*
      return ${copy};`;
  },
};

function startOfList(type: Lowered, printer: TraitPrinter, length?: number): Tokens {
  const { value, copy } = printer.names;
  return quote`
    if (!(${printer.tests.areLists(length)} && ${printer.helper("isUncopied")}(${value}))) return ${printer.fallback(type)};
    const ${copy} = ${printer.helper("remember")}(${value}, ${value}.slice());`;
}

/** The statement that replaces one part of a shallow copy. A part that is missing stays so. */
function copyPart(printer: TraitPrinter, type: Lowered, from: Tokens, to: Tokens, hint?: string): Tokens {
  const test = isPrimitive(type) ? quote`typeof ${from} === "object"` : quote`${from} !== undefined`;
  return quote`if (${test}) ${to} = ${printer.call(type, [from], hint)};`;
}

function isAccessor({ node }: Field): boolean {
  return "kind" in node && (node.kind === "get" || node.kind === "set");
}

/** The statements that copy a plain object with just the keys of its type. Any other is left to `otherwise`. */
export function copyStruct(type: Of<"struct">, printer: TraitPrinter, otherwise: Tokens): Tokens {
  const { value, copy } = printer.names;
  const fields = type.fields.filter(({ field }) => !field.computed);
  if (fields.some(({ field }) => isAccessor(field) || field.name in Object.prototype))
    return quote`return ${otherwise};`;
  // Among fields that change, one that cannot be assigned may be worked out from them.
  const fixed = fields.flatMap(({ field }) => (field.readonly ? field.name : []));
  const tests = [
    printer.tests.areRecords(type),
    fixed.length > 0 && fixed.length < fields.length
      ? quote`!${printer.helper("hasGetters")}(${value}, [#(${fixed}),*])`
      : [],
    quote`${printer.helper("isUncopied")}(${value})`,
  ].flat();
  const copies = fields.flatMap(({ field, type: part }) => {
    const { share, with: own } = field.options(clone) ?? {};
    const [from, to] = [quote`${value}[${field.name}]`, quote`${copy}[${field.name}]`];
    if (own && !share)
      return quote`if (${field.name} in ${value}) ${to} = ${printer.withs.functionFor(field, own)}(${from});`;
    return share ? [] : copyPart(printer, part, from, to, field.name);
  });
  return quote`
    if (!(#(${tests}) && *)) return ${otherwise};
    const ${copy} = ${printer.helper("remember")}(${value}, { ...${value} });
    #(${copies})*
    return ${copy};`;
}

/** For the derived struct itself, which takes an instance too, and shares what it cannot copy among keys that it does not declare. */
export function copyWholeStruct(type: Of<"struct">, printer: TraitPrinter): Tokens {
  const entries = type.fields.flatMap(({ field, type: part }) => {
    const fn = CLONE.byOptions(field, type, printer) ?? printer.functionFor(part, field.name);
    return field.computed || isPrimitive(part) ? [] : quote`${keyOf(field.name)}: ${fn ?? printer.general}`;
  });
  const fields = entries.length > 0 ? quote`{ #(${entries}),* }` : quote`{}`;
  return copyStruct(type, printer, quote`${printer.helper("cloneOthers")}(${printer.names.value}, ${fields})`);
}
