import { mismatch } from "../invalid-error.js";
import { fromText } from "../../values/classes.js";
import { tagOf } from "../../values/data.js";
import type { WireType } from "../wire-type.js";
import { wireType } from "./define.js";
import { text } from "./text.js";

/** An instance of a value class that is saved as its text, such as a `URL`. A snapshot holds a copy of the object. */
export function textValue(name: string): WireType {
  const textOf = (value: unknown): string => (tagOf(value) === name ? String(value) : mismatch(`a ${name}`, value));
  const copyOf = (value: unknown): unknown => {
    const saved = typeof value === "string" ? value : textOf(value);
    return fromText(name, saved) ?? mismatch(`the text of a ${name}`, saved);
  };
  return wireType({
    layout: "string",
    form: { kind: "converted", type: text, into: textOf },
    encode: (output, value) => text.encode(output, textOf(value)),
    read: (input) => copyOf(text.read(input, undefined)),
    snapshot: (_saver, value) => copyOf(textOf(value)),
    restore: (_loader, _live, source) => copyOf(source),
  });
}
