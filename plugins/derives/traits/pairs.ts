// What `PartialEq` and `Ord` share: both go through the parts of two values in turn, until one tells them apart.

import { quote, quoteSpanned, type Field, type Lowered, type LoweredField, type Tokens } from "../../macro/api.js";
import { isPrimitive } from "../analysis/reach.js";
import type { Subject } from "../subject.js";
import { comparerOf, isCompared, isComparedIn } from "./compared.js";
import type { Trait, TraitPrinter } from "./printer.js";
import type { Of } from "./printing.js";
import { eachField } from "./whole.js";

export class Pairing {
  constructor(
    /** The result for two parts that are the same. */
    readonly same: Tokens,
    /** That result where two values are identical, and otherwise that of a call. */
    readonly unlessIdentical: (identical: Tokens, call: Tokens) => Tokens,
    /** The first of several results that is not `same`. */
    readonly chain: (results: readonly Tokens[]) => Tokens,
    readonly checkWith?: (field: Field, printer: TraitPrinter) => void,
  ) {}

  /** The parts of a trait that follow from the rest. */
  get trait(): Pick<Trait, "isBinary" | "hasCode" | "byOptions" | "tuple"> {
    return {
      isBinary: true,
      hasCode: (field) => comparerOf(field) !== undefined,
      byOptions: (field, owner, printer) => {
        const own = comparerOf(field);
        return !isComparedIn(field, owner) ? quote`() => ${this.same}` : own && printer.withs.functionFor(field, own);
      },
      tuple: (type, printer) => quote`
        if (!(${printer.tests.areLists(type.elements.length)})) return ${printer.fallback(type)};
        return ${this.join(type.elements.map((each, at) => this.element(printer, each, at)))};`,
    };
  }

  join(results: readonly Tokens[]): Tokens {
    return results.length > 1 ? this.chain(results) : (results[0] ?? this.same);
  }

  element(printer: TraitPrinter, type: Lowered, index: Tokens | number): Tokens {
    return this.#part(
      printer,
      type,
      printer.values.map((value) => quote`${value}[${index}]`),
    );
  }

  /** The body for two plain objects. With `isExact`, one that has a further key is left to the general helper. */
  struct(
    type: Of<"struct">,
    fields: readonly LoweredField[],
    isExact: boolean,
    printer: TraitPrinter,
    tag?: string,
  ): Tokens {
    const { cx, values } = printer;
    // The tests stand here because V8 stops inlining long before it has come to each call of `isRecord`.
    const tests = values.map((each) => {
      const isPlain = quote`${each}.constructor === ${cx.global("Object")}`;
      return tag === undefined ? quote`${each} !== undefined && ${each} !== null && ${isPlain}` : isPlain;
    });
    const records = values.map((each) => quote`(${each} as ${cx.importType("qderive/generated", "Data")})`);
    const results = fields
      .filter(({ field }) => field.name !== tag || comparerOf(field))
      .map(({ field, type: part }) => this.#field(printer, field, part, printer.read(field.name, records)));
    const keys = type.fields.flatMap(({ field }) => (field.computed ? [] : field.name));
    // A function for the search would not be inlined, and would then take as long as the search.
    const searches = isExact
      ? printer.values.map((each) => printer.tests.checkKeys(each, keys, quote`break declared;`))
      : [];
    return quote`
      ${isExact ? quote`declared:` : undefined} if (#(${tests}) && *) {
        #(${searches})*
        return ${this.join(results)};
      }
      return ${printer.fallback(type)};`;
  }

  /** The result for each field of the derived type itself. */
  fields(printer: TraitPrinter, subject: Subject, left: Tokens, right: Tokens): Tokens[] {
    return eachField(printer, subject.fields.filter(isCompared), (field, type) => {
      const values = [subject.access(field, left), subject.access(field, right)];
      return quoteSpanned(field)`${this.#field(printer, field, type, values)}`;
    });
  }

  #field(printer: TraitPrinter, field: Field, type: Lowered, values: readonly Tokens[]): Tokens {
    const own = comparerOf(field);
    if (!own) return this.#part(printer, type, values, field.name);
    this.checkWith?.(field, printer);
    return printer.withs.call(field, own, values);
  }

  /** Primitives that are not identical may still be equal: `NaN`, or an object that stands where its type has none. */
  #part(printer: TraitPrinter, type: Lowered, values: readonly Tokens[], hint?: string): Tokens {
    const call = printer.call(type, values, hint);
    const mayBePrimitive = isPrimitive(type) || (type.kind === "union" && type.members.some(isPrimitive));
    return mayBePrimitive ? this.unlessIdentical(quote`${values[0]} === ${values[1]}`, call) : call;
  }
}
