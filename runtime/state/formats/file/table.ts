import type { SavedSites } from "../../machine/sites.js";
import type { ClassHead } from "../../engine/layout.js";
import type { ConstantPath } from "../../class-spec.js";
import { refuse } from "../../invalid-error.js";
import { isObject } from "../../../values/data.js";
import type { Layout, WireType } from "../../wire-type.js";
import { BINARY_NAMES } from "../../wire/buffers.js";
import { nullValue, undefinedValue } from "../../wire/choices.js";
import * as numbers from "../../wire/numbers.js";
import { date } from "../../wire/objects.js";
import { bigInt, text } from "../../wire/text.js";

/** A layout in a file, in which a number is an index into the table's `layouts`. */
export type SavedLayout = Layout<number>;

/** A field, and whether a byte before it says that it is there. */
export type SavedField<Link = number> = readonly [name: string, layout: Layout<Link>, conditional?: boolean];

export interface SavedSection<Link = number> {
  readonly name: string;
  readonly version: number;
  readonly fields: readonly SavedField<Link>[];
}

/** A class: each of its base classes, outermost first, and then itself. Each lists its subsections at any depth. */
export type SavedType = readonly (SavedSection & {
  readonly subsections: readonly SavedSection[];
  readonly functions?: readonly string[];
})[];

/** All that is needed to read a file's payload. */
export interface Table {
  readonly types: SavedType[];
  readonly layouts: SavedLayout[];
}

/** The table of a file of format 2. */
export interface GraphTable extends Table {
  /** The keys of plain objects. */
  readonly shapes: readonly (readonly string[])[];
  readonly closures: readonly SavedSites[];
  readonly constants: readonly ConstantPath[];
  /** What each of those is known by beside its path, where some are functions. */
  readonly marks?: readonly (string | null)[] | undefined;
  /** In format 3: the memories that have no bytes in the file. */
  readonly roms?: readonly (readonly [memory: number, size: number, hash: number])[] | undefined;
  /** The wiring that is not in its home: the way to that home, and the wiring's number, or `null` where the graph lacks it. */
  readonly moved: readonly (readonly [path: readonly string[], node: number | null])[];
}

let leaves: Map<unknown, WireType> | undefined;

/** The type of a layout that a file holds just as a payload does. */
export function leafOf(layout: unknown): WireType | undefined {
  leaves ??= new Map(
    [...Object.values(numbers), text, bigInt, date, nullValue, undefinedValue].map((type) => [type.layout, type]),
  );
  return leaves.get(layout);
}

/** Parses a table, and trusts nothing in it. */
export function parseTable(bytes: Uint8Array, format: number): Table {
  let table: unknown;
  try {
    table = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    // Refused below.
  }
  const { types, layouts, shapes, closures, constants, marks, roms, moved } = isObject(table)
    ? table
    : ({} as Record<string, unknown>);
  const all = (list: unknown, test: (item: unknown) => boolean): list is unknown[] =>
    Array.isArray(list) && list.every(test);

  function isLayout(layout: unknown, depth = 0): boolean {
    if (typeof layout === "number") return depth > 0 && (layouts as unknown[])[layout] !== undefined;
    if (!Array.isArray(layout))
      return (
        (format > 1 && (layout === "function" || layout === "any")) ||
        layout === "state" ||
        BINARY_NAMES.includes(layout as string) ||
        leafOf(layout) !== undefined
      );
    const [kind, first, second] = layout as unknown[];
    const isPart = (part: unknown): boolean => depth < 200 && isLayout(part, depth + 1);
    if (kind === "object") return all(first, (each) => isField(each, isPart));
    if (kind === "tuple" || kind === "union") return all(first, isPart);
    return isPart(first) && (kind === "map" ? isPart(second) : kind === "array" || kind === "set" || kind === "record");
  }
  const isField = (field: unknown, test: (layout: unknown) => boolean): boolean =>
    Array.isArray(field) && typeof field[0] === "string" && test(field[1]);
  const isSection = (section: unknown): section is Record<string, unknown> =>
    isObject(section) &&
    typeof section["name"] === "string" &&
    Number.isInteger(section["version"]) &&
    all(section["fields"], (field) => isField(field, (layout) => isLayout(layout, 1)));
  const isText = (item: unknown): boolean => typeof item === "string";
  const isNames = (list: unknown): boolean => all(list, isText) && new Set(list).size === list.length;
  const isCount = (item: unknown): boolean => Number.isInteger(item) && (item as number) >= 0;
  const isPair = (pair: unknown, first: (item: unknown) => boolean, second: (item: unknown) => boolean): boolean =>
    Array.isArray(pair) && first(pair[0]) && second(pair[1]);
  const isSite = (site: unknown): boolean =>
    isObject(site) &&
    all([site["place"], site["code"], site["shape"] ?? ""], isText) &&
    isNames(site["captures"] ?? []) &&
    isPair(site["binds"] ?? [0], isCount, (method) => isText(method ?? ""));
  const isGraph = (): boolean =>
    all(shapes, isNames) &&
    all(closures, (each) => isPair(each, isText, (sites) => all(sites, isSite))) &&
    all(constants, (path) => all(path, (key) => isText(key) || typeof key === "number")) &&
    all(marks ?? [], (mark) => isText(mark ?? "")) &&
    all(roms ?? [], (rom) => format > 2 && all(rom, isCount) && rom.length === 3) &&
    all(moved, (each) =>
      isPair(
        each,
        (path) => all(path, isText),
        (node) => isCount(node ?? 0),
      ),
    );
  const isType = (type: unknown): boolean =>
    all(
      type,
      (level) => isSection(level) && all(level["subsections"], isSection) && isNames(level["functions"] ?? []),
    ) && type.length > 0;

  return all(layouts, (layout) => isLayout(layout)) && all(types, isType) && (format === 1 || isGraph())
    ? (table as Table)
    : refuse("the file is corrupt: its table of types is malformed");
}

/** One value of a saved instance: a field, a function field, or with no `name` whether a subsection is there. */
export interface SavedSlot {
  readonly section: SavedSection;
  readonly name: string | undefined;
  readonly isFunction: boolean;
  readonly mayBeAbsent: boolean;
}

/** What all instances of a saved type have in common. */
export interface SavedClass extends ClassHead {
  readonly type: SavedType;
  /** In the table's `types`. */
  readonly index: number;
  readonly slots: readonly SavedSlot[];
}

const savedClasses = /* @__PURE__ */ new WeakMap<SavedType, SavedClass>();

export function savedClassOf(type: SavedType, index: number): SavedClass {
  if (!savedClasses.has(type)) {
    const slot = (
      section: SavedSection,
      name: string | undefined,
      mayBeAbsent = false,
      isFunction = false,
    ): SavedSlot => ({ section, name, isFunction, mayBeAbsent });
    const slots = type.flatMap((level) => [
      ...level.fields.map(([name, , conditional]) => slot(level, name, conditional === true)),
      ...level.subsections.flatMap((section) => [
        slot(section, undefined),
        ...section.fields.map(([name]) => slot(section, name, true)),
      ]),
      ...(level.functions ?? []).map((name) => slot(level, name, false, true)),
    ]);
    savedClasses.set(type, {
      names: type.map(({ name }) => name),
      isGuessed: false,
      sameAs: undefined,
      type,
      index,
      slots,
    });
  }
  return savedClasses.get(type)!;
}
