// Which save a part of a snapshot is of, and its number there. No save refers to a part, so one that the program drops is freed.
import { Lent } from "../../values/lent.js";
import type { Save } from "./saves.js";

class Part extends Lent {
  readonly #save: Save;
  readonly #number: number;

  constructor(part: object, save: Save, number: number) {
    super(part);
    this.#save = save;
    this.#number = number;
  }

  static saveOf(part: object): Save | undefined {
    return #save in part ? part.#save : undefined;
  }

  static numberOf(part: object, save: Save): number {
    return #save in part && part.#save === save ? part.#number : -1;
  }
}

/** For buffers, which would be slower with a private field, and for a snapshot that is filled again. */
const others = /* @__PURE__ */ new WeakMap<object, readonly [save: Save, number: number]>();

/** With `isNew`, it has just been made, and is no buffer. */
export function markPart(part: object, save: Save, number: number, isNew: boolean): void {
  if (isNew) new Part(part, save, number);
  else others.set(part, [save, number]);
}

export function saveOfPart(part: object): Save | undefined {
  return others.get(part)?.[0] ?? Part.saveOf(part);
}

/** -1 where it is no part of that save. */
export function numberOfPart(part: object, save: Save): number {
  const number = Part.numberOf(part, save);
  const other = number < 0 ? others.get(part) : undefined;
  return other?.[0] === save ? other[1] : number;
}
