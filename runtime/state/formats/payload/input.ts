import {
  checkVersion,
  formAt,
  readField,
  type Description,
  type PayloadReader,
  type Section,
  type VMStateField,
} from "../../description.js";
import { refuse } from "../../invalid-error.js";
import { Loader } from "../../engine/commit.js";
import { headerOf, SUBSECTION, viewOf } from "./output.js";
import { isObject, own, put, type Data } from "../../../values/data.js";
import type { Key } from "../../walk.js";
import type { WireType } from "../../wire-type.js";

/** Reads a bare payload. */
export class Input extends Loader implements PayloadReader {
  readonly view: DataView;
  readonly bytes: Uint8Array;
  at = 0;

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

  field<Value>(field: VMStateField, self: object, live: Value): Value {
    const { name, type } = field;
    this.owner = self as Data;
    if (!type.decode || !isObject(live) || this.claims?.has(live)) {
      const source = this.read(name, type, live);
      this.owner = self as Data;
      return this.restore(name, type, live, source) as Value;
    }
    const { at } = this;
    (this.claims ??= new Map()).set(live, () =>
      Object.assign(new Input(this.root, this.bytes), { at }).read(name, type, live),
    );
    this.enter(name, live);
    type.decode(this, live);
    this.leave();
    return live;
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
    this.enter(key);
    const source = type.read(this, live);
    this.leave();
    return source;
  }

  /** Checks an object's bytes, with its straight-line code where no source is needed. */
  decodeObject(object: Data, description: Description, version: number): void {
    if (!description.straight || version !== description.version || object["validateMigratedState"]) {
      return this.restoreObject(object, description, this.readObject(object, description, version));
    }
    const loaded = this.open(object, description);
    for (const level of description.levels) {
      const { flat } = level;
      const at = this.take(flat?.size ?? 0);
      flat?.check?.(object, this.view, at);
      this.writes.push(flat ? () => flat.decode(object, this.view, at) : level.decode!(object, this, level.fields));
      if (level.subsections.length === 0) continue;
      const [source, versions] = [{}, new Map<Section, number>()];
      this.#readSubsections(object, level, source, versions);
      const saved = { ...source };
      for (const section of level.optional) this.restoreFields(object, section, saved, source, versions);
    }
    this.close(loaded);
  }

  /** Reads an object's source. `version` is that of its own class; its base classes are read as current. */
  readObject(object: Data, description: Description, version: number, made?: Data): Data {
    const source: Data = {};
    const versions = new Map<Section, number>();
    const self = description.save?.(object) ?? object;
    (this.origins ??= new Map()).set(source, { name: description.name, made, versions: () => versions });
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

  #readSubsections(self: Data, owner: Section, source: Data, versions: Map<Section, number>): void {
    for (let name; (name = this.peekSubsection(owner));) {
      const section =
        owner.subsections.find((each) => each.name === name) ?? refuse(`unknown subsection ${JSON.stringify(name)}`);
      this.take(2 + this.bytes[this.at + 1]!);
      this.#readFields(self, section, this.uint32(), source, versions);
      if (section.subsections.length > 0) this.#readSubsections(self, section, source, versions);
    }
  }

  #readFields(self: Data, section: Section, version: number, source: Data, versions: Map<Section, number>): void {
    checkVersion(section, version);
    versions.set(section, version);
    for (const field of section.fields) {
      this.#skipDropped(section, version, field.name);
      const form = formAt(field, version);
      if (!form || (field.when && !field.when(soFar(self, source, section), version))) continue;
      this.take(field.unusedBefore ?? 0);
      this.owner = self;
      this.count = field.lengthField === undefined ? undefined : own(source, field.lengthField);
      put(source, form.name ?? field.name, this.read(field.name, form.type ?? field.type, readField(self, field)));
      this.take(field.unusedAfter ?? 0);
    }
    this.#skipDropped(section, version, undefined);
  }

  #skipDropped({ dropped }: Section, version: number, next: string | undefined): void {
    for (const { name, type, before, since = 0, until } of dropped) {
      if (before !== next || version < since || version > until) continue;
      this.read(
        name,
        type ?? refuse("a bare payload can skip a dropped field only if its `type` is given", name),
        undefined,
      );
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
