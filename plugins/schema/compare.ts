import {
  compareFields,
  compareLayouts,
  type FieldFault,
  type Sides,
} from "../../runtime/state/formats/file/compare.js";
import type { SavedField } from "../../runtime/state/formats/file/table.js";
import type { Shape } from "../derives/migration/wire.js";
import { CodeComparer, type Methods } from "./compare-code.js";
import { basesOf, entryOf, type Fault, type Schema, type SchemaSection, type SchemaType } from "./model.js";

/** A reason that what one schema describes does not load under another. */
export interface Incompatibility extends Fault {
  /** The saved name of the type, or for QEMU the device. */
  readonly type: string;
}

/** Checks that every version of every type in `old` loads under `current`. */
export function compareSchemas(old: Schema, current: Schema, methods?: Methods): Incompatibility[] {
  const code = new CodeComparer(old, current, methods);
  return Object.entries(old.types).flatMap(([type, before]) => {
    const after = entryOf(current.types, type);
    if (!after)
      return [
        {
          type,
          message: `"${type}" is no longer saved.`,
          help: `if its class was renamed, keep its saved name: \`@vmstate({ name: ${JSON.stringify(type)} })\`.`,
        },
      ];
    const sides = sidesOf(before, after, current);
    const faults = compareSections(type, before, after, sides);
    const [argumentsBefore, argumentsAfter] = [before, after].map(({ baseArguments = [] }): Shape => [
      "tuple",
      baseArguments,
    ]);
    if (before.base !== after.base || !compareLayouts(argumentsBefore, argumentsAfter, sides, false)) {
      faults.push({
        message: `"${type}" has another base class, or gives it other types.`,
        help: "a save holds each base class under its own name, so put the old one back.",
      });
    }
    for (const [name, section] of Object.entries(before.subsections ?? {})) {
      const match = entryOf(after.subsections, name);
      faults.push(
        ...(match
          ? compareSections(name, section, match, sides)
          : [
              {
                message: `The subsection "${name}" is gone.`,
                help: "keep it, with `needed: () => false` and its fields in `dropped`.",
              },
            ]),
      );
    }
    faults.push(...compareFunctionFields(type, before, after), ...compareMoves(type, before, after, current));
    return [...faults, ...code.compare(type, before, after)].map((fault) => ({ type, ...fault }));
  });
}

/** A function field that the class assigned has to be there still, or be dropped. */
function compareFunctionFields(name: string, { functions = [], version }: SchemaType, after: SchemaType): Fault[] {
  const kept = [...(after.functions ?? []), ...(after.dropped ?? []).map((each) => each.name)];
  const gone = functions.filter((field) => !kept.includes(field));
  return gone.map((field) => explain({ field, kind: "gone" }, name, version, after.version));
}

/** A field that has moved has to fit where it has gone. One that has only seemed to go is told how to say so. */
function compareMoves(name: string, before: SchemaType, after: SchemaType, current: Schema): Fault[] {
  const relatives = Object.entries(current.types).filter(
    ([other]) => basesOf(name, current).includes(other) || basesOf(other, current).includes(name) || other === name,
  );
  return (after.dropped ?? []).flatMap(({ name: field, until, movedTo }) => {
    const old = before.fields.find((each) => each.name === field && (each.since ?? 0) <= until);
    const targets = relatives.flatMap(([, type]) =>
      type.fields.filter((each) => each.name === movedTo).map((each) => [type, each] as const),
    );
    const fits = ([type, target]: (typeof targets)[number]): boolean =>
      !old || compareLayouts(old.type, target.type, sidesOf(before, type, current), false) !== undefined;
    if (movedTo === undefined || (targets.length > 0 && targets.every(fits))) return [];
    return {
      field,
      message: `\`${field}\` of "${name}" has moved to \`${movedTo}\`, ${targets.length > 0 ? "which has another type" : "which no base class or subclass saves"}.`,
      help: "name a saved field that has the old type.",
    };
  });
}

function compareSections(name: string, before: SchemaSection, after: SchemaSection, sides: Sides): Fault[] {
  if (after.version < before.version) {
    return [
      {
        message: `The version of "${name}" went down, from ${before.version} to ${after.version}.`,
        help: `set it to ${before.version} or more.`,
      },
    ];
  }
  const faults = new Map<string | undefined, Fault>();
  if (after.minimumVersion > before.minimumVersion) {
    const message = `"${name}" no longer loads version ${before.minimumVersion}: its \`minimumVersion\` is ${after.minimumVersion}.`;
    faults.set(undefined, {
      message,
      help: `set it to ${before.minimumVersion}, unless you mean to give up those saves.`,
    });
  }
  for (const version of versionsToTry(before, after)) {
    const dropped = (after.dropped ?? []).filter(({ until }) => version <= until).map((each) => each.name);
    const expected = fieldsAt(after, version);
    // A dropped field's type is not recorded, so all that can be said of one is that it is still known.
    const forgotten = (before.dropped ?? []).filter(
      ({ name: field, since = 0, until }) => since <= version && version <= until && !dropped.includes(field),
    );
    const found = compareFields(
      [...fieldsAt(before, version), ...forgotten.map(({ name: field }): SavedField<unknown> => [field, "unknown"])],
      expected,
      dropped,
      sides,
      version < after.version,
    );
    for (const fault of found.faults)
      if (!faults.has(fault.field)) faults.set(fault.field, explain(fault, name, version, after.version));
  }
  const padded =
    after.version === before.version &&
    after.fields.find((field) =>
      before.fields.some(
        (each) =>
          each.name === field.name &&
          (each.unusedBefore !== field.unusedBefore || each.unusedAfter !== field.unusedAfter),
      ),
    );
  if (padded)
    faults.set(padded.name, {
      field: padded.name,
      message: `The unused bytes around \`${padded.name}\` in "${name}" have changed.`,
      help: "put them back: bare payloads depend on them.",
    });
  return [...faults.values()];
}

/** The versions at which a field starts or ends on either side, newest first. Those between are no different. */
function versionsToTry(before: SchemaSection, after: SchemaSection): number[] {
  const edges = [before, after].flatMap(({ fields, dropped = [] }) => [
    ...fields,
    ...fields.flatMap(({ was = [] }) => was),
    ...dropped,
  ]);
  const near = edges.flatMap((edge) => [
    ...("since" in edge ? [edge.since, edge.since - 1] : []),
    ...("until" in edge ? [edge.until, edge.until + 1] : []),
  ]);
  const oldest = Math.max(before.minimumVersion, after.minimumVersion);
  return [...new Set([before.version, oldest, ...near])]
    .filter((version) => version >= oldest && version <= before.version)
    .sort((a, b) => b - a);
}

function fieldsAt({ fields }: SchemaSection, version: number): SavedField<unknown>[] {
  return fields
    .filter(({ since = 0 }) => since <= version)
    .map(({ name, type, conditional = false, was }) => {
      const form = was?.find(({ until }) => version <= until);
      return [form?.name ?? name, form?.type ?? type, conditional];
    });
}

function explain({ field, kind }: FieldFault, name: string, version: number, current: number): Fault {
  const raise = version === current ? `raise the \`version\` of "${name}" to ${current + 1}, and ` : "";
  const where = `version ${version} of "${name}"`;
  const [message, help] = {
    added: [
      `\`${field}\` is not in ${where}.`,
      `${raise}mark it \`@vmstate({ since: ${version + 1} })\`. If it was renamed, use \`was: [{ until: ${version}, name }]\`.`,
    ],
    gone: [
      `\`${field}\`, which ${where} has, is gone.`,
      `${raise}add \`dropped: [{ name: ${JSON.stringify(field)}, until: ${version} }]\` to its \`@vmstate\`. If it has moved to a base class or a subclass, add \`movedTo: ${JSON.stringify(field)}\` there.`,
    ],
    moved: [
      `\`${field}\` is in another place than in ${where}.`,
      `put it back, or raise the \`version\` of "${name}" to ${current + 1}.`,
    ],
    retyped: [
      `\`${field}\` has another type than in ${where}.`,
      `${raise}unless the new type is only wider, mark it \`@vmstate({ was: [{ until: ${version}, upgrade }] })\`.`,
    ],
  }[kind] as [string, string];
  return { field, message, help };
}

interface Notes {
  length?: number;
  values?: Readonly<Record<string, unknown>>;
  state?: string | null;
  arguments?: readonly Shape[];
  parameter?: number;
}

/** A shape as a plain layout, and what the source knew of it beyond that. */
function unwrap(shape: Shape, type: SchemaType): { layout: unknown; notes: Notes } {
  if (typeof shape === "string" || Array.isArray(shape)) return { layout: shape, notes: {} };
  const link = shape as Exclude<Shape, string | readonly unknown[]>;
  if ("named" in link) return unwrap(entryOf(type.named, link.named)!, type);
  if (!("of" in link)) return { layout: "state" in link ? "state" : "parameter", notes: link };
  const inner = unwrap(link.of, type);
  return { layout: inner.layout, notes: { ...inner.notes, ...link } };
}

function sidesOf(before: SchemaType, after: SchemaType, current: Schema): Sides {
  const isSubtype = (name: string | null | undefined, ancestor: string): boolean =>
    name === ancestor || (typeof name === "string" && basesOf(name, current).includes(ancestor));
  return {
    saved: (shape) => unwrap(shape as Shape, before).layout,
    current: (shape) => unwrap(shape as Shape, after).layout,
    also(savedShape, currentShape, compare) {
      const [old, now] = [unwrap(savedShape as Shape, before).notes, unwrap(currentShape as Shape, after).notes];
      if (old.parameter !== now.parameter || (now.length !== undefined && now.length !== old.length)) return false;
      if (typeof now.state === "string" && !isSubtype(old.state, now.state)) return false;
      if (now.state !== undefined && !compare(["tuple", old.arguments ?? []], ["tuple", now.arguments ?? []]))
        return false;
      // A member that keeps its name has to keep its value, or old saves would load as something else.
      const values = now.values && Object.values(now.values);
      return (
        !values ||
        (old.values !== undefined &&
          Object.entries(old.values).every(
            ([name, value]) => values.includes(value) && (entryOf(now.values, name) ?? value) === value,
          ))
      );
    },
  };
}
