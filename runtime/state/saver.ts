import { withBql } from "../cells/bql.js";
import { readField, type Description, type MigrationHooks, type VMStateField } from "./description.js";
import type { Data } from "../values/data.js";
import { Walk, type Place } from "./walk.js";

/** A walk that reads live objects, and runs their hooks. */
export class Saver extends Walk {
  /** Set where a load takes a snapshot of its own, which is no save, and so calls no hook. */
  quiet = false;
  #saved: [object: Data, hooks: MigrationHooks, place: Place | undefined][] | undefined;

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

  /** Starts to save an object, and gives what holds its fields. `places` tells where it is, if `place` does not. */
  open(object: Data, description: Description, places?: { placeOf(node: number): Place | undefined }, node = 0): Data {
    const hooks: MigrationHooks = description.hooks ?? object;
    if (!this.quiet) {
      if (hooks.preSave) withBql(() => hooks.preSave!.call(object));
      if (hooks.postSave) (this.#saved ??= []).push([object, hooks, places ? places.placeOf(node) : this.place]);
    }
    return description.save ? description.save(object) : object;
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
