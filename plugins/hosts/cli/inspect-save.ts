import { readPayload } from "../../../runtime/compat/format-1/load.js";
import { openFile } from "../../../runtime/state/formats/file/load.js";
import type { Reader } from "../../../runtime/compat/format-1/read.js";
import type { GraphTable } from "../../../runtime/state/formats/file/table.js";
import type { Binary } from "../../../runtime/values/data.js";
import { bytesOf, isObject, tagOf } from "../../../runtime/values/data.js";
import { inspectGraph } from "./inspect-graph.js";
import { jsonNumber, summarize } from "./json-values.js";

/** A save file as JSON, read by its own table of types. Throws an `InvalidError` for a damaged one. */
export function inspectSave(bytes: Uint8Array, full: boolean): unknown {
  const { format, table, input } = openFile(Object.create(null) as object, bytes);
  try {
    if (format > 1) return { format, ...inspectGraph(input, table as GraphTable, full) };
    const { reader, state } = readPayload(input, table);
    return { format, state: toJson(state, "", reader, new Map(), full) };
  } catch (error) {
    throw input.failure(error);
  }
}

function toJson(value: unknown, path: string, reader: Reader, shown: Map<object, string>, full: boolean): unknown {
  if (!isObject(value))
    return value === undefined
      ? { $undefined: true }
      : typeof value === "number" || typeof value === "bigint"
        ? jsonNumber(value)
        : value;
  if (shown.has(value)) return { $same: shown.get(value) };
  if (reader.shared.has(value)) shown.set(value, path);
  const inner = (part: unknown, step: string): unknown =>
    toJson(part, reader.shared.size > 0 ? (path + step).replace(/^\./, "") : "", reader, shown, full);
  const fields = (entries: Iterable<readonly [string, unknown]>): [string, unknown][] => {
    const result: [string, unknown][] = [];
    for (const [name, part] of entries) if (part !== undefined) result.push([name, inner(part, `.${name}`)]);
    return result;
  };

  const saved = reader.objects.get(value);
  if (saved) {
    const own = saved.type.at(-1)!;
    const others = [...saved.sections.keys()]
      .filter((section) => section !== own)
      .map(({ name, version }) => [name, version] as const);
    const values = [...saved.sections.values()].flatMap((each) => [...each]);
    return {
      $type: own.name,
      $version: own.version,
      ...(others.length > 0 && { $versions: Object.fromEntries(others) }),
      ...Object.fromEntries(fields(values)),
    };
  }
  const tag = tagOf(value);
  const listed = (): unknown[] =>
    Array.from(value as unknown as Iterable<unknown>, (part, index) => inner(part, `[${index}]`));
  if (tag === "Object") return Object.fromEntries(fields(Object.entries(value)));
  if (tag === "Array") return listed();
  if (tag === "Map" || tag === "Set") return { [`$${tag.toLowerCase()}`]: listed() };
  if (tag === "Date") return { $date: (value as unknown as Date).toJSON() };
  return summarize(
    tag,
    tag.endsWith("Array") ? (value as unknown as Uint8Array) : bytesOf(value as unknown as Binary),
    full,
  );
}
