import { classChain, type ClassShape, type TypeShape } from "../../macro/api.js";
import { Bitfield, storedFields } from "../registers/bitfield.js";
import { Wrapper } from "../registers/wrapper.js";
import { isDescribed } from "./saved-class.js";
import { withUndefined } from "./wire.js";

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
    const inner = declaration.derives(Bitfield) || declaration.derives(Wrapper) ? onlyField(each) : returned(each);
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
