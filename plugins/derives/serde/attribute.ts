import { defineAttribute, type Attributed, type Options } from "../../macro/api.js";
import { camelCase, kebabCase } from "../spelling.js";

export const serde = defineAttribute("serde", {
  on: ["type", "field", "variant"],
  options: {
    rename: "string",
    renameAll: "string",
    default: ["flag", "expression"],
    skip: "flag",
    flatten: "flag",
    with: "expression",
    denyUnknownFields: "flag",
    tag: "string",
    content: "string",
    untagged: "flag",
    qapi: "flag",
    min: "constant",
    max: "constant",
    minLength: "integer",
    maxLength: "integer",
    pattern: ["string", "expression"],
    check: "expression",
  },
  optionsOn: {
    type: ["rename", "renameAll", "default", "denyUnknownFields", "tag", "content", "untagged", "qapi"],
    field: ["rename", "default", "skip", "flatten", "with", "min", "max", "minLength", "maxLength", "pattern", "check"],
    variant: ["rename"],
  },
  kept: true,
});

export type SerdeOptions = Options<typeof serde.options>;

/** The rules that `renameAll` takes, each from a name in kebab case. */
export const RENAME_RULES: ReadonlyMap<string, (kebab: string) => string> = new Map([
  ["camelCase", camelCase],
  ["PascalCase", (name) => camelCase(name).replace(/^./u, (first) => first.toUpperCase())],
  ["kebab-case", (name) => name],
  ["snake_case", (name) => name.replaceAll("-", "_")],
  ["SCREAMING_SNAKE_CASE", (name) => name.replaceAll("-", "_").toUpperCase()],
  ["SCREAMING-KEBAB-CASE", (name) => name.toUpperCase()],
  ["lowercase", (name) => name.replaceAll("-", "")],
  ["UPPERCASE", (name) => name.replaceAll("-", "").toUpperCase()],
]);

/** The name that the JSON has for a field or an enum's member. */
export function wireName(member: Attributed, { renameAll = "" }: SerdeOptions): string {
  const [underscores] = /^_*(?=[^_])|/.exec(member.name)!;
  const renamed = RENAME_RULES.get(renameAll)?.(kebabCase(member.name));
  return (
    member.options(serde)?.rename ?? (renamed === undefined ? member.name.replace(/^#/, "") : underscores + renamed)
  );
}

/** The name that qderive 0.1 wrote for a field, where that is another: `renameAll` took its leading underscores away. */
export function formerName(member: Attributed, options: SerdeOptions): string | undefined {
  const isRenamed =
    member.name[0] === "_" && options.renameAll !== undefined && member.options(serde)?.rename === undefined;
  return isRenamed ? wireName(member, options).replace(/^_+/, "") : undefined;
}
