import { staticsFor, type Enum } from "../convert.js";
import { forTarget, type JsonSchemaTarget } from "./targets.js";
import { mapReferences, type Keywords, type Schema } from "./walk.js";

export type { JsonSchemaTarget };

/** A class, an interface or an alias that derives `JsonSchema`. */
interface Described {
  jsonSchema(): Record<string, unknown>;
}

export interface JsonSchemaOptions {
  /** The default is `draft-2020-12`. Only with no target does a recursive type refer to the document's own root. */
  readonly target?: JsonSchemaTarget | undefined;
}

/** The JSON Schema of what `fromJson` takes for a type. Each call gives a new object. */
export function toJsonSchema(type: Described | Enum, options?: JsonSchemaOptions): Record<string, unknown> {
  const document = staticsFor<Described>(type, "jsonSchema", "JsonSchema").jsonSchema();
  return options?.target === undefined ? document : forTarget(embeddable(document), options.target);
}

/** A document that never refers to its own root, which would be another one once a framework has put it into its own. */
function embeddable(document: Keywords): Keywords {
  const { $schema, $defs = {}, title, ...root } = document;
  let name = String(title).replace(/\W/g, "_");
  while (name in ($defs as Keywords)) name += "_";
  let isRecursive = false;
  const linked = mapReferences({ ...document, $defs: { ...($defs as Keywords), [name]: root } }, (each) => {
    isRecursive ||= each === "#";
    return each === "#" ? `#/$defs/${name}` : each;
  });
  return isRecursive ? (linked as Keywords) : document;
}

/** The schema of one named type, in the document of one of the given types. */
interface Part {
  readonly name: string;
  /** Its key among the given types, if it is one of those. */
  readonly key: string | undefined;
  readonly schema: Schema;
  /** The parts of its document, by their references. */
  readonly document: ReadonlyMap<string, Part>;
}

/**
 * Named schemas that refer to each other, for OpenAPI's `components.schemas`. A type that is nested in one of them is there too, once.
 * `refPrefix` is what stands before a name in a reference, by default `#/components/schemas/`.
 */
export function toJsonSchemas(
  types: Readonly<Record<string, Described | Enum>>,
  options?: JsonSchemaOptions & { readonly refPrefix?: string | undefined },
): Record<string, Record<string, unknown>> {
  const parts = Object.entries(types).flatMap(([key, type]) => partsOf(key, toJsonSchema(type)));
  const kinds = sortAlike(parts);
  const names = new Map<number, string>();
  const named = new Map<string, Part>();
  for (const part of parts.toSorted((a, b) => Number(a.key === undefined) - Number(b.key === undefined))) {
    if (part.key === undefined && names.has(kinds.get(part)!)) continue;
    let name = part.key ?? part.name;
    for (let suffix = 2; named.has(name); suffix++) name = `${part.name}${suffix}`;
    named.set(name, part);
    if (!names.has(kinds.get(part)!)) names.set(kinds.get(part)!, name);
  }
  const prefix = options?.refPrefix ?? "#/components/schemas/";
  const referenceTo = (part: Part): string =>
    prefix + encodeURIComponent(names.get(kinds.get(part)!)!.replaceAll("~", "~0").replaceAll("/", "~1"));
  const entries = [...named].map(([name, { schema, document }]) => {
    const linked = mapReferences(schema, (each) => referenceTo(document.get(each)!));
    return [name, forTarget(linked, options?.target)] as const;
  });
  return Object.fromEntries(entries);
}

function partsOf(key: string, { $schema, $defs, title, ...schema }: Keywords): Part[] {
  const document = new Map<string, Part>();
  document.set("#", { name: String(title).replace(/\W/g, "_"), key, schema, document });
  for (const [name, each] of Object.entries(($defs ?? {}) as Record<string, Schema>))
    document.set(`#/$defs/${name}`, { name, key: undefined, schema: each, document });
  return [...document.values()];
}

/** Gives two parts one number where they have one name and say the same, down through all that they refer to. */
function sortAlike(parts: readonly Part[]): Map<Part, number> {
  let kinds = new Map(parts.map((part) => [part, 0]));
  for (let count = 0; ;) {
    const numbers = new Map<string, number>();
    const known = kinds;
    const kindOf = ({ name, schema, document }: Part): number => {
      const text = name + JSON.stringify(mapReferences(schema, (each) => String(known.get(document.get(each)!))));
      return numbers.get(text) ?? numbers.set(text, numbers.size).get(text)!;
    };
    kinds = new Map(parts.map((part) => [part, kindOf(part)]));
    if (numbers.size === count) return kinds;
    count = numbers.size;
  }
}
