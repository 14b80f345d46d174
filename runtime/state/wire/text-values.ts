import { fromText, textOf } from "../../values/classes.js";
import { tagOf } from "../../values/data.js";
import { mismatch } from "../invalid-error.js";
import type { WireType } from "../wire-type.js";
import { wireType } from "./define.js";
import { text } from "./text.js";

/** An instance of a value class that is saved as its text, such as a `URL`. A snapshot holds a copy of the object. */
export function textValue(name: string): WireType {
  const into = (value: unknown): string =>
    tagOf(value) === name ? textOf(value as object) : mismatch(`a ${name}`, value);
  const from = (saved: unknown): unknown =>
    fromText(name, saved as string, true) ?? mismatch(`the text of a ${name}`, saved);
  return wireType({
    layout: "string",
    form: { kind: "converted", type: text, into, from, copy: (value) => from(into(value)) },
    encode: (output, value) => text.encode(output, into(value)),
    read: (input) => from(text.read(input, undefined)),
  });
}
