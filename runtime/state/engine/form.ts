import { mismatch } from "../invalid-error.js";
import type { Form, WireType } from "../wire-type.js";
import { anyData } from "../wire/any-data.js";

/** Whether a type says nothing of its values. */
export function isUntyped(type: WireType): boolean {
  return type === anyData || type.form?.kind === "any";
}

/** The member of a union that a value has, or else the type itself. */
export function memberFor(declared: WireType, value: unknown): WireType {
  let type = declared;
  if (type.form?.kind === "borrowed") type = type.form.type;
  while (type.pick && !isUntyped(type)) type = type.pick(value) ?? mismatch("a member of the union", value);
  return type;
}

type Factory = (owner: unknown, key: unknown, name?: string) => unknown;

/** The function that makes what the live state lacks, where the field has one. */
export function factoryOf(form: Form | undefined): Factory | undefined {
  const factory = form && ("options" in form ? form.options.factory : "factory" in form ? form.factory : undefined);
  return factory as Factory | undefined;
}

/** The type of the property `key` of a plain object. One that the declared type does not have may hold anything. */
export function propertyType(form: Form | undefined, key: string): WireType {
  if (form?.kind === "record") return form.value;
  return (form?.kind === "object" && form.properties.find(([name]) => name === key)?.[1]) || anyData;
}

/** The type of the value at `index` among those of a collection, in which a map's keys and values take turns. */
export function elementType(form: Form | undefined, index: number): WireType {
  if (form?.kind === "array") return form.typeAt(index);
  if (!form || !("key" in form)) return anyData;
  return form.kind === "set" || (form.kind === "map" && index % 2 === 0) ? form.key : form.value;
}
