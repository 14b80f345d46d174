import { raw, repr, reprOf } from "../../macro/api.js";
import type { Context, DeriveInput, ScalarName, Tokens } from "../../macro/api.js";

/** The integer that `@repr` names, for a derive that needs one. Without one, it reports an error. */
export function requireRepr(input: DeriveInput, derive: string, cx: Context): ScalarName | undefined {
  const name = reprOf(input);
  if (name) return name;
  const [use] = input.attributes(repr);
  const choices = (["u8", "u16", "u32", "u64"] as const).map((each) => `\`@repr(${each})\``);
  cx.error(
    use?.spanOf("type") ?? input,
    `\`${derive}\` needs the width of \`${input.name}\`, as an unsigned integer of up to 64 bits.`,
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
