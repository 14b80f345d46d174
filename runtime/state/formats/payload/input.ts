import { checkVersion, formAt, readField, type Description, type Origin, type Section } from "../../description.js";
import { refuse } from "../../invalid-error.js";
import { headerOf, SUBSECTION, viewOf } from "./output.js";
import { isObject, own, put, type Data } from "../../../values/data.js";
import { positionOf, Walk, type Key } from "../../walk.js";
import type { WireType } from "../../wire-type.js";

/** The sections of one object that have been read, each followed by its version. */
type Read = (Section | number)[];

/** `undefined` where they give a source with just today's fields, which is then read as a snapshot is. */
function versionsIn(read: Read, { sections, hasConditions }: Description): Map<Section, number> | undefined {
  let isWhole = !hasConditions && read.length === 2 * sections.length;
  for (let at = 0; isWhole && at < sections.length; at++)
    isWhole = read[2 * at] === sections[at] && read[2 * at + 1] === sections[at]!.version;
  if (isWhole) return undefined;
  const versions = new Map<Section, number>();
  for (let at = 0; at < read.length; at += 2) versions.set(read[at] as Section, read[at + 1] as number);
  return versions;
}

/** Reads a bare payload into what a snapshot would hold. */
export class Input extends Walk {
  /** @internal What is known of the source of each instance. */
  readonly origins = new Map<object, Origin>();
  /** The object whose fields are being read, for a factory. */
  owner: Data | undefined;
  readonly view: DataView;
  readonly bytes: Uint8Array;
  at = 0;
  /** The position of each object, and its source. */
  readonly #objects: unknown[] = [];

  constructor(root: object, bytes: Uint8Array) {
    super(root);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  take(size: number): number {
    const { at } = this;
    if (size > this.bytes.length - at)
      refuse(`truncated: ${size} bytes are needed at offset ${at}, and ${this.bytes.length - at} are left`);
    this.at = at + size;
    return at;
  }

  uint32(): number {
    return this.view.getUint32(this.take(4));
  }

  /** The next bytes, without a copy. */
  borrow(size: number): Uint8Array {
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + this.take(size), size);
  }

  /** Reads one source. */
  read(key: Key, type: WireType, live: unknown): unknown {
    const place = this.enter(key);
    const start = this.at;
    const source = type.read(this, live);
    if (isObject(source) && this.at > start) this.#objects.push(positionOf(place, start), source);
    this.leave();
    return source;
  }

  /** A primitive is given a place only once it has failed. */
  #readLeaf(key: Key, type: WireType): unknown {
    try {
      return type.read(this, undefined);
    } catch (error) {
      this.enter(key);
      throw error;
    }
  }

  /** For the source at each of some positions, the index of that position. */
  numbersAt(positions: readonly number[]): Map<unknown, number> {
    const indexes = new Map<unknown, number>(positions.map((position, index) => [position, index]));
    const numbers = new Map<unknown, number>();
    for (let at = 0; at < this.#objects.length; at += 2) {
      const index = indexes.get(this.#objects[at]);
      if (index !== undefined) numbers.set(this.#objects[at + 1], index);
    }
    return numbers;
  }

  /** Reads an object's source. `version` is that of its own class; its base classes are read as current. */
  readObject(object: Data, description: Description, version: number, made?: Data): Data {
    const source: Data = {};
    const self = description.save?.(object) ?? object;
    const read: Read = [];
    for (const level of description.levels) {
      this.#readFields(self, level, level === description ? version : level.version, source, read);
      if (level.subsections.length > 0) this.#readSubsections(self, level, source, read);
    }
    const versions = versionsIn(read, description);
    this.origins.set(source, { names: description.names, made, versions: () => versions });
    return source;
  }

  /** The name of the subsection that comes next, if it belongs to `owner`. */
  peekSubsection(owner: Section): string | undefined {
    const { bytes, at } = this;
    if (bytes[at] !== SUBSECTION) return undefined;
    for (const section of owner.subsections) {
      const header = headerOf(section);
      let index = 0;
      while (index < header.length && bytes[at + index] === header[index]) index++;
      if (index === header.length) return section.name;
    }
    const name = new TextDecoder().decode(bytes.subarray(at + 2, at + 2 + (bytes[at + 1] ?? 0)));
    return name.startsWith(`${owner.name}/`) ? name : undefined;
  }

  #readSubsections(self: Data, owner: Section, source: Data, read: Read): void {
    for (let name; (name = this.peekSubsection(owner));) {
      const section =
        owner.subsections.find((each) => each.name === name) ?? refuse(`unknown subsection ${JSON.stringify(name)}`);
      this.take(2 + this.bytes[this.at + 1]!);
      this.#readFields(self, section, this.uint32(), source, read);
      if (section.subsections.length > 0) this.#readSubsections(self, section, source, read);
    }
  }

  #readFields(self: Data, section: Section, version: number, source: Data, read: Read): void {
    checkVersion(section, version);
    read.push(section, version);
    for (let index = 0; index < section.fields.length; index++) {
      const field = section.fields[index]!;
      if (section.dropped.length > 0) this.#readDropped(section, version, field.name, source);
      const form = formAt(field, version);
      if (!form || (field.when && !field.when(soFar(self, source, section), version))) continue;
      if (field.unusedBefore) this.take(field.unusedBefore);
      const type = form.type ?? field.type;
      if (!type.check) {
        this.owner = self;
        this.count = field.lengthField === undefined ? undefined : own(source, field.lengthField);
      }
      const value = type.check ? this.#readLeaf(field.name, type) : this.read(field.name, type, readField(self, field));
      put(source, form.name ?? field.name, value);
      if (field.unusedAfter) this.take(field.unusedAfter);
    }
    this.#readDropped(section, version, undefined, source);
  }

  #readDropped({ dropped }: Section, version: number, next: string | undefined, source: Data): void {
    for (const { name, type, before, since = 0, until, movedTo } of dropped) {
      if (before !== next || version < since || version > until) continue;
      const value = this.read(
        name,
        type ?? refuse("a bare payload can skip a dropped field only if its `type` is given", name),
        undefined,
      );
      if (movedTo !== undefined) put(source, name, value);
    }
  }
}

/** An object as it will be once the fields that have been read are written. */
function soFar(self: Data, source: Data, { fields }: Section): Data {
  return new Proxy(self, {
    get(_, key): unknown {
      if (!Object.hasOwn(source, key)) return Reflect.get(self, key);
      const { type } = fields.find(({ name }) => name === key) ?? {};
      return type?.preview ? type.preview(self[key as string], source[key as string]) : source[key as string];
    },
  });
}
