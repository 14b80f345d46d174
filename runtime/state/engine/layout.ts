// A class's description as one flat list: the slots that each of its instances has in a graph.

import { isObject, put, type Data } from "../../values/data.js";
import type { FunctionField } from "../class-spec.js";
import {
  descriptionOf,
  othersOf,
  REST_KEY,
  subjectOf,
  type Description,
  type Section,
  type VMStateField,
} from "../description.js";
import type { StateOptions, WireType } from "../wire-type.js";
import { functionField, untyped } from "../wire/code.js";
import { bool } from "../wire/numbers.js";
import { describeAs } from "../wire/state.js";
import type { ClassHead, Keys } from "./graph.js";

/** A `field` is in every form, and `code` only in a save file. `presence` says whether a subsection is there. */
export type Role = "field" | "code" | "presence" | "rest";

/** One slot of an instance. All have the same keys in the same order, which keeps the reads of them fast. */
export interface Step {
  readonly role: Role;
  readonly name: string;
  readonly type: WireType;
  readonly check: WireType["check"];
  readonly get: VMStateField<Data>["get"];
  readonly set: VMStateField<Data>["set"];
  readonly fixed: boolean;
  readonly origin: VMStateField["origin"];
  readonly handed: boolean;
  /** What is in it may be the host's. */
  readonly isOpen: boolean;
  /** It is a field that is always saved, and depends on no other. */
  readonly isSimple: boolean;
  /** Gives what the constructor left in it, where the class has noted just that. */
  readonly initial: ((self: object) => unknown) | undefined;
  readonly section: Section;
  /** All that the description says of it. */
  readonly field: VMStateField<Data> & FunctionField<Data>;
}

export interface Layout extends ClassHead {
  readonly description: Description;
  readonly steps: readonly Step[];
  readonly keys: Keys;
  /** The steps that hold state: first the fields, and then the functions. */
  readonly fields: readonly Step[];
  readonly byName: ReadonlyMap<string, Step>;
  readonly loose: boolean;
  /** A load may make an instance without its constructor. */
  readonly complete: boolean;
  /** It was derived by a release that notes what constructors make. */
  readonly knowsWiring: boolean;
  /** Some field may hold something of the host's. */
  readonly hasOpen: boolean;
  /** Some field has a setter. */
  readonly hasSetter: boolean;
  /** Some field is a `readonly` scalar. */
  readonly hasConstant: boolean;
}

const layouts = /* @__PURE__ */ new WeakMap<Description, Layout>();
const exact = /* @__PURE__ */ new WeakMap<object, Layout>();

export function layoutOf(description: Description): Layout {
  return layouts.get(description) ?? layouts.set(description, makeLayout(description)).get(description)!;
}

/** The layout of an object that is of a described class itself, and holds its own fields. Most are. */
export function exactLayoutOf(object: object): Layout | undefined {
  return exact.get(Object.getPrototypeOf(object) as object);
}

/** The layout of any instance, in a place with these options. */
export function layoutFor(object: unknown, options?: StateOptions<never, never>): Layout {
  const known = options?.typeArguments || !isObject(object) ? undefined : exactLayoutOf(object);
  if (known) return known;
  const layout = layoutOf(options ? describeAs(options, object) : descriptionOf(object));
  const { type, save } = layout.description;
  if (!save && !options?.typeArguments && Object.getPrototypeOf(object) === type.prototype)
    exact.set(type.prototype, layout);
  return layout;
}

/** The object that has an instance's fields. */
export function selfOf(object: object, { description }: Layout): Data {
  return description.save?.(subjectOf(object)) ?? subjectOf(object);
}

function makeLayout(description: Description): Layout {
  const { levels } = description;
  const steps = levels.flatMap((level) => [
    ...level.fields.map((field) => stepOf("field", field, level, level)),
    ...level.optional.flatMap((section) => [
      stepOf("presence", { name: "", type: bool }, section, level),
      ...section.fields.map((field) => stepOf("field", field, section, level)),
    ]),
    ...(level.graph?.functions ?? []).map((field) => stepOf("code", { ...field, type: functionField }, level, level)),
  ]);
  if (description.isOpen) steps.push(stepOf("rest", restField(description), description, description));
  const fields = ["field", "code", "rest"].flatMap((role) => steps.filter((step) => step.role === role));
  return {
    names: levels.map(({ name }) => name),
    description,
    steps,
    keys: steps.map(({ role, name }) => (role === "presence" ? undefined : name)),
    fields,
    byName: new Map(fields.map((step) => [step.name, step])),
    loose: levels.some(({ graph }) => graph?.loose),
    complete: levels.every(({ graph }) => graph?.complete),
    knowsWiring: levels.some(({ graph }) => graph),
    hasOpen: steps.some(({ isOpen }) => isOpen),
    hasSetter: steps.some(({ set }) => set),
    hasConstant: steps.some(({ field }) => field.constant),
  };
}

function stepOf(role: Role, field: Step["field"], section: Section, level: Description): Step {
  const { name, type, get, set, fixed = false, origin, handed = false, when, lengthField } = field;
  const parts = level.graph?.parts;
  const at = parts?.fields.indexOf(name) ?? -1;
  const among = (self: object): unknown => (parts!.of(self) as unknown[] | undefined)?.[at];
  return {
    role,
    name,
    type,
    check: type.check,
    get,
    set,
    fixed,
    origin,
    handed,
    isOpen: mayHoldHosts(type),
    isSimple: role === "field" && section === level && !when && lengthField === undefined,
    initial: at < 0 ? undefined : parts!.fields.length > 1 ? among : parts!.of,
    section,
    field,
  };
}

/** Whether a value of a type may itself be a function or an object of the host's. */
export function mayHoldHosts({ present, pick, form }: WireType): boolean {
  if (present) return mayHoldHosts(present);
  return (
    pick !== undefined ||
    form?.kind === "function" ||
    form?.kind === "any" ||
    (form?.kind === "object" && form.open !== undefined)
  );
}

/** The properties that no field declares, as one object. */
function restField(description: Description): Step["field"] {
  return {
    name: REST_KEY,
    type: untyped,
    get: (self) => othersOf(self, description),
    set(self, others: Data): void {
      for (const key of Object.keys(othersOf(self, description))) if (!Object.hasOwn(others, key)) delete self[key];
      for (const key of Object.keys(others))
        if (!description.keys.has(key) && (Object.hasOwn(self, key) || !(key in self))) put(self, key, others[key]);
    },
  };
}
