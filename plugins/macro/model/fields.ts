// What a type's fields are.

import { quote, type Quotable } from "../../quote/quote.js";
import type { DeriveInput, Field, TypeShape } from "../input.js";
import { classChain, splitNullish } from "../type-shape.js";
import { reprOf } from "./values.js";

/** The fields that one class of a hierarchy adds. */
export interface Level {
  /** Absent for what a mixin gives, with all that is under it. */
  readonly declaration: DeriveInput | undefined;
  readonly fields: readonly Field[];
}

/** A class and its bases, outermost first. A field that is `abstract` is in none. */
export function levelsOf(type: TypeShape | undefined): Level[] {
  const chain = classChain(type);
  const top = chain.at(-1)?.base;
  return [
    ...(top?.kind === "object" ? [{ declaration: undefined, fields: top.fields }] : []),
    ...chain.toReversed().map(({ declaration, fields }) => ({
      declaration,
      fields: storedFields(declaration, fields).filter((field) => !field.abstract),
    })),
  ];
}

/** All the fields of a class or an object type: inherited, merged, intersected and mixed-in ones too. Each has its last declaration. */
export function fieldsOf(type: TypeShape): readonly Field[] {
  if (type.kind === "object") return type.fields;
  return [
    ...new Map(levelsOf(type).flatMap(({ fields }) => fields.map((field) => [field.name, field] as const))).values(),
  ];
}

/** Whether a field holds code and not data. */
export function isFunctionField({ type }: Field): boolean {
  const { present } = splitNullish(type);
  return (present.kind === "union" ? present.members : [present]).every(({ kind }) => kind === "function");
}

/** The fields that an instance of a class has. Those of a bitfield are accessors, and it has `raw` in their place. */
export function storedFields(declaration: DeriveInput, fields = declaration.fields): readonly Field[] {
  const name = declaration.provides("Bitfield") ? reprOf(declaration) : undefined;
  if (!name) return fields;
  const { span, node } = declaration;
  const rawField: Field = {
    name: "raw",
    key: quote`raw`,
    span,
    node,
    doc: undefined,
    type: { kind: "scalar", name },
    annotation: undefined,
    initializer: undefined,
    constant: undefined,
    accessibility: "public",
    optional: false,
    readonly: false,
    abstract: false,
    declared: false,
    computed: false,
    // Like a parameter property, it has a value in every instance without an initializer to show for it.
    parameter: true,
    options: () => undefined,
    attributes: () => [],
    access: (object: Quotable) => quote`${object}.raw`,
  };
  return [rawField];
}
