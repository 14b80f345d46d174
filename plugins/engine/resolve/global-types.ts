import type { Field, TypeShape } from "../../macro/input.js";
import { SCALARS, type ScalarName } from "../../macro/scalars.js";
import { splitNullish } from "../../macro/type-shape.js";
import { FieldNode, type FieldChanges } from "../input/field.js";
import { arrayOf, functionOf, lazyShape, objectOf, withMarksOf, withParts } from "./shapes.js";

/** Gives a type argument by its position. */
type Argument = (index: number) => TypeShape;

const TYPED_ARRAYS = new Map<string, ScalarName>([
  ...Object.entries(SCALARS).flatMap(([name, { view }]) =>
    name === "size" ? [] : [[`${view}Array`, name as ScalarName] as const],
  ),
  ["Uint8ClampedArray", "u8"],
]);

function keyed(kind: "map" | "record", argument: Argument, readonly: boolean): TypeShape {
  return lazyShape({ kind, readonly }, { key: () => argument(0), value: () => argument(1) });
}

function mapFields(shape: TypeShape, change: (field: Field) => FieldChanges | undefined): TypeShape | undefined {
  if (shape.kind !== "object") return undefined;
  const fields = (): Field[] =>
    shape.fields.flatMap((field) => {
      const changes = change(field);
      return changes && field instanceof FieldNode ? [field.with(changes)] : [];
    });
  return withParts(
    objectOf(fields, () => shape.indexes ?? []),
    { madeFrom: () => [shape] },
  );
}

function selectFields(argument: Argument, keep: boolean): TypeShape | undefined {
  const keys = argument(1);
  const names = (keys.kind === "union" ? keys.members : [keys]).map((key) =>
    key.kind === "literal" ? String(key.value) : undefined,
  );
  const owner = argument(0);
  if (names.includes(undefined) || (owner.kind === "object" && owner.indexes?.length)) return undefined;
  return mapFields(owner, ({ name }) => (names.includes(name) === keep ? {} : undefined));
}

/** `readonly T[]` and `Readonly<T>`. */
export function readonlyOf(shape: TypeShape): TypeShape {
  if ("readonly" in shape) return withMarksOf(shape, withParts(shape, { readonly: true, alias: undefined }));
  return mapFields(shape, () => ({ readonly: true })) ?? shape;
}

const GLOBAL_TYPES = new Map<string, (argument: Argument) => TypeShape | undefined>([
  ["Array", (argument) => arrayOf(() => argument(0))],
  ["ReadonlyArray", (argument) => arrayOf(() => argument(0), true)],
  ["Set", (argument) => arrayOf(() => argument(0), false, "set")],
  ["ReadonlySet", (argument) => arrayOf(() => argument(0), true, "set")],
  ["Map", (argument) => keyed("map", argument, false)],
  ["ReadonlyMap", (argument) => keyed("map", argument, true)],
  ["Record", (argument) => keyed("record", argument, false)],
  ["Date", () => ({ kind: "date" })],
  ["ArrayBuffer", () => ({ kind: "buffer", name: "ArrayBuffer" })],
  ["DataView", () => ({ kind: "buffer", name: "DataView" })],
  ["Function", (argument) => functionOf(() => argument(0))],
  ["Readonly", (argument) => readonlyOf(argument(0))],
  ["NonNullable", (argument) => withMarksOf(argument(0), splitNullish(argument(0)).present)],
  ["Partial", (argument) => mapFields(argument(0), () => ({ optional: true }))],
  ["Required", (argument) => mapFields(argument(0), () => ({ optional: false }))],
  ["Pick", (argument) => selectFields(argument, true)],
  ["Omit", (argument) => selectFields(argument, false)],
]);

/** The shape of a type from the standard library, where it has one. */
export function globalType(name: string, argument: Argument): TypeShape | undefined {
  const element = TYPED_ARRAYS.get(name);
  return element ? { kind: "typedArray", name, element } : GLOBAL_TYPES.get(name)?.(argument);
}
