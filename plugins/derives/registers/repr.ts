import { raw, repr, reprOf, SCALARS } from "../../macro/api.js";
import type { Context, DeriveInput, ScalarName, Tokens } from "../../macro/api.js";

/** The integer that `@repr` names, for a derive that needs one of up to `maxBits`. Without one, it reports an error. */
export function requireRepr(input: DeriveInput, derive: string, cx: Context, maxBits = 64): ScalarName | undefined {
  const name = reprOf(input);
  if (name && SCALARS[name].bits <= maxBits) return name;
  const [use] = input.attributes(repr);
  const choices = (["u8", "u16", "u32", "u64"] as const)
    .filter((each) => SCALARS[each].bits <= maxBits)
    .map((each) => `\`@repr(${each})\``);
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
