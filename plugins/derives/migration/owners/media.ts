import type { Context, Field } from "../../../macro/api.js";
import type { StateUse, WireUse } from "../attributes.js";
import { depthOf, holdsBuffer, isRack } from "../holdings.js";

/** Checks `rom` and `removable`. */
export function checkMedium(
  { name, type, readonly }: Field,
  state: StateUse | undefined,
  use: WireUse,
  cx: Context,
): void {
  const { rom, removable, lengthField } = use.options;
  const fail = (option: "rom" | "removable", reason: string, help: string): void =>
    cx.error(use.spanOf(option), `\`${name}\` cannot be \`${option}\`: ${reason}.`, { code: "QD2213", help });
  const isConverted = state?.options.into ?? state?.options.tryInto;
  if (rom && !holdsBuffer(type))
    fail(
      "rom",
      "its type has no buffer",
      "put `rom` on the field that holds the bytes, and annotate that with its type.",
    );
  else if (rom && (isConverted ?? lengthField ?? removable))
    fail("rom", "it has a conversion, a `lengthField` or `removable`", "keep one of the two.");
  else if (removable && (depthOf(type) === 0 || isConverted))
    fail("removable", "it is not saved as an object", "remove `removable`.");
  else if (removable && readonly && !isRack(type))
    fail("removable", "nothing can swap what is in it", "make it a field or a variable that can be assigned.");
}
