// What the values of a type can hold, at any depth.

import { classChain, partsOf, savedValueOf, type TypeShape } from "../../macro/api.js";
import { isOmitted, isSkipped } from "./saved-class.js";
import { primitiveTag } from "./wire-primitives.js";

/** 0 for a primitive, 1 for an object with only primitives in it, and 2 for one that may have more objects in it. */
export function depthOf(type: TypeShape, level = 0): number {
  if (type.kind === "union") return Math.max(...type.members.map((member) => depthOf(member, level)));
  if (type.kind === "class" || type.kind === "parameter" || type.kind === "unknown") return 2;
  if (primitiveTag(type) ?? (type.kind === "null" || type.kind === "undefined")) return 0;
  return level === 0 && partsOf(type).some((part) => depthOf(part.type, 1) > 0) ? 2 : 1;
}

/** Whether a class has, at any depth, a field that can be given another object, or a collection of objects. */
export function mayPoint(type: TypeShape, seen: Set<unknown>): boolean {
  if (type.kind === "union") return type.members.some((member) => mayPoint(member, seen));
  if (type.kind !== "class") return depthOf(type) > 1;
  if (seen.has(type.declaration) || savedValueOf(type)) return false;
  seen.add(type.declaration);
  return classChain(type).some(({ declaration, fields }) =>
    fields.some((field) => {
      if (isOmitted(field, declaration) || isSkipped(field) || depthOf(field.type) === 0) return false;
      const isValue = field.type.kind === "class" && savedValueOf(field.type) !== undefined;
      return field.readonly ? mayPoint(field.type, seen) : !isValue;
    }),
  );
}

/** How many binaries a value may hold: 0, 1, or 2 for any more. */
export function countBinaries(type: TypeShape, known: Map<unknown, number>): number {
  const key = "declaration" in type ? (type.declaration ?? type) : type;
  if (known.has(key)) return known.get(key)!;
  // A generic type may never end.
  if (known.size > 500) return 2;
  known.set(key, 0);
  const sum = (parts: readonly TypeShape[]): number => parts.reduce((all, part) => all + countBinaries(part, known), 0);
  let count =
    type.kind === "typedArray" || type.kind === "buffer"
      ? 1
      : type.kind === "unknown" || type.kind === "parameter"
        ? 2
        : 0;
  if (type.kind === "union") count = sum(type.members);
  else if (type.kind === "tuple") count = sum(type.elements);
  else if (type.kind === "array" || type.kind === "set") count = 2 * sum([type.element]);
  else if (type.kind === "map" || type.kind === "record") count = 2 * sum([type.value]);
  else if (type.kind === "object") count = sum(type.fields.map((field) => field.type));
  else if (type.kind === "class") {
    const saved = classChain(type).flatMap(({ declaration, fields }) =>
      fields.filter((field) => !isOmitted(field, declaration) && !isSkipped(field)),
    );
    count = sum(saved.map((field) => field.type));
  }
  known.set(key, Math.min(count, 2));
  return Math.min(count, 2);
}

/** Whether a snapshot of a type may have another type. */
export function holdsState(type: TypeShape, seen: Set<TypeShape>): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  return /^(?:class|parameter|function)$/.test(type.kind) || partsOf(type).some((part) => holdsState(part.type, seen));
}
