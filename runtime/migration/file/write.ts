import { descriptionOf, subjectOf, type Description, type Section } from "../description.js";
import { refuse } from "../invalid-error.js";
import { Output } from "../output.js";
import type { Provenance } from "../saver.js";
import { bytesOf, isObject, own, tagOf, type Data } from "../values.js";
import type { Binary } from "../wire/buffers.js";
import { resolveLazy } from "../wire/choices.js";
import type { LiveLayout } from "../wire-type.js";
import { checkByteOrder, HEADER_SIZE, seal } from "./envelope.js";
import { regionsOf, type Region } from "./regions.js";
import { runSteps, type Steps } from "./steps.js";
import { leafOf, type SavedLayout, type SavedSection, type Table } from "./table.js";

/** What the byte before an object, a collection, a date or a binary says. */
export const [NEW, SAME_AS] = [0, 1];

const lastSizes = /* @__PURE__ */ new WeakMap<object, number>();

/** A save file: the state of an object and of all in it, with the version and the layout of every type, and a checksum. */
export function saveState(object: object): Uint8Array<ArrayBuffer> {
  const type = (object as object | undefined)?.constructor ?? Output;
  const output = new Output(object, new Uint8Array(lastSizes.get(type) ?? 0), true);
  const provenance: Provenance = { objects: new Map(), layouts: new Map(), binaries: [] };
  output.provenance = provenance;
  output.run(() => {
    checkByteOrder();
    const state = output.snapshotObject(subjectOf(object), descriptionOf(object), undefined);
    const writer = new Writer(output, provenance);
    output.reserve(HEADER_SIZE);
    runSteps(writer.write("state", state));
    seal(output, JSON.stringify(writer.table));
  });
  const { bytes, length } = output;
  lastSizes.set(type, length);
  return (length === bytes.length ? bytes : bytes.slice(0, length)) as Uint8Array<ArrayBuffer>;
}

/** Writes a checked snapshot by its layouts. */
class Writer {
  readonly table: Table = { types: [], layouts: [] };
  readonly #output: Output;
  readonly #provenance: Provenance;
  readonly #regionOf: Map<Binary, Region>;
  // Each is numbered in the order in which the file has it.
  readonly #regions = new Map<Region, number>();
  readonly #objects = new Map<unknown, readonly [index: number, layout: LiveLayout]>();
  readonly #types = new Map<Description, number>();
  readonly #links = new Map<unknown, number>();
  readonly #classes = new Map<string, object>();
  #objectCount = 0;

  constructor(output: Output, provenance: Provenance) {
    this.#output = output;
    this.#provenance = provenance;
    this.#regionOf = regionsOf(provenance.binaries);
  }

  *write(declared: LiveLayout, value: unknown): Steps<void> {
    const output = this.#output;
    let layout = resolved(declared);
    while (typeof layout !== "string" && layout[0] === "union") {
      const index = layout[1].findIndex((member) => this.#holds(member, value));
      output.byte(index);
      layout = resolved(layout[1][index]!);
    }
    if (!isObject(value)) return leafOf(layout)!.encode(output, value);

    const earlier = this.#objects.get(value);
    if (earlier && JSON.stringify(this.#saved(earlier[1])) === JSON.stringify(this.#saved(layout))) {
      output.byte(SAME_AS);
      return output.uint32(earlier[0]);
    }
    output.byte(NEW);
    if (layout === "state") yield this.#writeState(value);
    else if (layout === "date") leafOf(layout)!.encode(output, value);
    else if (typeof layout === "string") this.#writeBinary(value as unknown as Binary);
    else if (layout[0] === "object") for (const [name, part] of layout[1]) yield this.write(part, own(value, name));
    else if (layout[0] === "tuple")
      for (const [index, part] of layout[1].entries()) yield this.write(part, value[index]);
    else {
      const entries = (
        layout[0] === "record" ? Object.entries(value) : [...(value as unknown as Iterable<unknown>)]
      ) as unknown[][];
      output.uint32(entries.length);
      for (const entry of entries) {
        const start = output.length;
        if (layout[0] === "map" || layout[0] === "record")
          yield this.write(layout[0] === "map" ? layout[1] : "string", entry[0]);
        if (layout[0] === "map" || layout[0] === "record") yield this.write(layout.at(-1)!, entry[1]);
        else yield this.write(layout[1] as LiveLayout, entry);
        if (output.length === start) output.byte(0);
      }
    }
    this.#objects.set(value, [this.#objectCount++, layout]);
  }

  /** Whether a source is of this member of a union. */
  #holds(member: LiveLayout, value: unknown): boolean {
    const layout = resolved(member);
    if (typeof layout !== "string" && layout[0] === "union") return layout[1].some((each) => this.#holds(each, value));
    const { objects, layouts } = this.#provenance;
    if (objects.has(value as object)) return layout === "state";
    if (layouts.has(value as object)) return layouts.get(value as object) === layout;
    const kind = typeof layout === "string" ? layout : layout[0];
    const tag = /^[uif](?:8|16|32)$|^f64$/.test(kind) ? "number" : (TAGS[kind] ?? kind);
    return kind !== "object" && tag.toLowerCase() === tagOf(value).toLowerCase();
  }

  *#writeState(state: Data): Steps<void> {
    const { description, sections } = this.#provenance.objects.get(state)!;
    this.#output.uint32(this.#indexOf(description));
    for (const level of description.levels) {
      for (const section of [level, ...level.optional]) {
        if (section !== level) this.#output.byte(Number(sections.has(section)));
        if (!sections.has(section)) continue;
        for (const { name, type, when } of section.fields) {
          if (when) this.#output.byte(Number(Object.hasOwn(state, name)));
          if (!when || Object.hasOwn(state, name)) yield this.write(type.layout, own(state, name));
        }
      }
    }
  }

  #writeBinary(binary: Binary): void {
    const output = this.#output;
    const region = this.#regionOf.get(binary)!;
    const { buffer, start, end } = region;
    output.uint32(this.#regions.get(region) ?? this.#regions.size);
    if (!this.#regions.has(region)) {
      this.#regions.set(region, this.#regions.size);
      // Node cuts small `Buffer`s from a pool, at offsets that are no part of the state.
      const isPart = end - start < buffer.byteLength && !this.#provenance.pooled?.has(buffer);
      for (const word of [end - start, isPart ? start : 0, isPart ? buffer.byteLength : 0]) output.uint32(word);
      output.unused(-output.length & 7);
      output.append(new Uint8Array(buffer, start, end - start));
    }
    output.uint32(bytesOf(binary).byteOffset - start);
    output.uint32(binary.byteLength);
  }

  #indexOf(description: Description): number {
    if (this.#types.has(description)) return this.#types.get(description)!;
    for (const { name, type } of description.levels) {
      const other = this.#classes.get(name) ?? type;
      // A subclass may keep its base's name.
      if (![other, type].every((each) => each === type || isRelated(each, type)))
        refuse(`two classes are saved as "${name}": give one another name with @vmstate({ name })`);
      this.#classes.set(name, type);
    }
    const sectionOf = ({ name, version, fields }: Section): SavedSection => ({
      name,
      version,
      fields: fields.map(({ name: key, wireName = key, type, when }) =>
        when ? [wireName, this.#saved(type.layout), true] : [wireName, this.#saved(type.layout)],
      ),
    });
    this.#types.set(description, this.table.types.length);
    return (
      this.table.types.push(
        description.levels.map((level) => ({ ...sectionOf(level), subsections: level.optional.map(sectionOf) })),
      ) - 1
    );
  }

  /** A layout with its recursive types as indexes. */
  #saved(layout: LiveLayout): SavedLayout {
    if (typeof layout === "string") return layout;
    if (typeof layout === "function") {
      if (!this.#links.has(layout)) {
        const index = this.#links.size;
        this.#links.set(layout, index);
        this.table.layouts[index] = this.#saved(resolved(layout));
      }
      return this.#links.get(layout)!;
    }
    if (layout[0] === "object") return ["object", layout[1].map(([name, part]) => [name, this.#saved(part)])];
    if (layout[0] === "tuple" || layout[0] === "union") return [layout[0], layout[1].map((part) => this.#saved(part))];
    return [layout[0], ...(layout.slice(1) as LiveLayout[]).map((part) => this.#saved(part))] as unknown as SavedLayout;
  }
}

const TAGS: Readonly<Record<string, string>> = {
  u64: "bigint",
  i64: "bigint",
  bool: "boolean",
  tuple: "array",
  record: "object",
};

/** A live layout, past the links at its top. */
export function resolved(layout: LiveLayout): Exclude<LiveLayout, () => unknown> {
  return typeof layout === "function" ? resolved(resolveLazy(layout).layout) : layout;
}

function isRelated(a: object, b: object): boolean {
  return Object.prototype.isPrototypeOf.call(a, b) || Object.prototype.isPrototypeOf.call(b, a);
}
