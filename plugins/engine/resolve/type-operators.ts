// `keyof` and indexed access, and the shape of what the resolver cannot work out by itself.

import type * as t from "@babel/types";
import type { TypeShape } from "../../macro/input.js";
import { typeNodesIn } from "./needs-checker.js";
import type { Site } from "./resolvers.js";
import * as shapes from "./shapes.js";

/** The shapes that the checker may know better. */
export const UNSURE = new WeakSet<TypeShape>();

export function unsure(node: t.Node, more: { global?: boolean; reason?: string } = {}): TypeShape {
  const shape = { ...shapes.unknown(node, `\`${shapes.textOf(node)}\` is worked out from other types`), ...more };
  UNSURE.add(shape);
  return shape;
}

/** Whether a node means the same in every use of the generic type that it is in. Only then has the checker an answer for it. */
export function isClosed(node: t.Node, { parameters }: Site): boolean {
  const given = [...(parameters ?? [])].filter(([name, shape]) => shape.kind !== "parameter" || shape.name !== name);
  return (
    given.length === 0 ||
    !typeNodesIn(node).some((each) => each.type === "Identifier" && given.some(([name]) => name === each.name))
  );
}

export function keysOf(node: t.Node, shape: TypeShape | undefined): TypeShape {
  const named =
    shape?.kind === "object" && !shape.indexes?.length
      ? shape.fields
      : shape?.kind === "enum" && node.type === "TSTypeOperator" && node.typeAnnotation.type === "TSTypeQuery"
        ? shape.variants
        : undefined;
  if (named) return shapes.unionOf(named.map(({ name }) => shapes.literalOf(name)));
  return unsure(node);
}

/** The type of `owner[index]`. */
export function indexInto(node: t.Node, owner: TypeShape, index: TypeShape): TypeShape {
  if (index.kind === "union") {
    const members = index.members.map((each) => indexInto(node, owner, each));
    return members.some((each) => UNSURE.has(each)) ? unsure(node) : shapes.unionOf(members);
  }
  if (owner.kind === "unknown") return owner;
  const key = index.kind === "literal" ? String(index.value) : undefined;
  const field = "fields" in owner ? owner.fields.find(({ name }) => name === key) : undefined;
  if (field) return field.optional ? shapes.writtenUnion([field.type, shapes.UNDEFINED]) : field.type;
  if (owner.kind === "class" && owner.base && owner.base !== owner) return indexInto(node, owner.base, index);
  if (owner.kind === "record") return owner.value;
  if (shapes.primitiveKind(index) === "number") {
    if (owner.kind === "array") return owner.element;
    if (owner.kind === "tuple" && !owner.rest && owner.required === owner.elements.length)
      return owner.elements[Number(key)] ?? shapes.unionOf(owner.elements);
  }
  return unsure(node);
}
