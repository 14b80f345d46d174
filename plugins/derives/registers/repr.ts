import { defineAttribute, raw, SCALARS } from "../../macro/api.js";
import type { Context, DeriveInput, ScalarName, Tokens } from "../../macro/api.js";

export const repr = defineAttribute("repr", {
  on: "type",
  options: { type: "scalar" },
  positional: "type",
  kept: true,
});

const WIDTHS: readonly ScalarName[] = ["u8", "u16", "u32", "u64"];

/** The unsigned integer that `@repr` names, if it names one. */
export function reprOf(declaration: DeriveInput): ScalarName | undefined {
  return WIDTHS.find((name) => name === declaration.options(repr)?.type);
}

/** The same for a derive that needs one of up to `maxBits`. Without one, it reports an error. */
export function requireRepr(input: DeriveInput, derive: string, cx: Context, maxBits = 64): ScalarName | undefined {
  const name = reprOf(input);
  if (name && SCALARS[name].bits <= maxBits) return name;
  const [use] = input.attributes(repr);
  const choices = WIDTHS.filter((each) => SCALARS[each].bits <= maxBits).map((each) => `\`@repr(${each})\``);
  cx.error(
    use?.spanOf("type") ?? input,
    `\`${derive}\` needs the width of \`${input.name}\`, as an unsigned integer of up to ${maxBits} bits.`,
    {
      code: "QD2401",
      help: `${use ? "write" : "add"} ${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}.`,
    },
  );
  return undefined;
}

/** A hexadecimal literal: a bigint where `wide`, and otherwise a number. */
export function hex(value: bigint, wide = false): Tokens {
  return raw(`0x${value.toString(16)}${wide ? "n" : ""}`);
}
