import { defineDerive, lower, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Lowered, Tokens } from "../../macro/api.js";
import { subjectOf } from "../subject.js";
import { comparedFields, comparerOf, hasOwnEquals, isCompared, isComparedIn, partialEq } from "./compared.js";
import { TraitPrinter, type Trait } from "./printer.js";
import { isClosed, isPrimitive } from "../analysis/reach.js";
import { eachField, hasContents, othersOf, staticFunction } from "./whole.js";

export const Hash: Derive = defineDerive({
  name: "Hash",
  provides: ["Hash"],
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

const HASH: Trait = {
  name: "Hash",
  verb: "hash",
  member: "hash",
  method: "hashCode",
  isBinary: false,
  returns: quote`number`,
  byOptions: (field, owner) => (isComparedIn(field, owner) && isHashed(field) ? undefined : quote`() => 0`),
  // Further keys need not count: values that differ may have one hash.
  struct(type, printer) {
    hasOwnEquals(type, printer);
    const hashes = comparedFields(type).flatMap(({ field, type: part }) =>
      isHashed(field) ? hashOf(printer, part, printer.read(field.name)[0]!, field.name) : [],
    );
    return quote`
      if (!${printer.tests.areRecords()}) return ${printer.general}(${printer.names.value});
      ${mixed(printer, hashes)}`;
  },
  list(type, printer) {
    const { value, index, item, hash } = printer.names;
    return quote`
      if (!${printer.tests.areLists()}) return ${printer.fallback(type, printer.guide(type) ?? quote`{}`)};
      let ${hash} = ${value}.length;
      for (let ${index} = 0; ${index} < ${value}.length; ${index}++) {
        const ${item} = ${value}[${index}];
        if (${item} !== undefined) ${hash} = ${printer.helper("mixHash")}(${hash}, ${hashOf(printer, type.element, item)});
      }
      return ${hash};`;
  },
  tuple(type, printer) {
    const hashes = type.elements.map((each, at) => hashOf(printer, each, quote`${printer.names.value}[${at}]`));
    return quote`
      if (!(${printer.tests.areLists(hashes.length)})) return ${printer.fallback(type)};
      ${mixed(printer, hashes)}`;
  },
};

/** The helper for one kind of primitive is small enough to be inlined. */
function hashOf(printer: TraitPrinter, type: Lowered, value: Tokens, hint?: string): Tokens {
  const tags = new Set((type.kind === "union" ? type.members : [type]).map(({ tag }) => tag));
  const tag = isPrimitive(type) ? ["String", "Number", "Boolean"].find((each) => tags.has(each)) : undefined;
  if (tag === "Boolean" && tags.size === 1) return quote`${value} === true ? 1 : 2`;
  return tag && tag !== "Boolean"
    ? quote`${printer.helper(`hash${tag}`)}(${value})`
    : printer.call(type, [value], hint);
}

/** Nothing says which values a field's own `with` calls equal. */
function isHashed(field: Field): boolean {
  return comparerOf(field) === undefined;
}

/** The statements that give some hashes as one. */
function mixed(printer: TraitPrinter, hashes: readonly Tokens[]): Tokens {
  const { hash } = printer.names;
  if (hashes.length === 0) return quote`return 1;`;
  return quote`
    let ${hash} = 1;
    #(${hash} = ${printer.helper("mixHash")}(${hash}, ${hashes});)*
    return ${hash};`;
}

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Hash, "hashFields", cx, false);
  const printer = new TraitPrinter(HASH, input, cx);
  const hashesOf = (object: Tokens): Tokens[] =>
    eachField(
      printer,
      subject.fields.filter(isCompared).filter(isHashed),
      (field, type) => quoteSpanned(field)`${hashOf(printer, type, subject.access(field, object), field.name)}`,
    );

  if (input.kind !== "class") {
    const statics = staticFunction(printer, subject, () => mixed(printer, hashesOf(printer.names.value)));
    return { statics, items: printer.items };
  }
  const others = othersOf(printer, quote`this`);
  const hashes = [
    subject.hasSuper ? quote`super.hashFields()` : [],
    hasContents(printer, subject) ? quote`${printer.helper("hashContents")}(this)` : [],
    hashesOf(quote`this`),
    others ? quote`${printer.general}(${others})` : [],
  ].flat();
  const hashCode = (): Tokens => quote`
    /** A 32-bit integer that is the same for equal objects. */
    hashCode(): number {
      return ${isClosed(lower(input.type)) ? quote`this.hashFields()` : quote`${printer.helper("hashInstance")}(this)`};
    }`;
  return {
    members: quote`
      ${subject.hasSuper ? undefined : hashCode()}

      protected hashFields(): number {
        ${mixed(printer, hashes)}
      }`,
    items: printer.items,
  };
}
