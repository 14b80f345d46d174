// The keys of a dictionary, which are text whatever their type says.

import { describeType, type TypeShape } from "../../macro/api.js";
import { Unsupported } from "./coder.js";
import { choicesOf } from "./constants.js";
import { unionOf } from "./members.js";

/** What a key has to be: a number's digits, one of some names, or all of a match of a pattern. */
export type KeyRule = "number" | { readonly names: readonly string[] } | { readonly pattern: string };

/** Any string needs none. */
export function keyRuleOf(type: TypeShape): KeyRule | undefined {
  const members = (type.kind === "union" ? type.members : [type]).filter(
    (each) => each.kind !== "unknown" || each.text !== "symbol",
  );
  if (
    members.some(
      (each) => (each.kind === "string" && !each.pattern) || (each.kind === "unknown" && each.text === "any"),
    )
  )
    return undefined;
  if (members.length === 1 && isNumeric(members[0]!)) return "number";
  const isNever = members.length === 1 && members[0]!.kind === "unknown" && members[0]!.text === "never";
  const choices = isNever ? [] : choicesOf(unionOf(members));
  if (choices) return { names: choices.map(({ live }) => String(live)) };
  const patterns = members.flatMap((each) =>
    each.kind === "string"
      ? each.pattern!
      : isNumeric(each)
        ? String.raw`-?\d+(?:\.\d+)?`
        : (choicesOf(each) ?? badKey(type)).map(({ live }) => escaped(String(live))),
  );
  return { pattern: patterns.join("|") };
}

/** A text as a pattern that matches it. */
export function escaped(text: string): string {
  return text.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&");
}

export function isNumeric(type: TypeShape): boolean {
  return type.kind === "number" || type.kind === "scalar" || type.kind === "bigint";
}

export function badKey(type: TypeShape): never {
  throw new Unsupported(`the keys of a dictionary are text, and these are of the type \`${describeType(type)}\``);
}
