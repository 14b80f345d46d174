// What a type tells of the objects in its values.

import { isFunctionField, lower, partsOf, savedValueOf, splitNullish } from "../../macro/api.js";
import type { Lowered, TypeShape } from "../../macro/api.js";
import { typesIn } from "../analysis/reach.js";
import { primitiveTag } from "./wire-primitives.js";

/** 0 for a primitive, 1 for an object with only primitives in it, and 2 for one that may have more objects in it. */
export function depthOf(type: TypeShape, level = 0): number {
  if (type.kind === "union") return Math.max(...type.members.map((member) => depthOf(member, level)));
  if (type.kind === "class" || type.kind === "parameter" || type.kind === "unknown") return 2;
  if (primitiveTag(type) ?? (type.kind === "null" || type.kind === "undefined")) return 0;
  return level === 0 && partsOf(type).some((part) => depthOf(part.type, 1) > 0) ? 2 : 1;
}

/** Whether a value of a type may be an instance of a derived class, or a buffer. */
export function isMedium(type: TypeShape): boolean {
  if (type.kind === "union") return type.members.some(isMedium);
  if (type.kind === "object") return type.fields.some(isFunctionField);
  return type.kind === "class"
    ? savedValueOf(type) === undefined
    : type.kind === "typedArray" || type.kind === "buffer";
}

/** A type, and those that its plain data has. */
function heldIn(root: TypeShape): Lowered[] {
  return typesIn(lower(root), ({ kind }) => kind !== "instance" && kind !== "function");
}

export function holdsBuffer(root: TypeShape): boolean {
  return heldIn(root).some(({ kind }) => kind === "binary");
}

export function holdsInstance(root: TypeShape): boolean {
  return heldIn(root).some(
    ({ kind, shape }) => kind === "instance" || kind === "parameter" || (kind === "struct" && isMedium(shape)),
  );
}

/** Whether a field that is `removable` holds the things that are swapped, and is none itself. */
export function isRack(type: TypeShape): boolean {
  return ["array", "tuple", "set", "map"].includes(splitNullish(type).present.kind);
}
