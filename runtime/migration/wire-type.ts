import type { Form } from "./graph/form.js";
import type { Input } from "./input.js";
import type { Loader } from "./loader.js";
import type { Output } from "./output.js";
import type { Saver } from "./saver.js";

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

/**
 * How one type is saved and loaded. A *live* value is one that the program holds; a *source* is its plain-data form, as in
 * a snapshot.
 */
export interface WireType {
  /** @internal */
  readonly layout: LiveLayout;
  /** @internal What it is made of, for save files, which walk a graph in their own way. */
  readonly form?: Form;
  /** @internal Checks a live value and writes its bytes. */
  encode(output: Output, value: unknown): void;
  /** @internal Reads a source from bytes. `live` tells the classes of nested objects, and may be `undefined`. */
  read(input: Input, live: unknown): unknown;
  /** @internal Checks a live value and copies it to a source, into the buffers of `reuse` where they fit. */
  snapshot(saver: Saver, value: unknown, reuse: unknown): unknown;
  /** @internal Checks a source, and gives the value that its holder is to have. Changes to `live` wait in `loader.writes`. */
  restore(loader: Loader, live: unknown, source: unknown): unknown;
  /** @internal `read` and `restore` in one, with no source between them. */
  decode?(input: Input, live: unknown): unknown;
  /** @internal For a type that stands for one of several: the one that a live value or a source has, if any. */
  pick?(value: unknown): WireType | undefined;
  /** @internal For a type whose sources do not look like its live values: a stand-in for the value that a source will give. */
  preview?(live: unknown, source: unknown): unknown;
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

/** Makes a wire type. */
export function wireType<Parts extends Omit<WireType, "isWireType">>(parts: Parts): Parts & WireType {
  return Object.assign(parts, { isWireType: true as const });
}

/** Makes the wire type of a primitive. */
export function leafType<Value>(
  layout: LiveLayout,
  check: LeafType<Value>["check"],
  write: (output: Output, value: Value) => void,
  read: (input: Input) => unknown,
): LeafType<Value> {
  return wireType<Omit<LeafType<Value>, "isWireType">>({
    layout,
    check,
    read,
    encode: (output, value) => write(output, check(value)),
    snapshot: (_saver, value) => check(value),
    restore: (_loader, _live, source) => check(source),
  });
}
