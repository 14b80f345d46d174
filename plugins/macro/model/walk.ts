// How a type is walked: its parts, and recursion.

import { quote } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Context } from "../derive.js";
import type { TypeShape } from "../input.js";
import { describeType } from "../type-shape.js";
import { fieldsOf } from "./fields.js";

/** A type that stands directly in another. `step` is its field's name or its index, and is absent where there are many of it. */
export interface Part {
  readonly type: TypeShape;
  readonly step?: string | number;
}

/** A leaf has none. The parts of a union are its members, and those of a map are its key and its value. */
export function partsOf(type: TypeShape): Part[] {
  const many = (...types: readonly (TypeShape | undefined)[]): Part[] =>
    types.flatMap((each) => (each ? { type: each } : []));
  switch (type.kind) {
    case "union":
      return many(...type.members);
    case "array":
    case "set":
      return many(type.element);
    case "map":
      return many(type.key, type.value);
    case "record":
      return many(type.value);
    case "tuple":
      return [...type.elements.map((each, step) => ({ type: each, step })), ...many(type.rest)];
    case "class":
    case "object": {
      const others = type.kind === "object" ? (type.indexes ?? []).map(({ value }) => value) : [];
      return [...fieldsOf(type).map((field) => ({ type: field.type, step: field.name })), ...many(...others)];
    }
    default:
      return [];
  }
}

/** One type on a walk. */
export interface Visit {
  readonly type: TypeShape;
  /** The name of the function that is to be written for it. */
  readonly name: Tokens;
  /** The way to it from the first type, for an error. */
  readonly path: string;
  /** The name of the function for a type inside it. `step` is added to the path. */
  readonly functionFor: (type: TypeShape, step?: string | number) => Tokens;
}

/** The most types that one walk visits. A generic type that grows with each step has no end. */
const MAX_TYPES = 2000;

/** Calls `write` once for a type and for each that it asks for, so that a recursive type gives recursive functions. */
export function walkType(
  root: TypeShape,
  cx: Context,
  write: (visit: Visit) => Tokens,
): { name: Tokens; items: Tokens } {
  const visits = new Map<unknown, Visit>();
  function nameOf(type: TypeShape, path: string): Tokens {
    const key =
      /^(?:number|bigint|boolean|string|null|undefined|date)$/.test(type.kind) && !("pattern" in type)
        ? type.kind
        : type;
    if (!visits.has(key)) {
      if (visits.size === MAX_TYPES)
        throw new RangeError(`\`${describeType(root)}\` reaches more than ${MAX_TYPES} types`);
      const functionFor: Visit["functionFor"] = (part, step) =>
        nameOf(part, step === undefined ? path : `${path}.${step}`);
      visits.set(key, { type, name: cx.fresh(`${type.kind}Walk`), path, functionFor });
    }
    return visits.get(key)!.name;
  }
  const name = nameOf(root, describeType(root));
  const functions: Tokens[] = [];
  for (const visit of visits.values()) functions.push(write(visit));
  return {
    name,
    items: quote`
      #(${functions})*`,
  };
}
