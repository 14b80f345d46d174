// A snapshot or a payload does not say which of its objects were handed in, or were the program's. The process that makes it notes that.
import { bytesOf, isObject, isSameList, type Binary, type Data } from "../../../values/data.js";
import { checksum } from "../../checksum.js";
import type { Description, PayloadNotes, VMStateField } from "../../description.js";
import type { Graph } from "../../engine/graph.js";
import { idOf } from "../../engine/identity.js";
import { entriesOf, isData, kindOf } from "../../engine/kinds.js";
import { isDoubtful, isWatched } from "../../engine/layout.js";
import { Names } from "../../engine/names.js";
import { dataOf } from "../../engine/reach.js";
import { Recall } from "../../engine/recall.js";
import { isHeld, listOfIds, MAX_HELD, recallSaves, rememberSave } from "../../engine/saves.js";
import type { Constant, Save } from "../../engine/saves.js";
import type { Entered } from "../../walk.js";
import { isHolder } from "../../wire/transparent.js";
import { Input } from "../payload/input.js";
import { viewOf } from "../payload/output.js";

/** A field whose objects are noted. What a constructor is given varies with the instance that it makes, which stands in `outer`. */
function watchOf(field: VMStateField, outer: VMStateField | undefined): VMStateField | undefined {
  const inherits = field.origin === "given" && !field.varies && outer?.varies;
  return inherits ? { ...field, varies: inherits } : isWatched(field) ? field : undefined;
}

/** The classes of which some payload has been noted. To sum those of the others would be in vain. */
const notedClasses = /* @__PURE__ */ new WeakSet<object>();

/** Each list has an entry for each object that is in such a field. */
export class Notes implements PayloadNotes {
  readonly #marks: unknown[] = [];
  readonly #values: object[] = [];
  readonly #fields: VMStateField[] = [];
  /** The data that it is in, unless it stands in the field itself. */
  readonly #holders: unknown[] = [];
  readonly #classes: Description[] = [];

  constructor(readonly root: object) {}

  meet(description: Description): void {
    if (!this.#classes.includes(description)) this.#classes.push(description);
  }

  #add(mark: unknown, value: object, field: VMStateField, holder: unknown): void {
    this.#marks.push(mark);
    this.#values.push(value);
    this.#fields.push(field);
    this.#holders.push(holder);
  }

  enter(place: Entered, field: VMStateField | undefined): void {
    const outer = place.parent?.watched as VMStateField | undefined;
    place.watched = field ? watchOf(field, outer) : outer;
  }

  leave({ value, watched, parent }: Entered, field: VMStateField | undefined, position: number): void {
    let held = watched && value;
    // What a holder holds stands in the holder's own place.
    while (isHolder(held)) held = held.toSavedValue();
    if (isObject(held))
      this.#add(position, held, watched as VMStateField, held !== value ? value : field ? undefined : parent!.value);
  }

  finish(bytes: Uint8Array, length: number): void {
    const save = this.#save(false);
    if (!save) return;
    rememberSave(checksum(viewOf(bytes), length), save);
    notedClasses.add(this.root.constructor);
  }

  /** For a snapshot, which has made a part for each node of a graph. */
  ofGraph(graph: Graph, parts: readonly unknown[]): Save | undefined {
    const { kinds, lives, starts, sizes, refs } = graph;
    const watched: (VMStateField | undefined)[] = [];
    const data: number[] = [];
    const add = (node: number, field: VMStateField | undefined, holder: unknown): void => {
      if (node < 0 || field === undefined) return;
      const kind = kinds[node];
      if (!watched[node] && (kind === "holder" || isData(kind))) data.push(node);
      if (field.varies !== undefined || kind !== "instance") watched[node] ??= field;
      if (kind !== "holder") this.#add(parts[node], lives[node]!, field, holder);
    };
    for (let node = 0; node < graph.count; node++) {
      if (kinds[node] !== "instance" || !(graph.layoutOf(node).isWatched || watched[node])) continue;
      for (const [index, { field }] of graph.layoutOf(node).steps.entries())
        add(refs[starts[node]! + index]!, watchOf(field, watched[node]), undefined);
      for (let each; (each = data.pop()) !== undefined;)
        for (let slot = starts[each]!; slot < starts[each]! + sizes[each]!; slot++)
          add(refs[slot]!, watched[each], lives[each]);
    }
    return this.#save(true);
  }

  #save(isSnapshot: boolean): Save | undefined {
    const [values, fields, holders] = [this.#values, this.#fields, this.#holders];
    if (values.length === 0) return undefined;
    const ids = listOfIds(this.root, values.length, (number) => idOf(values[number]!, number));
    let held: Map<number, WeakRef<object>> | undefined;
    const doubtful: number[] = [];
    for (let number = 0; number < values.length; number++) {
      const [value, field] = [values[number]!, fields[number]!];
      if (isDoubtful(field)) doubtful.push(number);
      if (holders[number] === undefined && (held?.size ?? 0) < MAX_HELD && isHeld(field, value))
        (held ??= new Map()).set(ids[number]!, new WeakRef(value));
    }
    const constants = doubtful.length > 0 ? this.#constantsAmong(doubtful, isSnapshot) : undefined;
    return { root: idOf(this.root), ids, held, marks: this.#marks, constants };
  }

  #constantsAmong(numbers: readonly number[], isSnapshot: boolean): Map<number, Constant> | undefined {
    const names = new Names();
    const constants = new Map<number, Constant>();
    const digests = new Map<object, number>();
    for (const description of this.#classes) names.add(description);
    for (const number of numbers) {
      const [value, { varies, fixed }, holder] = [this.#values[number]!, this.#fields[number]!, this.#holders[number]];
      if (!names.isConstant(value, varies) || (holder && names.has(holder))) continue;
      const isView = !names.has(value);
      const mayBeWritten = (fixed === true && !holder) || isView || kindOf(value) === "instance";
      if (isSnapshot && mayBeWritten && !digests.has(value)) digests.set(value, digestOf(this.#marks[number]));
      // Nothing else may hold a view of a constant, and it keeps only that constant's bytes alive.
      constants.set(number, { ref: isView ? { deref: () => value } : new WeakRef(value), digest: digests.get(value) });
    }
    return constants.size > 0 ? constants : undefined;
  }
}

/** What this process remembers of a snapshot, or of the payload that has been read. */
export function recallTree(graph: Graph, root: object, from: object): Recall | undefined {
  const isPayload = from instanceof Input;
  if (isPayload && !notedClasses.has(root.constructor)) return undefined;
  const all = recallSaves(isPayload ? checksum(from.view) : from);
  const { marks } = all.findLast((save) => save.root === idOf(root)) ?? all.at(-1) ?? {};
  if (!marks) return undefined;
  // Another class may have given the same bytes.
  const saves = all.filter((save) => save.marks === marks || isSameList(save.marks ?? [], marks));
  const parts = isPayload ? from.objectsAt(marks as number[]) : marks;
  const recall = new Recall(graph, root, saves, () => dataOf(root), parts);
  const digests = new Map<unknown, number>();
  recall.isExact = !isPayload;
  for (const { constants } of saves) {
    for (const [number, { ref, digest }] of constants ?? []) {
      const [part, object] = [parts[number], ref.deref()];
      if (digest !== undefined && !digests.has(part)) digests.set(part, digestOf(part));
      if (part && object && digest === digests.get(part)) (recall.constants ??= new Map()).set(part, object);
    }
  }
  return recall;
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
