import type { Description } from "../description.js";
import { mismatch } from "../invalid-error.js";
import { anyData } from "../wire/any-data.js";
import type { Property } from "../wire/objects.js";
import type { StateOptions } from "../wire/state.js";
import type { TransparentOptions } from "../wire/transparent.js";
import type { WireType } from "../wire-type.js";

/** The parts of a wire type that is no primitive, no date and no union. */
export type Form =
  | {
      readonly kind: "array";
      readonly typeAt: (index: number) => WireType;
      readonly length: number | undefined;
      readonly immutable: boolean | undefined;
    }
  | {
      readonly kind: "map" | "set" | "record";
      readonly key: WireType;
      readonly value: WireType;
      readonly immutable: boolean | undefined;
    }
  | {
      readonly kind: "object";
      readonly properties: readonly Property[];
      readonly immutable: boolean | undefined;
      readonly instanceOf: (() => { readonly prototype: unknown } | undefined) | undefined;
      /** It is an interface with functions, so an instance of any class may stand for it. */
      readonly open?: OpenKind;
      readonly factory?: StateOptions<never, never>["factory"];
    }
  | { readonly kind: "binary"; readonly name: string; readonly length: number | undefined; readonly pinned: boolean }
  | {
      readonly kind: "state";
      readonly options: StateOptions<never, never>;
      readonly describe: (object: unknown) => Description;
    }
  | { readonly kind: "holder"; readonly inner: WireType; readonly options: TransparentOptions<never, never> }
  | { readonly kind: "converted"; readonly type: WireType; readonly into: (value: unknown) => unknown }
  | { readonly kind: "counted"; readonly ofLength: (length: number) => WireType; readonly partial: boolean }
  | { readonly kind: "borrowed"; readonly type: WireType }
  | { readonly kind: "function" | "any" };

/** A `service` is there for its methods, as a logger is. A `record` is data that has a callback, as an event is. */
export type OpenKind = "service" | "record";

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
