// Intersections, in which both sides hold.

import type { Field, IndexSignature, TypeShape } from "../../macro/input.js";
import { describeType } from "../../macro/type-shape.js";
import { FieldNode } from "../input/field.js";
import * as shapes from "./shapes.js";

/** The largest union that an intersection is spread into. */
const MAX_SPREAD = 4096;

/** Gives `undefined` where the result is not sure. */
export function intersectionOf(parts: readonly TypeShape[]): TypeShape | undefined {
  let result: TypeShape | undefined = parts[0];
  for (const part of parts.slice(1)) result = result && both(result, part);
  return result;
}

/** The same two types give the same shape, which ties a recursive intersection. */
const known = new WeakMap<TypeShape, WeakMap<TypeShape, TypeShape | undefined>>();
/** The types that an intersection of objects is made of. */
const partsOf = new WeakMap<TypeShape, readonly TypeShape[]>();

function both(a: TypeShape, b: TypeShape): TypeShape | undefined {
  const [left, right] = [partsOf.get(a) ?? [a], partsOf.get(b) ?? [b]];
  if (right.every((part) => left.includes(part))) return a;
  if (left.every((part) => right.includes(part))) return b;
  // The shapes of the primitives outlive every expansion.
  if (shapes.primitiveKind(a) ?? (a.kind === "null" || a.kind === "undefined")) return combined(a, b);
  const results = known.get(a) ?? known.set(a, new WeakMap()).get(a)!;
  if (!results.has(b)) results.set(b, combined(a, b));
  const result = results.get(b);
  if (result?.kind === "object" && result !== a && result !== b && isDictionary(a) && isDictionary(b))
    partsOf.set(result, [...new Set([...left, ...right])]);
  return result;
}

function combined(a: TypeShape, b: TypeShape): TypeShape | undefined {
  for (const [one, other] of [
    [a, b],
    [b, a],
  ] as const) {
    if (shapes.isKeyword(one, "never") || shapes.isKeyword(one, "any")) return one;
    if (shapes.isKeyword(one, "unknown")) return other;
  }
  if (a.kind === "union" || b.kind === "union") {
    const [left, right] = [a, b].map((each) => (each.kind === "union" ? each.members : [each])) as [
      TypeShape[],
      TypeShape[],
    ];
    if (left.length * right.length > MAX_SPREAD * 16) return undefined;
    const members = left.flatMap((one) => right.map((other) => both(one, other)));
    const sure = members.every((each) => each !== undefined) ? shapes.writtenUnion(members) : undefined;
    return sure?.kind === "union" && sure.members.length > MAX_SPREAD ? undefined : sure;
  }
  const result = ordered(a, b) ?? ordered(b, a);
  if (!result || isDictionary(result) || result.kind === "unknown") return result;
  return [a, b].reduce<TypeShape>(
    (all, each) => (each.alias === result.alias ? all : shapes.withMarksOf(each, all)),
    result,
  );
}

function isDictionary({ kind }: TypeShape): boolean {
  return kind === "object" || kind === "record";
}

function ordered(a: TypeShape, b: TypeShape): TypeShape | undefined {
  if (isDictionary(a) && isDictionary(b)) return dictionaries(a, b);
  if (a.kind === "unknown" || b.kind === "unknown")
    return shapes.isKeyword(a, "object") && isDictionary(b) ? b : undefined;
  if (a.kind === "null" || a.kind === "undefined")
    return a.kind === b.kind ? a : b.kind === "parameter" ? undefined : shapes.keyword("never");
  if (a.kind === "array" && b.kind === "array")
    return shapes.arrayOf(() => sure(a.element, b.element), a.readonly && b.readonly);
  if (a.kind === "tuple" && b.kind === "array") {
    const { elements, required = elements.length, rest } = a;
    return shapes.tupleOf(
      () => elements.map((each) => sure(each, b.element)),
      required,
      rest && ((): TypeShape => sure(rest, b.element)),
    );
  }
  // What an object type adds to a list is a brand, since JSON has no place for it.
  if ((a.kind === "array" || a.kind === "tuple") && b.kind === "object")
    return b.fields.every(({ optional }) => optional) ? shapes.withParts(a, { branded: true }) : undefined;
  const [kind, otherKind] = [shapes.primitiveKind(a), shapes.primitiveKind(b)];
  if (!kind || b.kind === "parameter" || b.kind === "null" || b.kind === "undefined") return undefined;
  if (!otherKind) return shapes.withParts(a, { branded: true });
  if (kind !== otherKind) return shapes.keyword("never");
  if (b.kind === kind && !(b.kind === "string" && b.pattern))
    return b.branded ? shapes.withParts(a, { branded: true }) : a;
  if (a.kind === "literal" && b.kind === "literal") return a.value === b.value ? a : shapes.keyword("never");
  return shapes.sameShape(a, b) || (a.kind === "literal" && b.kind === "scalar") ? a : undefined;
}

function sure(a: TypeShape, b: TypeShape): TypeShape {
  const text = `${describeType(a)} & ${describeType(b)}`;
  return (
    both(a, b) ??
    (shapes.sameShape(a, b) ? a : { kind: "unknown", text, reason: `no one value can be checked against \`${text}\`` })
  );
}

function dictionaries(a: TypeShape, b: TypeShape): TypeShape | undefined {
  // A record of some literal keys has fields, which the checker spells out.
  if ([a, b].some((each) => each.kind === "record" && each.key.kind !== "string" && each.key.kind !== "number"))
    return undefined;
  const fieldsOf = (each: TypeShape): readonly Field[] => (each.kind === "object" ? each.fields : []);
  const indexesOf = (each: TypeShape): readonly IndexSignature[] =>
    each.kind === "record" ? [each] : each.kind === "object" ? (each.indexes ?? []) : [];
  function fields(): Field[] {
    const merged = new Map(fieldsOf(a).map((field) => [field.name, field]));
    for (const field of fieldsOf(b)) {
      const other = merged.get(field.name);
      const optional = field.optional && other?.optional === true;
      const type = (): TypeShape => {
        const whole = sure(other!.type, field.type);
        return optional || other!.optional === field.optional ? whole : shapes.withoutUndefined(whole);
      };
      merged.set(
        field.name,
        other && other !== field && field instanceof FieldNode ? field.with({ optional, type }) : field,
      );
    }
    return [...merged.values()];
  }
  function indexes(): IndexSignature[] {
    const all = [...indexesOf(a), ...indexesOf(b)];
    const [first, second] = all;
    return all.length === 2 && shapes.sameShape(first!.key, second!.key)
      ? [{ key: first!.key, value: sure(first!.value, second!.value) }]
      : all;
  }
  return shapes.withParts(shapes.objectOf(fields, indexes), { madeFrom: () => [a, b] });
}
