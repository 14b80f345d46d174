import { defineAttribute, type Attributed, type Options } from "../../macro/api.js";
import { camelCase, kebabCase } from "../spelling.js";

/** The options that say what a value has to be. They stand on a field or on a type. */
export const RULES = ["min", "max", "minLength", "maxLength", "pattern", "format", "check", "message"] as const;
/** Those of a type that say what its JSON looks like. */
const FORMS = ["renameAll", "default", "denyUnknownFields", "tag", "content", "untagged", "qapi"] as const;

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
    format: "string",
    check: "expression",
    message: "string",
    toJSON: "flag",
  },
  optionsOn: {
    type: ["rename", ...FORMS, "toJSON", ...RULES],
    field: ["rename", "default", "skip", "flatten", "with", ...RULES],
    variant: ["rename"],
  },
  kept: true,
});

export type SerdeOptions = Options<typeof serde.options>;

/** The options of a type that say what its JSON looks like, if it has any. */
export function formOf(declaration: Attributed): SerdeOptions | undefined {
  const options = declaration.options(serde);
  const given = options && FORMS.filter((name) => name in options);
  return given?.length ? Object.fromEntries(given.map((name) => [name, options![name]])) : undefined;
}

export function hasRules(options: SerdeOptions | undefined): options is SerdeOptions {
  return options !== undefined && RULES.some((name) => name in options);
}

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
