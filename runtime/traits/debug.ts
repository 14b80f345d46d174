import { bytesOf, isObject, tagOf } from "../migration/values.js";

/** How many elements of a collection are shown. */
const SHOWN = 100;
const open = /* @__PURE__ */ new Set<object>();

function guarded(value: object, show: () => string): string {
  if (open.has(value)) return "[Circular]";
  open.add(value);
  try {
    return show();
  } finally {
    open.delete(value);
  }
}

function braces(name: string, parts: readonly string[]): string {
  return `${name} ${parts.length > 0 ? `{ ${parts.join(", ")} }` : "{}"}`.trimStart();
}

/** `Name { key: text }`. The texts are asked for late, so that a cycle back to `value` is seen. */
export function debugStruct(
  value: object,
  name: string,
  fields: () => readonly (readonly [name: string, text: string])[],
): string {
  return guarded(value, () =>
    braces(
      name,
      fields().map(([key, text]) => `${/^#?[\p{ID_Continue}$]+$/u.test(key) ? key : JSON.stringify(key)}: ${text}`),
    ),
  );
}

/** Any value as text. `plain` shows the plain objects in it, where their type has a derive of its own. */
export function debugValue(value: unknown, plain?: (value: never) => string): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "[Function]";
  if (!isObject(value)) return typeof value === "bigint" ? `${value}n` : Object.is(value, -0) ? "-0" : String(value);
  if (typeof value["toDebugString"] === "function") return (value as { toDebugString(): string }).toDebugString();

  const inner = (part: unknown): string => debugValue(part, plain);
  const tag = tagOf(value);
  if (tag === "Date") return (value as unknown as Date).toJSON() ?? "Invalid Date";
  if (tag === "RegExp" || tag === "URL" || tag === "Error") return (value as unknown as Error).toString();
  if (tag === "Set") return guarded(value, () => braces(tag, some(value, inner)));
  if (tag === "Map")
    return guarded(value, () =>
      braces(
        tag,
        some(value, (entry) => (entry as unknown[]).map(inner).join(" => ")),
      ),
    );
  if (tag === "ArrayBuffer" || tag === "DataView")
    return `${tag} [${some(bytesOf(value as unknown as ArrayBuffer), inner).join(", ")}]`;
  if (tag.endsWith("Array"))
    return guarded(value, () => `${tag === "Array" ? "" : `${tag} `}[${some(value, inner).join(", ")}]`);

  const prototype = Object.getPrototypeOf(value) as object | null;
  const name = prototype && Object.getPrototypeOf(prototype) ? prototype.constructor.name : "";
  if (plain && !name) return plain(value as never);
  return debugStruct(value, name, () => Object.entries(value).map(([key, part]) => [key, inner(part)]));
}

function some(collection: object, show: (part: unknown) => string): string[] {
  const { size, length = size ?? 0 } = collection as { size?: number; length?: number };
  const parts: string[] = [];
  for (const part of collection as Iterable<unknown>) {
    if (parts.length === SHOWN) return [...parts, `… ${length - SHOWN} more`];
    parts.push(show(part));
  }
  return parts;
}
