import { isRecord } from "../engine/resolve/json-file.js";
import { entryOf, SCHEMA_FORMAT, type Schema } from "./model.js";

/** A schema as text, with each field on a line of its own, so that a change to one is a change to one line. */
export function printSchema(schema: Schema): string {
  const inline = (value: unknown): string =>
    JSON.stringify(value, null, 1)
      .replace(/(?<=\[)\n *|\n *(?=\])/g, "")
      .replace(/\n */g, " ");
  const block = (lines: readonly string[], [open, close]: string, margin: string): string =>
    lines.length === 0
      ? open! + close!
      : `${open!}\n${lines.map((line) => `${margin}  ${line}`).join(",\n")}\n${margin}${close!}`;
  const entries = (
    record: object,
    margin: string,
    print: (value: unknown, margin: string, key: string) => string,
  ): string =>
    block(
      Object.entries(record).flatMap(([key, value]) =>
        value === undefined ? [] : `${JSON.stringify(key)}: ${print(value, `${margin}  `, key)}`,
      ),
      "{}",
      margin,
    );

  function section(value: unknown, margin: string): string {
    return entries(value as object, margin, (part, inner, key) => {
      if (key === "fields" || key === "dropped" || key === "closures" || key === "stored")
        return block((part as unknown[]).map(inline), "[]", inner);
      if (key === "subsections" || key === "types") return entries(part as object, inner, section);
      return key === "named" ? entries(part as object, inner, inline) : inline(part);
    });
  }
  return `${section(schema, "")}\n`;
}

/** Why some JSON is no schema that can be read, if it is not. */
export function faultInSchema(json: Record<string, unknown>): string | undefined {
  const format = json["qderiveSchema"];
  if (format !== 1 && format !== SCHEMA_FORMAT)
    return `it has format ${JSON.stringify(format)}, and this version of qderive reads formats 1 to ${SCHEMA_FORMAT}`;
  if (!isRecord(json["types"])) return "it has no `types`";
  const damaged = Object.entries(json["types"]).find(([, type]) => !isType(type));
  return damaged && `its entry for "${damaged[0]}" is damaged`;
}

function all(list: unknown, test: (item: unknown) => boolean): boolean {
  return Array.isArray(list) && list.every(test);
}

function isType(type: unknown): boolean {
  if (!isRecord(type)) return false;
  const {
    named = {},
    subsections = {},
    baseArguments = [],
    functions = [],
    closures = [],
    stored = [],
    renamed = [],
  } = type;
  if (!isRecord(named) || !isRecord(subsections)) return false;

  function isShape(shape: unknown, depth = 0): boolean {
    const isPart = (part: unknown): boolean => depth < 200 && isShape(part, depth + 1);
    if (isRecord(shape)) {
      if ("named" in shape)
        return depth > 0 && entryOf(named as Record<string, unknown>, String(shape["named"])) !== undefined;
      if ("of" in shape) return isRecord(shape["values"] ?? {}) && isShape(shape["of"], depth);
      return "parameter" in shape || ("state" in shape && all(shape["arguments"] ?? [], isPart));
    }
    if (!Array.isArray(shape)) return typeof shape === "string";
    const [kind, ...parts] = shape as unknown[];
    if (kind === "object") return all(parts[0], (each) => Array.isArray(each) && isPart(each[1]));
    return kind === "tuple" || kind === "union" ? all(parts[0], isPart) : parts.length > 0 && all(parts, isPart);
  }
  const isText = (item: unknown): boolean => typeof item === "string";
  const isSite = (site: unknown): boolean =>
    isRecord(site) &&
    all([site["place"], site["code"]], isText) &&
    all(site["captures"] ?? [], isText) &&
    Array.isArray(site["binds"] ?? []);
  const isFormer = (former: unknown): boolean =>
    isRecord(former) && Number.isInteger(former["until"]) && isShape(former["type"] ?? "", 1);
  const isField = (field: unknown): boolean =>
    isRecord(field) &&
    typeof field["name"] === "string" &&
    isShape(field["type"], 1) &&
    all(field["was"] ?? [], isFormer);
  const isSection = (section: unknown): boolean =>
    isRecord(section) &&
    all([section["version"], section["minimumVersion"]], Number.isInteger) &&
    all(section["fields"], isField) &&
    all(section["dropped"] ?? [], isFormer);
  return (
    all(functions, isText) &&
    all(closures, isSite) &&
    all(stored, (each) => Array.isArray(each) && each.length > 2 && all(each.slice(0, 3), isText)) &&
    all(renamed, (each) => isRecord(each) && all([each["from"], each["to"]], isText)) &&
    all([type, ...Object.values(subsections)], isSection) &&
    all(Object.values(named), (shape) => isShape(shape)) &&
    all(baseArguments, (shape) => isShape(shape, 1))
  );
}
