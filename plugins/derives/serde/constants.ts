import {
  isFlagsEnum,
  quote,
  reprOf,
  SCALARS,
  type Constant,
  type DeriveInput,
  type Tokens,
  type TypeShape,
} from "../../macro/api.js";
import { serde, wireName } from "./attribute.js";
import { Unsupported, type Coder, type Direction, type Vocabulary } from "./coder.js";

/** A value of an enum or of a literal type, and what the JSON has for it. */
export interface Choice {
  readonly live: Constant;
  readonly wire: Constant;
}

/** All of a type's values, if it is an enum, a literal or a union of those. */
export function choicesOf(type: TypeShape): Choice[] | undefined {
  if (type.kind === "union") {
    const parts = type.members.map(choicesOf);
    return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
  }
  if (type.kind === "literal") {
    const { value } = type;
    return [
      { live: value, wire: typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value },
    ];
  }
  if (type.kind !== "enum") return undefined;

  const { declaration } = type;
  const options = declaration.options(serde) ?? {};
  const isNamed = options.renameAll !== undefined || declaration.variants.some((variant) => variant.options(serde));
  if (!isNamed && type.variants.length === declaration.variants.length && isFlagsEnum(type)) return undefined;
  return type.variants.map((variant) => {
    const { value } = variant;
    if (value === undefined)
      throw new Unsupported(`\`${declaration.name}.${variant.name}\` is not a constant`, "give it one", declaration);
    const keepsValue =
      !isNamed || (typeof value === "string" && options.renameAll === undefined && !variant.options(serde));
    return { live: value, wire: keepsValue ? value : wireName(variant, options) };
  });
}

export function choiceCoder(choices: readonly Choice[], direction: Direction, words: Vocabulary): Coder {
  const lives = choices.map(({ live }) => live);
  const wires = choices.map(({ wire }) => wire);
  if (choices.every(({ live, wire }) => live === wire)) return oneOfCoder([...new Set(lives)], words);
  const clash = choices.find(({ live, wire }) => lives[wires.indexOf(wire)] !== live);
  if (clash) throw new Unsupported(`two of its values are both written as \`${clash.wire}\``, "rename one");
  const [from, to] = direction === "serialize" ? [lives, wires] : [wires, lives];
  return words.leaf("asRenamed", quote`[#(${from}),*]`, quote`[#(${to}),*]`);
}

/** A short union is tested with `===`, and the helper has what fails that. */
function oneOfCoder(values: readonly Constant[], words: Vocabulary): Coder {
  const coder = words.leaf("asOneOf", quote`[#(${values}),*]`);
  const test = (value: Tokens): Tokens => quote`#(${value} === ${values}) || *`;
  return values.length === 0 || values.length > 8 ? coder : { ...coder, test };
}

export function flagsCoder({ declaration }: TypeShape & { kind: "enum" }, words: Vocabulary): Coder {
  return words.leaf("asFlags", allFlags(declaration));
}

/** The greatest value of an enum of flags. */
export function allFlags(declaration: DeriveInput): number {
  const { bits } = SCALARS[reprOf(declaration) ?? "u32"];
  // The greatest number below 2^64 is 2^11 less.
  return bits === 64 && declaration.provides("Flags") ? 2 ** 64 - 2 ** 11 : 2 ** Math.min(32, bits) - 1;
}
