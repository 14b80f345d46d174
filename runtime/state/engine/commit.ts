import { withBql } from "../../cells/bql.js";
import {
  formAt,
  readField,
  writeField,
  type Description,
  type MigrationHooks,
  type Section,
  type VMStateField,
} from "../description.js";
import { mismatch, refuse } from "../invalid-error.js";
import { sameLayout, Saver, SHARED, type Visit } from "../saver.js";
import type { Binary } from "../../values/data.js";
import { isObject, own, put, sameData, type Data } from "../../values/data.js";
import { Walk, type Key, type Place } from "../walk.js";
import type { WireType } from "../wire-type.js";

/** The version in which each section was saved. A subsection that is absent has none. */
export type Versions = ReadonlyMap<Section, number>;

/** What the reader of a source knows of it. A source that has no origin is a snapshot of the current version. */
export interface Origin {
  /** The saved name of its class. */
  readonly name?: string;
  /** The object that had to be made in order to read it. */
  readonly made?: Data | undefined;
  /** Checks that the source suits a class, and may reshape it to that end. */
  versions(description: Description): Versions;
}

type HookName = "validateMigratedState" | "preLoad" | "postLoad";

/** An object whose hooks are to run. */
export interface Loaded {
  readonly object: Data;
  readonly description: Description;
  readonly place: Place | undefined;
  readonly source: Data | undefined;
  readonly versions: Versions | undefined;
  generation: number;
}

/** A walk that checks all of a load, and gathers its writes. Only `commit` changes a live object. */
export class Loader extends Walk {
  /** @internal */
  readonly writes: (() => void)[] = [];
  /** The latest run of writes to fields, which is one of `writes`. It has three entries for each: the object, the field, the value. */
  #run: unknown[] = [];
  #runEnd = -1;
  /** @internal The object whose fields are being loaded, for a factory. */
  declare owner: Data | undefined;
  /** @internal */
  declare origins: Map<object, Origin> | undefined;
  /** @internal For each live value that is being loaded in place, its source. */
  declare claims: Map<object, () => unknown> | undefined;
  /** @internal Gives the live object that a source belongs in, where that is known beforehand, and claims it. */
  declare homeFor: ((source: unknown, held: unknown) => unknown) | undefined;
  /** @internal Set for a file of format 1, which knows what was shared, so that equal data is no sign of it. It gives the binary that a source is to be written into. */
  declare placeBinary: ((source: unknown, live: Binary | undefined, pinned: boolean) => Binary | undefined) | undefined;
  /** @internal What is done to the views of each live buffer. */
  declare buffers: Map<ArrayBufferLike, unknown> | undefined;
  /** @internal Two places share a live object, and have different states for it. */
  declare clashed: true | undefined;
  /** @internal Checks that have to wait until the whole graph has been seen. */
  declare lastChecks: (() => void)[] | undefined;
  #visits: Map<object, Visit> | undefined;
  /** The objects that have hooks, by when they were entered and by when they were left. */
  #entered: Loaded[] | undefined;
  #left: Loaded[] | undefined;

  /** @internal Runs the hooks and the writes. */
  commit(): void {
    if (this.lastChecks) for (const check of this.lastChecks) check();
    if (this.#left) {
      // What had to wait was left after its owners, and has to come before them.
      if (this.waits > 0) this.#left.sort((a, b) => b.generation - a.generation);
      this.#callHooks(this.#left, "validateMigratedState");
      this.#callHooks(this.#entered!, "preLoad");
    }
    for (const write of this.writes) write();
    if (this.#left) this.#callHooks(this.#left, "postLoad");
  }

  /** @internal Notes a write to a field, at less cost than a function for each. */
  assign(object: Data, field: Omit<VMStateField<Data>, "type">, value: unknown): void {
    if (this.#runEnd !== this.writes.length) {
      const run: unknown[] = (this.#run = []);
      this.#runEnd = this.writes.push(() => {
        for (let at = 0; at < run.length; at += 3)
          writeField(run[at] as Data, run[at + 1] as typeof field, run[at + 2]);
      });
    }
    this.#run.push(object, field, value);
  }

  /** @internal Notes an object whose hooks are to run. Give the result to `close` once its fields are checked. */
  open(object: Data, description: Description, source?: Data, versions?: Versions): Loaded | undefined {
    const hooks: MigrationHooks = description.hooks ?? object;
    if (!(hooks.postLoad ?? hooks.preLoad ?? hooks.validateMigratedState)) return undefined;
    const loaded = { object, description, place: this.place, source, versions, generation: 0 };
    (this.#entered ??= []).push(loaded);
    return loaded;
  }

  /** @internal */
  close(loaded: Loaded | undefined): void {
    if (!loaded) return;
    loaded.generation = this.generation;
    (this.#left ??= []).push(loaded);
  }

  /** @internal Checks one source, and gives the value that its holder is to have. */
  restore(key: Key, declared: WireType, held: unknown, source: unknown): unknown {
    if (declared.check) return this.leaf(key, declared, source);
    this.enter(key, source, declared.isLink);
    let [type, live] = [declared, this.homeFor ? this.homeFor(source, held) : held];
    while (type.pick) {
      const member = type.pick(source) ?? mismatch("a member of the union", source);
      if (type.pick(live) !== member) live = undefined;
      type = member;
    }
    let result: unknown;
    // A type with a preview holds another, which claims the source.
    if (isObject(source) && !type.preview) {
      // Two places that share a live value must not write two states into it.
      const claim = this.claims?.get(live as object);
      const earlier = this.#visits?.get(source);
      if (earlier && (claim ?? SHARED.has(source)) && sameLayout(earlier.type, type)) {
        result = earlier.result;
      } else if (claim && !this.placeBinary && sameData(claim(), source)) {
        result = live;
      } else {
        if (claim) this.clashed = true;
        else if (isObject(live)) (this.claims ??= new Map()).set(live, () => source);
        result = type.restore(this, claim ? undefined : live, source);
        (this.#visits ??= new Map()).set(source, { type, result });
      }
    } else {
      result = type.restore(this, live, source);
    }
    this.leave();
    return result;
  }

  /** @internal Checks the source of an object. */
  restoreObject(object: Data, description: Description, source: unknown): void {
    if (!isObject(source)) mismatch("an object", source);
    const versions = this.origins?.get(source)?.versions(description);
    const self = description.save?.(object) ?? object;
    const loaded = this.open(object, description, source, versions);
    // Fields can swap names from one version to the next, so the old keys are read from a copy.
    const saved = versions ? { ...source } : source;
    const { restore } = description;
    const job = (): void => {
      for (const section of description.sections) this.restoreFields(self, section, saved, source, versions);
      for (const key of Object.keys(source)) {
        if (description.keys.has(key)) continue;
        if (!versions || !isFormerKey(key, description)) refuse(`"${description.name}" has no such field`, key);
        delete source[key];
      }
      this.close(loaded);
    };
    if (!restore) return this.descend(job);
    this.whole(job);
    this.writes.push(() => restore(object, self, versions?.get(description) ?? description.version));
  }

  /** @internal Checks one section's fields in `saved`, and brings `source` to the current version for the hook to see. */
  restoreFields(self: Data, section: Section, saved: Data, source: Data, versions: Versions | undefined): void {
    const version = versions ? versions.get(section) : section.version;
    for (const field of section.fields) {
      const form = version === undefined ? undefined : formAt(field, version);
      const live = readField(self, field);
      const key = form?.name ?? field.name;
      const isAbsent = !form || (field.when !== undefined && !Object.hasOwn(saved, key));
      let value = own(saved, key);
      this.count = field.lengthField === undefined ? undefined : own(source, field.lengthField);
      if (isAbsent || form.type || form.upgrade)
        value = this.#currentSource(field, isAbsent ? undefined : form, live, value);
      if (versions && (value !== undefined || !field.optional)) put(source, field.name, value);
      if (isAbsent && field.keep) continue;

      this.owner = self;
      const result = this.restore(field.name, field.type, live, value);
      if (!Object.is(result, live)) this.assign(self, field, result);
    }
  }

  /** The source, in today's form, of a field that a save has in an older form, or not at all. */
  #currentSource(field: VMStateField<Data>, form: ReturnType<typeof formAt>, live: unknown, old: unknown): unknown {
    let value = live;
    if (form) this.whole(() => (value = this.restore(field.name, form.type ?? field.type, undefined, old)));
    this.enter(field.name);
    if (form?.upgrade) value = form.upgrade(value as never);
    if (!form && !field.keep) value = field.default?.();
    this.leave();
    if (!form && field.keep && live === undefined) return undefined;

    const saver = Object.assign(new Saver(this.root), { quiet: true, count: this.count });
    try {
      return saver.snapshot(field.name, field.type, value);
    } catch (error) {
      throw saver.failure(error);
    }
  }

  #callHooks(list: readonly Loaded[], name: HookName): void {
    for (const { object, description, place, source, versions } of list) {
      const hook = ((description.hooks ?? object) as Record<HookName, ((...values: unknown[]) => void) | undefined>)[
        name
      ];
      if (!hook) continue;
      // The version is that of the class that declares the hook.
      const level = description.levels.find(({ type }) => (type.prototype as Data)[name] === hook) ?? description;
      const version = versions?.get(level) ?? level.version;
      this.place = place;
      withBql(() => hook.apply(object, name === "postLoad" ? [version] : name === "preLoad" ? [] : [source, version]));
    }
    this.place = undefined;
  }
}

function isFormerKey(key: string, description: Description): boolean {
  return description.sections.some(({ dropped, fields }) =>
    [...dropped, ...fields.flatMap(({ was }) => was ?? [])].some(({ name }) => name === key),
  );
}
