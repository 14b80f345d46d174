import { defineDerive, quote, raw, repr } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion } from "../../macro/api.js";
import { serde } from "./attribute.js";
import { checkOptions } from "./check.js";
import { Unsupported } from "./coder.js";
import { SchemaPrinter } from "./schema-printer.js";

export const JsonSchema: Derive = defineDerive({
  name: "JsonSchema",
  provides: ["JsonSchema"],
  attributes: [serde, repr],
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion | undefined {
  if (!checkOptions(input, cx)) return undefined;
  try {
    const json = JSON.stringify(new SchemaPrinter(input, cx).document(), undefined, 2)
      // In code, that key would set the prototype.
      .replace(/^( *)"__proto__":/gm, '$1["__proto__"]:')
      // A short list of plain values goes on one line.
      .replace(/[[{]\n(?:[^\n[\]{}]*\n){1,3} *[\]}]/g, (short) =>
        short.replace(/(,?)\n */g, (_, comma: string) => (comma || short[0] === "{" ? `${comma} ` : "")),
      );
    return {
      statics: quote`jsonSchema(): ${cx.global("Record")}<string, unknown> {
        return ${raw(json)};
      }`,
    };
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    const { members, reason, remedy } = error;
    const related = members.length > 1 ? members.at(-1) : error.declaration;
    cx.error(
      input.fields.find((each) => each === members[0]) ?? input,
      `\`${members.map(({ name }) => name).join(".") || input.name}\` has no JSON Schema: ${reason}.`,
      {
        code: "QD2501",
        help: `${remedy ?? "give it a type that JSON can hold"}.`,
        related: related && { at: related, message: "It is declared here." },
      },
    );
    return undefined;
  }
}
