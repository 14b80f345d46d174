// Lowers a shape. This is the one place that decides what kind of value a type has.

import { VALUE_CLASSES } from "../../../runtime/values/classes.js";
import type { TypeShape } from "../input.js";
import { SCALARS } from "../scalars.js";
import { classChain } from "../type-shape.js";
import { holdsItself } from "./cycles.js";
import { fieldsOf } from "./fields.js";
import type { Lowered, LoweredCase, LoweredField } from "./lowered.js";
import { orderCases } from "./order-cases.js";

type Of<Kind extends TypeShape["kind"]> = TypeShape & { kind: Kind };
type Head = { readonly kind: Lowered["kind"]; readonly tag?: string } & Readonly<Record<string, unknown>>;

const TAGS = { number: "Number", bigint: "BigInt", boolean: "Boolean", string: "String" } as const;
type Primitive = keyof typeof TAGS;

/** The row of each global type that is a value class. */
const ROWS = new Map(
  Object.entries(VALUE_CLASSES).flatMap(([row, { types = [row] }]) => types.map((type) => [type, row] as const)),
);

const lowered = new WeakMap<TypeShape, Lowered>();

/** A type as a derive prints it. Its parts are lowered when they are first read. */
export function lower(shape: TypeShape): Lowered {
  if (!lowered.has(shape)) {
    const head = headOf(shape);
    lowered.set(shape, Object.assign(new (CLASSES[head.kind] ?? Leaf)(shape as never), head) as unknown as Lowered);
  }
  return lowered.get(shape)!;
}

function headOf(shape: TypeShape): Head {
  switch (shape.kind) {
    case "scalar": {
      const { primitive } = SCALARS[shape.name];
      return { kind: "primitive", tag: TAGS[primitive], primitive, scalar: shape.name };
    }
    case "number":
    case "bigint":
    case "boolean":
      return { kind: "primitive", tag: TAGS[shape.kind], primitive: shape.kind };
    case "string":
      return { kind: "primitive", tag: "String", primitive: "string", pattern: shape.pattern };
    case "literal":
      return { kind: "literal", tag: TAGS[typeof shape.value as Primitive], value: shape.value };
    case "enum":
      return { kind: "enum", tag: TAGS[typeof (shape.variants[0]?.value ?? 0) as Primitive] };
    case "null":
      return { kind: "null", tag: "Null" };
    case "undefined":
      return { kind: "undefined", tag: "Undefined" };
    case "function":
      return { kind: "function", tag: "Function" };
    case "date":
      return globalHead("Date")!;
    case "typedArray":
      return { kind: "binary", tag: shape.name, name: shape.name, scalar: shape.element };
    case "buffer":
      return { kind: "binary", tag: shape.name, name: shape.name, scalar: "u8" };
    case "array":
      return { kind: "list", tag: "Array", readonly: shape.readonly };
    case "tuple":
      return { kind: "tuple", tag: "Array", readonly: shape.readonly };
    case "set":
      return { kind: "set", tag: "Set", readonly: shape.readonly };
    case "map":
      return { kind: "map", tag: "Map", readonly: shape.readonly };
    case "record":
      return { kind: "record", tag: "Object", readonly: shape.readonly };
    case "class":
      return { kind: "instance", tag: "Object" };
    case "object":
      return !shape.declaration && shape.fields.length === 0 && !shape.indexes?.length
        ? { kind: "any", takes: "present" }
        : { kind: "struct", tag: "Object" };
    case "union":
      return { kind: "union" };
    case "parameter":
      return { kind: "parameter", name: shape.name };
    case "unknown": {
      const { text, reason, global, globalName } = shape;
      if (text === "never") return { kind: "never" };
      if (text === "any" || text === "unknown" || text === "object")
        return { kind: "any", takes: text === "object" ? "objects" : "all" };
      return globalHead(globalName ?? (global ? text : "")) ?? { kind: "opaque", reason };
    }
  }
}

function globalHead(name: string): Head | undefined {
  if (name === "Function" || name === "VoidFunction") return { kind: "function", tag: "Function" };
  const row = ROWS.get(name);
  if (row === "Buffer") return { kind: "binary", tag: "Uint8Array", name, scalar: "u8" };
  return row === undefined ? undefined : { kind: "value", tag: row, name, hasText: "parse" in VALUE_CLASSES[row]! };
}

/** What every kind has. The getters are on prototypes, for the reason that `lazyShape` gives. */
class Leaf<Shape extends TypeShape = TypeShape> {
  constructor(readonly shape: Shape) {}

  get declaration(): Lowered["declaration"] {
    const shape: TypeShape = this.shape;
    const own = "declaration" in shape ? shape.declaration : undefined;
    return shape.kind === "class" ? own : (shape.alias?.declaration ?? own);
  }

  get parts(): readonly Lowered[] {
    return [];
  }

  get holdsItself(): boolean {
    return holdsItself(this as unknown as Lowered);
  }
}

class Sequence extends Leaf<Of<"array">> {
  get element(): Lowered {
    return lower(this.shape.element);
  }

  override get parts(): readonly Lowered[] {
    return [this.element];
  }
}

class Tuple extends Leaf<Of<"tuple">> {
  get elements(): readonly Lowered[] {
    return this.shape.elements.map(lower);
  }

  get required(): number {
    return this.shape.required ?? this.shape.elements.length;
  }

  get rest(): Lowered | undefined {
    return this.shape.rest && lower(this.shape.rest);
  }

  override get parts(): readonly Lowered[] {
    return this.rest ? [...this.elements, this.rest] : this.elements;
  }
}

class Keyed extends Leaf<Of<"map" | "record">> {
  get key(): Lowered {
    return lower(this.shape.key);
  }

  get value(): Lowered {
    return lower(this.shape.value);
  }

  override get parts(): readonly Lowered[] {
    return this.shape.kind === "map" ? [this.key, this.value] : [this.value];
  }
}

class Fielded extends Leaf<Of<"object" | "class">> {
  #fields: readonly LoweredField[] | undefined;

  get fields(): readonly LoweredField[] {
    return (this.#fields ??= fieldsOf(this.shape).map((field) => new LazyField(field)));
  }

  get indexes(): { readonly key: Lowered; readonly value: Lowered }[] {
    const owners = this.shape.kind === "object" ? [this.shape] : classChain(this.shape);
    const indexes = owners.find((each) => each.indexes?.length)?.indexes ?? [];
    return indexes.map(({ key, value }) => ({ key: lower(key), value: lower(value) }));
  }

  override get parts(): readonly Lowered[] {
    if (this.shape.kind === "class") return [];
    return [...this.fields.map(({ type }) => type), ...this.indexes.map(({ value }) => value)];
  }
}

class Union extends Leaf<Of<"union">> {
  #members: readonly Lowered[] | undefined;
  #cases: [readonly LoweredCase[] | undefined] | undefined;

  get members(): readonly Lowered[] {
    return (this.#members ??= this.shape.members.map(lower));
  }

  get cases(): readonly LoweredCase[] | undefined {
    return (this.#cases ??= [orderCases(this.members)])[0];
  }

  override get parts(): readonly Lowered[] {
    return this.members;
  }
}

const CLASSES: Partial<Record<Lowered["kind"], new (shape: never) => object>> = {
  list: Sequence,
  set: Sequence,
  tuple: Tuple,
  map: Keyed,
  record: Keyed,
  struct: Fielded,
  instance: Fielded,
  union: Union,
};

/** A derive that passes over a field never has its type resolved. */
class LazyField implements LoweredField {
  constructor(readonly field: LoweredField["field"]) {}

  get type(): Lowered {
    return lower(this.field.type);
  }
}

/** The name of a global class whose instances are no more than their text, if a type is one. */
export function textClassOf(shape: TypeShape): string | undefined {
  const type = shape.kind === "unknown" ? lower(shape) : undefined;
  return type?.kind === "value" && type.hasText ? type.name : undefined;
}
