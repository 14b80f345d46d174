import { QomObject, typeIs, type InterfaceInfo, type ObjectClass } from "./object.js";

/** What an object can be cast to: a class, an interface, or the name of either. */
export type CastTarget = ObjectClass | InterfaceInfo<never> | string;

/** The type that a cast gives. */
export type Cast<Target> = Target extends { readonly prototype: infer Instance }
  ? Instance
  : Target extends string
    ? QomObject
    : Target extends InterfaceInfo<infer Shape>
      ? QomObject & Shape
      : never;

/** `object` as that type, or `undefined` where it is not one. */
export function objectDynamicCast<Target extends CastTarget>(
  object: unknown,
  target: Target,
): Cast<Target> | undefined {
  if (!(object instanceof QomObject)) return undefined;
  const matches = typeof target === "function" ? object instanceof target : typeIs(object.objectType, nameOf(target));
  return matches ? (object as Cast<Target>) : undefined;
}

/** `object` as that type. It throws a `TypeError` where it is not one. */
export function objectCast<Target extends CastTarget>(object: unknown, target: Target): Cast<Target> {
  const result = objectDynamicCast(object, target);
  if (result) return result;
  const found =
    object instanceof QomObject ? `An object of type '${object.objectType.name}'` : "A value that is no QomObject";
  throw new TypeError(`${found} is not a '${nameOf(target)}'.`);
}

function nameOf(target: CastTarget): string {
  return typeof target === "string" ? target : "typeInfo" in target ? target.typeInfo.name : target.name;
}
