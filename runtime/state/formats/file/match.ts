import { checkVersion, formAt, type Description, type Section, type VMStateField } from "../../description.js";
import { refuse } from "../../invalid-error.js";
import type { Data } from "../../../values/data.js";
import { compareFields, type Sides, type Widen } from "./compare.js";
import type { SavedSection, SavedType, Table } from "./table.js";
import type { LiveLayout } from "../../wire-type.js";

/** For each saved field that is kept: its key in a source, its conversion, and the field that it is today. */
type Plan = Map<string, readonly [key: string, widen: Widen, field: VMStateField<Data>]>;

const FAULTS = {
  gone: "is in the save and not in the class",
  added: "is in the class and not in the save",
  moved: "is in another place",
  retyped: "has another type",
};

/** Refuses a saved type that is not this class. */
export function checkType(type: SavedType, { name, levels }: Description): void {
  const names = type.map((level) => level.name);
  if (name !== names.at(-1)) refuse(`the save is of another type: "${names.at(-1)!}", not "${name}"`);
  if (levels.length !== names.length || levels.some((level, index) => level.name !== names[index]))
    refuse(`"${name}" was saved with other base classes: ${JSON.stringify(names.slice(0, -1))}`);
}

export function subsectionFor(saved: SavedSection, level: Description): Section {
  return level.optional.find(({ name }) => name === saved.name) ?? refuse(`unknown subsection "${saved.name}"`);
}

/** Matches the types of a file to those of the program. */
export class Matcher {
  readonly #sides: Sides;
  readonly #plans = new Map<SavedSection, Map<Section, Plan>>();

  constructor({ layouts }: Table, current: (layout: LiveLayout) => LiveLayout, checksValues = false) {
    this.#sides = {
      saved: (layout) => (typeof layout === "number" ? layouts[layout] : layout),
      current: (layout) => current(layout as LiveLayout),
      checksValues,
    };
  }

  planOf(saved: SavedSection, section: Section): Plan {
    const plans = this.#plans.get(saved) ?? this.#plans.set(saved, new Map()).get(saved)!;
    if (plans.has(section)) return plans.get(section)!;
    const { name, version } = saved;
    checkVersion(section, version);

    const forms = section.fields.flatMap((field) => {
      const form = formAt(field, version);
      return form
        ? {
            field,
            key: form.name ?? field.name,
            saved: [
              form.name ?? field.wireName ?? field.name,
              (form.type ?? field.type).layout,
              field.when !== undefined,
            ] as const,
          }
        : [];
    });
    const dropped = section.dropped.filter(({ until }) => version <= until).map((each) => each.name);
    const older = version < section.version;
    const {
      widens,
      faults: [fault],
    } = compareFields(
      saved.fields,
      forms.map((form) => form.saved),
      dropped,
      this.#sides,
      older,
    );
    if (fault) {
      const cause = older
        ? `the class does not say how "${name}" has changed since version ${version}`
        : `the layout of "${name}" has changed, and its version is still ${version}`;
      refuse(`${cause}: \`${fault.field}\` ${FAULTS[fault.kind]}`, fault.field);
    }
    const plan: Plan = new Map(forms.map(({ key, field, saved: [name] }) => [name, [key, widens.get(name)!, field]]));
    plans.set(section, plan);
    return plan;
  }
}
