// The classes of the platform whose instances are values: two that hold the same are equal, and a copy stands for the original.
// The compiler reads this table too, so a row here is all that a further class needs.

import { bytesOf, tagOf, type Data } from "./data.js";

export interface ValueClass<Value = never> {
  /** The names of the global types whose values it has, where those are more than the row's own name. */
  readonly types?: readonly string[];
  /** A new instance that holds the same. Its own properties are copied afterwards. */
  copy(value: Value): object;
  /** What an instance holds. Instances are equal, ordered and hashed as these are. */
  held(value: Value): unknown;
  /** How `Debug` shows it. The default is what it holds. */
  show?(value: Value): string;
  /** The text of an instance in a save, where `String` does not give all of its state. */
  save?(value: Value): string;
  load?(text: string): unknown;
  /** The property through which an instance can take all the state of another, if it can. */
  stateKey?(value: Value, other: Value): string | undefined;
  /** The instance that `String` turns into this text. A class that has this can stand in JSON and in a save. */
  parse?(text: string): unknown;
}

const ofText = (parse: (text: string) => object): ValueClass<object> => ({
  copy: (value) => parse((value as URL).toString()),
  held: String,
  show: String,
  parse,
});

const boxed = (name: string): ValueClass<object> => ({
  copy: (value) => Object(value.valueOf()) as object,
  held: (value) => value.valueOf(),
  show: (value) => `[${name}: ${name === "String" ? JSON.stringify(value) : (value as number[]).toString()}]`,
});

/** What the platform may lack. */
const platform = globalThis as unknown as {
  readonly Buffer: { from(bytes: ArrayLike<number>): object };
  readonly Temporal: { readonly Instant: { from(text: string): object } };
};

function rows(): Readonly<Record<string, ValueClass>> {
  return {
    Date: {
      copy: (value: Date) => new Date(value.getTime()),
      held: (value: Date) => value.getTime(),
      show: (value: Date) => value.toJSON() ?? "Invalid Date",
    },
    URL: { ...ofText((text) => new URL(text)), stateKey: () => "href" },
    RegExp: {
      ...ofText((text) => new RegExp(...(/^\/([^]*)\/([a-z]*)$/.exec(text)!.slice(1) as [string, string]))),
      save: (value: RegExp) =>
        String(value) + (value.lastIndex && (value.global || value.sticky) ? ` ${value.lastIndex}` : ""),
      stateKey: (value: RegExp, other: RegExp) => (String(value) === String(other) ? "lastIndex" : undefined),
      load(text) {
        const [, pattern, lastIndex = 0] = /^([^]*\/[a-z]*)(?: (\d+))?$/.exec(text)!;
        return Object.assign(this.parse!(pattern!) as RegExp, { lastIndex: Number(lastIndex) });
      },
    },
    "Temporal.Instant": {
      ...ofText((text) => platform.Temporal.Instant.from(text)),
      held: (value: Data) => value["epochNanoseconds"],
    },
    Buffer: {
      copy: (value: Uint8Array) => platform.Buffer.from(value),
      held: bytesOf,
    },
    Error: {
      types: ["", "Eval", "Range", "Reference", "Syntax", "Type", "URI", "Aggregate"].map((kind) => `${kind}Error`),
      copy: () => new Error(),
      held: ({ name, message, cause, errors }: AggregateError) => [name, message, cause, errors as unknown],
      show: (value: Error) => Error.prototype.toString.call(value),
    },
    Boolean: boxed("Boolean"),
    Number: boxed("Number"),
    BigInt: boxed("BigInt"),
    String: boxed("String"),
  };
}

/** Each under the name that `tagOf` gives its instances, but for `Buffer`. */
export const VALUE_CLASSES: Readonly<Record<string, ValueClass>> = /* @__PURE__ */ rows();

/** Whether a value is a `Buffer` of Node's, in any realm. */
export function isBuffer(value: unknown): boolean {
  return tagOf(value) === "Uint8Array" && "readUInt8" in (value as object);
}

/** The row for the objects that have a tag. */
export function valueClassOf(tag: string): ValueClass<unknown> | undefined {
  return Object.hasOwn(VALUE_CLASSES, tag) ? VALUE_CLASSES[tag] : undefined;
}

/** An instance from its text, or `undefined` where that is no such text. */
export function fromText(name: string, text: string, isSaved = false): unknown {
  try {
    const row = valueClassOf(name)!;
    return isSaved && row.load ? row.load(text) : row.parse!(text);
  } catch {
    return undefined;
  }
}

/** The text of an instance in a save. */
export function textOf(value: object): string {
  return valueClassOf(tagOf(value))!.save?.(value) ?? (value as URL).toString();
}
