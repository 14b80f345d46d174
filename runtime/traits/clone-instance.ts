// How an instance of a derived class gets its copy.

import { isObject } from "../values/data.js";
import { cloneOrShare } from "./clone.js";
import { cloneInside, cloning, isCloning, remember, type Cloning } from "./copies.js";
import { pairTwins, partsOf, twinsIn } from "./functions.js";

interface Cloneable {
  cloneFrom(source: this): void;
}

/** What a generated `clone` does. Without `make`, no constructor runs. */
export function cloneSelf<Instance extends { cloneFrom(source: Instance): void }>(
  original: Instance,
  make?: () => unknown,
): Instance {
  return cloneInside(original, make ? () => copyInstance(original, make) : copyInstance);
}

/** The same with an empty object of the class, which `cloneFrom` gives all its properties. */
export function cloneInto<Instance extends { cloneFrom(source: Instance): void }>(
  original: Instance,
  empty: Instance,
): Instance {
  return cloneInside(original, () => copyInstance(original, undefined, empty));
}

function copyInstance(original: Cloneable, make?: () => unknown, empty?: Cloneable): unknown {
  const run = cloning();
  const known = run.copyOf(original);
  if (known !== undefined) return known;
  let copy = (run.instances?.get(original) as Cloneable | undefined) ?? empty;
  if (!copy && make) {
    copy = run.outside(make) as Cloneable;
    for (const [theirs, own] of twinsIn(original, copy)) if (!run.copyOf(theirs)) remember(theirs, own);
  }
  const made = remember(
    original,
    copy ?? (Object.assign(Object.create(Object.getPrototypeOf(original) as object), original) as Cloneable),
  );
  if (run.isDeep) run.fill(() => made.cloneFrom(original));
  else made.cloneFrom(original);
  return made;
}

/** The function that a field of a copy is to have. `own` is what the copy's constructor has put there. */
export function keepOwnFunction<Fn>(value: Fn, own: Fn): Fn {
  if (typeof value !== "function") return value;
  return ((isCloning() && cloning().copyOf(value)) || (pairTwins(value, own) ? own : value)) as Fn;
}

/** The arguments for a constructor, and the indexes of those that it is to have copies of. */
type Call = readonly [values: readonly unknown[], copied: readonly number[]];

/** The instances that wait for their constructors. */
const waiting = /* @__PURE__ */ new WeakMap<Cloning, Map<unknown, Call>>();

/**
 * `cloneSelf` for a class whose constructor may change its arguments, or hold on to them. It must not be given the original's, nor
 * a copy that is half filled. So it runs when all else has been copied, and a second pass then overwrites what it has changed.
 */
export function cloneConstructed<Instance extends Cloneable>(
  original: Instance,
  values: readonly unknown[],
  copied: readonly number[],
): Instance {
  return cloneInside(original, () => {
    const run = cloning();
    if (run.copyOf(original) ?? (run.instances || run.handWritten > 0))
      return copyInstance(original, () => Reflect.construct(original.constructor, values));
    (waiting.get(run) ?? waiting.set(run, new Map()).get(run)!).set(original, [values, copied]);
    (run.endings ??= new Set()).add(constructAll);
    return original;
  });
}

function constructAll(run: Cloning): boolean {
  const calls = waiting.get(run)!;
  const begun = new Set<unknown>();
  for (const first of calls.keys()) {
    // An instance that is an argument, or stands directly in one, is made first.
    for (const stack = [first]; stack.length > 0;) {
      const original = stack.at(-1) as Cloneable;
      const [values, copied] = calls.get(original)!;
      const objects = copied.map((at) => values[at]).filter(isObject);
      if (!begun.has(original)) {
        begun.add(original);
        run.whole(objects, () => objects.forEach(cloneOrShare));
        const parts = objects.flatMap((each) => ("cloneFrom" in each ? [each] : Object.values(partsOf(each))));
        for (const each of parts) if (calls.has(each) && !begun.has(each)) stack.push(each);
        continue;
      }
      stack.pop();
      if (run.copyOf(original)) continue;
      for (const each of objects)
        if (Object.values(partsOf(each)).some((part) => calls.has(part)) && !("cloneFrom" in each))
          run.set(each, undefined);
      const given = run.whole(values, () =>
        values.map((each, at) => (copied.includes(at) ? cloneOrShare(each) : each)),
      );
      run.whole(original, () =>
        copyInstance(original, () => Reflect.construct(original.constructor, given as unknown[])),
      );
    }
  }
  return true;
}
