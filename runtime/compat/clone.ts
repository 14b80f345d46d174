// `Clone` as earlier releases compiled it. Their constructors note no functions, so the text of a function has to stand for its place.

import { cloneSelf, keepOwnFunction } from "../traits/clone-instance.js";
import { placeFunctions } from "../traits/functions.js";

function placeByText(values: object): void {
  placeFunctions(values, (fn) => (fn as () => void).toString());
}

export function cloneInstance<Instance extends { cloneFrom(source: Instance): void }>(
  original: Instance,
  make?: () => unknown,
): Instance {
  if (!make) return cloneSelf(original);
  return cloneSelf(original, () => {
    const copy = make() as object;
    placeByText(original);
    placeByText(copy);
    return copy;
  });
}

export function cloneFunction<Fn>(value: Fn, own: Fn): Fn {
  placeByText([value, own]);
  return keepOwnFunction(value, own);
}
