import { defineDerive, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Tokens } from "../../macro/api.js";
import { blockArray, helper } from "../code.js";
import { isStruct, subjectOf } from "../subject.js";
import { agreeingFunction, isCompared, partialEq } from "./partial-eq.js";

export const Hash: Derive = defineDerive({
  name: "Hash",
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Hash, "hashFields", cx, false);
  const hash = helper(cx, "hashValue");
  const hashesOf = (object: Tokens): Tokens[] =>
    subject.fields
      .filter(isCompared)
      .map(
        (field) =>
          quoteSpanned(
            field,
          )`${hash}(${subject.access(field, object)}#(, ${agreeingFunction(field, Hash, "hash", cx)})?)`,
      );
  const joined = (hashes: readonly Tokens[]): Tokens => quote`${helper(cx, "hashAll")}(${blockArray(hashes)})`;

  if (input.kind !== "class") {
    const hashes = isStruct(input.type) ? hashesOf(quote`value`) : [quote`${hash}(value)`];
    return {
      statics: quote`hash${input.generics.parameters}(${hashes.length > 0 ? quote`value` : quote`_value`}: ${subject.type}): number {
        return ${joined(hashes)};
      }`,
    };
  }
  const hashCode = quote`
    /** A 32-bit integer that is the same for equal objects. */
    hashCode(): number {
      return this.hashFields();
    }`;
  return {
    members: quote`
      ${subject.hasSuper ? undefined : hashCode}

      protected hashFields(): number {
        return ${joined([subject.hasSuper ? quote`super.hashFields()` : [], hashesOf(quote`this`)].flat())};
      }`,
  };
}
