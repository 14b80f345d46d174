import { withBql } from "../cells/bql.js";
import { readField, type Description, type MigrationHooks, type VMStateField } from "./description.js";
import { mismatch } from "./invalid-error.js";
import { isObject, own, put, type Data } from "../values/data.js";
import { Walk, type Key, type Place } from "./walk.js";
import type { WireType } from "./wire-type.js";

/** The sources that stand for one object in several places. A load makes those places share one object again. */
export const SHARED = /* @__PURE__ */ new WeakSet<object>();

/** What one object has become, and by which type. */
export interface Visit {
  readonly type: WireType;
  readonly result: unknown;
}

/** Whether what one type made of an object serves for another. */
export function sameLayout(a: WireType, b: WireType): boolean {
  return a === b || JSON.stringify(a.layout) === JSON.stringify(b.layout);
}

/** A walk that reads live objects. */
export class Saver extends Walk {
  /** Set where a load takes a snapshot of its own, which is no save, and so calls no hook. */
  declare quiet: true | undefined;
  /** Copies a binary's bytes, where views may share them. */
  declare copyBinary: ReturnType<NonNullable<Description["shareViews"]>> | undefined;
  #saved: [object: Data, hooks: MigrationHooks, place: Place | undefined][] | undefined;
  #visits: Map<object, Visit & { readonly isWhole: boolean }> | undefined;

  /** Runs a save, and then each `postSave` whose `preSave` has run. */
  run<Result>(save: () => Result): Result {
    let result: Result | undefined;
    let failure: Error | undefined;
    try {
      result = save();
    } catch (error) {
      failure = this.failure(error);
    }
    for (const [object, hooks, place] of this.#saved?.reverse() ?? []) {
      try {
        this.place = place;
        withBql(() => hooks.postSave!.call(object));
      } catch (error) {
        failure ??= this.failure(error);
      }
    }
    if (failure) throw failure;
    return result!;
  }

  /** Starts to save an object, and gives what holds its fields. */
  open(object: Data, description: Description): Data {
    const hooks: MigrationHooks = description.hooks ?? object;
    if (!this.quiet) {
      if (hooks.preSave) withBql(() => hooks.preSave!.call(object));
      if (hooks.postSave) (this.#saved ??= []).push([object, hooks, this.place]);
    }
    return description.save?.(object) ?? object;
  }

  /** Copies one value. */
  snapshot(key: Key, declared: WireType, value: unknown, reuse?: unknown): unknown {
    if (declared.check) return this.leaf(key, declared, value);
    this.enter(key, value, declared.isLink);
    let type = declared;
    while (type.pick) type = type.pick(value) ?? mismatch("a member of the union", value);
    const earlier = isObject(value) ? this.#visits?.get(value) : undefined;
    let result = earlier?.result;
    if (earlier && isObject(result) && sameLayout(earlier.type, type)) {
      if (!earlier.isWhole) this.refuseCycle();
      SHARED.add(result);
    } else {
      const { waits } = this;
      result = type.snapshot(this, value, reuse);
      if (isObject(value)) (this.#visits ??= new Map()).set(value, { type, result, isWhole: waits === this.waits });
    }
    this.leave();
    return result;
  }

  /** Copies the state of an object. */
  snapshotObject(object: Data, description: Description, reuse: unknown): Data {
    const self = this.open(object, description);
    const result: Data = {};

    this.descend(() => {
      for (const section of description.sections) {
        for (const field of section.fields) {
          if (field.when && !field.when(self, section.version)) continue;
          this.count = lengthFor(field, self, description);
          const value = this.snapshot(
            field.name,
            field.type,
            readField(self, field),
            isObject(reuse) && own(reuse, field.name),
          );
          if (value !== undefined || !field.optional || field.when) put(result, field.name, value);
        }
      }
    });
    return result;
  }
}

/** The live value of the field that holds another's length. */
export function lengthFor({ lengthField }: VMStateField<Data>, self: Data, description: Description): unknown {
  if (lengthField === undefined) return undefined;
  return readField(
    self,
    description.allFields.find(({ name }) => name === lengthField)!,
  );
}
