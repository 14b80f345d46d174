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

export type Keys = readonly (string | number | undefined)[];

/** What a saved instance says of its class. */
export interface ClassHead {
  /** The saved names of its bases, outermost first, and of itself. */
  readonly names: readonly string[];
  /** The names are only those that its place declares. */
  readonly isGuessed: boolean;
  /** Set in a `Layout`. */
  readonly keys?: Keys | undefined;
  /** The layout that it has been found to have, slot for slot and in the current version. */
  sameAs?: Layout | undefined;
}

/** A `field` is in every form, and `code` only in a save file. `presence` says whether a subsection is there. */
export type Role = "field" | "code" | "presence" | "rest";

/** One slot of an instance. All have the same keys in the same order, which keeps the reads of them fast. */
export interface Step {
  readonly role: Role;
  readonly name: string;
  /** Every object has something of that name. */
  readonly isInherited: boolean;
  readonly type: WireType;
  readonly check: WireType["check"];
  readonly quick: number;
  readonly get: VMStateField<Data>["get"];
  readonly set: VMStateField<Data>["set"];
  readonly fixed: boolean;
  readonly origin: VMStateField["origin"];
  readonly isMade: boolean;
  /** Its origin is `given` or `shared`. */
  readonly isForeign: boolean;
  readonly hasGiven: boolean;
  readonly handed: NonNullable<VMStateField["handed"]>;
  readonly varies: NonNullable<VMStateField["varies"]>;
  /** It is a field that is always saved, and depends on no other. */
  readonly isSimple: boolean;
  /** It is a list of primitives, of any length, which the constructor made and the host does not replace. */
  readonly isOwnList: boolean;
  /** Gives what the constructor left in it, where the class has noted just that. */
  readonly initial: ((self: object) => unknown) | undefined;
  readonly section: Section;
  /** The index of the step that says whether its subsection, or the one around that, is there. -1 where it has none. */
  readonly presence: number;
  /** All that the description says of it. */
  readonly field: VMStateField<Data> & FunctionField<Data>;
}

export interface Layout extends ClassHead {
  readonly description: Description;
  /** That of its class. */
  readonly prototype: object;
  readonly steps: readonly Step[];
  readonly keys: Keys;
  /** The names of its first steps, as far as those are simple, and are properties. A loop over an instance's keys reads these fastest. */
  readonly listed: readonly string[];
  /** The steps that hold state: first the fields, and then the functions. */
  readonly fields: readonly Step[];
  /** Those that may hold an object, and in which what the constructor left can be found without its notes. */
  readonly settled: readonly Step[];
  readonly byName: ReadonlyMap<string, Step>;
  readonly loose: boolean;
  /** A load may make an instance without its constructor. */
  readonly complete: boolean;
  /** It was derived by a release that notes what constructors make. */
  readonly knowsWiring: boolean;
  /** Some field may hold something of the host's. */
  readonly hasOpen: boolean;
  /** Some field has a setter; and one that is written by hand, which may do more than to assign. */
  readonly hasSetter: boolean;
  readonly hasOwnSetter: boolean;
  readonly hasRemovable: boolean;
  /** The fields that are watched. */
  readonly watched: readonly VMStateField[];
  /** Some field is a `readonly` scalar. */
  readonly hasConstant: boolean;
  /** All of its fields hold primitives. */
  readonly isFlat: boolean;
  /** An instance may have a hook as a property of its own. */
  readonly mayOwnHooks: boolean;
  /** The last walk that met an instance of it, and whether the class had hooks then. */
  walk: number;
  mayHaveHooks: boolean;
}

const layouts = /* @__PURE__ */ new WeakMap<Description, Layout>();
const exact = /* @__PURE__ */ new WeakMap<object, Layout>();
/** The layouts that were asked for last. Most objects are of a few classes. */
const recent: Layout[] = [];
let replaced = 0;

export function layoutOf(description: Description): Layout {
  return layouts.get(description) ?? layouts.set(description, makeLayout(description)).get(description)!;
}

/** The layout of an object that is of a described class itself, and holds its own fields. Most are. */
export function exactLayoutOf(object: object): Layout | undefined {
  const prototype = Object.getPrototypeOf(object) as object;
  for (let at = 0; at < recent.length; at++) if (recent[at]!.prototype === prototype) return recent[at];
  const layout = exact.get(prototype);
  if (layout) recent[replaced++ % 6] = layout;
  return layout;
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

const HOOKS = ["preSave", "postSave", "validateMigratedState", "preLoad", "postLoad"];

/** Starts a walk's work on a layout. To ask each instance for each hook would be slow. */
export function meetLayout(layout: Layout, walk: number): void {
  const { prototype: of } = layout;
  layout.walk = walk;
  layout.mayHaveHooks =
    layout.mayOwnHooks ||
    "preSave" in of ||
    "postSave" in of ||
    "validateMigratedState" in of ||
    "preLoad" in of ||
    "postLoad" in of;
}

/** The object that has an instance's fields. */
export function selfOf(object: object, { description }: Layout): Data {
  return description.save?.(subjectOf(object)) ?? subjectOf(object);
}

/** Whether a field may have one of the program's objects at one time, and another object at another. */
export function isDoubtful({ varies, borrowed, origin, fixed, type }: VMStateField): boolean {
  return (Boolean(varies ?? borrowed) || (origin === "shared" && !fixed)) && type.form.kind !== "holder";
}

/** Whether a field has what its constructor was given, directly or inside. */
export function hasGiven({ origin, wraps }: Pick<VMStateField, "origin" | "wraps">): boolean {
  return origin === "given" || wraps === true;
}

/** Whether a load may have to know which objects a field had when it was saved. */
export function isWatched(field: VMStateField): boolean {
  return Boolean(field.handed ?? field.removable) || isDoubtful(field);
}

function makeLayout(description: Description): Layout {
  const { levels } = description;
  const steps: Step[] = [];
  for (const level of levels) {
    const presences = new Map<Section, number>();
    const add = (role: Role, field: Step["field"], section: Section, owner = section): number =>
      steps.push(stepOf(role, field, section, level, presences.get(owner) ?? -1)) - 1;
    for (const field of level.fields) add("field", field, level);
    for (const section of level.optional) {
      const owner = level.optional.find(({ subsections }) => subsections.includes(section)) ?? level;
      presences.set(section, add("presence", { name: "", type: bool }, section, owner));
      for (const field of section.fields) add("field", field, section);
    }
    for (const field of level.graph?.functions ?? []) add("code", { ...field, type: functionField }, level);
    if (level === description && description.isOpen) add("rest", restField(description), level);
  }
  const fields = ["field", "code", "rest"].flatMap((role) => steps.filter((step) => step.role === role));
  const complete = levels.every(({ graph }) => graph?.complete);
  const unlisted = steps.findIndex(({ isSimple, get, set }) => !isSimple || (get ?? set));
  return {
    names: description.names,
    isGuessed: false,
    sameAs: undefined,
    description,
    prototype: description.type.prototype,
    steps,
    listed: steps.slice(0, unlisted < 0 ? undefined : unlisted).map(({ name }) => name),
    keys: steps.map(({ role, name }) => (role === "presence" ? undefined : name)),
    fields,
    settled: fields.filter(({ check, fixed, initial }) => !check && (fixed || initial)),
    byName: new Map(fields.map((step) => [step.name, step])),
    loose: levels.some(({ graph }) => graph?.loose),
    complete,
    knowsWiring: levels.some(({ graph }) => graph),
    hasOpen: steps.some(({ type }) => type.mayBeHosts),
    hasSetter: steps.some(({ set }) => set),
    hasOwnSetter: levels.some(({ graph, allFields }) => !graph && allFields.some(({ set }) => set)),
    hasRemovable: steps.some(({ field }) => field.removable),
    watched: steps.map(({ field }) => field).filter(isWatched),
    hasConstant: steps.some(({ field }) => field.constant),
    isFlat: steps.every(({ check }) => check),
    mayOwnHooks: !complete || description.isOpen || fields.some(({ name }) => HOOKS.includes(name)),
    walk: -1,
    mayHaveHooks: true,
  };
}

function stepOf(role: Role, field: Step["field"], section: Section, level: Description, presence: number): Step {
  const {
    name,
    type,
    get,
    set,
    fixed = false,
    origin,
    removable,
    handed = removable ?? false,
    when,
    lengthField,
  } = field;
  const { form } = type;
  const parts = level.graph?.parts;
  const at = parts?.fields.indexOf(name) ?? -1;
  const among = (self: object): unknown => (parts!.of(self) as unknown[] | undefined)?.[at];
  return {
    role,
    name,
    isInherited: name in Object.prototype,
    type,
    check: type.check,
    quick: type.quick,
    get,
    set,
    fixed,
    origin,
    isMade: origin === "made",
    isForeign: origin === "given" || origin === "shared",
    hasGiven: hasGiven(field),
    handed,
    varies: field.varies ?? false,
    isSimple: role === "field" && section === level && !when && lengthField === undefined,
    isOwnList:
      form.kind === "array" &&
      form.element?.check !== undefined &&
      form.length === undefined &&
      !form.immutable &&
      origin === "made" &&
      !handed &&
      (fixed || at >= 0),
    initial: at < 0 ? undefined : parts!.fields.length > 1 ? among : parts!.of,
    section,
    presence,
    field,
  };
}

/** The properties that no field declares, as one object. */
function restField(description: Description): Step["field"] {
  return {
    name: REST_KEY,
    type: untyped,
    handed: "unsure",
    get: (self) => othersOf(self, description),
    set(self, others: Data): void {
      for (const key of Object.keys(othersOf(self, description))) if (!Object.hasOwn(others, key)) delete self[key];
      for (const key of Object.keys(others))
        if (!description.keys.has(key) && (Object.hasOwn(self, key) || !(key in self))) put(self, key, others[key]);
    },
  };
}
