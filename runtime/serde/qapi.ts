// What a type of a QAPI schema does when it is exchanged with a QEMU of another version.

import { isObject, isPlain, put, type Data } from "../values/data.js";
import { asQObject } from "./any.js";
import { describe, Mismatch, within, type Key } from "./error.js";
import { ABSENT, reading } from "./mode.js";
import type { QDict } from "./qobject.js";

/** `ABSENT` for a required member that a reply lacks, and `undefined` for one that is to be read. */
export function absent(member: unknown): symbol | undefined {
  return member === undefined && reading.mode === "open" ? ABSENT : undefined;
}

/** Refuses an argument that the schema lacks. A command that takes more than its schema lists is sent it. */
export function otherArguments(source: Data, dict: QDict, known: readonly string[], depth: number): void {
  if (reading.mode !== "open") return;
  for (const name of Object.keys(source)) {
    if (known.includes(name) || source[name] === undefined) continue;
    if (source === reading.takesMore && !Object.hasOwn(dict, name))
      put(dict, name, asQObject(source[name], name, depth));
    else
      throw within(
        new Mismatch(
          source === reading.takesMore ? "it once" : "a member that the schema has",
          `the member ${describe(name)}`,
          "unknown",
        ),
        name,
      );
  }
}

/** Takes the marks of absent members out of a value, and gives the way to each. */
export function takeAbsent(value: unknown, path: readonly Key[] = []): Key[][] {
  if (!isObject(value) || !(Array.isArray(value) || isPlain(value))) return [];
  return Object.keys(value).flatMap((name) => {
    const part = value[name];
    if (part !== ABSENT)
      return isObject(part) ? takeAbsent(part, [...path, Array.isArray(value) ? Number(name) : name]) : [];
    delete value[name];
    return [[...path, name]];
  });
}
