import {
  builtin,
  classChain,
  defineAttribute,
  defineDerive,
  isFunctionField,
  quote,
  quoteSpanned,
  splitNullish,
} from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Tokens } from "../../macro/api.js";
import { blockArray, classInStatic, helper } from "../code.js";
import { bits } from "../attributes.js";
import { plainFunction, subjectOf } from "../subject.js";

export const debug = defineAttribute("debug", { on: "field", options: { skip: "flag" } });

export const Debug: Derive = defineDerive({
  name: "Debug",
  on: ["class", "interface", "alias"],
  attributes: [debug],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Debug, "debugFields", cx, false);
  const entriesOf = (object: Tokens): Tokens[] =>
    (input.derives(builtin("Bitfield"))
      ? input.fields.filter((field) => !field.options(bits)?.reserved)
      : subject.fields
    )
      .filter((field) => !field.options(debug)?.skip && !isFunctionField(field))
      .map((field) => quoteSpanned(field)`[${field.name}, ${show(field, subject.access(field, object), cx)}]`);

  if (input.kind !== "class") {
    const text =
      input.type.kind === "object"
        ? quote`${helper(cx, "debugStruct")}(value, ${input.name}, () => ${blockArray(entriesOf(quote`value`))})`
        : quote`${helper(cx, "debugValue")}(value)`;
    return {
      statics: quote`debug${input.generics.parameters}(value: ${subject.type}): string {
        return ${text};
      }`,
    };
  }

  const fields = quote`protected debugFields(): [name: string, text: string][] {
    return ${blockArray([subject.hasSuper ? quote`...super.debugFields()` : [], entriesOf(quote`this`)].flat())};
  }`;
  if (subject.hasSuper) return { members: fields };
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
  };
}

/** An enum's member is shown by its name. */
function show(field: Field, value: Tokens, cx: Context): Tokens {
  const { present } = splitNullish(field.type);
  const shown = quote`${helper(cx, "debugValue")}(${value}#(, ${plainFunction(field, Debug, "debug", cx)})?)`;
  const variants =
    present.kind === "enum" ? present.variants.filter((variant) => variant.value !== undefined).toReversed() : [];
  if (variants.length === 0) return shown;
  const pairs = variants.map(({ name, value: each }) => quote`[${each}, ${name}]`);
  return quote`new ${cx.global("Map")}<unknown, string>([#(${pairs}),*]).get(${value}) ?? ${shown}`;
}
