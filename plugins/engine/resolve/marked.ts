// An alias that has attributes says more than the type that it names, so it has to outlast the steps that would drop its name.

import type { DeriveInput, TypeShape } from "../../macro/input.js";

function hasAttributes(declaration: DeriveInput): boolean {
  const { annotations } = declaration as { annotations?: readonly { macro: { macro: string } }[] };
  return annotations?.some(({ macro }) => macro.macro === "attribute") === true;
}

/** The outermost such alias that names a type. */
export function markOf({ alias }: TypeShape): DeriveInput | undefined {
  return alias && (hasAttributes(alias.declaration) ? alias.declaration : markOf(alias.target));
}

/** The first such alias of a primitive or a collection that a type is spelled with. The checker knows those only by what they name. */
export function frailMarkIn(shape: TypeShape, depth = 0): DeriveInput | undefined {
  if (shape.kind === "object" || shape.kind === "class" || depth > 8) return undefined;
  const parts =
    shape.written ??
    ("members" in shape
      ? shape.members
      : "elements" in shape
        ? shape.elements
        : "key" in shape
          ? [shape.key, shape.value]
          : shape.kind === "array" || shape.kind === "set"
            ? [shape.element]
            : []);
  return parts.reduce((found, part) => found ?? frailMarkIn(part, depth + 1), markOf(shape));
}
