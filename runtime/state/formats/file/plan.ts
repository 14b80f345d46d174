// Which of an instance's saved values is which field of today's class.

import { formAt, type FormerField, type Section } from "../../description.js";
import type { Layout } from "../../engine/layout.js";
import { mismatch } from "../../invalid-error.js";
import { resolvedInGraph } from "./classes.js";
import type { Widen } from "./compare.js";
import { checkType, Matcher, subsectionFor } from "./match.js";
import type { SavedClass, SavedSection, Table } from "./table.js";

/** Where one of today's steps has its value. */
export interface Move {
  /** Among the saved values. */
  readonly index: number;
  /** Set where it was saved in another type, or has to be upgraded. */
  readonly older?: readonly [form: Omit<FormerField, "until">, widen: Widen];
}

export interface Plan {
  readonly saved: SavedClass;
  readonly layout: Layout;
  /** For each step. One that the save lacks has none. */
  readonly moves: readonly (Move | undefined)[];
  /** Each instance has each of today's values, in today's order. */
  readonly isSame: boolean;
  /** `undefined` where all are current. */
  readonly versions: Map<Section, number> | undefined;
  /** The saved function fields that the class no longer has. */
  readonly gone: readonly (readonly [index: number, name: string])[];
}

export class Planner {
  readonly #matcher: Matcher;
  /** By the indexes of the subsections that are absent. */
  readonly #plans = new Map<SavedClass, Map<Layout, Map<string, Plan>>>();
  /** For the types that have no subsection, by their indexes in the table. */
  readonly #simple: (Plan | undefined)[] = [];

  constructor(table: Table) {
    this.#matcher = new Matcher(table, resolvedInGraph, true);
  }

  /** Refuses an instance that this class cannot load. Its values are those from `start` on. */
  planOf(saved: SavedClass, layout: Layout, values: readonly unknown[], start: number): Plan {
    const simple = this.#simple[saved.index];
    return simple !== undefined && simple.layout === layout ? simple : this.#variantOf(saved, layout, values, start);
  }

  #variantOf(saved: SavedClass, layout: Layout, values: readonly unknown[], start: number): Plan {
    const byClass = this.#plans.get(saved) ?? this.#plans.set(saved, new Map()).get(saved)!;
    const plans = byClass.get(layout) ?? byClass.set(layout, new Map()).get(layout)!;
    const absent = new Set<SavedSection>();
    let variant = "";
    for (const [index, { name, section }] of saved.slots.entries()) {
      if (name !== undefined || values[start + index] === true) continue;
      if (values[start + index] !== false) mismatch("whether a subsection is there", values[start + index]);
      absent.add(section);
      variant += `${index} `;
    }
    if (!plans.has(variant)) plans.set(variant, this.#plan(saved, absent, layout));
    if (saved.slots.every(({ name }) => name !== undefined)) this.#simple[saved.index] = plans.get(variant);
    return plans.get(variant)!;
  }

  #plan(savedClass: SavedClass, absent: ReadonlySet<SavedSection>, layout: Layout): Plan {
    const [{ type, slots }, { description, steps }] = [savedClass, layout];
    checkType(type, description);
    const moves = steps.map((): Move | undefined => undefined);
    const indexes = new Map(steps.map(({ field }, at) => [field, at]));
    const versions = new Map<Section, number>();
    const gone: [number, string][] = [];
    const adopted: [field: string, index: number][] = [];
    for (const [at, level] of description.levels.entries()) {
      for (const saved of [type[at]!, ...type[at]!.subsections].filter((each) => !absent.has(each))) {
        const section = saved === type[at] ? level : subsectionFor(saved, level);
        const fields = this.#matcher.planOf(saved, section);
        versions.set(section, saved.version);
        for (const [index, { section: owner, name, isFunction }] of slots.entries()) {
          if (owner !== saved || name === undefined) continue;
          const [, widen, field] = (isFunction ? undefined : fields.get(name)) ?? [];
          const code = isFunction
            ? steps.findIndex((each) => each.role !== "field" && each.section === level && each.name === name)
            : -1;
          const form = field && formAt(field, saved.version)!;
          const { movedTo } = section.dropped.find((each) => each.name === name && saved.version <= each.until) ?? {};
          if (movedTo !== undefined) adopted.push([movedTo, index]);
          if (field)
            moves[indexes.get(field)!] = (form!.upgrade ?? form!.type) ? { index, older: [form!, widen!] } : { index };
          else if (code >= 0) moves[code] = { index };
          else if (isFunction && !section.dropped.some((each) => each.name === name)) gone.push([index, name]);
        }
      }
    }
    // A field that has moved to one subclass is only dropped for the others.
    for (const [name, index] of adopted) {
      const at = layout.keys.indexOf(name);
      if (at >= 0) moves[at] = { index };
    }
    const isSame =
      slots.length === steps.length &&
      moves.every((move, at) => move?.index === at && !move.older && !slots[at]!.mayBeAbsent);
    const isCurrent = [...versions].every(([section, version]) => version === section.version);
    return { saved: savedClass, layout, moves, isSame, versions: isCurrent ? undefined : versions, gone };
  }
}
