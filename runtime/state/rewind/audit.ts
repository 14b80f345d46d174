import { readField } from "../description.js";
import { loadState } from "../formats/file/load.js";
import { classDescription, isReference } from "../engine/kinds.js";
import { saveState } from "../formats/file/save.js";
import { captureNames, capturesOf } from "../machine/sites.js";
import { layoutOf } from "../engine/layout.js";
import { InvalidError } from "../invalid-error.js";
import type { Binary } from "../../values/data.js";
import { bytesOf, tagOf, type Data } from "../../values/data.js";
import { pathOf, type Key, type Place } from "../walk.js";
import { isHolder } from "../wire/transparent.js";
import { OPAQUE_STATE, shapeOf } from "./shapes.js";

/** What `auditState` takes. */
export interface AuditOptions<Machine> {
  /** Makes a new machine, set up as the program sets one up. */
  readonly create: () => Machine;
  /** Runs a machine a little further. `index` counts the steps from 0, for input that depends on the time. */
  readonly step: (machine: Machine, index: number) => void;
  readonly steps: number;
}

/** Something that a save has lost. */
export interface AuditFinding {
  /** How many steps had run when it was seen. */
  readonly step: number;
  readonly path: string;
  readonly message: string;
}

/** How many saves are tried, and how many differences are listed. */
const [MAX_SAVES, MAX_FINDINGS] = [64, 20];

/**
 * Looks for state that a save loses. It runs a machine, saves it at many points, loads each save into a new machine and runs
 * both on. It gives the first differences between them, or an empty list where it found none.
 */
export function auditState<Machine extends object>({ create, step, steps }: AuditOptions<Machine>): AuditFinding[] {
  if (!Number.isSafeInteger(steps) || steps < 1)
    throw new RangeError(`steps has to be a whole number from 1 on, not ${String(steps)}.`);
  const machine = create();
  const gap = Math.ceil(steps / MAX_SAVES);
  // The first copy runs to the end, since what was lost may show only much later.
  let copies: Machine[] = [];
  for (let done = 0; done < steps;) {
    for (const end = Math.min(steps, done + gap); done < end; done++) {
      step(machine, done);
      for (const copy of copies) {
        try {
          step(copy, done);
        } catch (error) {
          return [{ step: done + 1, path: "", message: `the loaded machine threw: ${String(error)}` }];
        }
      }
    }
    const copy = create();
    if (classDescription(machine)?.owned) refuseModules();
    if (copy === machine) throw new TypeError("create has to make a new machine each time.");
    const compare = (list: readonly Machine[]): AuditFinding[] | undefined =>
      list.map((each) => differences(machine, each, done)).find(({ length }) => length > 0);
    const drifted = compare(copies);
    if (drifted) return drifted;
    try {
      loadState(copy, saveState(machine));
    } catch (error) {
      if (error instanceof InvalidError) return [{ step: done, path: error.path, message: error.reason }];
      throw error;
    }
    const lost = compare([copy]);
    if (lost) return lost;
    copies = [...copies.slice(0, 1), copy];
  }
  return [];
}

/** All that can be seen in an object, whether it is saved or not. `undefined` for what cannot be looked into. */
function partsOf(object: object): Map<Key, unknown> | undefined {
  if (typeof object === "function") {
    const captured = capturesOf(object);
    return (
      captured && new Map(["this", ...captureNames(captured.site)].map((name, index) => [name, captured.values[index]]))
    );
  }
  const tag = tagOf(object);
  if (OPAQUE_STATE.test(tag) || !shapeOf(object)) return undefined;
  const parts = new Map<Key, unknown>();
  const description = classDescription(object);
  if (!description && isHolder(object)) return parts.set("value", object.toSavedValue());
  if (tag === "Date") parts.set("time", (object as Date).getTime());
  if (tag === "URL" || tag === "URLSearchParams") return parts.set("text", (object as URL).toString());
  if (Array.isArray(object)) parts.set("length", object.length);
  if (tag === "Map" || tag === "Set") {
    const values = tag === "Map" ? [...(object as Map<unknown, unknown>)].flat(1) : [...(object as Set<unknown>)];
    parts.set("size", (object as Set<unknown>).size);
    values.forEach((value, index) =>
      parts.set(tag === "Set" ? index : `${index % 2 ? "value" : "key"}${index >> 1}`, value),
    );
  }
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(object)))
    parts.set(Array.isArray(object) && /^\d+$/.test(key) ? Number(key) : key, value);
  if (description?.type === object.constructor && !description.save)
    for (const field of layoutOf(description).fields.filter(({ role }) => role !== "rest"))
      if (field.get) parts.set(field.name, readField(object as Data, field));
  return parts;
}

function refuseModules(): never {
  throw new TypeError(
    "auditState runs two machines at once, and these would share the variables of a module. Compare two processes, and run `qderive adopt --check`.",
  );
}

function shown(value: unknown): string {
  if (typeof value === "function") return `the function ${value.name || (capturesOf(value)?.site.place ?? "")}`.trim();
  if (isReference(value)) return `a ${(value.constructor as { name?: string } | undefined)?.name ?? "plain object"}`;
  return typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : String(value);
}

function differences(original: object, loaded: object, step: number): AuditFinding[] {
  const findings: AuditFinding[] = [];
  const [twins, taken] = [new Map([[original, loaded]]), new Set([loaded])];
  const pairs: [object, object, Place | undefined][] = [[original, loaded, undefined]];
  const report = (place: Place, message: string): void =>
    void findings.push({ step, path: pathOf(place).replace(/^\./, ""), message });
  const differ = (place: Place, a: unknown, b: unknown): void =>
    report(place, `the saved machine has ${shown(a)}, and the loaded one has ${shown(b)}`);
  const at = (key: Key, parent: Place | undefined): Place => ({ key, parent });
  // Each machine has closures of its own. Two are alike where one site made them. The host's have only their names.
  const kindOf = (value: object): unknown =>
    typeof value === "function"
      ? (capturesOf(value)?.site ?? `${value.name}/${value.length}`)
      : Object.getPrototypeOf(value);

  for (const [a, b, place] of pairs) {
    if (findings.length >= MAX_FINDINGS) break;
    if (ArrayBuffer.isView(a) || tagOf(a) === "ArrayBuffer") {
      const [left, right] = [bytesOf(a as Binary), bytesOf(b as Binary)];
      let index = 0;
      while (index < left.length && left[index] === right[index]) index++;
      const width = (a as Partial<Uint8Array>).BYTES_PER_ELEMENT;
      const [element, ours, theirs] = [
        Math.floor(index / (width ?? 1)),
        (width ? a : left) as Uint8Array,
        (width ? b : right) as Uint8Array,
      ];
      if (left.length !== right.length) differ(at("length", place), ours.length, theirs.length);
      else if (index < left.length) differ(at(element, place), ours[element], theirs[element]);
      continue;
    }
    const [left, right] = [partsOf(a), partsOf(b)];
    for (const key of new Set([...(left?.keys() ?? []), ...(right?.keys() ?? [])])) {
      const [ours, theirs] = [left?.get(key), right?.get(key)];
      if (isReference(ours) && classDescription(ours)?.owned) refuseModules();
      if (Object.is(ours, theirs)) continue;
      if (!isReference(ours) || !isReference(theirs) || kindOf(ours) !== kindOf(theirs))
        differ(at(key, place), ours, theirs);
      else if (twins.has(ours) ? twins.get(ours) !== theirs : taken.has(theirs))
        report(at(key, place), "this is one object with something else in one machine, and not in the other");
      else if (!twins.has(ours)) {
        twins.set(ours, theirs);
        taken.add(theirs);
        pairs.push([ours, theirs, at(key, place)]);
      }
    }
  }
  return findings.slice(0, MAX_FINDINGS);
}
