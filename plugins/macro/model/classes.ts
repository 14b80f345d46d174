// What a class stands as, by its derives and its bases.

import type { ClassShape, DeriveInput, TypeShape } from "../input.js";
import { classChain, withUndefined } from "../type-shape.js";
import { storedFields } from "./fields.js";

/** Whether a type is one of qderive's own classes, or descends from it. */
export function descendsFrom(type: TypeShape | undefined, name: string): boolean {
  return classChain(type).some(({ declaration }) => declaration.builtin && declaration.name === name);
}

/** Whether a class says how it is saved: by `ToMigrationState`, in a `.d.ts` file, or by hand. */
export function isDescribed(declaration: DeriveInput): boolean {
  return (
    declaration.provides("ToMigrationState") ||
    declaration.members.some((member) => member.static && member.name === "vmstate")
  );
}

/** What a class that is saved as one value stands as. */
export interface SavedValue {
  readonly type: TypeShape;
  /** A subclass that adds a field, which would be lost. */
  readonly adding: ClassShape | undefined;
}

/** The value of a bitfield, of a wrapper, or of any class with `toSavedValue`. A description of its own comes first. */
export function savedValueOf(type: ClassShape): SavedValue | undefined {
  const chain = classChain(type);
  for (const [index, each] of chain.entries()) {
    const { declaration } = each;
    if (isDescribed(declaration)) return undefined;
    const isOneField = declaration.provides("Bitfield") || declaration.provides("Wrapper");
    const inner = isOneField ? onlyField(each) : returned(each);
    if (inner) return { type: inner, adding: chain.slice(0, index).find(({ fields }) => fields.length > 0) };
  }
  return undefined;
}

function onlyField({ declaration, fields }: ClassShape): TypeShape | undefined {
  const [field] = storedFields(declaration, fields);
  return field && withUndefined(field.type, field.optional);
}

function returned(type: ClassShape): TypeShape | undefined {
  const method = type.memberType("toSavedValue");
  return method?.kind === "function" ? method.returns : undefined;
}
