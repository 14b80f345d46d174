// Finds the notes of a snapshot or of a payload again, when it is loaded.
import { isObject, isSameList } from "../../values/data.js";
import { checksum } from "../checksum.js";
import type { Graph } from "../engine/graph.js";
import { idOf } from "../engine/identity.js";
import { Input } from "../formats/payload/input.js";
import { digestOf } from "./digest.js";
import { numberOfPart, saveOfPart } from "./parts.js";
import { dataOf } from "./reach.js";
import { Recall, type Parts } from "./recall.js";
import { notedClasses, recallSaves, type Save } from "./saves.js";

/** What this process remembers of a snapshot, or of the payload that has been read. */
export function recallTree(graph: Graph, root: object, from: object): Recall | undefined {
  const isPayload = from instanceof Input;
  if (isPayload && !notedClasses.has(root.constructor)) return undefined;
  const type = idOf(root.constructor);
  const found = isPayload ? recallSaves(checksum(from.view)) : [saveOfPart(from)];
  const all = found.filter((save): save is Save => save?.type === type);
  const newest = all.findLast((save) => save.root === idOf(root)) ?? all.at(-1);
  if (!newest) return undefined;
  // Instances of other subclasses may have given the same bytes.
  const saves = all.filter((save) => save === newest || isSameList(save.positions!, newest.positions!));
  const numbers = isPayload ? from.numbersAt(newest.positions!) : undefined;
  const numberOf = (source: unknown): number =>
    numbers ? (numbers.get(source) ?? -1) : isObject(source) ? numberOfPart(source, newest) : -1;
  const constantOf = (source: unknown): object | undefined => {
    const number = numberOf(source);
    const { ref, digest } = saves.findLast(({ constants }) => constants?.has(number))?.constants!.get(number) ?? {};
    return digest === undefined || digest === digestOf(source) ? ref?.deref() : undefined;
  };
  const hasConstants = saves.some(({ constants }) => constants?.size);
  const parts: Parts = {
    isExact: !isPayload,
    numberOf,
    places: newest.places,
    constantOf: hasConstants ? remembering(constantOf) : undefined,
  };
  return new Recall(graph, root, saves, () => dataOf(root), parts);
}

/** Asks again only where the answer was nothing. */
function remembering(find: (source: unknown) => object | undefined): typeof find {
  const found = new Map<unknown, object>();
  return (source) => {
    const object = found.get(source) ?? find(source);
    if (object) found.set(source, object);
    return object;
  };
}
