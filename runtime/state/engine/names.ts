// The classes that a graph may hold, and the constants, functions and methods that those classes name.

import type { Description } from "../description.js";
import type { ConstantPath } from "../formats/file/table.js";
import { classDescription, forEachEntry, isData, isReference, kindOf } from "./kinds.js";

/** How many objects are named. Past that, a table's further entries are taken for later data. */
const MAX_NAMED = 1 << 18;
/** What qderive itself puts on a class, and the hooks. No save may make the program call these. */
const NOT_NAMED =
  /^(?:constructor|prototype|vmstate|typeInfo|properties|(?:to|snapshot)MigrationState|(?:restore|validate)MigratedState|(?:pre|post)(?:Save|Load))$/;

interface Name {
  readonly value: object;
  readonly key: string | number;
  readonly parent: Name | undefined;
  inner?: Map<string | number, Name>;
}

export class Names {
  /** By their saved names. A subclass may keep its base's. */
  readonly classes = new Map<string, Description[]>();
  readonly #roots = new Map<object, Name>();
  readonly #nameOf = new Map<object, Name>();

  /** Learns a class, its bases, and all that they name. */
  add({ levels }: Description): void {
    for (const level of levels) {
      if (this.#roots.has(level.type)) continue;
      const root: Name = { value: level.type, key: level.name, parent: undefined };
      this.#roots.set(level.type, root);
      this.classes.set(level.name, [...(this.classes.get(level.name) ?? []), level]);
      this.#learn(level, root);
    }
  }

  has(value: object): boolean {
    return this.#nameOf.has(value);
  }

  pathOf(value: object): ConstantPath | undefined {
    if (!this.#nameOf.has(value)) return undefined;
    const path: (string | number)[] = [];
    for (let name = this.#nameOf.get(value); name; name = name.parent) path.unshift(name.key);
    return path;
  }

  valueAt([className, ...keys]: ConstantPath): object | undefined {
    for (const { type } of this.classes.get(className as string) ?? []) {
      let name = this.#roots.get(type);
      for (const key of keys) name = name && this.#nameOf.get(name.inner?.get(key)?.value as object);
      if (name && keys.length > 0) return name.value;
    }
    return undefined;
  }

  #learn({ type, graph }: Description, root: Name): void {
    const queue: Name[] = [];
    const classes: Description[] = [];
    const name = (parent: Name, key: unknown, value: unknown): void => {
      if (!isReference(value) || (typeof key !== "string" && typeof key !== "number")) return;
      const entry: Name = { value, key, parent };
      if (!(parent.inner ??= new Map()).has(key)) parent.inner.set(key, entry);
      if (this.#nameOf.has(value) || this.#nameOf.size >= MAX_NAMED) return;
      this.#nameOf.set(value, entry);
      queue.push(entry);
    };
    const members = (parent: Name, owner: object, prefix: string): void => {
      for (const key of Object.getOwnPropertyNames(owner))
        if (!NOT_NAMED.test(key)) name(parent, prefix + key, Object.getOwnPropertyDescriptor(owner, key)!.value);
    };

    // A base class that derives nothing has no name of its own.
    for (let each = type.prototype; Object.getPrototypeOf(each); each = Object.getPrototypeOf(each) as object) {
      if (each !== type.prototype && Object.hasOwn(each.constructor, "vmstate")) break;
      members(root, each, "method ");
    }
    members(root, type, "static ");
    for (const [key, read] of Object.entries(graph?.names ?? {})) {
      try {
        name(root, key, read());
      } catch {
        // Its declaration has not run yet, so nothing holds it.
      }
    }
    for (const entry of queue) {
      const { value } = entry;
      const kind = kindOf(value);
      const description =
        typeof value === "function" ? (value as { vmstate?: Description }).vmstate : classDescription(value);
      if (description?.levels) classes.push(description);
      else if (isData(kind)) forEachEntry(value, kind, (inner, key) => name(entry, key, inner));
      else if (typeof value === "function")
        for (const key of Object.keys(value)) name(entry, key, Object.getOwnPropertyDescriptor(value, key)!.value);
    }
    for (const description of classes) this.add(description);
  }
}
