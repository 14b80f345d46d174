import { withBql } from "../../cells/bql.js";
import { subjectOf, type MigrationHooks } from "../description.js";
import { regionsOf } from "../file/regions.js";
import { capturesOf } from "../graph/sites.js";
import { InvalidError } from "../invalid-error.js";
import { Saver } from "../saver.js";
import type { Binary } from "../../values/data.js";
import { isObject, isSameList, tagOf } from "../../values/data.js";
import type { Place } from "../walk.js";
import { DROP, ranked, type Ranked } from "../wire/transparent.js";
import { HOLDER, shapeOf, type Shape } from "./contents.js";
import { OVERHEAD, Pager, restorePages, type Chapter, type Kept } from "./pages.js";

/** One recorded state of a machine. */
export interface Moment {
  /** How many moments its timeline recorded before it. */
  readonly index: number;
}

/** What `new Timeline` can be told. */
export interface TimelineOptions {
  /** Past this size the oldest moments go. The newest always stays. The default is 256 MiB. */
  readonly maxBytes?: number | undefined;
  /** Whether an object is the host's, and so is neither recorded nor restored. */
  readonly leave?: ((object: object) => boolean) | undefined;
}

/** What one object held. */
interface State extends Kept {
  readonly object: object;
  readonly shape: Shape;
  readonly contents: readonly unknown[];
}

/** What one stretch of a buffer held. */
interface Stretch extends Kept {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly end: number;
  readonly parts: readonly Chapter[];
}

/** Some objects' states in a row, each owner before its parts. Moments share a row in which nothing has changed. */
interface Row extends Kept {
  readonly parts: readonly State[];
}

interface Recording extends Kept {
  readonly rows: readonly Row[];
  readonly stretches: readonly Stretch[];
}

const ROW_LENGTH = 32;

/** Records moments of an object graph, and puts the very same objects back as they were at any of them. */
export class Timeline {
  readonly #root: object;
  readonly #maxBytes: number;
  readonly #leave: TimelineOptions["leave"];
  readonly #pager = new Pager();
  readonly #kept = new Map<Moment, Recording>();
  /** What the machine was when it was last recorded or restored, which the next moment most likely shares. */
  #last: Recording | undefined;
  #states = new Map<object, State>();
  #bytes = 0;
  #count = 0;

  constructor(root: object, { maxBytes = 256 << 20, leave }: TimelineOptions = {}) {
    if (!isObject(root) || !(isBinary(root) || shapeOf(root)))
      throw new TypeError("A Timeline needs an object of the program's own to record.");
    if (typeof maxBytes !== "number" || !(maxBytes >= 0))
      throw new RangeError(`maxBytes has to be a number of bytes, not ${String(maxBytes)}.`);
    this.#root = root;
    this.#maxBytes = maxBytes;
    this.#leave = leave;
  }

  /** The kept moments, oldest first. */
  get moments(): readonly Moment[] {
    return [...this.#kept.keys()];
  }

  /** About how much memory the kept moments take. */
  get bytes(): number {
    return this.#bytes;
  }

  /** Records the graph as it is now. */
  record(): Moment {
    const saver = new Saver(this.#root);
    const recording = saver.run(() => {
      const [states, binaries] = this.#read(saver);
      const stretches = this.#readMemory(binaries);
      const list = [...states.values()];
      const rows: Row[] = [];
      for (let at = 0; at < list.length; at += ROW_LENGTH) {
        const [parts, old] = [list.slice(at, at + ROW_LENGTH), this.#last?.rows[rows.length]];
        rows.push(old && isSameList(old.parts, parts) ? old : { holders: 0, size: OVERHEAD + 8 * parts.length, parts });
      }
      this.#states = states;
      const parts = [...rows, ...stretches];
      return { holders: 0, size: 3 * OVERHEAD + 16 * parts.length, rows, stretches, parts };
    });
    const moment: Moment = Object.freeze({ index: this.#count++ });
    this.#kept.set(moment, (this.#last = recording));
    this.#hold(recording, 1);
    for (const [oldest, kept] of this.#kept) {
      if (this.#bytes <= this.#maxBytes || oldest === moment) break;
      this.#kept.delete(oldest);
      this.#hold(kept, -1);
    }
    return moment;
  }

  /** Puts the graph back as it was at a kept moment. No moment is dropped. */
  restore(moment: Moment): void {
    const recording = this.#kept.get(moment);
    if (!recording)
      throw new InvalidError("this moment is not kept: it has gone to make room, or is of another timeline");
    const states = recording.rows.flatMap(({ parts }) => parts);
    const saver = Object.assign(new Saver(this.#root), { quiet: true });
    // All that can fail is tried before the first write.
    const [changed, present] = saver.run(() => {
      for (const { buffer, end } of recording.stretches)
        if (buffer.byteLength < end)
          throw new InvalidError("a buffer has been detached or has shrunk since this moment");
      const differing = states.filter(
        ({ object, shape, contents }) => shape === HOLDER || !isSameList(shape.read(object), contents),
      );
      if (
        differing.some(
          ({ object, shape }) =>
            Object.isFrozen(object) &&
            shape !== HOLDER &&
            !shape.description &&
            /^(?:Object|Array)$/.test(tagOf(object)),
        )
      )
        throw new InvalidError("an object has been changed and frozen since this moment");
      return [differing, ranked.exist ? this.#read(saver)[0] : undefined] as const;
    });

    const hooked = states.flatMap(({ object, shape: { description } }) =>
      description ? [[subjectOf(object), description] as const] : [],
    );
    for (const [object, { hooks = object as MigrationHooks }] of hooked)
      if (hooks.preLoad) withBql(() => hooks.preLoad!.call(object));
    for (const { buffer, start, end, parts } of recording.stretches)
      restorePages(parts, new Uint8Array(buffer, start, end - start));
    const rankOf = ({ shape, contents }: State): number => (shape === HOLDER ? (contents[0] as number) : 0);
    for (const { object, shape, contents } of changed.reverse().sort((a, b) => rankOf(a) - rankOf(b)))
      shape.write(object, contents);
    this.#last = recording;
    this.#states = new Map(states.map((state) => [state.object, state]));
    for (const object of present?.keys() ?? [])
      if (DROP in object && !this.#states.has(object)) (object as Ranked)[DROP]();
    for (const [object, { hooks = object as MigrationHooks, version }] of hooked.reverse())
      if (hooks.postLoad) withBql(() => hooks.postLoad!.call(object, version));
  }

  /** The state of each object, nearest first, and the binaries among their values. */
  #read(saver: Saver): [Map<object, State>, Binary[]] {
    const states = new Map<object, State>();
    const binaries: Binary[] = [];
    /** Each with the object through which it was found. */
    const found = new Map<object, object | undefined>([[this.#root, undefined]]);
    let current: object | undefined;
    const add = (value: unknown): void => {
      if (((typeof value === "object" && value !== null) || typeof value === "function") && !found.has(value))
        found.set(value, current);
    };
    try {
      for (current of found.keys()) {
        // What a derived class's closure has captured is a part of the machine, as it is in a save file.
        if (typeof current === "function") capturesOf(current)?.values.forEach(add);
        if (typeof current === "function" || (current !== this.#root && this.#leave?.(current))) continue;
        const old = this.#states.get(current);
        const shape = old?.shape ?? (isBinary(current) ? void binaries.push(current) : shapeOf(current));
        if (!shape) continue;
        if (shape.description && !shape.description.save) saver.open(subjectOf(current), shape.description);
        const contents = shape.read(current);
        const isSame = old && isSameList(old.contents, contents);
        states.set(
          current,
          isSame ? old : { holders: 0, size: 2 * OVERHEAD + 12 * contents.length, object: current, shape, contents },
        );
        for (let index = 0; index < contents.length; index++) add(contents[index]);
      }
    } catch (error) {
      saver.place = placeOf(current!, found);
      throw error;
    }
    return [states, binaries];
  }

  #readMemory(binaries: readonly Binary[]): Stretch[] {
    const before = new Map<ArrayBufferLike, Map<number, Stretch>>();
    for (const each of this.#last?.stretches ?? [])
      before.set(each.buffer, (before.get(each.buffer) ?? new Map<number, Stretch>()).set(each.start, each));
    return [...new Set(regionsOf(binaries.filter(({ byteLength }) => byteLength > 0)).values())].map(
      ({ buffer, start, end }) => {
        const old = before.get(buffer)?.get(start);
        const parts = this.#pager.record(new Uint8Array(buffer, start, end - start), old?.parts);
        return parts === old?.parts
          ? old
          : { holders: 0, size: OVERHEAD + 8 * parts.length, buffer, start, end, parts };
      },
    );
  }

  #hold(kept: Kept, change: 1 | -1): void {
    kept.holders += change;
    if (kept.holders !== Math.max(change, 0)) return;
    this.#bytes += change * kept.size;
    for (const part of kept.parts ?? []) this.#hold(part, change);
  }
}

function isBinary(object: object): object is Binary {
  return ArrayBuffer.isView(object) || /^(?:Shared)?ArrayBuffer$/.test(tagOf(object));
}

/** The way to an object, for a message. */
function placeOf(object: object, owners: ReadonlyMap<object, object | undefined>): Place | undefined {
  const steps: (string | number)[] = [];
  for (let [inner, outer] = [object, owners.get(object)]; outer; [inner, outer] = [outer, owners.get(outer)]) {
    const key = Object.keys(outer).find((each) => Object.getOwnPropertyDescriptor(outer, each)!.value === inner) ?? "…";
    steps.push(Array.isArray(outer) ? Number(key) : key);
  }
  return steps.reduceRight<Place | undefined>(
    (parent, key) => ({ key, parent, value: undefined, depth: 0 }),
    undefined,
  );
}
