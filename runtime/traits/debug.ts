import { valueClassOf } from "../values/classes.js";
import { bytesOf, isObject, tagOf, type Data } from "../values/data.js";
import { furtherKeys, isExtended, kindOf, type Kind } from "../values/kinds.js";
import { derivedTest, NO_PARTS, partAt, type Guide, type Parts } from "./guide.js";

type Show = (value: never) => string;

/** How many elements of a collection are shown. */
const SHOWN = 100;
/** After this many objects in one text, one that is met again is not shown again. A grid has far more paths than cells. */
const REPEATED_AFTER = 10_000;
/** Objects inside objects. A deeper one leaves a mark in the text, and is shown later, so that the stack stays short. */
const MAX_DEPTH = 48;
/** No text that is shown has it: a string is escaped, and a lone surrogate is no character. */
const MARK = "\udfff\0\udfff";

/** An object that was put off, and those that it stands in since the last that was. */
type Later = readonly [value: object, show: () => string, around: readonly object[]];

const open = /* @__PURE__ */ new Set<object>();
let path: object[] = [];
/** Absent outside a text, and while code that is written by hand runs inside one. */
let later: Later[] | undefined;
let count = 0;
let shown: Set<object> | undefined;

const isDerived = /* @__PURE__ */ derivedTest("toDebugString", "debugFields");

function guarded(value: object, show: () => string): string {
  if (open.has(value)) return "[Circular]";
  if (!later) return whole(value, show);
  if (path.length >= MAX_DEPTH) return `${MARK}${later.push([value, show, [...path]]) - 1}${MARK}`;
  if (++count > REPEATED_AFTER && (shown ??= new Set()).size === shown.add(value).size) return "[Repeated]";
  open.add(value);
  path.push(value);
  try {
    return show();
  } finally {
    open.delete(path.pop()!);
  }
}

/** A text with each mark replaced, from left to right. */
function whole(root: object, show: () => string): string {
  const [outer, before] = [path, open.size];
  const own: Later[] = (later = [[root, show, []]]);
  const todo: (string | number | readonly object[])[] = [0];
  let text = "";
  path = [];
  try {
    for (let next; (next = todo.pop()) !== undefined;) {
      if (typeof next === "string") text += next;
      else if (typeof next === "object") for (const each of next) open.delete(each);
      else {
        const [value, step, around] = own[next]!;
        for (const each of around) open.add(each);
        todo.push(around);
        const pieces = guarded(value, step).split(MARK);
        for (let at = pieces.length - 1; at >= 0; at--) todo.push(at % 2 ? Number(pieces[at]) : pieces[at]!);
      }
    }
    return text;
  } finally {
    for (const rest of todo) if (typeof rest === "object") for (const each of rest) open.delete(each);
    [path, later] = [outer, undefined];
    if (before === 0) [count, shown] = [0, undefined];
  }
}

function outside(show: () => string): string {
  const outer = later;
  later = undefined;
  try {
    return show();
  } finally {
    later = outer;
  }
}

/** `join` would copy the text of each part once for each object around it. */
function listed(parts: readonly string[]): string {
  return parts.reduce((text, part, at) => (at > 0 ? `${text}, ${part}` : part), "");
}

function braces(name: string, parts: readonly string[]): string {
  return `${name && `${name} `}${parts.length > 0 ? `{ ${listed(parts)} }` : "{}"}`;
}

function entry([key, text]: readonly [name: string, text: string]): string {
  return `${/^#?[\p{ID_Continue}$]+$/u.test(key) ? key : JSON.stringify(key)}: ${text}`;
}

/** `Name { key: text }`. The texts are asked for late, so that a cycle back to `value` is seen. */
export function debugStruct(
  value: object,
  name: string,
  fields: () => readonly (readonly [name: string, text: string])[],
): string {
  return guarded(value, () => braces(name, fields().map(entry)));
}

/** Any value as text. */
export function debugValue(value: unknown, guide?: Guide<Show>): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "[Function]";
  if (!isObject(value)) return typeof value === "bigint" ? `${value}n` : Object.is(value, -0) ? "-0" : String(value);
  if (typeof value["toDebugString"] === "function") {
    const instance = value as { toDebugString(): string };
    return isDerived(value) ? instance.toDebugString() : outside(() => instance.toDebugString());
  }
  const kind = kindOf(value);
  if (typeof guide === "function" && kind === "plain") return guide(value as never);
  const item = (part: unknown): string => debugValue(part, guide);
  const parts = typeof guide === "function" ? { item, key: item } : (guide ?? NO_PARTS);
  const properties = (keys: readonly string[], by: Parts<Show>): [string, string][] =>
    keys.map((key) => [key, (partAt(by, key) ?? debugValue)(value[key] as never)]);
  if (kind === "plain" || kind === "instance")
    return debugStruct(value, kind === "plain" ? "" : value.constructor.name, () =>
      properties(Object.keys(value), parts),
    );
  if (kind === "value") return showHeld(kind, value, parts);
  return guarded(value, () => {
    const further = isExtended(value) ? properties(furtherKeys(value), NO_PARTS).map(entry) : [];
    return further.length > 0 ? braces(showHeld(kind, value, parts), further) : showHeld(kind, value, parts);
  });
}

/** What an instance holds as the collection or the value that its class extends. */
export function debugContents(value: object): string {
  return showHeld(kindOf(value), value as Data, NO_PARTS);
}

function showHeld(kind: Kind, value: Data, parts: Parts<Show>): string {
  const tag = tagOf(value);
  const { item = debugValue, key = debugValue } = parts;
  switch (kind) {
    case "set":
      return braces(
        tag,
        some(value, (each) => item(each)),
      );
    case "map":
      return braces(
        tag,
        some(value, ([name, each]: [never, never]) => `${key(name)} => ${item(each)}`),
      );
    case "list":
      return `[${listed(some(value, (each, at) => (partAt(parts, at) ?? debugValue)(each)))}]`;
    case "binary":
      return `${tag} [${listed(some("length" in value ? value : bytesOf(value as never), (each) => debugValue(each)))}]`;
    default: {
      const row = valueClassOf(tag);
      return row?.show?.(value) ?? String(row?.held(value));
    }
  }
}

function some(collection: object, show: (part: never, index: number) => string): string[] {
  const { size, length = size ?? 0 } = collection as { size?: number; length?: number };
  const parts: string[] = [];
  for (const part of collection as Iterable<never>) {
    if (parts.length === SHOWN) return [...parts, `… ${length - SHOWN} more`];
    parts.push(show(part, parts.length));
  }
  return parts;
}
