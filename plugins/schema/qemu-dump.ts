// Compares two outputs of QEMU's `-dump-vmstate`.

import { isRecord } from "../engine/resolve/json-file.js";
import type { Incompatibility } from "./compare.js";
import { entryOf } from "./model.js";

interface Versioned {
  readonly version_id: number;
  readonly minimum_version_id: number;
}

interface Description extends Versioned {
  readonly name: string;
  readonly Fields?: readonly Field[];
  readonly Subsections?: readonly Description[];
}

interface Field {
  readonly field: string;
  /** The first version that has it. */
  readonly version_id: number;
  /** It has a test, and so may be absent. */
  readonly field_exists: boolean;
  /** Of one element, in QEMU's memory. For a struct it says nothing of the wire. */
  readonly size: number;
  readonly Description?: Description;
}

/** Each device's entry, by its type's name. */
export type Dump = Readonly<Record<string, Versioned & { readonly Description?: Description }>>;

const MACHINE = "vmschkmachine";

/** Why some JSON is no dump, if it is not. */
export function faultInDump(json: Record<string, unknown>): string | undefined {
  const all = (list: unknown, test: (item: unknown) => boolean): boolean =>
    list === undefined || (Array.isArray(list) && list.every(test));
  const isHolder = (value: unknown, depth: number): value is Record<string, unknown> =>
    isRecord(value) &&
    typeof value["version_id"] === "number" &&
    (value["Description"] === undefined || isDescription(value["Description"], depth + 1));
  function isDescription(value: unknown, depth: number): boolean {
    const isField = (field: unknown): boolean =>
      isHolder(field, depth) && typeof field["field"] === "string" && typeof field["size"] === "number";
    return (
      depth < 100 &&
      isHolder(value, depth) &&
      typeof value["name"] === "string" &&
      all(value["Fields"], isField) &&
      all(value["Subsections"], (each) => isDescription(each, depth + 1))
    );
  }
  const damaged = Object.entries(json).find(([name, entry]) => name !== MACHINE && !isHolder(entry, 0));
  return damaged && `its entry for "${damaged[0]}" is not that of a device`;
}

/** What stops a state that `old` describes from loading under `current`. */
export function compareDumps(old: Dump, current: Dump): Incompatibility[] {
  return Object.entries(old).flatMap(([type, before]) => {
    const after = entryOf(current, type);
    const messages = type === MACHINE ? [] : after ? compareDevices(before, after) : ["the device is gone"];
    return messages.map((message) => ({ type, message }));
  });
}

function compareDevices(before: Dump[string], after: Dump[string]): string[] {
  const inner = !before.Description
    ? []
    : after.Description
      ? compareDescriptions(before.Description, after.Description)
      : ["the description is gone"];
  // A device repeats the versions of its description.
  return [
    ...compareVersions(before, after).filter((fault) => !inner.includes(`${before.Description?.name}: ${fault}`)),
    ...inner,
  ];
}

function compareVersions(before: Versioned, after: Versioned): string[] {
  if (after.version_id < before.version_id)
    return [`the version went down from ${before.version_id} to ${after.version_id}`];
  const isUnchanged = after.version_id === before.version_id && after.minimum_version_id === before.minimum_version_id;
  return after.minimum_version_id > before.version_id && !isUnchanged
    ? [`the minimum version is ${after.minimum_version_id}, above the saved version ${before.version_id}`]
    : [];
}

/** The name of a struct is not on the wire, so only that of a device's own description has to stay. */
function compareDescriptions(before: Description, after: Description, isStruct = false): string[] {
  const here = (message: string): string => `${before.name}: ${message}`;
  if (before.name !== after.name && !isStruct) return [here(`it was renamed to ${after.name}`)];
  const faults = compareVersions(before, after).map(here);
  if (before.Fields?.length && !after.Fields?.length) faults.push(here("all fields are gone"));
  else faults.push(...compareFields(before, after, here));

  if (before.Subsections?.length && !after.Subsections?.length) return [...faults, here("all subsections are gone")];
  for (const subsection of before.Subsections ?? []) {
    const match = after.Subsections!.find(({ name }) => name === subsection.name);
    faults.push(
      ...(match ? compareDescriptions(subsection, match) : [here(`the subsection ${subsection.name} is gone`)]),
    );
  }
  return faults;
}

/** Walks both lists in the order of the wire. A field may have been renamed, left unused, or moved into a struct or out of one. */
function compareFields(before: Description, after: Description, here: (message: string) => string): string[] {
  const faults: string[] = [];
  const [old, current] = [[...(before.Fields ?? [])], [...(after.Fields ?? [])]];
  const has = (fields: readonly Field[], { field: name }: Field): boolean =>
    name !== "unused" && fields.some(({ field }) => field === name);
  const open = (fields: Field[]): unknown =>
    fields.splice(0, 1, ...(fields[0]!.Description!.Fields ?? []).map((field) => ({ ...field, version_id: 0 })));

  while (old[0] ?? current[0]) {
    const [from, to] = [old[0], current[0]];
    const isSame = from?.field === to?.field;
    if (
      to &&
      !isSame &&
      !has(old, to) &&
      (to.version_id > before.version_id || to.field_exists || (to.size === 0 && !to.Description))
    ) {
      current.shift();
    } else if (
      from &&
      !isSame &&
      !has(current, from) &&
      (from.version_id > before.version_id || (from.size === 0 && !from.Description))
    ) {
      old.shift();
    } else if (from && (!to || (!isSame && has(old, to) && !has(current, from)))) {
      faults.push(here(`the field ${old.shift()!.field} is gone`));
    } else if (!from || !to || (!isSame && has(current, from))) {
      const moved = old.findIndex(({ field }) => field === to!.field);
      if (moved >= 0) old.splice(moved, 1);
      faults.push(
        here(`the field ${current.shift()!.field} ${moved < 0 ? "was added with no new version" : "has moved"}`),
      );
    } else if (!isSame && !from.Description !== !to.Description && ![from.field, to.field].includes("unused")) {
      open(from.Description ? old : current);
    } else if ([from.field, to.field].includes("unused") && from.size !== to.size) {
      // Unused bytes may stand for several fields.
      const [larger, smaller] = from.size > to.size ? [old, current] : [current, old];
      larger[0] = { ...larger[0]!, size: larger[0]!.size - smaller.shift()!.size };
    } else {
      if (from.Description && to.Description)
        faults.push(...compareDescriptions(from.Description, to.Description, true));
      else if (from.Description && isSame) faults.push(here(`the field ${from.field} lost its description`));
      else if (!from.Description && !to.Description && from.size !== to.size)
        faults.push(here(`the field ${from.field} went from ${from.size} bytes to ${to.size}`));
      old.shift();
      current.shift();
    }
  }
  return faults;
}
