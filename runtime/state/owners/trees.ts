// A snapshot or a payload does not say which of its objects were handed in, or were the program's. The process that makes it notes that.
import { bytesOf, isObject, isSameList, type Binary, type Data } from "../../values/data.js";
import { checksum } from "../checksum.js";
import type { Description, PayloadNotes, VMStateField } from "../description.js";
import type { Graph } from "../engine/graph.js";
import { idOf } from "../engine/identity.js";
import { entriesOf, kindOf } from "../engine/kinds.js";
import { isDoubtful, isWatched, layoutOf } from "../engine/layout.js";
import { Names } from "./names.js";
import { markPart, numberOfPart, saveOfPart } from "./parts.js";
import { dataOf } from "./reach.js";
import { Recall, type Parts } from "./recall.js";
import { heldIn, isHeld, listOfIds, MAX_HELD, recallSaves, rememberSave } from "./saves.js";
import type { Constant, Save } from "./saves.js";
import type { Entered } from "../walk.js";
import { isHolder } from "../wire/transparent.js";
import { Input } from "../formats/payload/input.js";
import { viewOf } from "../formats/payload/output.js";

/** A field whose objects are noted. What a constructor is given varies with the instance that it makes, which stands in `outer`. */
function watchOf(field: VMStateField, outer: VMStateField | undefined): VMStateField | undefined {
  const inherits = field.origin === "given" && !field.varies && outer?.varies;
  return inherits ? { ...field, varies: inherits } : isWatched(field) ? field : undefined;
}

/** The classes of which some payload has been noted. To sum those of the others would be in vain. */
const notedClasses = /* @__PURE__ */ new WeakSet<object>();

/** Finds the objects of the program's among those that one save has in doubtful fields. */
class Constants {
  readonly names = new Names();
  readonly found = new Map<number, Constant>();

  constructor(classes: readonly Description[]) {
    for (const description of classes) this.names.add(description);
  }

  /** `holder` is the data that it is in, unless it stands in the field itself. `part` is what a snapshot has for it. */
  consider(number: number, value: object, field: VMStateField | undefined, holder: unknown, part?: unknown): void {
    const { names } = this;
    if (!field || !isDoubtful(field) || !names.isConstant(value, field.varies) || (holder && names.has(holder))) return;
    const isView = !names.has(value);
    const mayBeWritten = (field.fixed === true && !holder) || isView || kindOf(value) === "instance";
    // Nothing else may hold a view of a constant, and it keeps only that constant's bytes alive.
    const ref = isView ? { deref: () => value } : new WeakRef(value);
    this.found.set(number, { ref, digest: part && mayBeWritten ? digestOf(part) : undefined });
  }
}

/** For a snapshot that has made a part for each node of a graph, with instances of some classes. It is to go into `target`, if that is given. */
export function rememberSnapshot(
  graph: Graph,
  parts: readonly (object | undefined)[],
  classes: readonly Description[],
  target: object | undefined,
): void {
  const save = saveOf(graph, parts, classes);
  if (target) markPart(target, save, 0, false);
  for (let node = 0; node < graph.count; node++)
    if (parts[node]) markPart(parts[node]!, save, node, graph.kinds[node] !== "binary");
}

function saveOf(graph: Graph, parts: readonly unknown[], classes: readonly Description[]): Save {
  const fields = classes.flatMap((description) => layoutOf(description).watched);
  const { count, kinds, lives, ids, starts, sizes, refs } = graph;
  const constants = fields.some(isDoubtful) ? new Constants(classes) : undefined;
  const watched: (VMStateField | undefined)[] = [];
  for (let holder = 0; constants?.names.hasObjects && holder < count; holder++) {
    const steps = kinds[holder] === "instance" ? graph.layoutOf(holder).steps : undefined;
    for (let index = 0; index < sizes[holder]!; index++) {
      const node = refs[starts[holder]! + index]!;
      if (node < 0 || constants.found.has(node)) continue;
      const field = steps ? watchOf(steps[index]!.field, watched[holder]) : watched[holder];
      if (field?.varies ?? field?.origin) watched[node] ??= field;
      if (kinds[node] !== "holder") constants.consider(node, lives[node]!, field, !steps && lives[holder], parts[node]);
    }
  }
  const list = listOfIds(lives[0]!, count, (node) => ids[node]!);
  return {
    root: list[0]!,
    type: idOf(lives[0]!.constructor),
    ids: list,
    held: heldIn(graph),
    constants: constants?.found,
  };
}

/** A payload has no graph. It is known by the objects in its watched fields, each with its position. */
export class Notes implements PayloadNotes {
  readonly #positions: number[] = [];
  /** For each: the object, its field, and the data that it is in. */
  readonly #entries: unknown[] = [];
  readonly #classes: Description[] = [];

  constructor(readonly root: object) {}

  meet(description: Description): void {
    if (!this.#classes.includes(description)) this.#classes.push(description);
  }

  enter(place: Entered, field: VMStateField | undefined): void {
    const outer = place.parent?.watched as VMStateField | undefined;
    place.watched = field ? watchOf(field, outer) : outer;
  }

  leave({ value, watched, parent }: Entered, field: VMStateField | undefined, position: number): void {
    let held = watched && value;
    // What a holder holds stands in the holder's own place.
    while (isHolder(held)) held = held.toSavedValue();
    if (!isObject(held)) return;
    this.#positions.push(position);
    this.#entries.push(held, watched, held !== value ? value : field ? undefined : parent!.value);
  }

  finish(bytes: Uint8Array, length: number): void {
    const { root } = this;
    const [positions, entries] = [this.#positions, this.#entries];
    if (positions.length === 0) return;
    const ids = listOfIds(root, positions.length, (number) => idOf(entries[3 * number] as object, number));
    let held: Map<number, WeakRef<object>> | undefined;
    let constants: Constants | undefined;
    for (let number = 0; number < positions.length; number++) {
      const value = entries[3 * number] as object;
      const field = entries[3 * number + 1] as VMStateField;
      const holder = entries[3 * number + 2];
      if (isDoubtful(field)) (constants ??= new Constants(this.#classes)).consider(number, value, field, holder);
      if (!holder && (held?.size ?? 0) < MAX_HELD && isHeld(field, value))
        (held ??= new Map()).set(ids[number]!, new WeakRef(value));
    }
    rememberSave(checksum(viewOf(bytes), length), {
      root: idOf(root),
      type: idOf(root.constructor),
      ids,
      held,
      positions,
      constants: constants?.found,
    });
    notedClasses.add(root.constructor);
  }
}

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

/** Changes, all but surely, when anything in some plain data does. */
function digestOf(root: unknown): number {
  const texts: string[] = [];
  const objects = new Set([[root] as object]);
  for (const object of objects) {
    const kind = kindOf(object);
    const values =
      kind === "binary"
        ? [checksum(viewOf(bytesOf(object as Binary)))]
        : kind === "map" || kind === "set"
          ? entriesOf(object, kind)
          : kind === "date" || kind === "value"
            ? [kind === "date" ? +object : (object as URL).toString()]
            : Object.entries(object as Data).flat();
    for (const value of values) texts.push(isObject(value) ? `{${objects.add(value).size}` : String(value));
  }
  return checksum(viewOf(new TextEncoder().encode(texts.join())));
}
