import { checkVersion, formAt, readField, type Description, type Origin, type Section } from "../../description.js";
import { refuse } from "../../invalid-error.js";
import { headerOf, SUBSECTION, viewOf } from "./output.js";
import { isObject, own, put, type Data } from "../../../values/data.js";
import { positionOf, Walk, type Key } from "../../walk.js";
import type { WireType } from "../../wire-type.js";

type Versions = Map<Section, number> | undefined;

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

  /** The sources at some positions, which are in the order in which they end. */
  objectsAt(positions: readonly number[]): unknown[] {
    let from = 0;
    return positions.map((position) => {
      const at = this.#objects.indexOf(position, from);
      return at < 0 ? undefined : this.#objects[(from = at + 1)];
    });
  }

  /** Reads an object's source. `version` is that of its own class; its base classes are read as current. */
  readObject(object: Data, description: Description, version: number, made?: Data): Data {
    const source: Data = {};
    const self = description.save?.(object) ?? object;
    const { names } = description;
    // A source that is sure to have just today's fields is read as a snapshot is.
    const versions = description.isUniform && version === description.version ? undefined : new Map<Section, number>();
    this.origins.set(source, { names, made, versions: () => versions });
    for (const level of description.levels) {
      this.#readFields(self, level, level === description ? version : level.version, source, versions);
      if (level.subsections.length > 0) this.#readSubsections(self, level, source, versions);
    }
    return source;
  }

  /** The name of the subsection that comes next, if it belongs to `owner`. */
  peekSubsection(owner: Section): string | undefined {
    const { bytes, at } = this;
    if (bytes[at] !== SUBSECTION) return undefined;
    const known = owner.subsections.find((section) =>
      headerOf(section).every((byte, index) => bytes[at + index] === byte),
    );
    if (known) return known.name;
    const name = new TextDecoder().decode(bytes.subarray(at + 2, at + 2 + (bytes[at + 1] ?? 0)));
    return name.startsWith(`${owner.name}/`) ? name : undefined;
  }

  #readSubsections(self: Data, owner: Section, source: Data, versions: Versions): void {
    for (let name; (name = this.peekSubsection(owner));) {
      const section =
        owner.subsections.find((each) => each.name === name) ?? refuse(`unknown subsection ${JSON.stringify(name)}`);
      this.take(2 + this.bytes[this.at + 1]!);
      this.#readFields(self, section, this.uint32(), source, versions);
      if (section.subsections.length > 0) this.#readSubsections(self, section, source, versions);
    }
  }

  #readFields(self: Data, section: Section, version: number, source: Data, versions: Versions): void {
    checkVersion(section, version);
    versions?.set(section, version);
    for (const field of section.fields) {
      this.#readDropped(section, version, field.name, source);
      const form = formAt(field, version);
      if (!form || (field.when && !field.when(soFar(self, source, section), version))) continue;
      this.take(field.unusedBefore ?? 0);
      this.owner = self;
      this.count = field.lengthField === undefined ? undefined : own(source, field.lengthField);
      const type = form.type ?? field.type;
      put(
        source,
        form.name ?? field.name,
        this.read(field.name, type, type.check ? undefined : readField(self, field)),
      );
      this.take(field.unusedAfter ?? 0);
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
