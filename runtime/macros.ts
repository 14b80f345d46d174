import type { AttributeOptions } from "./attribute-options.js";
import type { ToMigrationState as Methods } from "./state/formats/snapshot/snapshot.js";
import type { ModuleState } from "./state/module.js";
import type { WireType } from "./state/wire-type.js";

// The compiler erases every use of these. They exist so that imports resolve, and so that a build without the plugin fails
// with a message.

/** What `@derive` takes. */
export interface DeriveName {
  readonly macro: "derive";
  readonly builtin: string;
}

/** A decorator that the compiler erases. Its options are checked when the file is compiled. */
export type ErasedDecorator<Parameters extends unknown[] = [options?: { readonly [option: string]: unknown }]> = (
  ...parameters: Parameters
) => (...target: unknown[]) => void;

/** A built-in attribute. A compiler without the plugin takes any options, and the editor's plugin calls the second signature. */
export interface ErasedAttribute<Name extends keyof AttributeOptions> {
  (
    options?: { readonly [Option in keyof AttributeOptions[Name]]?: unknown } & { readonly [option: string]: unknown },
  ): (...target: unknown[]) => void;
  <Value, Self>(options?: Partial<AttributeOptions<Value, Self>[Name]>): (...target: unknown[]) => void;
}

function notCompiled(): never {
  throw new Error(
    "This file uses qderive's macros, and was compiled without its plugin. Build with tspc and " +
      '{ "transform": "qderive/ts-patch", "transformProgram": true } in the plugins of tsconfig.json, ' +
      'or add "qderive/babel" to Babel\'s presets, or "qderive/vite" to Vite\'s plugins.',
  );
}

/** What a macro can hand to `field.options`, to read a built-in attribute. `Specs` has the kinds of its main options. */
export interface AttributeName<Specs> {
  readonly macro: "attribute";
  readonly builtin: string;
  /** Only its type exists. */
  readonly options?: Specs;
}

function attribute(builtin: string): (() => never) & AttributeName<never> {
  return Object.assign(() => notCompiled(), { macro: "attribute" as const, builtin });
}

/** Runs a function while the file is built. The call is replaced by its result, written as a literal. */
export const comptime: <Value>(compute: () => Value) => Value = notCompiled;

/** What `moduleState` takes. Each has to be known at compile time. */
export interface ModuleStateOptions {
  /** Its name in a save. */
  readonly name: string;
  readonly version?: number;
  readonly minimumVersion?: number;
  /** The variables that are not saved. A static is `Class.name`. */
  readonly omit?: readonly string[];
  /** As on a class, in `@vmstate`. */
  readonly dropped?: readonly { readonly name: string; readonly until: number; readonly movedTo?: string }[];
  readonly renamed?: readonly { readonly from: string; readonly to: string }[];
}

/** An object that stands for this file's variables, its constants' changing contents and its classes' statics. */
export const moduleState: (options: ModuleStateOptions) => ModuleState = notCompiled;

/** Has the compiler write members and types for a class: `@derive(Object, DeviceProperties)`. */
export const derive: ErasedDecorator<({ readonly macro: "derive" } | ObjectConstructor)[]> = notCompiled;

/** Options for `derive(Object)`: the type's `name`, and the `interfaces` that it implements. */
export const objectType: ErasedAttribute<"objectType"> & AttributeName<{ name: "string"; interfaces: "expression" }> =
  /* @__PURE__ */ attribute("objectType");

/** Writes `static properties`, `static create` and the type `…Properties` from the fields that have `@property`. */
export const DeviceProperties: DeriveName = { macro: "derive", builtin: "DeviceProperties" };

/** Makes a field a device property. Its options are `rename`, `default`, `bit` and `info`. */
export const property: ErasedAttribute<"property"> &
  AttributeName<{ rename: "string"; default: "expression"; bit: "integer"; info: "expression" }> =
  /* @__PURE__ */ attribute("property");

/** Writes the type `…Migration`, the methods that copy and restore the state, and `static vmstate`. */
export const ToMigrationState: DeriveName = { macro: "derive", builtin: "ToMigrationState" };
/** The methods that `@derive(ToMigrationState)` writes. */
export type ToMigrationState<State = unknown> = Methods<State>;

/** What is saved. On a field: `omit`, `clone`, `into`, `tryInto`, `factory`. On a class: `rename`, `omit`. */
export const migrationState: ErasedAttribute<"migrationState"> &
  AttributeName<{ omit: readonly ["flag", "strings"]; clone: "flag"; rename: "string" }> =
  /* @__PURE__ */ attribute("migrationState");

/** How it is saved: names, versions, lengths, unused bytes and subsections. */
export const vmstate: ErasedAttribute<"vmstate"> &
  AttributeName<{ name: "string"; version: "integer"; since: "integer" }> = /* @__PURE__ */ attribute("vmstate");

/** `Object`, `DeviceProperties` and `ToMigrationState` in one. */
export const Device: DeriveName = { macro: "derive", builtin: "Device" };

/** Writes `toDebugString()`, which `toString` and Node's `inspect` use too. For an interface, `Name.debug(value)`. */
export const Debug: DeriveName = { macro: "derive", builtin: "Debug" };
/** Options for `Debug` on a field: `skip`. */
export const debug: ErasedAttribute<"debug"> & AttributeName<{ skip: "flag" }> = /* @__PURE__ */ attribute("debug");

/** Writes `clone()`, a deep copy, and `cloneFrom(source)`. For an interface, `Name.clone(value)`. */
export const Clone: DeriveName = { macro: "derive", builtin: "Clone" };
/** Options for `Clone` on a field: `share` copies the reference, and `with` is a function that makes the copy. */
export const clone: ErasedAttribute<"clone"> & AttributeName<{ share: "flag" }> = /* @__PURE__ */ attribute("clone");

/** Writes `equals(other)`, a deep comparison. For an interface, `Name.equals(a, b)`. */
export const PartialEq: DeriveName = { macro: "derive", builtin: "PartialEq" };
/** Options for `PartialEq` on a field: `skip`, and `with`, a function that compares two values. */
export const partialEq: ErasedAttribute<"partialEq"> & AttributeName<{ skip: "flag" }> =
  /* @__PURE__ */ attribute("partialEq");

/** Writes `hashCode()`, which agrees with `PartialEq`. For an interface, `Name.hash(value)`. */
export const Hash: DeriveName = { macro: "derive", builtin: "Hash" };
/** Writes `compare(other)`, field by field, which agrees with `PartialEq`. For an interface, `Name.compare(a, b)`. */
export const Ord: DeriveName = { macro: "derive", builtin: "Ord" };

/** Writes `Name.default()`. */
export const Default: DeriveName = { macro: "derive", builtin: "Default" };
/** Options for `Default` on a field: its `value`. */
export const defaults: ErasedAttribute<"defaults"> & AttributeName<{ value: "expression" }> =
  /* @__PURE__ */ attribute("defaults");

/** Lets `tryFrom` and `isMember` check numbers against an enum, which needs a `@repr`. */
export const TryInto: DeriveName = { macro: "derive", builtin: "TryInto" };
/** Makes the fields of a class accessors over one integer, `raw`. The class needs a `@repr`. */
export const Bitfield: DeriveName = { macro: "derive", builtin: "Bitfield" };
/** Writes `fromRaw` and `asRaw` for a class of one field. */
export const Wrapper: DeriveName = { macro: "derive", builtin: "Wrapper" };
/** The width of a bitfield or an enum: `u8`, `u16`, `u32` or `u64`. */
export const repr: ErasedDecorator<[type: WireType]> & AttributeName<{ type: "scalar" }> =
  /* @__PURE__ */ attribute("repr");
/** The width of a field of a bitfield. A `reserved` one keeps its bits and gets no accessor. */
export const bits: ErasedDecorator<[width: number, options?: { readonly reserved?: boolean }]> &
  AttributeName<{ width: "integer"; reserved: "flag" }> = /* @__PURE__ */ attribute("bits");

/** Lets `toQObject` and `toJson` take the type. For an interface or an alias, it declares a value of the same name. */
export const Serialize: DeriveName = { macro: "derive", builtin: "Serialize" };
/** Lets `fromQObject` and `fromJson` take the type. For an interface or an alias, it declares a value of the same name. */
export const Deserialize: DeriveName = { macro: "derive", builtin: "Deserialize" };
/** Lets `toJsonSchema` take the type. For an interface or an alias, it declares a value of the same name. */
export const JsonSchema: DeriveName = { macro: "derive", builtin: "JsonSchema" };
/** How a type looks in JSON: `rename`, `renameAll`, `default`, `skip`, `flatten`, `with`, `denyUnknownFields`, `tag`, `content`, `untagged`; and what a field may hold: `min`, `max`, `minLength`, `maxLength`, `pattern`, `format`, `check`, with a `message`. */
export const serde: ErasedAttribute<"serde"> &
  AttributeName<{
    rename: "string";
    renameAll: "string";
    skip: "flag";
    flatten: "flag";
    denyUnknownFields: "flag";
    untagged: "flag";
    tag: "string";
    content: "string";
    default: readonly ["flag", "expression"];
    with: "expression";
    min: "constant";
    max: "constant";
    minLength: "integer";
    maxLength: "integer";
    format: "string";
    message: "string";
    toJSON: "flag";
  }> = /* @__PURE__ */ attribute("serde");
