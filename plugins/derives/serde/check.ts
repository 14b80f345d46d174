import type { Attributed, Context, DeriveInput } from "../../macro/api.js";
import { RENAME_RULES, serde, type SerdeOptions } from "./attribute.js";

type Option = keyof SerdeOptions;

const CONFLICTS: readonly (readonly [Option, Option])[] = [
  ["tag", "untagged"],
  ["skip", "rename"],
  ["skip", "flatten"],
  ["skip", "with"],
  ["flatten", "rename"],
];

/** The options that each kind of type has a use for. */
const USEFUL: Readonly<Record<string, readonly Option[]>> = {
  class: ["renameAll", "default", "denyUnknownFields", "tag"],
  object: ["renameAll", "default", "denyUnknownFields", "qapi"],
  union: ["renameAll", "default", "denyUnknownFields", "tag", "content", "untagged", "qapi"],
  enum: ["renameAll"],
};

/** Reports options that conflict or can have no effect, and gives whether there were none. */
export function checkOptions(input: DeriveInput, cx: Context): boolean {
  let isGood = true;
  function fail(node: Attributed, option: Option, message: string, help: string): void {
    cx.error(node.attributes(serde)[0]!.spanOf(option), message, { code: "QD2502", help });
    isGood = false;
  }
  for (const node of [input, ...input.fields]) {
    const options = node.options(serde) ?? {};
    for (const [one, other] of CONFLICTS)
      if (options[one] && options[other])
        fail(node, other, `\`${one}\` cannot be used with \`${other}\`.`, "keep one of the two.");
  }

  const options = input.options(serde) ?? {};
  for (const option of Object.keys(options) as Option[]) {
    if (option !== "rename" && !USEFUL[input.type.kind]?.includes(option))
      fail(input, option, `\`${option}\` has no effect on \`${input.name}\`.`, "remove it.");
  }
  if (options.renameAll !== undefined && !RENAME_RULES.has(options.renameAll))
    fail(
      input,
      "renameAll",
      `\`renameAll\` has no rule ${JSON.stringify(options.renameAll)}.`,
      `the rules are ${[...RENAME_RULES.keys()].join(", ")}.`,
    );
  if (typeof options.default === "object")
    fail(input, "default", "On a type, `default` takes `true`.", "give a function to each field that needs one.");
  if (
    input.type.kind === "union" &&
    options.content !== undefined &&
    (options.tag ?? options.content) === options.content
  )
    fail(input, "content", "`content` needs a `tag` of another name.", 'add `tag: "type"`, say.');
  return isGood;
}
