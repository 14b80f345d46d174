// What the values of a lowered type can hold, at any depth.

import { classChain, lower, type Field, type Lowered, type TypeShape } from "../../macro/api.js";

/** A search gives up past this many types, since a generic one may never end. */
const MAX_TYPES = 2000;

/** Whether a type's values are all primitives. */
export function isPrimitive(type: Lowered): boolean {
  return type.kind === "union"
    ? type.members.every(isPrimitive)
    : ["primitive", "literal", "enum", "null", "undefined", "never"].includes(type.kind);
}

/** Whether written-out code can do better than the general helper. */
export function needsCode(type: Lowered): boolean {
  switch (type.kind) {
    case "struct":
    case "list":
    case "tuple":
      return true;
    case "union":
      return type.members.some(needsCode);
    default:
      return type.parts.some((part) => part.parts.some(({ kind }) => kind !== "null") && !isPrimitive(part));
  }
}

/** The types in a type, itself included. `enters` says which are looked into. */
export function typesIn(root: Lowered, enters: (type: Lowered) => boolean = () => true): Lowered[] {
  const found = new Set([root]);
  for (const type of found) if (found.size < MAX_TYPES && enters(type)) for (const part of type.parts) found.add(part);
  return [...found];
}

const closed = new WeakMap<Lowered, boolean>();

/** Whether a value of a type has a bounded depth, and so no cycle. An instance is taken to be of its very class. */
export function isClosed(type: Lowered, depth = 0): boolean {
  if (type.kind === "any" || type.kind === "parameter" || type.kind === "opaque" || depth > 32) return false;
  if (type.kind === "instance" && (type.declaration.abstract || type.declaration.ambient)) return false;
  if (type.kind !== "instance" && type.parts.length === 0) return true;
  if (!closed.has(type)) {
    // A class that is met again on the way holds itself.
    closed.set(type, false);
    const parts =
      type.kind === "instance"
        ? [...type.fields.map((each) => each.type), ...type.indexes.map(({ value }) => value)]
        : type.parts;
    closed.set(type, !type.holdsItself && parts.every((part) => isClosed(part, depth + 1)));
  }
  return closed.get(type)!;
}

/** The collection or the value class of the platform's that a class extends, if it extends one. */
export function heldByBase(type: TypeShape): Lowered | undefined {
  const base = classChain(type).at(-1)?.base;
  return base && ["list", "set", "map", "binary", "value"].includes(lower(base).kind) ? lower(base) : undefined;
}

/** A key that is a symbol is a brand, which no value has, if it is optional or its type says nothing of a value. */
export function isBrand(field: Field): boolean {
  const kinds = ["literal", "never", "undefined", "opaque", "any", "parameter"];
  return field.computed && (field.optional || kinds.includes(lower(field.type).kind));
}
