import { classChain, defineDerive, lower, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Tokens } from "../../macro/api.js";
import { bits } from "../attributes.js";
import { blockArray, classInStatic, helper } from "../code.js";
import { subjectOf } from "../subject.js";
import { debug, DEBUG, entryOf, isShown } from "./debug-code.js";
import { TraitPrinter } from "./printer.js";
import { eachField, hasContents, othersOf } from "./whole.js";

export const Debug: Derive = defineDerive({
  name: "Debug",
  provides: ["Debug"],
  on: ["class", "interface", "alias"],
  attributes: [debug],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Debug, "debugFields", cx, false);
  const printer = new TraitPrinter(DEBUG, input, cx);
  const { value } = printer.names;
  const listed = input.provides("Bitfield")
    ? input.fields.filter((field) => !field.options(bits)?.reserved)
    : subject.fields;
  const entriesOf = (object: Tokens): Tokens[] =>
    eachField(
      printer,
      listed.filter(isShown),
      (field) => quoteSpanned(field)`${entryOf(printer, field, subject.access(field, object))}`,
    );

  if (input.kind !== "class") {
    const text =
      input.type.kind === "object"
        ? quote`${helper(cx, "debugStruct")}(${value}, ${input.name}, () => ${blockArray(entriesOf(value))})`
        : printer.call(lower(input.type), [value]);
    const statics = quote`debug${input.generics.parameters}(${value}: ${subject.type}): string {
      return ${text};
    }`;
    return { statics, items: printer.items };
  }

  const others = othersOf(printer, quote`this`);
  const entries = [
    subject.hasSuper ? quote`...super.debugFields()` : [],
    hasContents(printer, subject) ? quote`["super", ${helper(cx, "debugContents")}(this)]` : [],
    entriesOf(quote`this`),
    others ? quote`["...", ${printer.general}(${others})]` : [],
  ].flat();
  const fields = quote`protected debugFields(): [name: string, text: string][] {
    return ${blockArray(entries)};
  }`;
  if (subject.hasSuper) return { members: fields, items: printer.items };
  const hasToString = classChain(input.type).some(({ declaration }) =>
    declaration.members.some(({ name }) => name === "toString"),
  );
  const toString = quote`toString(): string {
    return this.toDebugString();
  }`;
  const key = quote`${cx.global("Symbol")}.for("nodejs.util.inspect.custom")`;
  // `isolatedDeclarations` allows no such key for a method.
  const inspect = cx.compilerOption("isolatedDeclarations")
    ? quote`static {
        ${cx.global("Object")}.defineProperty(${classInStatic(input)}.prototype, ${key}, {
          value(this: { toDebugString(): string }) {
            return this.toDebugString();
          },
          configurable: true,
          writable: true,
        });
      }`
    : quote`[${key}](): string {
        return this.toDebugString();
      }`;
  return {
    members: quote`
      ${fields}

      /** The class's name and its fields, as text. */
      toDebugString(): string {
        return ${helper(cx, "debugStruct")}(this, this.constructor.name, () => this.debugFields());
      }

      ${hasToString ? undefined : toString}

      ${inspect}`,
    items: printer.items,
  };
}
