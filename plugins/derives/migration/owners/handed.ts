// Which fields the host may put an object of its own into.

import { lower, savedValueOf, splitNullish, type Field, type Lowered, type TypeShape } from "../../../macro/api.js";
import type { FieldUse } from "../../analysis/origins.js";
import { typesIn } from "../../analysis/reach.js";
import { depthOf, holdsInstance, isMedium } from "../holdings.js";

/** A generic cell may hold ever new types. Past so many, the rest is taken to hold anything. */
const MAX_CELLS = 64;
const ANYTHING: TypeShape = { kind: "parameter", name: "" };

/** The types that plain data or a cell has directly, at any depth. */
function partsIn(root: TypeShape): TypeShape[] {
  const isData = ({ shape }: Lowered): boolean =>
    ["array", "tuple", "set", "map", "record", "object"].includes(shape.kind) && !isMedium(shape);
  const [roots, parts] = [new Set([root]), [] as TypeShape[]];
  for (const each of roots) {
    for (const type of typesIn(lower(each), (type) => type.kind === "union" || isData(type))) {
      const held = type.shape.kind === "class" ? savedValueOf(type.shape)?.type : undefined;
      if (held && roots.size < MAX_CELLS) roots.add(held);
      parts.push(...(held ? [held] : isData(type) ? type.parts.map(({ shape }) => shape) : []));
    }
  }
  return roots.size < MAX_CELLS ? parts : [...parts, ANYTHING];
}

function isAnything(type: TypeShape): boolean {
  return ["any", "parameter"].includes(lower(splitNullish(type).present).kind);
}

/**
 * Whether the host may put an object of its own into a field, or among its parts. An instance or a buffer comes through a parameter, or
 * from outside the class. Plain data counts only where it comes through a method's parameter. A field is the machine's alone only
 * where that is plain to see.
 */
export function handedIn(
  { type, accessibility = "public" }: Field,
  use: FieldUse,
  isFixed: boolean,
): true | "maybe" | "unsure" | "data" | undefined {
  const { takesParameter, mayTakeParameter, stored, isReassigned, isAssignedAside, isReturned } = use;
  // Code outside the class reaches a cell to use what is in it.
  const isCell = type.kind === "class" && !isMedium(type);
  const isReached = isAssignedAside || (isReturned && !isMedium(type));
  const isOpen = (accessibility === "public" || accessibility === "protected" || isReached) && !isCell;
  const isUnsure = isOpen || stored.some((origin) => origin !== "none" && origin !== "made");
  const isDirect = !isFixed && isMedium(type);
  const parts = partsIn(type);
  if (isDirect || parts.some(isMedium)) {
    if (takesParameter || (isOpen && stored.every((origin) => origin === "none"))) return true;
    // A buffer that is not plainly new may be anyone's.
    if (mayTakeParameter || (isDirect && (isOpen || (depthOf(type) === 1 && stored.includes("unknown")))))
      return "maybe";
    return isUnsure || (use.mayWrap && holdsInstance(type)) ? "unsure" : undefined;
  }
  const { present } = splitNullish(type);
  const isGiven = present.kind !== "class" && stored.includes("given");
  if (isGiven && isReassigned && !isFixed) return "data";
  if (isGiven && depthOf(type) > 1) return true;
  if (isAnything(type) || parts.some(isAnything))
    return isUnsure && (!isFixed || parts.some(isAnything)) ? "unsure" : undefined;
  const mayTakeData = depthOf(type) > 1 ? use.takesObject || mayTakeParameter : use.mayBeParameter && !isFixed;
  return (present.kind !== "class" && mayTakeData) || undefined;
}
