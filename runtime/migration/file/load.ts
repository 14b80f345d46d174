import { checkVersion, descriptionOf, formAt, subjectOf, type Description, type Section } from "../description.js";
import { Input } from "../input.js";
import { refuse } from "../invalid-error.js";
import type { Origin } from "../loader.js";
import { checkBytes } from "../output.js";
import { SHARED } from "../saver.js";
import { put, type Data } from "../values.js";
import { PLACERS } from "../wire/buffers.js";
import type { LiveLayout } from "../wire-type.js";
import { compareFields, type Sides, type Widen } from "./compare.js";
import { checkByteOrder, HEADER_SIZE, unseal } from "./envelope.js";
import { Reader, type SavedObject } from "./read.js";
import type { SavedRegion } from "./regions.js";
import { runSteps } from "./steps.js";
import { parseTable, type SavedSection, type Table } from "./table.js";
import { resolved } from "./write.js";

/** A file's frame and table, checked, and a walk that stands at the start of its payload. */
export function openFile(root: object, bytes: Uint8Array): { table: Table; start: () => Input } {
  checkByteOrder();
  const { payloadEnd, table } = unseal(checkBytes(bytes));
  return {
    table: parseTable(table),
    start: () => Object.assign(new Input(root, bytes.subarray(0, payloadEnd)), { at: HEADER_SIZE, exact: true }),
  };
}

/** Reads all of a payload. */
export function readPayload(input: Input, table: Table): { reader: Reader; state: Data } {
  const reader = new Reader(input, table);
  const state = runSteps(reader.read("state")) as Data;
  if (input.at < input.bytes.length) refuse("the file is corrupt: its payload has bytes that no field owns");
  return { reader, state };
}

/** Restores an object in place from a save file of this or an earlier version. A file that is refused leaves it as it was. */
export function loadState(object: object, bytes: Uint8Array): void {
  let input = new Input(object, new Uint8Array(0));
  try {
    const { table, start } = openFile(object, bytes);
    const regions = check((input = start()), table, []);
    // A view that came before the buffer it shares was loaded on a guess. Now that the buffer's place is known, it can follow.
    if (regions.some(({ misplaced }) => misplaced)) check((input = start()), table, regions);
    input.commit();
  } catch (error) {
    throw input.failure(error);
  }
}

/** One pass that checks the whole load, and writes nothing. */
function check(input: Input, table: Table, earlier: readonly SavedRegion[]): SavedRegion[] {
  const { reader, state } = readPayload(input, table);
  const matcher = new Matcher(table);
  input.origins = new Map(Array.from(reader.objects, ([source, saved]) => [source, matcher.originOf(source, saved)]));
  for (const source of reader.shared) SHARED.add(source);
  for (const [index, region] of reader.regions.entries()) {
    region.anchor = earlier[index]?.anchor;
    for (const source of region.members.keys()) PLACERS.set(source, region.placerOf(source));
  }
  input.restoreObject(subjectOf(input.root), descriptionOf(input.root), state);
  return reader.regions;
}

/** For each saved field that is kept: its key in a source, and its conversion. */
type Plan = Map<string, readonly [key: string, widen: Widen]>;

const FAULTS = {
  gone: "is in the save and not in the class",
  added: "is in the class and not in the save",
  moved: "is in another place",
  retyped: "has another type",
};

/** Matches the types of a file to those of the program. */
class Matcher {
  readonly #sides: Sides;
  readonly #plans = new Map<SavedSection, Map<Section, Plan>>();

  constructor({ layouts }: Table) {
    this.#sides = {
      saved: (layout) => (typeof layout === "number" ? layouts[layout] : layout),
      current: (layout) => resolved(layout as LiveLayout),
    };
  }

  originOf(source: Data, { type, sections }: SavedObject): Origin {
    const names = type.map(({ name }) => name);
    return {
      name: names.at(-1)!,
      versions: ({ name, levels }: Description) => {
        if (name !== names.at(-1)) refuse(`the save is of another type: "${names.at(-1)!}", not "${name}"`);
        if (levels.length !== names.length || levels.some((level, index) => level.name !== names[index])) {
          refuse(`"${name}" was saved with other base classes: ${JSON.stringify(names.slice(0, -1))}`);
        }
        const versions = new Map<Section, number>();
        for (const [index, level] of levels.entries()) {
          for (const saved of [type[index]!, ...type[index]!.subsections]) {
            const values = sections.get(saved);
            if (!values) continue;
            const section =
              saved === type[index]
                ? level
                : (level.optional.find((each) => each.name === saved.name) ??
                  refuse(`unknown subsection "${saved.name}"`));
            for (const [field, [key, widen]] of this.#planOf(saved, section))
              if (values.has(field)) put(source, key, widen(values.get(field) as never));
            versions.set(section, saved.version);
          }
        }
        return versions;
      },
    };
  }

  #planOf(saved: SavedSection, section: Section): Plan {
    const plans = this.#plans.get(saved) ?? this.#plans.set(saved, new Map()).get(saved)!;
    if (plans.has(section)) return plans.get(section)!;
    const { name, version } = saved;
    checkVersion(section, version);

    const forms = section.fields.flatMap((field) => {
      const form = formAt(field, version);
      return form
        ? {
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
    const plan: Plan = new Map(forms.map(({ key, saved: [field] }) => [field, [key, widens.get(field)!]]));
    plans.set(section, plan);
    return plan;
  }
}
