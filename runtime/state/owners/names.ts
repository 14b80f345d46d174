// The program's own values: the classes that a graph may hold, and the constants, functions and methods that those classes name.

import { bufferOf, isObject, type Binary } from "../../values/data.js";
import { Lent } from "../../values/lent.js";
import type { ConstantPath } from "../class-spec.js";
import type { Description, VMStateField } from "../description.js";
import { classDescription, forEachInner, isData, kindOf } from "../engine/kinds.js";

/** How many objects are named. Past that, a table's further entries are taken for later data. */
const MAX_NAMED = 1 << 18;
/** What qderive itself puts on a class beside `vmstate`, and the hooks. No save may make the program call these. */
const NOT_NAMED =
  /^(?:constructor|prototype|typeInfo|properties|(?:to|snapshot)MigrationState|(?:restore|validate)MigratedState|(?:pre|post)(?:Save|Load))$/;

interface Name {
  readonly value: object;
  readonly key: string | number;
  readonly parent: Name | undefined;
  /** It is in an instance of a class that derives nothing, where only functions are named. */
  readonly isInside: boolean;
  inner?: Map<string | number, Name>;
}

/** Constants may change between calls, so each walk has its own. It learns a class's when it is first asked, and its methods only when it is asked of a function. */
export class Names {
  readonly #levels: Description[] = [];
  /** The name of each level, at its index. */
  readonly #roots: Name[] = [];
  readonly #types = new Set<object>();
  #learned = 0;
  #learnedCode = 0;
  /** Most classes name only functions and other classes, and many name nothing. */
  #hasObjects = false;
  #nameOf: Map<object, Name> | undefined;
  /** The memory of the binaries among them. */
  #buffers: Set<unknown> | undefined;
  /** What the states of modules save. All is learned anew when one more is met. */
  readonly #owned: ReadonlySet<object>[] = [];
  #isStale = false;
  /** What the first of the classes that has any brings for functions. */
  code: object | undefined;

  /** Adds a class, its bases, and all that they name. */
  add(description: Description): void {
    if (this.#types.has(description.type)) return;
    for (const level of description.levels) {
      if (this.#types.size === this.#types.add(level.type).size) continue;
      this.#roots.push({ value: level.type, key: level.name, parent: undefined, isInside: false });
      this.#levels.push(level);
      this.code ??= level.trees.code;
      if (level.owned) this.#isStale = this.#owned.push(level.owned()) > 0;
    }
  }

  /** The classes that are known so far. */
  get levels(): readonly Description[] {
    this.#learn(false);
    return this.#levels;
  }

  /** A subclass may keep its base's saved name. */
  classesNamed(name: string): readonly Description[] {
    return this.levels.filter((level) => level.name === name);
  }

  has(value: object): boolean {
    if (this.#learned < this.#levels.length || typeof value === "function") this.#learn(typeof value === "function");
    return (this.#hasObjects || typeof value !== "object") && this.#nameOf?.has(value) === true;
  }

  /**
   * A module may keep a list of all instances, so an instance counts only where it is a constant or a static itself, or in a place
   * that `varies` among those of the module. There a view of a part of a constant counts too. Where the class was `given` it, it counts
   * unless its constructor may have put it into such a list.
   */
  isConstant(value: object, varies: VMStateField["varies"]): boolean {
    if (!this.has(value)) return varies === "shared" && this.#buffers?.has((value as ArrayBufferView).buffer) === true;
    if (varies === "shared" || !this.#nameOf!.get(value)!.parent!.parent || kindOf(value) !== "instance") return true;
    return varies === "given" && !classDescription(value)!.levels.some(({ graph }) => graph?.registers);
  }

  get hasObjects(): boolean {
    this.#learn(false);
    return this.#hasObjects;
  }

  get size(): number {
    this.#learn(false);
    return this.#nameOf?.size ?? 0;
  }

  /** The named objects, nearest first. */
  values(): Iterable<object> {
    this.#learn(false);
    return this.#nameOf?.keys() ?? [];
  }

  pathOf(value: object): ConstantPath | undefined {
    if (!this.has(value)) return undefined;
    const path: (string | number)[] = [];
    for (let name = this.#nameOf!.get(value); name; name = name.parent) path.unshift(name.key);
    return path;
  }

  valueAt([className, ...keys]: ConstantPath): object | undefined {
    this.#learn(true);
    for (const root of this.#roots.filter(({ key }) => key === className)) {
      let name: Name | undefined = root;
      for (const key of keys) name = name && this.#nameOf?.get(name.inner?.get(key)?.value as object);
      if (name && keys.length > 0) return name.value;
    }
    return undefined;
  }

  #learn(withCode: boolean): void {
    const levels = this.#levels;
    while (this.#learned < levels.length || (withCode && this.#learnedCode < levels.length)) {
      if (this.#isStale) this.#forget();
      const isCode = this.#learned === levels.length;
      const at = isCode ? this.#learnedCode++ : this.#learned++;
      const queue: Name[] = [];
      if (isCode) this.#nameCode(queue, this.#roots[at]!, levels[at]!);
      else this.#nameData(queue, this.#roots[at]!, levels[at]!);
      for (const entry of queue) this.#enter(queue, entry);
    }
  }

  #nameData(queue: Name[], root: Name, { type, graph }: Description): void {
    this.#nameMembers(queue, root, type, "static ", Object.keys(type));
    for (const key in graph?.names) this.#name(queue, root, key, declaredValue(graph.names[key]!));
  }

  #nameCode(queue: Name[], root: Name, { type }: Description): void {
    this.#nameMembers(queue, root, type, "static ", Object.getOwnPropertyNames(type));
    // A base class that derives nothing has no name of its own.
    for (let each = type.prototype; Object.getPrototypeOf(each); each = Object.getPrototypeOf(each) as object) {
      if (each !== type.prototype && Object.hasOwn(each.constructor, "vmstate")) break;
      this.#nameMembers(queue, root, each, "method ", Object.getOwnPropertyNames(each));
    }
  }

  #nameMembers(queue: Name[], root: Name, owner: object, prefix: string, keys: readonly string[]): void {
    for (const key of keys) {
      const value: unknown = key === "vmstate" ? undefined : Object.getOwnPropertyDescriptor(owner, key)!.value;
      if (isNameable(value) && !NOT_NAMED.test(key)) this.#name(queue, root, prefix + key, value);
    }
  }

  #forget(): void {
    this.#learned = this.#learnedCode = 0;
    this.#isStale = false;
    this.#nameOf = this.#buffers = undefined;
    for (const root of this.#roots) root.inner?.clear();
  }

  #name(queue: Name[], parent: Name, key: unknown, value: unknown, isInside = parent.isInside): void {
    if (!isNameable(value) || (typeof key !== "string" && typeof key !== "number")) return;
    // An object's own tables may hold its code. Its other parts are its state, which a machine may be handed.
    if (isInside && isObject(value) && !holdsCode(value)) return;
    if (this.#owned.some((each) => each.has(value))) return;
    const entry: Name = { value, key, parent, isInside };
    if (!(parent.inner ??= new Map()).has(key)) parent.inner.set(key, entry);
    if ((this.#nameOf ??= new Map()).has(entry.value) || this.#nameOf.size >= MAX_NAMED) return;
    this.#nameOf.set(entry.value, entry);
    this.#hasObjects ||= typeof value === "object";
    if (typeof value !== "symbol") queue.push(entry);
  }

  #enter(queue: Name[], entry: Name): void {
    const { value } = entry;
    const description =
      typeof value === "function" ? (value as { vmstate?: Description }).vmstate : classDescription(value);
    if (description?.levels) return this.add(description);
    const kind = kindOf(value);
    if (kind === "binary") (this.#buffers ??= new Set()).add(bufferOf(value as Binary));
    const isInside = entry.isInside || (kind === "named" && typeof value === "object");
    if (isData(kind) || kind === "named" || kind === "closure")
      forEachInner(value, isData(kind) ? kind : "object", (inner, key) =>
        this.#name(queue, entry, key, inner, isInside),
      );
  }
}

/** Nothing holds a constant whose declaration has not run yet. */
export function declaredValue(get: () => unknown): unknown {
  try {
    return get();
  } catch {
    return undefined;
  }
}

/** A symbol is treated as an object is. The class that holds what a constructor has noted is qderive's. */
function isNameable(value: unknown): value is object {
  return typeof value === "function"
    ? !(value.prototype instanceof Lent)
    : isObject(value) || typeof value === "symbol";
}

function holdsCode(table: object): boolean {
  const kind = kindOf(table);
  const parts: unknown[] = [];
  if (isData(kind)) forEachInner(table, kind, (value) => parts.push(value));
  return parts.length > 0 && parts.every((each) => typeof each === "function");
}
