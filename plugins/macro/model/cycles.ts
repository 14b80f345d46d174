// Which types are among their own parts. It is Tarjan's search for the strongly connected components of a graph.

import type { Lowered } from "./lowered.js";

/** Where a search takes a type to have no end: a generic one may grow with each step. */
const MAX_DEPTH = 200;
const MAX_TYPES = 5000;

const verdicts = new WeakMap<Lowered, boolean>();

export function holdsItself(root: Lowered): boolean {
  const stack: Lowered[] = [];
  const places = new Map<Lowered, number>();

  /** Gives the lowest place on the stack that a type leads back to. */
  function search(type: Lowered, depth: number): number {
    if (verdicts.has(type)) return Infinity;
    const known = places.get(type);
    if (known !== undefined) return known;
    const { parts } = type;
    if (parts.length > 0 && (depth > MAX_DEPTH || places.size > MAX_TYPES)) return 0;
    const place = stack.push(type) - 1;
    places.set(type, place);
    const lowest = parts.reduce((low, part) => Math.min(low, search(part, depth + 1)), Infinity);
    if (lowest >= place) for (const each of stack.splice(place)) verdicts.set(each, lowest === place);
    return lowest < place ? lowest : Infinity;
  }
  search(root, 0);
  return verdicts.get(root)!;
}
