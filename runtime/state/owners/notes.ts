// A snapshot or a payload does not say which of its objects were handed in, which were the program's, or where its binaries were.
// The process that makes it notes that.
import { isBuffer } from "../../values/classes.js";
import { bufferOf, bytesOf, isObject, type Binary } from "../../values/data.js";
import { checksum } from "../checksum.js";
import type { Description, PayloadNotes, VMStateField } from "../description.js";
import { SHARED, type Graph } from "../engine/graph.js";
import { idOf } from "../engine/identity.js";
import { kindOf } from "../engine/kinds.js";
import { hasGiven, isDoubtful, isWatched, layoutOf } from "../engine/layout.js";
import { viewOf } from "../formats/payload/output.js";
import type { Entered } from "../walk.js";
import { isHolder } from "../wire/transparent.js";
import { digestOf } from "./digest.js";
import { Names } from "./names.js";
import { markPart } from "./parts.js";
import { buffersUnder, heldIn, hold, listOfIds, notedClasses, rememberSave } from "./saves.js";
import type { BinaryPlace, Constant, Held, Save } from "./saves.js";

/** A field whose objects are noted. What a constructor is given varies with the instance that it makes, which stands in `outer`. */
function watchOf(field: VMStateField, outer: VMStateField | undefined): VMStateField | undefined {
  const inherits = outer?.varies && !field.varies && hasGiven(field);
  return inherits
    ? { ...field, varies: outer.varies === "shared" ? "shared" : "given" }
    : isWatched(field)
      ? field
      : undefined;
}

/** What is noted of one save, by the numbers of its objects. */
class Notes {
  #names: Names | undefined;
  #constants: Map<number, Constant> | undefined;
  readonly #binaries: Binary[] = [];
  readonly #numbers: number[] = [];

  constructor(readonly classes: readonly Description[]) {}

  get names(): Names {
    if (this.#names) return this.#names;
    this.#names = new Names();
    for (const description of this.classes) this.#names.add(description);
    return this.#names;
  }

  /** `holder` is the data that it is in, unless it stands in the field itself. `part` is what a snapshot has for it. */
  noteConstant(number: number, value: object, field: VMStateField | undefined, holder: unknown, part?: unknown): void {
    if (!field || !isDoubtful(field) || this.#constants?.has(number)) return;
    const { names } = this;
    if (!names.has(value) || !names.isConstant(value, field.varies) || (holder && names.has(holder))) return;
    const mayBeWritten = (field.fixed === true && !holder) || kindOf(value) === "instance";
    const digest = part && mayBeWritten ? digestOf(part) : undefined;
    (this.#constants ??= new Map()).set(number, { ref: new WeakRef(value), digest });
  }

  noteBinary(number: number, binary: Binary): void {
    this.#binaries.push(binary);
    this.#numbers.push(number);
  }

  /** Of those that are not all of a buffer which no other has. */
  #places(ids: readonly number[]): Map<number, BinaryPlace> {
    const places = new Map<number, BinaryPlace>();
    const firsts = new Map<object, number>();
    const add = (index: number, first: number): void => {
      const [binary, number] = [this.#binaries[index]!, this.#numbers[index]!];
      const { buffer, byteOffset, length } = bytesOf(binary);
      // Node cuts small `Buffer`s from a pool, at offsets that are no part of the state.
      const bufferSize = isBuffer(binary) ? 0 : buffer.byteLength;
      places.set(number, { buffer: first, byteOffset, length, bufferSize, identity: ids[number]! });
    };
    this.#binaries.forEach((binary, index) => {
      const buffer = bufferOf(binary);
      const first = firsts.get(buffer) ?? firsts.set(buffer, index).get(buffer)!;
      if (first < index && !places.has(this.#numbers[first]!)) add(first, first);
      if (first < index || binary.byteLength < buffer.byteLength) add(index, first);
    });
    return places;
  }

  saveOf(root: object, ids: readonly number[], held: Save["held"], positions?: readonly number[]): Save {
    const [constants, places] = [this.#constants, this.#binaries.length > 0 ? this.#places(ids) : undefined];
    const buffers = buffersUnder(this.#binaries);
    return { root: idOf(root), type: idOf(root.constructor), ids, held, buffers, positions, constants, places };
  }
}

/** For a snapshot that has made a part for each node of a graph, with instances of some classes. It is to go into `target`, if that is given. */
export function noteSnapshot(
  graph: Graph,
  parts: readonly (object | undefined)[],
  { classes, binaries }: { readonly classes: readonly Description[]; readonly binaries: readonly number[] },
  target: object | undefined,
): void {
  const { count, kinds, lives, ids } = graph;
  const notes = new Notes(classes);
  const hasDoubtful = classes.some((description) => layoutOf(description).watched.some(isDoubtful));
  if (hasDoubtful && notes.names.hasObjects) noteConstants(graph, parts, notes);
  for (const node of binaries) notes.noteBinary(node, lives[node] as Binary);
  const list = listOfIds(lives[0]!, count, (node) => ids[node]!);
  const save = notes.saveOf(lives[0]!, list, heldIn(graph));
  if (target) markPart(target, save, 0, false);
  for (let node = 0; node < count; node++)
    if (parts[node] && !isOwnList(graph, node)) markPart(parts[node]!, save, node, kinds[node] !== "binary");
}

/** No load asks which object such a list was, and to mark each takes a tenth of a snapshot's time. */
function isOwnList(graph: Graph, node: number): boolean {
  return graph.kinds[node] === "array" && !graph.has(node, SHARED) && graph.stepOf(node)?.isOwnList === true;
}

function noteConstants(graph: Graph, parts: readonly unknown[], notes: Notes): void {
  const { count, kinds, lives, starts, sizes, refs } = graph;
  const watched: (VMStateField | undefined)[] = [];
  for (let holder = 0; holder < count; holder++) {
    const steps = kinds[holder] === "instance" ? graph.layoutOf(holder).steps : undefined;
    for (let index = 0; index < sizes[holder]!; index++) {
      const node = refs[starts[holder]! + index]!;
      if (node < 0) continue;
      const field = steps ? watchOf(steps[index]!.field, watched[holder]) : watched[holder];
      if (field?.varies ?? field?.origin) watched[node] ??= field;
      if (kinds[node] !== "holder") notes.noteConstant(node, lives[node]!, field, !steps && lives[holder], parts[node]);
    }
  }
}

/** An object of a payload. `holder` is the data that it is in, unless it stands in the field itself. */
interface Entry {
  readonly value: object;
  readonly field: VMStateField | undefined;
  readonly holder: unknown;
}

/** A payload has no graph. It is known by its binaries and by the objects in its watched fields, each with its position. */
export class PayloadNoter implements PayloadNotes {
  readonly #positions: number[] = [];
  readonly #entries: Entry[] = [];
  readonly #classes: Description[] = [];

  constructor(readonly root: object) {}

  meet(description: Description): void {
    if (!this.#classes.includes(description)) this.#classes.push(description);
  }

  enter(place: Entered, field: VMStateField | undefined): void {
    const outer = place.parent?.watched as VMStateField | undefined;
    place.watched = field ? watchOf(field, outer) : outer;
  }

  leave({ value, watched, binary, parent }: Entered, field: VMStateField | undefined, position: number): void {
    let held = binary ?? (watched && value);
    // What a holder holds stands in the holder's own place.
    while (isHolder(held)) held = held.toSavedValue();
    if (!isObject(held)) return;
    const holder = isHolder(value) ? value : field ? undefined : parent!.value;
    this.#positions.push(position);
    this.#entries.push({ value: held, field: watched as VMStateField | undefined, holder });
  }

  finish(bytes: Uint8Array, length: number): void {
    const { root } = this;
    const entries = this.#entries;
    if (!entries.some(({ field }) => field)) return;
    const ids = listOfIds(root, entries.length, (number) => idOf(entries[number]!.value, number));
    const notes = new Notes(this.#classes);
    let held: Held | undefined;
    for (const [number, { value, field, holder }] of entries.entries()) {
      if (kindOf(value) === "binary") notes.noteBinary(number, value as Binary);
      notes.noteConstant(number, value, field, holder);
      if (field && !holder) held = hold(held, field, value, ids[number]!);
    }
    rememberSave(checksum(viewOf(bytes), length), notes.saveOf(root, ids, held, this.#positions));
    notedClasses.add(root.constructor);
  }
}
