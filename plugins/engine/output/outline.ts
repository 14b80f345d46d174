// Splits what a built-in derive wrote by its tokens, which costs a small part of parsing it. It relies on how those derives
// write: a member or an item ends with `;`, or with a `}` that ends its line. Their tests parse and compile all that they write.

import type { Token } from "../../quote/token.js";
import type { GeneratedMember, GeneratedName } from "./read-output.js";

const MODIFIERS = new Set(["public", "protected", "private", "static", "override", "readonly", "get", "set"]);

/** Calls `take` with the range of each member or statement, and the first token in it that is no comment. */
function split(tokens: readonly Token[], take: (from: number, start: number, end: number) => void): void {
  let [from, start, depth] = [0, -1, 0];
  for (let at = 0; at < tokens.length; at++) {
    const { kind, text } = tokens[at]!;
    if (start < 0 && kind !== "comment") start = at;
    if (kind === "open") depth++;
    else if (kind === "close") depth--;
    if (depth > 0 || !(text === ";" || (text === "}" && tokens[at + 1]?.gap[0] === "\n") || at === tokens.length - 1))
      continue;
    if (start >= 0) take(from, start, at + 1);
    from = at + 1;
    start = -1;
  }
}

/** The index of the first of `texts` from `start` on that stands in no bracket. */
function find(tokens: readonly Token[], start: number, ...texts: string[]): number | undefined {
  for (let at = start, depth = 0; at < tokens.length; at++) {
    const { kind, text } = tokens[at]!;
    if (depth === 0 && texts.includes(text)) return at;
    depth += kind === "open" ? 1 : kind === "close" ? -1 : 0;
  }
  return undefined;
}

export function outlineMembers(all: readonly Token[]): GeneratedMember[] {
  const members: GeneratedMember[] = [];
  split(all, (from, first, end) => {
    const tokens = all.slice(from, end);
    const start = first - from;
    if (tokens[start + 1]!.text === "{")
      return void members.push({
        tokens,
        name: undefined,
        static: true,
        override: false,
        kind: "method",
        start,
        keyEnd: start + 1,
        annotation: undefined,
        initializer: undefined,
      });
    let key = start;
    while (MODIFIERS.has(tokens[key]!.text) && !/^[(<:=;]/.test(tokens[key + 1]!.text)) key++;
    const has = (modifier: string): boolean => tokens.slice(start, key).some(({ text }) => text === modifier);
    const keyEnd = find(tokens, key + Number(tokens[key]!.kind !== "open"), "(", "<", ":", "=", ";")!;
    const isField = /^[:=;]/.test(tokens[keyEnd]!.text);
    const written = tokens.slice(key, keyEnd).reduce((name, { text }) => name + text, "");
    const equals = isField ? find(tokens, keyEnd, "=") : undefined;
    members.push({
      tokens,
      name: /^\[?"/.test(written) ? (JSON.parse(written.replace(/^\[|\]$/g, "")) as string) : written,
      static: has("static"),
      override: has("override"),
      kind: isField ? "field" : has("get") || has("set") ? "accessor" : "method",
      start,
      keyEnd,
      annotation: tokens[keyEnd]!.text === ":" ? keyEnd + 1 : undefined,
      initializer: equals && equals + 1,
    });
  });
  return members;
}

export function outlineItems(tokens: readonly Token[]): GeneratedName[] {
  const names: GeneratedName[] = [];
  split(tokens, (_, start) => {
    const at = start + Number(tokens[start]!.text === "export");
    const keyword = tokens[at]!.text;
    names.push({
      name: tokens[at + 1]!.text,
      meaning: keyword === "interface" || keyword === "type" ? "type" : "value",
      merges: keyword === "interface",
    });
  });
  return names;
}
