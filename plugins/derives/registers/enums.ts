import { defineDerive, quote, repr, SCALARS } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, ScalarName, Variant } from "../../macro/api.js";
import { blockArray } from "../code.js";
import { hex, requireRepr } from "./repr.js";

export const TryInto: Derive = defineDerive({
  name: "TryInto",
  provides: ["TryInto"],
  on: ["enum"],
  attributes: [repr],
  expand(input, cx) {
    const width = requireRepr(input, "TryInto", cx);
    const members = checkedMembers(input, "TryInto", width, (value) => value, cx);
    if (!members) return undefined;
    const values = [...new Set(members.map(([, value]) => value))];
    return {
      statics: quote`tryInto = { name: ${input.name}, values: new ${cx.global("Set")}<number>([#(${values}),*]) };`,
    };
  },
});

export const Flags: Derive = defineDerive({
  name: "Flags",
  provides: ["Flags"],
  on: ["enum"],
  attributes: [repr],
  expand(input, cx) {
    const width = input.options(repr) ? requireRepr(input, "Flags", cx) : "u32";
    const members = checkedMembers(input, "Flags", width, unsignedFlag, cx);
    const entries = members?.map(([{ name }, value]) => quote`[${name}, ${hex(BigInt(value))}]`);
    return entries && { statics: quote`flags = ${blockArray(entries)};` };
  },
});

/** `1 << 31` is negative in JavaScript. */
function unsignedFlag(value: number): number {
  return value < 0 && value === (value | 0) ? value >>> 0 : value;
}

/** Each member with its value as `read` takes it, or `undefined` after an error. */
function checkedMembers(
  input: DeriveInput,
  derive: string,
  width: ScalarName | undefined,
  read: (value: number) => number,
  cx: Context,
): (readonly [Variant, number])[] | undefined {
  if (input.const) {
    cx.error(input, `\`${derive}\` cannot be derived on a \`const enum\`, which does not exist at run time.`, {
      code: "QD2402",
      help: "remove `const`.",
    });
  }
  const members = input.variants.flatMap((variant) => {
    // A number holds a single high bit exactly.
    const isBit = derive === "Flags" && width === "u64" && Number.isInteger(Math.log2(variant.value as number));
    if (typeof variant.value !== "number" || !(isBit ? Number.isInteger : Number.isSafeInteger)(variant.value)) {
      cx.error(variant, `\`${variant.name}\` is not a constant safe integer, as \`${derive}\` needs.`, {
        code: "QD2403",
        help: "give it a whole number below 2^53 that is known at compile time.",
      });
      return [];
    }
    const value = read(variant.value);
    if (!width || (value >= 0 && value <= SCALARS[width].range![1])) return [[variant, value] as const];
    cx.error(variant, `\`${variant.name}\` is ${value}, which does not fit a \`${width}\`.`, {
      code: "QD2403",
      help: value < 0 ? "make it unsigned, as in `(1 << 31) >>> 0`." : "change its value, or widen the `@repr`.",
    });
    return [];
  });
  return width && !input.const && members.length === input.variants.length ? members : undefined;
}
