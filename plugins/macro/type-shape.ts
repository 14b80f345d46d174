import type { ClassShape, TypeShape } from "./input.js";

/** A type as a message would name it. */
export function describeType(shape: TypeShape): string {
  if (shape.alias) return shape.alias.declaration.name;
  switch (shape.kind) {
    case "scalar":
    case "typedArray":
    case "buffer":
    case "parameter":
      return shape.name;
    case "literal":
      return typeof shape.value === "bigint" ? `${shape.value}n` : JSON.stringify(shape.value);
    case "class":
    case "enum":
    case "object":
      return shape.declaration?.name ?? "{ … }";
    case "array":
      return shape.element.kind === "union" ? `(${describeType(shape.element)})[]` : `${describeType(shape.element)}[]`;
    case "tuple":
      return `[${shape.elements.map(describeType).join(", ")}]`;
    case "set":
      return `Set<${describeType(shape.element)}>`;
    case "map":
    case "record":
      return `${shape.kind === "map" ? "Map" : "Record"}<${describeType(shape.key)}, ${describeType(shape.value)}>`;
    case "union":
      return shape.members.map(describeType).join(" | ");
    case "string":
      return shape.text ?? "string";
    case "date":
      return "Date";
    case "unknown":
      return shape.text;
    default:
      return shape.kind;
  }
}

/** A type without its `null` and `undefined`, and which of the two it had. */
export function splitNullish(shape: TypeShape): { present: TypeShape; null: boolean; undefined: boolean } {
  if (shape.kind !== "union") return { present: shape, null: false, undefined: false };
  const members = shape.members.filter(({ kind }) => kind !== "null" && kind !== "undefined");
  const has = (kind: string): boolean => shape.members.some((member) => member.kind === kind);
  if (members.length === shape.members.length) return { present: shape, null: false, undefined: false };
  const present: TypeShape = members.length === 1 ? members[0]! : { kind: "union", members };
  return { present, null: has("null"), undefined: has("undefined") };
}

/** A field's type with the `undefined` that `?` adds. */
export function withUndefined(type: TypeShape, isOptional: boolean): TypeShape {
  if (!isOptional || splitNullish(type).undefined) return type;
  return { kind: "union", members: [...(type.kind === "union" ? type.members : [type]), { kind: "undefined" }] };
}

/** A class and its base classes, nearest first, as far as they can be resolved. */
export function classChain(shape: TypeShape | undefined): ClassShape[] {
  const chain: ClassShape[] = [];
  for (let next = shape; next?.kind === "class"; next = next.base) {
    const { declaration } = next;
    if (chain.some((seen) => seen.declaration === declaration)) break;
    chain.push(next);
  }
  return chain;
}
