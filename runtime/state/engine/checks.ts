// The checks of a value against its declared type, which a save and a load both make.

import { mismatch, refuse } from "../invalid-error.js";
import type { Form, LeafType, WireType } from "../wire-type.js";
import { isUntyped, memberFor } from "./form.js";
import type { Kind, Node } from "./graph.js";

/** What a mismatch calls the values of each form. */
const EXPECTED: Readonly<Record<string, string>> = {
  array: "an array",
  map: "a Map",
  set: "a Set",
  record: "a plain object",
  object: "a plain object",
  date: "a Date",
  state: "an object that derives ToMigrationState",
  holder: "an object that has toSavedValue",
  function: "a function",
};

/** Refuses a kind of value that a type cannot have. `found` is shown. */
export function checkKind(type: WireType, kind: Kind, found: unknown): void {
  const { form } = type;
  const wanted = form?.kind ?? (type.layout === "date" ? "date" : undefined);
  if (wanted === kind || isUntyped(type)) return;
  if (wanted === undefined) (type as LeafType<unknown>).check(found);
  const fits =
    kind === "instance"
      ? wanted === "state" || wanted === "object"
      : kind === "named"
        ? wanted === "function" || (form?.kind === "object" && form.open !== undefined)
        : kind === "closure"
          ? wanted === "function"
          : wanted === "record" && (kind === "object" || kind === "array");
  if (!fits) mismatch(form?.kind === "binary" ? form.name : EXPECTED[wanted!]!, found);
}

/** Checks a primitive, and gives it as it is saved. */
export function checkPrimitive(type: WireType, value: unknown): unknown {
  if (typeof value === "symbol") refuse("a symbol cannot be saved");
  if (isUntyped(type)) return value;
  if (type.check) return type.check(value);
  return mismatch(type.form?.kind === "binary" ? type.form.name : EXPECTED[type.form?.kind ?? "date"]!, value);
}

/** Whether a value is `null` or `undefined` in a class that has those everywhere. A conversion still sees it. */
export function isExcused({ loose }: Node, { form }: WireType, value: unknown): boolean {
  return loose && (value === null || value === undefined) && form?.kind !== "converted";
}

/** Refuses an instance that lacks what the interface that it stands for has. */
export function checkHasProperties(instance: object, { properties }: Form & { kind: "object" }): void {
  const lacking = properties.find(([name, , optional]) => !optional && !(name in instance));
  if (lacking) mismatch(`an object that has \`${lacking[0]}\``, instance);
}

/** Refuses a plain object that lacks a property whose type does not allow `undefined`. */
export function checkLacking({ properties }: Form & { kind: "object" }, has: (name: string) => boolean): void {
  for (const [name, type] of properties) {
    try {
      if (!has(name)) checkPrimitive(memberFor(type, undefined), undefined);
    } catch (error) {
      refuse((error as { reason: string }).reason, name);
    }
  }
}

/** Refuses a property of later data that none of its declared types has. A constant or wiring is often of a wider type. */
export function checkNoExtras({ keys, checked, constant }: Node): void {
  const forms = [checked!].flat().map(({ form }) => form);
  if (constant) return;
  const isDeclared = (key: unknown): boolean =>
    forms.some(
      (form) => form?.kind !== "object" || form.open === "service" || form.properties.some(([name]) => name === key),
    );
  const extra = keys!.find((key) => !isDeclared(key));
  if (extra !== undefined) refuse("its declared type has no such property", extra as string);
}

/** Checks a primitive from a file. A number may have become a bigint in a later version of the class. */
export function checkSaved(type: WireType, value: unknown): unknown {
  const { layout } = type;
  const isWider = (layout === "u64" || layout === "i64" || layout === "bigint") && Number.isInteger(value);
  return checkPrimitive(type, isWider ? BigInt(value as number) : value);
}
