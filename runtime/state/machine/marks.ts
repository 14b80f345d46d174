// The calls that the derive puts around each closure that can reach the state.

import type { Data } from "../../values/data.js";
import { CAPTURES } from "../engine/kinds.js";

/**
 * Lets a save see where a closure was made, and what it has captured. `captures` is a function. It has no type here, or the checker
 * would work out its result, which may hold the closure or its owner, and so depend on itself.
 */
export function closure<Fn>(fn: Fn, captures: unknown): Fn {
  (fn as Record<symbol, unknown>)[CAPTURES] = captures;
  return fn;
}

/** The same for a method of an object literal. */
export function methodOf<Holder>(holder: Holder, name: string, captures: unknown): Holder {
  closure((holder as Data)[name], captures);
  return holder;
}

/** Stands before `.bind(…)`, and does the same for the function which that makes. With `spreads`, its arguments are one list. */
export function binding<Fn>(target: Fn, type: unknown, site: number, spreads?: boolean): Fn {
  if (typeof target !== "function") return target;
  const bind = (...values: [unknown, ...unknown[]]): unknown => {
    const held = spreads ? [values[0], values.slice(1)] : values;
    return closure(target.bind(...values), () => [type, site, undefined, target, ...held]);
  };
  return { bind } as Fn;
}
