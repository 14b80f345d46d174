import type { GraphSpec, Holding } from "./class-spec.js";
import { mismatch, refuse } from "./invalid-error.js";
import { privateFieldsOf } from "../values/private-fields.js";
import { isObject, type Data } from "../values/data.js";
import type { Entered } from "./walk.js";
import { withKeys, type WireType } from "./wire-type.js";

/** The methods that a saved class may have. Each is called once for each object. */
export interface MigrationHooks<Source = never> {
  /** Before a save reads this object. */
  preSave?(): void;
  /** After a save, also one that failed. */
  postSave?(): void;
  /** Before anything is written. It refuses a load by throwing, and must not keep `source`, which may borrow the input. */
  validateMigratedState?(source: Source, versionId: number): void;
  /** After every check, and before the first write. */
  preLoad?(): void;
  /** After the last write. Nested objects come before their owner. */
  postLoad?(versionId: number): void;
}

/** What a field was up to some version. */
export interface FormerField {
  /** The last version in which it was so. */
  readonly until: number;
  readonly name?: string;
  readonly type?: WireType;
  /** Turns the old value into one of today's type. */
  readonly upgrade?: (old: never) => unknown;
}

/** One field of a description. */
export interface VMStateField<Self = never> extends Holding<Self> {
  readonly type: WireType;
  /** Its name in a save file. The default is `name`. */
  readonly wireName?: string;
  /** The first version that has it. */
  readonly since?: number;
  /** It is saved only when this holds. On a load, `self` shows the values that were read before it. */
  readonly when?: (self: Self, versionId: number) => boolean;
  /** Its value where a save does not have it. */
  readonly default?: () => unknown;
  /** It keeps its live value where a save does not have it. */
  readonly keep?: boolean;
  /** A snapshot has no key for it while it is `undefined`. */
  readonly optional?: boolean;
  /** The earlier field that holds its length. */
  readonly lengthField?: string;
  /** Zero bytes around it in a payload, which a load skips. */
  readonly unusedBefore?: number;
  readonly unusedAfter?: number;
  /** Oldest first. */
  readonly was?: readonly FormerField[];
  /** It holds an object, and always the same one. */
  readonly fixed?: boolean;
  /** It is an array that its class adds to and removes from, so its indexes mean nothing. */
  readonly list?: boolean;
  /** Its class puts other instances or views into it. With `shared`, some may be the module's. With `given`, it has not made them all. */
  readonly varies?: boolean | "shared" | "given";
  /** What a constructor leaves in it, or among its elements, is the program's, and its class later puts other objects there. */
  readonly borrowed?: "itself" | "elements";
  /** What a constructor makes for it may have inside what that constructor was given. */
  readonly wraps?: boolean;
  /** Its class changes the instance in it, and puts no other there. So that is no constant, even where a module holds it. */
  readonly written?: boolean;
  /** It is a `readonly` scalar, so an object that has another value in it is another object. */
  readonly constant?: boolean;
  /** @internal To read it finishes its object's set-up, so the end of a constructor does not. */
  readonly deferred?: boolean;
  /** Its type has binaries whose bytes never change. */
  readonly rom?: boolean;
  /** The host swaps what is in it, so a load writes only into the very object that was saved. */
  readonly removable?: boolean;
}

/** A field that old saves have, and that a load throws away. */
export interface DroppedField {
  readonly name: string;
  /** The last version that has it. */
  readonly until: number;
  readonly since?: number;
  /** A bare payload needs its type, and the field that it stood before, if it was not the last. */
  readonly type?: WireType;
  readonly before?: string;
  /** The field, of a base class or a subclass, that takes its old value. */
  readonly movedTo?: string;
}

/** What a class and a subsection have in common. */
export interface SectionSpec<Self> {
  readonly name: string;
  /** The default is 1. */
  readonly version?: number;
  /** The oldest version that loads. The default is 1. */
  readonly minimumVersion?: number;
  readonly fields: readonly VMStateField<Self>[];
  readonly dropped?: readonly DroppedField[];
  readonly subsections?: readonly SubsectionSpec<Self>[];
}

/** Fields that are saved only when they are needed. Its name is its owner's, a slash, and more. */
export interface SubsectionSpec<Self> extends SectionSpec<Self> {
  /** The default is always. */
  readonly needed?: (self: Self) => boolean;
}

/** What `describeState` takes. */
export interface StateSpec<Self> extends SectionSpec<Self> {
  /** The fields that are left out on purpose. */
  readonly omitted?: readonly string[];
  /** `new` can make it with no arguments, so a load may. */
  readonly constructible?: boolean;
  /** Code of earlier releases gives these, and nothing reads them. */
  readonly keepHomes?: unknown;
  readonly shareViews?: unknown;
  readonly decode?: (self: Self, input: PayloadReader, fields: readonly VMStateField[]) => () => void;
  /** What only a save file needs to know of it. */
  readonly graph?: GraphSpec<Self>;
  /** The types that it gives to a generic base class. */
  readonly baseArguments?: readonly WireType[];
  /** Gives the description of a base class with this class's types for its fields. */
  readonly redeclared?: (level: VMStateDescription) => VMStateDescription;
  /** Straight-line code that writes the payload of `fields`. */
  readonly encode?: (self: Self, output: PayloadWriter, fields: readonly VMStateField[]) => void;
  /** In place of that, where the fields are one run of a fixed size. */
  readonly flat?: FlatCodec<Self>;
}

/** Where generated code writes a payload. */
export interface PayloadWriter {
  /** It changes when `reserve` has to grow the buffer, so read it after that call. */
  readonly view: DataView;
  /** Makes room for `size` more bytes, and gives their offset. */
  reserve(size: number): number;
  /** Writes zero bytes. */
  unused(size: number): void;
  /** Writes a field that has no fixed size. */
  field(field: VMStateField, value: unknown): void;
}

/** Where code of earlier releases read a payload. */
export interface PayloadReader {
  readonly view: DataView;
  /** Steps over `size` bytes, and gives their offset. */
  take(size: number): number;
  /** Checks a field that has no fixed size, and gives the value that it is to have. */
  field<Value>(field: VMStateField, self: object, live: Value): Value;
}

/** Straight-line code over `size` bytes. `decode` writes, once `check` has passed. */
export interface FlatCodec<Self> {
  readonly size: number;
  encode(self: Self, view: DataView, at: number): void;
  check?(self: Self, view: DataView, at: number): void;
  decode(self: Self, view: DataView, at: number): void;
}

/** A checked section. */
export interface Section extends Required<Omit<SubsectionSpec<Data>, "subsections" | "needed">> {
  readonly subsections: readonly Section[];
  /** Its subsections at any depth. */
  readonly optional: readonly Section[];
  readonly needed?: (self: Data) => boolean;
}

/** @internal What the reader of a source knows of it. A source that has none is a snapshot of the current version. */
export interface Origin {
  /** The saved names of its class and that one's bases. */
  readonly names?: readonly string[];
  /** The object that had to be made in order to read it. */
  readonly made?: Data | undefined;
  /** Checks that the source suits a class, and may reshape it to that end. Gives the version of each section that it has, unless it has all in their current ones. */
  versions(description: Description): ReadonlyMap<Section, number> | undefined;
}

/** @internal Is told of each class and each object that a payload has. An element has no `field`. */
export interface PayloadNotes {
  meet(description: Description): void;
  enter(place: Entered, field: VMStateField | undefined): void;
  leave(place: Entered, field: VMStateField | undefined, position: number): void;
  finish(bytes: Uint8Array, length: number): void;
}

/**
 * @internal What takes a class's snapshots and loads them. The description has it, so that a bundle has the engine only if some class
 * needs that.
 */
export interface Trees {
  take(object: object, reuse: object | undefined): Data;
  /** `save` is the snapshot or the `Input` that a source is from. Gives `false` where a memory had to grow, and the load has to start again. */
  load(object: object, source: object, origins: ReadonlyMap<object, Origin> | undefined, save: object): boolean;
  notes?(object: object): PayloadNotes;
  /** The `Code` of `machine/code`, where the class needs that. */
  readonly code?: object;
}

/** A class's own section, and all that its instances need. */
export interface Description extends Section, Omit<StateSpec<Data>, keyof SectionSpec<Data>> {
  readonly type: { readonly prototype: object };
  /** The descriptions of its base classes, outermost first, and then itself. */
  readonly levels: readonly Description[];
  /** @internal Each level, followed by its subsections. */
  readonly sections: readonly Section[];
  /** @internal The fields of all those. */
  readonly allFields: readonly VMStateField<Data>[];
  /** @internal The saved names of its levels. */
  readonly names: readonly string[];
  /** @internal Some field has a `when`. */
  readonly hasConditions: boolean;
  /** It has properties that no field declares, and saves them. */
  readonly isOpen: boolean;
  /** Its `flat` code, where that covers all of its payload. */
  readonly whole: FlatCodec<Data> | undefined;
  /** @internal */
  readonly trees: Trees;
  /** The keys that a snapshot of it may have. */
  readonly keys: ReadonlySet<string>;
  /** The classes that extend it directly, by their saved names. */
  readonly subclasses: Map<string, Description>;
  /** For a generic class, the description with its type arguments filled in. */
  readonly instantiate?: (typeArguments: readonly WireType[]) => Description;
  /** Hooks from outside the class. They are called with the object as `this`. */
  readonly hooks?: MigrationHooks<Data>;
  /** @internal For a module's state: the objects that it saves, and that are therefore no constants of the program's. */
  readonly owned?: () => ReadonlySet<object>;
  /** For a class that implements `ToMigrationState` by hand: the fields are those of the data that these exchange. */
  readonly save?: (self: Data) => Data;
  readonly restore?: (self: Data, state: Data, versionId: number) => void;
}

/** How the instances of a class are saved. `static vmstate` holds one. */
export interface VMStateDescription {
  readonly name: string;
  readonly version: number;
  readonly minimumVersion: number;
  readonly fields: readonly { readonly name: string; readonly since?: number }[];
  readonly subsections: readonly VMStateDescription[];
}

/** The key of a snapshot that names its class, where that is not the declared one. */
export const TYPE_KEY = "@type";

/** The key of a snapshot that has the properties which no field declares. */
export const REST_KEY = "@rest";

/** The key under which a wrapper holds the description of the object in its `value`. */
export const WRAPPED = Symbol.for("qderive.wrapped");

const FIELD_KEYS =
  "name type get set since when default keep optional lengthField unusedBefore unusedAfter was wireName fixed origin list handed varies borrowed wraps written constant rom removable deferred";
const SECTION_KEYS =
  "name version minimumVersion fields dropped subsections optional needed omitted constructible graph encode flat type levels hooks save restore whole owned sections allFields names hasConditions keys isOpen trees subclasses instantiate";

function sectionOf(spec: SubsectionSpec<Data>): Section {
  const subsections = (spec.subsections ?? []).map(sectionOf);
  const fields = spec.fields.map((field) => withKeys(FIELD_KEYS, field));
  const optional = subsections.flatMap((each) => [each, ...each.optional]);
  return withKeys(SECTION_KEYS, {
    version: 1,
    minimumVersion: Math.min(1, spec.version ?? 1),
    dropped: [],
    ...spec,
    fields,
    subsections,
    optional,
  });
}

/** @internal */
export function describe<Self extends object>(
  type: { readonly prototype: Self },
  spec: StateSpec<Self>,
  trees: Trees,
): VMStateDescription {
  const base = (Object.getPrototypeOf(type) as { vmstate?: Description }).vmstate;
  const parent = spec.baseArguments ? (base?.instantiate?.(spec.baseArguments) ?? base) : base;
  if (parent?.save) refuse(`${spec.name} cannot extend ${parent.name}, which is saved through methods of its own`);
  const section = sectionOf(spec as SectionSpec<Data>);
  const levels = (parent?.levels ?? []).map((level) => (spec.redeclared?.(level) ?? level) as Description);
  const keys = new Set(parent?.keys ?? [TYPE_KEY]);
  const ownFields = [section, ...section.optional].flatMap(({ fields }) => fields);
  for (const { name } of ownFields) {
    if (keys.has(name)) refuse(`${spec.name} and a base class both save a field named ${name}: rename one`);
    keys.add(name);
  }
  const isOpen = spec.graph?.open === true || parent?.isOpen === true;
  if (isOpen) keys.add(REST_KEY);
  const whole =
    parent || isOpen || section.subsections.length > 0 ? undefined : (spec.flat as FlatCodec<Data> | undefined);
  const [sections, allFields] = [[] as Section[], [] as VMStateField<Data>[]];
  const description: Description = Object.assign(section, {
    type,
    levels,
    sections,
    allFields,
    keys,
    names: [...(parent?.names ?? []), spec.name],
    hasConditions: parent?.hasConditions === true || ownFields.some(({ when }) => when),
    isOpen,
    whole,
    trees,
    subclasses: new Map(),
  });
  levels.push(description);
  for (const each of levels.flatMap((level) => [level, ...level.optional])) {
    sections.push(each);
    for (const field of each.fields) allFields.push(field);
  }
  base?.subclasses.set(spec.name, description);
  return description;
}

/** The object that holds the state: what a wrapper wraps, or else the object itself. */
export function subjectOf(object: unknown): Data {
  return (isObject(object) && WRAPPED in object ? object["value"] : object) as Data;
}

/** @internal `WebAssembly.Memory`, once some field has that type. A class of the platform's is given no `vmstate`. */
export const platform: { memory: Description | undefined } = { memory: undefined };

/** @internal The description that a class has or inherits. */
export function describedBy(type: { readonly vmstate?: Description } | undefined): Description | undefined {
  return type?.vmstate ?? ((type as object | undefined) === platform.memory?.type ? platform.memory : undefined);
}

/** The description of an object's class. */
export function descriptionOf(object: unknown): Description {
  if (!isObject(object)) mismatch("an object that derives ToMigrationState", object);
  const type = object.constructor as { vmstate?: Description } | undefined;
  const description = (object as { [WRAPPED]?: Description })[WRAPPED] ?? describedBy(type);
  if (!description) mismatch("an object that derives ToMigrationState", object);
  if (description.type !== type && !(WRAPPED in object)) checkAddsNoState(object, description);
  return description;
}

/** A subclass that derives nothing is saved as its base, which is right only if it adds no field. */
function checkAddsNoState(object: Data, description: Description): void {
  const type = object.constructor as { name: string };
  const keys = description.isOpen ? [] : Object.keys(object);
  const added = [...keys, ...privateFieldsOf(type, description.type)].find((key) =>
    isUndeclared(key, object, description),
  );
  if (added) refuse(`${type.name} adds this field and does not derive ToMigrationState`, added);
}

function isUndeclared(key: string, object: Data, { keys, levels }: Description): boolean {
  const { properties } = object.constructor as { properties?: readonly { field: string }[] };
  return !(
    keys.has(key) ||
    typeof object[key] === "function" ||
    levels.some(({ omitted, save }) => save ?? omitted?.some((name) => name === key || name === "*")) ||
    properties?.some(({ field }) => field === key)
  );
}

/** The properties of an instance that no field declares, but for functions. */
export function othersOf(object: Data, description: Description): Data {
  return Object.fromEntries(
    Object.keys(object).flatMap((key) => (isUndeclared(key, object, description) ? [[key, object[key]]] : [])),
  );
}

/** How a field is reached. */
type Access = { readonly name: string } & { readonly [Key in "get" | "set"]?: VMStateField<Data>[Key] | undefined };

export function readField(self: Data, field: Access): unknown {
  return field.get ? field.get(self) : self[field.name];
}

export function writeField(self: Data, field: Access, value: unknown): void {
  if (field.set) field.set(self, value as never);
  else self[field.name] = value;
}

const AS_TODAY = {};

/** What a field was in a version, or `undefined` where that version does not have it. */
export function formAt(field: VMStateField<Data>, version: number): Omit<FormerField, "until"> | undefined {
  return (field.since ?? 0) > version ? undefined : field.was ? formerAt(field.was, version) : AS_TODAY;
}

function formerAt(was: readonly FormerField[], version: number): Omit<FormerField, "until"> {
  return was.find(({ until }) => version <= until) ?? AS_TODAY;
}

/** Refuses a version that a section cannot load. */
export function checkVersion({ name, version, minimumVersion }: Section, saved: number): void {
  if (!Number.isInteger(saved)) mismatch("a version", saved);
  if (saved > version) refuse(`version ${saved} of "${name}" is too new: the newest that loads is ${version}`);
  if (saved < minimumVersion)
    refuse(`version ${saved} of "${name}" is too old: the oldest that loads is ${minimumVersion}`);
}
