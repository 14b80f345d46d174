// What a schema says beside the form of a value: limits, and what is there only to be read.

import { lower, splitNullish } from "../../macro/api.js";
import type { Attributed, Constant, Context, TypeShape } from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { choicesOf } from "./constants.js";
import { limitsOf } from "./constraints.js";
import type { Member } from "./members.js";
import { asKeywords, both, listed, portable, type Keywords, type Schema } from "./schema-keywords.js";

export function withLimits(schema: Schema, type: TypeShape, options: SerdeOptions): Schema {
  const { min, max, minLength, maxLength, pattern, format } = limitsOf(type, options) ?? {};
  const kinds = (type.kind === "union" ? type.members : [type])
    .map((each) => (each.kind === "literal" ? typeof each.value : each.kind))
    .join();
  const lengths = (kind: RegExp, word: string): Keywords =>
    kind.test(kinds) ? { [`min${word}`]: minLength, [`max${word}`]: maxLength } : {};
  // A validator may ignore `format`, or read it more widely, so its pattern is given too.
  const formatted = both(schema, { format: format?.name, pattern: format?.pattern, maxLength: format?.maxLength });
  return both(formatted, {
    minimum: min === undefined ? min : Number(min),
    maximum: max === undefined ? max : Number(max),
    ...lengths(/string/, "Length"),
    ...lengths(/rray|tuple|set/, "Items"),
    ...lengths(/map|record/, "Properties"),
    pattern: pattern === undefined ? undefined : portable(pattern, true),
  });
}

/** Adds what a doc comment says, over what the schema has. */
export function withNotes(schema: Schema, node: Attributed | undefined, type: TypeShape, more: Keywords = {}): Schema {
  const notes = Object.entries({
    // A tag that stands after the text on one line is a part of `doc`.
    description: node?.doc?.replace(/\s@(?:example|deprecated)\b[^]*/, ""),
    ...more,
    deprecated: listed(node?.docTags?.("deprecated") ?? []) && true,
    examples: listed((node?.docTags?.("example") ?? []).flatMap((text) => examplesIn(text, type))),
  }).filter(([, value]) => value !== undefined);
  return notes.length > 0 ? { ...asKeywords(schema), ...Object.fromEntries(notes) } : schema;
}

/** An `@example` is JSON, or for a string one line of text. Any other shows code, and is left out. */
function examplesIn(text: string, type: TypeShape): unknown[] {
  const isText = lower(splitNullish(type).present).tag === "String";
  try {
    const value: unknown = JSON.parse(text.replace(/^```\w*\n([^]*)```$/, "$1"));
    if (!isText || typeof value === "string" || value === null) return [value];
  } catch {
    // It may still be text.
  }
  return isText && /^[^\n`]+$/.test(text) ? [text] : [];
}

/** The JSON of what a member is where the input lacks it, if that is known in the build. */
export function defaultJsonOf({ field, type, optional, options }: Member, cx: Context, isLocal: boolean): unknown {
  const given = options.default;
  if (options.with || (!given && !(optional && field.initializer))) return undefined;
  if (typeof given === "object" && !isLocal) return undefined;
  const code =
    typeof given === "object" ? (given.type === "ArrowFunctionExpression" ? given.body : given) : field.initializer;
  if (code?.type === "ArrayExpression") {
    const items = code.elements.map((each) => (each && each.type !== "SpreadElement" ? cx.evaluate(each) : undefined));
    const wires = type.kind === "array" && isLocal ? items.map((each) => wireOf(each, type.element)) : [undefined];
    return wires.includes(undefined) ? undefined : wires;
  }
  if (code)
    return code.type === "BlockStatement"
      ? undefined
      : wireOf(given === true || !given ? field.constant : cx.evaluate(code), type);
  if (optional || type.alias?.declaration.provides("Default")) return undefined;
  if (splitNullish(type).null) return null;
  const lowered = lower(type);
  if (lowered.kind === "list") return [];
  if (lowered.kind === "primitive") return { number: 0, bigint: 0, string: "", boolean: false }[lowered.primitive];
  return lowered.declaration?.provides("Default") ? undefined : wireOf(choicesOf(type)?.[0]?.live, type);
}

function wireOf(value: Constant | undefined, type: TypeShape): unknown {
  const wire = choicesOf(splitNullish(type).present)?.find(({ live }) => live === value)?.wire ?? value;
  if (typeof wire === "bigint") return Number.isSafeInteger(Number(wire)) ? Number(wire) : undefined;
  return typeof wire === "number" && !Number.isFinite(wire) ? undefined : wire;
}
