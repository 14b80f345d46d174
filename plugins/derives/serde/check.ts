// No option is ignored: one that cannot hold where it stands is an error.

import { classChain, lower, savedValueOf } from "../../macro/api.js";
import type { Attributed, Context, DeriveInput, Lowered } from "../../macro/api.js";
import { RENAME_RULES, RULES, serde, type SerdeOptions } from "./attribute.js";
import { Unsupported } from "./coder.js";
import { alternativesOf, hasDirection } from "./members.js";

type Option = keyof SerdeOptions;
type Fault = readonly [option: Option, message: string, help: string];

const CONFLICTS: readonly (readonly [Option, Option])[] = [
  ["tag", "untagged"],
  ["flatten", "rename"],
  ...(["rename", "flatten", "with", ...RULES] as const).map((other) => ["skip", other] as const),
];

/** Reports options that conflict or can have no effect, and gives whether there were none. */
export function checkOptions(input: DeriveInput, cx: Context): boolean {
  let isGood = true;
  for (const node of [input, ...input.fields]) {
    for (const [option, message, help] of faultsOf(node)) {
      cx.error(node.attributes(serde)[0]!.spanOf(option), message, { code: "QD2502", help });
      isGood = false;
    }
    if (/(?<!`)@serde\(\{/.test(node.doc ?? ""))
      cx.warn(node, `The \`@serde\` of \`${node.name}\` does not count: it stands in the middle of a line.`, {
        code: "QD1109",
        help: "start a line of the comment with it.",
      });
  }
  return isGood;
}

/** The same for a type or a field that a derive meets on its way. */
export function refuseIdleOptions(node: Attributed): void {
  const [, message, help] = faultsOf(node)[0] ?? [];
  if (message !== undefined)
    throw new Unsupported(
      `on \`${node.name}\`, ${message[0]!.toLowerCase()}${message.slice(1, -1)}`,
      help!.slice(0, -1),
    );
}

function faultsOf(node: Attributed): Fault[] {
  const options = node.options(serde);
  if (!options) return [];
  const isGiven = (option: Option): boolean => (options[option] ?? false) !== false;
  const conflicts = CONFLICTS.filter((pair) => pair.every(isGiven)).map(([one, other]): Fault => [
    other,
    `\`${one}\` cannot be used with \`${other}\`.`,
    "keep one of the two.",
  ]);
  return "generics" in node ? [...conflicts, ...faultsOfType(node as DeriveInput, options)] : conflicts;
}

function faultsOfType(input: DeriveInput, options: SerdeOptions): Fault[] {
  const faults = (Object.keys(options) as Option[])
    .filter((option) => !isOfUse(option, input))
    .map((option): Fault => [option, `\`${option}\` has no effect on \`${input.name}\`.`, "remove it."]);
  if (options.renameAll !== undefined && !RENAME_RULES.has(options.renameAll))
    faults.push([
      "renameAll",
      `\`renameAll\` has no rule ${JSON.stringify(options.renameAll)}.`,
      `the rules are ${[...RENAME_RULES.keys()].join(", ")}.`,
    ]);
  if (typeof options.default === "object")
    faults.push(["default", "On a type, `default` takes `true`.", "give a function to each field that needs one."]);
  if (
    input.type.kind === "union" &&
    options.content !== undefined &&
    (options.tag ?? options.content) === options.content
  )
    faults.push(["content", "`content` needs a `tag` of another name.", 'add `tag: "type"`, say.']);
  return faults;
}

function isOfUse(option: Option, input: DeriveInput): boolean {
  const { type } = input;
  const isClass = input.kind === "class" && type.kind === "class";
  const hasFields = type.kind === "object" || (isClass && !savedValueOf(type));
  const isUnion = type.kind === "union";
  switch (option) {
    case "renameAll":
    case "default":
      return (
        hasFields ||
        (isUnion && spellsOutObject(lower(type), false)) ||
        (option === "renameAll" && input.kind === "enum")
      );
    case "denyUnknownFields": {
      const isOpen = [type, ...classChain(type)].some((each) => "indexes" in each && each.indexes?.length);
      return (hasFields && !isOpen) || spellsOutObject(lower(type), true);
    }
    case "tag":
      return isUnion || (isClass && hasFields);
    case "content":
    case "untagged":
      return isUnion;
    case "qapi":
      return isUnion || type.kind === "object";
    case "toJSON":
      return isClass && hasDirection(input, "serialize");
    case "rename":
    case "check":
    case "message":
      return true;
    default:
      // `limitsOf` knows which limits each other kind of type can have.
      return !isClass && type.kind !== "object";
  }
}

/** Whether an object type is written out among the members of a union or, with `isDeep`, anywhere in a type. */
function spellsOutObject(type: Lowered, isDeep: boolean, depth = 0): boolean {
  const parts = type.kind === "union" ? alternativesOf(type.shape).map(lower) : isDeep ? type.parts : [];
  return parts.some(
    (part) =>
      (!part.declaration && part.kind === "struct") ||
      ((!part.declaration || part.kind === "union") && depth < 8 && spellsOutObject(part, isDeep, depth + 1)),
  );
}
