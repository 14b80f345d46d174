// Whether what was saved in one layout can be loaded as another. Save files and `qderive schema` both ask here.

import { own, put, type Data } from "../../../values/data.js";
import { binaryOver, widthOf } from "../../wire/buffers.js";
import type { Layout } from "../../wire-type.js";
import type { SavedField } from "./table.js";

type AnyLayout = Layout<unknown>;
type Plain = Exclude<Layout<never>, never>;

/** Turns a saved value into the source of today's type. */
export type Widen = (value: never) => unknown;

const same: Widen = (value) => value;

/** How to read the two sides. */
export interface Sides {
  /** Each gives a layout with no link at its top. */
  saved(layout: AnyLayout): AnyLayout;
  current(layout: AnyLayout): AnyLayout;
  /** Each value is checked as it is loaded, so a value of any type fits every layout, and every layout fits it. */
  readonly checksValues?: boolean;
  /** A further test of each pair of types, as they were before their links were followed. */
  also?(saved: AnyLayout, current: AnyLayout, compare: (saved: AnyLayout, current: AnyLayout) => boolean): boolean;
}

/** The bits that a number type has for a magnitude, and whether it has a sign and a fraction. */
function capacityOf(name: string): [bits: number, signed: boolean, float: boolean] | undefined {
  const match = /^(?:Big)?([uif])(?:int|nt|loat)?(\d+)(?:Clamped)?(?:Array)?$/i.exec(name);
  const [kind, bits] = [match?.[1]!.toLowerCase(), Number(match?.[2])];
  if (!match) return name === "bigint" ? [Infinity, true, false] : undefined;
  return kind === "f" ? [bits === 32 ? 24 : 53, true, true] : [kind === "i" ? bits - 1 : bits, kind === "i", false];
}

export function widenLeaf(saved: string, current: string): Widen | undefined {
  const [from, to] = [capacityOf(saved), capacityOf(current)];
  const isArray = saved.endsWith("Array");
  if (!from || !to || isArray !== current.endsWith("Array") || from.some((part, index) => part > to[index]!))
    return undefined;
  const cast = to[0] > 53 ? BigInt : Number;
  if (!isArray) return cast;
  return (values: Uint8Array) => {
    const result = binaryOver(current, new Uint8Array(values.length * widthOf(current))) as unknown as unknown[];
    values.forEach((value, index) => (result[index] = cast(value)));
    return result;
  };
}

/** With `older`, the current type may hold more than the saved one did. Otherwise the two have to be the same. */
export function compareLayouts(
  savedRoot: AnyLayout,
  currentRoot: AnyLayout,
  sides: Sides,
  older: boolean,
): Widen | undefined {
  // The pairs that are being compared, or were. A recursive type fits unless some part of it does not.
  const seen = new Map<unknown, Map<unknown, { widen: Widen | undefined }>>();

  function membersOf(layout: AnyLayout, side: "saved" | "current", outer: readonly unknown[] = []): AnyLayout[] {
    const plain = sides[side](layout) as Plain;
    if (typeof plain === "string" || plain[0] !== "union") return [layout];
    return outer.includes(plain) ? [] : plain[1].flatMap((member) => membersOf(member, side, [...outer, plain]));
  }

  function compare(savedLink: AnyLayout, currentLink: AnyLayout): Widen | undefined {
    const [saved, current] = [sides.saved(savedLink) as Plain, sides.current(currentLink) as Plain];
    if (sides.checksValues && (saved === "any" || current === "any")) return same;
    const isUnion = [saved, current].some((each) => typeof each !== "string" && each[0] === "union");
    if (!isUnion && sides.also?.(savedLink, currentLink, (a, b) => compare(a, b) === same) === false) return undefined;
    if (!isUnion && (typeof saved === "string" || typeof current === "string")) {
      return saved === current
        ? same
        : older && typeof saved === "string" && typeof current === "string"
          ? widenLeaf(saved, current)
          : undefined;
    }
    const pairs = seen.get(saved) ?? seen.set(saved, new Map()).get(saved)!;
    const known = typeof saved === "string" || typeof current === "string" ? undefined : pairs.get(current);
    // Inside a type that contains itself, values cannot be converted.
    if (known) return known.widen;
    const entry = { widen: same as Widen | undefined };
    pairs.set(current, entry);
    return (entry.widen = isUnion
      ? compareUnions(savedLink, currentLink)
      : compareParts(saved as Exclude<Plain, string>, current as Exclude<Plain, string>));
  }

  function compareUnions(saved: AnyLayout, current: AnyLayout): Widen | undefined {
    const [from, to] = [membersOf(saved, "saved"), membersOf(current, "current")];
    const widens = from.map((member) => {
      const found = to.map((other) => compare(member, other));
      return found.includes(same) ? same : found.find(Boolean);
    });
    if (widens.includes(undefined) || (!older && from.length !== to.length)) return undefined;
    const widen = widens.find((each) => each !== same);
    if (!widen) return same;
    // With more members than one and the nullish, a value would not tell which conversion is its own.
    const present = from.filter((member) => !["null", "undefined"].includes(sides.saved(member) as string));
    return present.length === 1 ? (value) => (value === null || value === undefined ? value : widen(value)) : undefined;
  }

  function compareParts(saved: Exclude<Plain, string>, current: Exclude<Plain, string>): Widen | undefined {
    if (saved[0] !== current[0]) return undefined;
    if (saved[0] === "object") return compareObjects(saved[1], current[1] as (typeof saved)[1]);
    const partsOf = (layout: typeof saved | typeof current): readonly AnyLayout[] =>
      layout[0] === "tuple" ? layout[1] : layout.slice(1);
    const [from, to] = [partsOf(saved), partsOf(current)];
    const widens = from.map((part, index) =>
      from.length === to.length ? compare(part, to[index]) : undefined,
    ) as Widen[];
    if (from.length !== to.length || !widens.every(Boolean)) return undefined;
    if (widens.every((each) => each === same)) return same;
    const [first, second] = widens as [Widen, Widen];
    if (saved[0] === "map")
      return (map: Map<never, never>) => new Map(Array.from(map, ([key, value]) => [first(key), second(value)]));
    if (saved[0] === "record")
      return (record: Record<string, never>) =>
        Object.fromEntries(Object.entries(record).map(([key, value]) => [key, first(value)]));
    if (saved[0] === "set") return (set: Set<never>) => new Set(Array.from(set, first));
    return (values: never[]) => values.map((value, index) => (saved[0] === "tuple" ? widens[index]! : first)(value));
  }

  function compareObjects(saved: readonly (readonly [string, AnyLayout])[], current: typeof saved): Widen | undefined {
    const isOptional = (layout: AnyLayout): boolean =>
      membersOf(layout, "current").some((member) => sides.current(member) === "undefined");
    const isNewAllowed = ([name, layout]: (typeof saved)[number], index: number): boolean =>
      older ? saved.some(([each]) => each === name) || isOptional(layout) : saved[index]?.[0] === name;
    const widens = saved.map(([name, layout]) => {
      const match = current.find(([each]) => each === name);
      return [name, match && compare(layout, match[1])] as const;
    });
    if (!current.every(isNewAllowed) || widens.some(([, widen]) => !widen)) return undefined;
    if (widens.every(([, widen]) => widen === same)) return same;
    return (object: Data) => {
      const result: Data = {};
      for (const [name, widen] of widens) put(result, name, widen!(own(object, name) as never));
      return result;
    };
  }
  return compare(savedRoot, currentRoot);
}

/** What is wrong with one field. */
export interface FieldFault {
  readonly field: string;
  readonly kind: "gone" | "added" | "moved" | "retyped";
}

/**
 * Compares the fields that a version was saved with to those that the code expects of that version. Gives the conversion of
 * each, and the faults. The fields in `dropped` may be in the save, and have no conversion.
 */
export function compareFields(
  saved: readonly SavedField<unknown>[],
  expected: readonly SavedField<unknown>[],
  dropped: readonly string[],
  sides: Sides,
  older: boolean,
): { widens: Map<string, Widen>; faults: FieldFault[] } {
  const widens = new Map<string, Widen>();
  const faults: FieldFault[] = [];
  const byName = new Map(expected.map((field) => [field[0], field]));
  const savedNames = new Set(saved.map(([name]) => name));
  for (const [field, layout, conditional] of saved) {
    const match = byName.get(field);
    const widen = match && (match[2] || !conditional) ? compareLayouts(layout, match[1], sides, older) : undefined;
    if (widen) widens.set(field, widen);
    else if (match || !dropped.includes(field)) faults.push({ field, kind: match ? "retyped" : "gone" });
  }
  for (const [field] of expected) if (!savedNames.has(field)) faults.push({ field, kind: "added" });
  const moved = older || faults.length > 0 ? undefined : saved.find(([name], index) => name !== expected[index]?.[0]);
  return { widens, faults: moved ? [{ field: moved[0], kind: "moved" }] : faults };
}
