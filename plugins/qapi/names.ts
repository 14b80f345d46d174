// QAPI's rules for names. They come from the C that QEMU generates, and hold here so that a schema is valid for both.

/** What a name belongs to, and so how it is written. */
export type Style = "type" | "event" | "lower" | "lower or underscore" | "any";

/** A downstream prefix such as `__com.example_` and the old mark `x-` stand outside the rules for case. */
const NAME = /^(?:__[a-z\d.-]+_)?(?:x-)?([a-z][\w-]*)$/i;

const STYLES: Readonly<Record<Style, readonly [RegExp, string] | undefined>> = {
  type: [/^(?=.*[a-z])[A-Z][A-Za-z\d]*$/, "has to be in CamelCase"],
  event: [/^[^a-z-]*$/, "has to be in capitals, with `_` between words"],
  lower: [/^[^A-Z_]*$/, "has to be in lower case, with `-` between words"],
  "lower or underscore": [/^[^A-Z]*$/, "has to be in lower case"],
  any: undefined,
};

/** Two names clash where these are equal. */
export function normalName(name: string): string {
  return name.replace(/[.-]/g, "_");
}

/** What is wrong with a name, as a clause. */
export function nameFault(name: string, style: Style): string | undefined {
  const stem = NAME.exec(name)?.[1];
  if (stem === undefined) return "has to start with a letter, and hold letters, digits, `-` and `_` alone";
  if (normalName(name).startsWith("q_")) return "starts with `q`, and a `-` or `_`, which is reserved";
  const [pattern, rule] = STYLES[style] ?? [];
  if (pattern && !pattern.test(stem)) return rule;
  return style === "type" && name.endsWith("List") ? "ends in `List`, which is reserved" : undefined;
}

/** The same for a member of an object. */
export function memberNameFault(name: string, style: Style): string | undefined {
  return (
    nameFault(name, style) ??
    (/^(?:u$|has_)/.test(normalName(name)) ? "is reserved: `u`, and all that start with `has-`" : undefined)
  );
}
