// Looks through a live machine. Nothing is checked, and no hook runs.
import { readField, subjectOf } from "../description.js";
import { capturesOf } from "../machine/sites.js";
import type { SavedAs } from "../wire/transparent.js";
import { classDescription, forEachInner, isReference, kindOf, layoutOfLive } from "../engine/kinds.js";

/** Some values, and all that a save would reach from them. */
export function reachableFrom(roots: readonly unknown[], leaves: (value: object) => boolean): Set<object> {
  const found = new Set(roots.filter(isReference));
  const add = (value: unknown): void =>
    void (isReference(value) && !found.has(value) && !leaves(value) && found.add(value));
  for (const object of found) {
    const kind = kindOf(object);
    if (kind === "instance" && !classDescription(object)!.save)
      for (const step of layoutOfLive(object).fields) add(readField(subjectOf(object), step));
    else if (kind === "closure") capturesOf(object)?.values.forEach(add);
    else if (kind === "holder") add((object as SavedAs<unknown>).toSavedValue(true));
    else forEachInner(object, kind, add);
  }
  return found;
}

/** The same without what only a function leads to. */
export function dataOf(root: object): Set<object> {
  return reachableFrom([root], (value) => typeof value === "function");
}
