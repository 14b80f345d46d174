// Which member of a union a value is.

import type { Field, TypeShape } from "../input.js";
import type { Constant } from "../scalars.js";
import { classChain } from "../type-shape.js";
import { fieldsOf } from "./fields.js";
import type { Lowered, LoweredCase } from "./lowered.js";
import { valuesOf } from "./values.js";

/** How a plain object tells that it is of one member: it has `key`, with one of `values` if there are any. */
export interface Discriminant {
  readonly type: TypeShape;
  readonly key?: string;
  readonly values?: readonly Constant[];
}

/**
 * Puts object types in an order in which each can be told from those after it: by a key whose literal types differ, or by a key that
 * it alone has. The last needs no test. The given order is kept where it works. `undefined` where there is no way.
 */
export function discriminate(types: readonly TypeShape[]): Discriminant[] | undefined {
  const fields = new Map(types.map((type) => [type, fieldsOf(type)]));
  const named = (type: TypeShape, name: string): Field | undefined =>
    fields.get(type)!.find((field) => field.name === name);
  for (const { name } of types.length > 1 ? fields.get(types[0]!)! : []) {
    const lists = types
      .map((type) => named(type, name))
      .map((field) => (field && !field.optional ? valuesOf(field.type) : undefined));
    if (lists.every((list) => list !== undefined) && new Set(lists.flat()).size === lists.flat().length)
      return lists.map((values, index) => ({ type: types[index]!, key: name, values }));
  }

  const left = new Set(types);
  /** How many of the types that are left have each key. One with an index signature has every key. */
  const holders = new Map<string, number>();
  let open = 0;
  const isOpen = (type: TypeShape): number =>
    Number(type.kind === "record" || (type.kind === "object" && Boolean(type.indexes?.length)));
  function count(type: TypeShape, step: number): void {
    open += step * isOpen(type);
    for (const { name } of fields.get(type)!) holders.set(name, (holders.get(name) ?? 0) + step);
  }
  function next(): Discriminant | undefined {
    for (const type of left) {
      if (left.size === 1) return { type };
      const own = fields.get(type)!.find(({ name, optional }) => !optional && holders.get(name) === 1);
      if (own && open === isOpen(type)) return { type, key: own.name };
    }
    return undefined;
  }
  for (const type of left) count(type, 1);
  const ordered: Discriminant[] = [];
  for (let each; (each = next()); ordered.push(each)) {
    left.delete(each.type);
    count(each.type, -1);
  }
  return left.size === 0 ? ordered : undefined;
}

/** Constants come first, then instances, and then the others by their tags. */
export function orderCases(members: readonly Lowered[]): LoweredCase[] | undefined {
  const cases: LoweredCase[] = [];
  const byTag = new Map<string | undefined, Lowered[]>();
  for (const type of members) {
    const values = valuesOf(type.shape);
    const tag = type.shape.kind === "object" ? "Object" : type.tag;
    if (values) cases.push({ type, values });
    else if (type.kind !== "instance") (byTag.get(tag) ?? byTag.set(tag, []).get(tag)!).push(type);
  }
  // A subclass has to be tried before its base.
  const instances = members.filter(({ kind }) => kind === "instance");
  for (const type of instances.sort((a, b) => classChain(b.shape).length - classChain(a.shape).length))
    cases.push({ type });
  for (const [tag, alike] of byTag) {
    const byShape = new Map(alike.map((type) => [type.shape, type]));
    const told = tag === "Object" || alike.length === 1 ? discriminate([...byShape.keys()]) : undefined;
    if (tag === undefined || !told) return undefined;
    for (const each of told) cases.push({ ...each, type: byShape.get(each.type)!, tag });
  }
  return cases;
}
