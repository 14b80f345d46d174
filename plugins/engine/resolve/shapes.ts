import type * as t from "@babel/types";
import type { Field, IndexSignature, TypeShape } from "../../macro/input.js";
import type { Constant } from "../../macro/scalars.js";
import { describeType } from "../../macro/type-shape.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import { markOf } from "./marked.js";

export const NUMBER: TypeShape = { kind: "number" };
export const BIGINT: TypeShape = { kind: "bigint" };
export const BOOLEAN: TypeShape = { kind: "boolean" };
export const STRING: TypeShape = { kind: "string" };
export const NULL: TypeShape = { kind: "null" };
export const UNDEFINED: TypeShape = { kind: "undefined" };
export const VOID: TypeShape = { kind: "undefined" };

/** A function that computes its result when it is first called. */
function lazy<Value>(compute: () => Value): () => Value {
  let box: [Value] | undefined;
  return () => (box ??= [compute()])[0];
}

const PARTS = Symbol("lazy parts");
const prototypes = new Map<string, object>();

/**
 * A shape with some parts that are worked out when they are first read. Its getters are on a shared prototype: V8 keeps an
 * object's own getters among its old objects, and they would keep every file's tree alive until a full collection.
 */
export function lazyShape<Kind extends TypeShape["kind"], Lazy extends keyof (TypeShape & { kind: Kind }) & string>(
  known: { kind: Kind } & Omit<TypeShape & { kind: Kind }, Lazy>,
  parts: { [Name in Lazy]: () => (TypeShape & { kind: Kind })[Name] },
): TypeShape {
  const names = Object.keys(parts) as Lazy[];
  let prototype = prototypes.get(known.kind);
  if (!prototype) {
    prototypes.set(known.kind, (prototype = {}));
    for (const name of names) {
      Object.defineProperty(prototype, name, {
        get(this: { [PARTS]: typeof parts }) {
          return this[PARTS][name]();
        },
      });
    }
  }
  for (const name of names) parts[name] = lazy(parts[name]);
  return Object.assign(Object.create(prototype) as TypeShape, known, { [PARTS]: parts });
}

/** A node's text on one line, cut to a length that suits a message. */
export function textOf(node: t.Node): string {
  const span = spanOfNode(node);
  const text = span?.source.text.slice(span.start, Math.min(span.end, span.start + 200)).replace(/\s+/g, " ") ?? "";
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

export function unknown(node: t.Node, reason: string): TypeShape {
  return { kind: "unknown", text: textOf(node), reason };
}

/** The `unknown` shape of a global type, with its type arguments. */
export function globalOf(shape: TypeShape, typeArguments: () => readonly TypeShape[]): TypeShape {
  return lazyShape(shape as TypeShape & { kind: "unknown" }, { typeArguments });
}

/** A name that is declared nowhere. `remedy` is a clause that says what to do. */
export function missing(node: t.Node, reason: string, remedy?: string): TypeShape {
  return { kind: "unknown", text: textOf(node), reason, missing: { remedy } };
}

export function arrayOf(element: () => TypeShape, readonly = false, kind: "array" | "set" = "array"): TypeShape {
  return lazyShape({ kind, readonly }, { element });
}

/** `any`, `unknown`, `never` or `object`. */
export function keyword(text: string): TypeShape {
  return { kind: "unknown", text, reason: `\`${text}\` says nothing of what a value has in it` };
}

export function isKeyword(shape: TypeShape, text: string): boolean {
  return shape.kind === "unknown" && shape.text === text;
}

/** An object type in which a later field replaces an earlier one of the same name. */
export function objectOf(
  fields: () => readonly Field[],
  indexes: () => readonly IndexSignature[] = () => [],
): TypeShape {
  return lazyShape(
    { kind: "object" },
    { fields: () => [...new Map(fields().map((field) => [field.name, field])).values()], indexes },
  );
}

export function tupleOf(
  elements: () => TypeShape[],
  required: number,
  rest?: () => TypeShape,
  readonly = false,
): TypeShape {
  return lazyShape({ kind: "tuple", readonly, required }, { elements, rest: rest ?? ((): undefined => undefined) });
}

/** What each type can stand for inside a template literal. */
const PLACEHOLDERS: Readonly<Record<string, string>> = {
  string: "[^]*",
  number: String.raw`\s*(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)\s*`,
  bigint: String.raw`-?(?:0|[1-9]\d*|0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)`,
};

/** A template literal type, unless it has a part that makes it a union. */
export function templateOf(texts: readonly string[], parts: readonly TypeShape[]): TypeShape | undefined {
  const patterns = parts.map((part) =>
    part.kind === "string" && part.pattern
      ? part.pattern
      : isKeyword(part, "any")
        ? PLACEHOLDERS["string"]
        : PLACEHOLDERS[part.kind === "scalar" ? primitiveKind(part)! : part.kind],
  );
  if (patterns.includes(undefined)) return undefined;
  const pattern = texts
    .map((text, index) => text.replace(/[$()*+./?[\\\]^{|}]/g, "\\$&") + (patterns[index] ?? ""))
    .join("");
  const text = texts.map((each, index) => each + (parts[index] ? `\${${describeType(parts[index])}}` : "")).join("");
  return pattern === PLACEHOLDERS["string"] ? STRING : { kind: "string", pattern, text: `\`${text}\`` };
}

export function withoutUndefined(shape: TypeShape): TypeShape {
  if (shape.kind === "undefined") return keyword("never");
  if (shape.kind !== "union" || !shape.members.some(({ kind }) => kind === "undefined")) return shape;
  const written = shape.written?.some(markOf) ? shape.written.map(withoutUndefined) : shape.members;
  return withMarksOf(shape, writtenUnion(written.filter(({ kind }) => kind !== "undefined")));
}

/** A type that was worked out from another, under those aliases of that one which have attributes. */
export function withMarksOf(from: TypeShape, shape: TypeShape): TypeShape {
  if (!markOf(from) || from === shape) return shape;
  const target = withMarksOf(from.alias!.target, shape);
  return withParts(target, { alias: { ...from.alias, target } });
}

/** A parameter with no annotation has no shape. */
export function functionOf(
  returns: () => TypeShape,
  parameters: () => (TypeShape | undefined)[] = () => [],
): TypeShape {
  return lazyShape({ kind: "function" }, { parameters, returns });
}

/** A shape with some parts changed. Its lazy parts stay lazy. */
export function withParts(shape: TypeShape, parts: object): TypeShape {
  return Object.assign(Object.create(Object.getPrototypeOf(shape) as object) as TypeShape, shape, parts);
}

/** The type that has one value. */
export function literalOf(value: Constant): TypeShape {
  return value === null ? NULL : { kind: "literal", value };
}

/** The type of a variable that starts with this value. */
export function primitiveOf(value: Constant): TypeShape {
  if (value === null) return NULL;
  return { kind: typeof value as "number" | "bigint" | "boolean" | "string" };
}

/** Whether two shapes are known to be one type. `withMarks` tells an alias that has attributes from what it names. */
export function sameShape(a: TypeShape, b: TypeShape, withMarks = false, depth = 0): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || depth > 8) return false;
  if (withMarks && (markOf(a) !== markOf(b) || a.written !== b.written)) return false;
  const allSame = (left: readonly TypeShape[], right: readonly TypeShape[]): boolean =>
    left.length === right.length && left.every((each, index) => sameShape(each, right[index]!, withMarks, depth + 1));
  if ("name" in a && "name" in b) return a.name === b.name;
  if (a.kind === "literal" && b.kind === "literal") return a.value === b.value;
  if (a.kind === "string" && b.kind === "string") return a.pattern === b.pattern;
  if (a.kind === "unknown" && b.kind === "unknown")
    return a.text === b.text && /^(?:any|unknown|never|object)$/.test(a.text);
  if (a.kind === "enum" && b.kind === "enum")
    return (
      a.declaration === b.declaration && a.variants.length === b.variants.length && a.variants[0] === b.variants[0]
    );
  if (a.kind === "class" && b.kind === "class")
    return a.declaration === b.declaration && allSame(a.typeArguments, b.typeArguments);
  if (a.kind === "array" && b.kind === "array") return sameShape(a.element, b.element, withMarks, depth + 1);
  if (a.kind === "object" && b.kind === "object" && !a.declaration && !b.declaration) {
    const sameNames =
      !a.indexes?.length &&
      !b.indexes?.length &&
      a.fields.every(
        ({ name, optional }, index) => name === b.fields[index]?.name && optional === b.fields[index].optional,
      );
    return (
      sameNames &&
      allSame(
        a.fields.map(({ type }) => type),
        b.fields.map(({ type }) => type),
      )
    );
  }
  return ["number", "bigint", "boolean", "null", "undefined", "date"].includes(a.kind);
}

/** A union in the source. Its object types are not compared, since they may refer to the alias that is being resolved. */
export function writtenUnion(written: readonly TypeShape[]): TypeShape {
  const union = unionOf(written, (a, b) => a === b || (a.kind !== "object" && a.kind !== "array" && sameShape(a, b)));
  const kept = written.filter((each) => !isKeyword(each, "never"));
  if (kept.length > 1 && union.kind !== "unknown" && kept.some((each) => markOf(each) ?? each.written?.some(markOf)))
    return withParts(union, { alias: undefined, written: kept });
  return union.kind === "union" && written.some(({ kind }) => kind === "union") ? { ...union, written: kept } : union;
}

/** The union of some types, flat and without repeats. */
export function unionOf(
  shapes: readonly TypeShape[],
  same: (a: TypeShape, b: TypeShape) => boolean = sameShape,
): TypeShape {
  const members: TypeShape[] = [];
  const literals = new Set<Constant>();
  for (const shape of shapes.flatMap((each) => (each.kind === "union" ? each.members : [each]))) {
    const known = shape.kind === "literal" ? literals.has(shape.value) : members.some((each) => same(each, shape));
    if (isKeyword(shape, "any") || isKeyword(shape, "unknown")) return shape;
    if (!known && !isKeyword(shape, "never")) members.push(shape);
    if (shape.kind === "literal") literals.add(shape.value);
  }
  if (literals.has(true) && literals.has(false) && !members.some(({ kind }) => kind === "boolean"))
    members.push(BOOLEAN);
  const kinds = new Set<string>(members.flatMap((each) => (each.kind === "string" && each.pattern ? [] : each.kind)));
  // `number` takes in its literals and the scalars that are its aliases.
  const widest = members.filter((shape) =>
    shape.kind === "literal"
      ? !kinds.has(typeof shape.value)
      : shape.kind !== "scalar" || !kinds.has(primitiveKind(shape)!),
  );
  return widest.length <= 1 ? (widest[0] ?? keyword("never")) : { kind: "union", members: widest };
}

/** What `typeof` says of a primitive type's values. */
export function primitiveKind(shape: TypeShape): string | undefined {
  if (shape.kind === "scalar") return /^[ui]64$|^size$/.test(shape.name) ? "bigint" : "number";
  if (shape.kind === "literal") return typeof shape.value;
  if (shape.kind === "enum") return typeof shape.variants[0]?.value === "string" ? "string" : "number";
  if (shape.kind === "union") {
    const kinds = new Set(shape.members.map(primitiveKind));
    return kinds.size === 1 ? [...kinds][0] : undefined;
  }
  return ["number", "bigint", "boolean", "string"].includes(shape.kind) ? shape.kind : undefined;
}

/** Whether a type cannot be written again from its shape alone. */
export function saysLess(shape: TypeShape): boolean {
  if (shape.kind === "unknown") return !shape.missing;
  if (shape.kind === "object") return !shape.declaration;
  if (shape.kind === "string") return shape.pattern !== undefined || shape.branded === true;
  return shape.branded === true || /^(?:function|record|tuple|typedArray|buffer)$/.test(shape.kind);
}
