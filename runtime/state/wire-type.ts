import type { Walk } from "./walk.js";

/**
 * How a type is laid out, as plain data. A string is a scalar's name, `bool`, `string`, `bigint`, `date`, `null`,
 * `undefined`, `state` (an instance of a saved class), `function`, `any`, or the name of a typed array, `ArrayBuffer` or `DataView`.
 * `Link` is how a recursive type refers to itself.
 */
export type Layout<Link> =
  | string
  | readonly ["array" | "set" | "record", Layout<Link>]
  | readonly ["map", Layout<Link>, Layout<Link>]
  | readonly ["tuple" | "union", readonly Layout<Link>[]]
  | readonly ["object", readonly (readonly [name: string, layout: Layout<Link>])[]]
  | Link;

/** A live layout, in which a recursive type is a function that gives its wire type. */
export type LiveLayout = Layout<() => WireType>;

/** Whether a layout is that of `anyData`, which a bundle need not have in order to ask. */
export function isAnyData(layout: LiveLayout): boolean {
  return typeof layout === "function" && "isAnyData" in layout;
}

/**
 * How one type is saved and loaded. A *live* value is one that the program holds; a *source* is its plain-data form, as in
 * a snapshot.
 */
export interface WireType {
  /** @internal */
  readonly layout: LiveLayout;
  /** @internal What it is made of. */
  readonly form: Form;
  /** @internal For `isSurely`. */
  readonly quick: number;
  /** @internal Checks a live value and writes its bytes. */
  encode(output: Walk, value: unknown): void;
  /** @internal Reads a source from bytes. `live` tells the classes of nested objects, and may be `undefined`. */
  read(input: Walk, live: unknown): unknown;
  /** @internal For a type that stands for one of several: the one that a live value or a source has, if any. */
  pick?(value: unknown): WireType | undefined;
  /** @internal The same for a type that has one member beside `null` or `undefined`: that member. */
  readonly present?: WireType;
  /** @internal Where all of its objects are instances that no factory makes, or all are arrays: the type of those. */
  readonly ordinary?: WireType | undefined;
  /** @internal For such a type: the kind of node that it has. */
  readonly holds?: "instance" | "array" | undefined;
  /** @internal A value of it may itself be a function or an object of the host's. */
  readonly mayBeHosts?: boolean;
  /** @internal For a type whose sources do not look like its live values: a stand-in for the value that a source will give. */
  preview?(live: unknown, source: unknown): unknown;
  /** @internal For a type of primitives, as in `LeafType`. */
  check?(this: void, value: unknown, path?: string): unknown;
  /** @internal It is saved as a bigint. */
  readonly isBig?: boolean;
  /** @internal It leads to the next node of a list, which is no level of nesting. */
  readonly isLink?: true;
  /** A type is made by the functions of `wire`, or is a scalar such as `u8`. */
  readonly isWireType: true;
}

/** A type whose values are primitives, and so are their own sources. */
export interface LeafType<Value> extends WireType {
  /** Gives a value back if it is one of this type, and otherwise throws an `InvalidError`. */
  check(value: unknown, path?: string): Value;
}

/** The parts of a wire type. A primitive and a union have `none`. */
export type Form =
  | {
      readonly kind: "array";
      readonly typeAt: (index: number) => WireType;
      /** Set where all elements have one type. */
      readonly element: WireType | undefined;
      readonly mayHaveKeys: boolean | undefined;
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
  | {
      readonly kind: "binary";
      readonly name: string;
      readonly length: number | undefined;
      readonly pinned: boolean;
      readonly rom?: boolean | undefined;
      readonly isBuffer?: boolean;
    }
  | {
      readonly kind: "state";
      readonly options: StateOptions<never, never>;
      /** What the place says of an instance's class, where a snapshot says nothing. */
      readonly guess: { readonly names: readonly string[]; readonly isGuessed: true };
    }
  | { readonly kind: "holder"; readonly inner: WireType; readonly options: TransparentOptions<never, never> }
  | {
      readonly kind: "converted";
      readonly type: WireType;
      readonly into: (value: unknown) => unknown;
      readonly from: (saved: unknown) => unknown;
      /** For a value class, of which a snapshot has a copy. */
      readonly copy?: (value: unknown) => unknown;
    }
  | { readonly kind: "counted"; readonly ofLength: (length: number | undefined) => WireType; readonly partial: boolean }
  | { readonly kind: "function" | "any" | "date" | "none" };

/** A `service` is there for its methods, as a logger is. A `record` is data that has a callback, as an event is. */
export type OpenKind = "service" | "record";

/** A property of a plain object. One that is `optional` has no key while it is `undefined`. */
export type Property = readonly [name: string, type: WireType, optional?: "optional"];

/** How an instance of a saved class is nested in another. */
export interface StateOptions<Owner, Key> {
  /** The saved name of the declared class. A snapshot of any other class says which it is. */
  readonly name?: string;
  /** Gives the declared class, so that a load can make what the live state lacks. */
  readonly class?: () => { readonly prototype: unknown };
  /** Makes what the live state lacks. It is told the owner, the element's index or key, and the class's saved name if known. */
  readonly factory?: (owner: Owner, key: Key, name: string | undefined) => unknown;
  /** The types that the class is given, if it is generic. */
  readonly typeArguments?: readonly WireType[];
  /** Every snapshot names its class, as the members of a union have to. */
  readonly tagged?: boolean;
}

export interface Maker {
  readonly prototype: unknown;
  fromSavedValue?(value: never): unknown;
}

/** How an object that is saved as one value is made. */
export interface TransparentOptions<Owner, Key> {
  /** Gives its class. */
  readonly class?: () => Maker;
  /** Makes one that the live state lacks. It is told the owner, and the element's index or key. */
  readonly factory?: (owner: Owner, key: Key, name: undefined) => unknown;
}

/** An object with each of some keys, in their order. The engine reads such objects of many kinds, and is fast only if they are all alike. */
export function withKeys<Parts extends object>(keys: string, parts: Parts): Parts {
  return Object.assign(Object.fromEntries(keys.split(" ").map((key) => [key, undefined])), parts);
}
