// Which of an instance's saved values is which field of today's class.

import { formAt, type Description, type Section, type VMStateField } from "../../description.js";
import type { Widen } from "./compare.js";
import { checkType, Matcher, subsectionFor } from "./match.js";
import type { SavedSection, SavedType, Table } from "./table.js";
import { mismatch } from "../../invalid-error.js";
import type { Data } from "../../../values/data.js";
import { functionField } from "../../wire/code.js";
import { resolvedInGraph } from "./classes.js";
import { savedSlotsOf, type Node, type Plan, type Step } from "../../engine/graph.js";
import type { Slot } from "../../machine/marks.js";

export class Planner {
  readonly #matcher: Matcher;
  readonly #plans = new Map<SavedType, Map<Description, Map<string, Plan>>>();
  /** Of a type with no subsection, whose instances all have one plan. */
  #last: { readonly type: SavedType; readonly description: Description; readonly plan: Plan } | undefined;

  constructor(table: Table) {
    this.#matcher = new Matcher(table, resolvedInGraph, true);
  }

  /** Refuses a node that this class cannot load. */
  planOf({ type, values }: Node, description: Description): Plan {
    const last = this.#last;
    if (last && last.type === type && last.description === description) return last.plan;
    const byClass = this.#plans.get(type!) ?? this.#plans.set(type!, new Map()).get(type!)!;
    const plans = byClass.get(description) ?? byClass.set(description, new Map()).get(description)!;
    const slots = savedSlotsOf(type!);
    const absent = new Set<SavedSection>();
    let variant = "";
    for (let index = 0; index < slots.length; index++) {
      if (slots[index]!.name !== undefined || values[index] === true) continue;
      if (values[index] !== false) mismatch("whether a subsection is there", values[index]);
      absent.add(slots[index]!.section);
      variant += `${index} `;
    }
    if (!plans.has(variant)) plans.set(variant, this.#plan(type!, absent, description));
    const plan = plans.get(variant)!;
    if (slots.every(({ name }) => name !== undefined)) this.#last = { type: type!, description, plan };
    return plan;
  }

  #plan(type: SavedType, absent: ReadonlySet<SavedSection>, description: Description): Plan {
    checkType(type, description);
    const slots = savedSlotsOf(type);
    const found = new Map<Slot, readonly [index: number, widen?: Widen]>();
    const versions = new Map<Section, number>();
    const gone: [number, string][] = [];
    for (const [at, level] of description.levels.entries()) {
      for (const saved of [type[at]!, ...type[at]!.subsections].filter((each) => !absent.has(each))) {
        const section = saved === type[at] ? level : subsectionFor(saved, level);
        const fields = this.#matcher.planOf(saved, section);
        versions.set(section, saved.version);
        for (const [index, { section: owner, name, isFunction }] of slots.entries()) {
          if (owner !== saved || name === undefined) continue;
          const [, widen, field] = (isFunction ? undefined : fields.get(name)) ?? [];
          const code = isFunction ? level.graph?.functions?.find((each) => each.name === name) : undefined;
          if (field) found.set(field, [index, widen!]);
          else if (code) found.set(code, [index]);
          else if (isFunction && !section.dropped.some((each) => each.name === name)) gone.push([index, name]);
        }
      }
    }

    const keys: Plan["keys"] = slots.map(() => undefined);
    const steps = description.levels.flatMap((level) =>
      [level, ...level.optional].flatMap((section) => {
        const fields: Slot[] = [...section.fields, ...((section === level && level.graph?.functions) || [])];
        return fields.map((field): Step => {
          const [index = -1, widen] = found.get(field) ?? [];
          const form =
            field.type && index >= 0 ? formAt(field as VMStateField<Data>, versions.get(section)!) : undefined;
          const isOlder = (form?.upgrade ?? form?.type) !== undefined;
          if (index >= 0 && !isOlder) keys[index] = field.name;
          return {
            field,
            section,
            index,
            type: field.type ?? functionField,
            widen: isOlder ? widen : undefined,
          };
        });
      }),
    );
    return { steps, keys, versions, gone, loose: description.levels.some(({ graph }) => graph?.loose) };
  }
}
