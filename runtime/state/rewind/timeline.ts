import { withBql } from "../../cells/bql.js";
import { isObject } from "../../values/data.js";
import { subjectOf, type Description, type MigrationHooks } from "../description.js";
import { InvalidError } from "../invalid-error.js";
import { Saver } from "../saver.js";
import { DROP, ranked, type Ranked } from "../wire/transparent.js";
import { readGraph } from "./graph-reader.js";
import { obstacleIn, readMemory, writeMemory, type Stretch } from "./memory.js";
import { OVERHEAD, Pager, type Kept } from "./pages.js";
import { retainedBytes } from "./retained.js";
import { HOLDER, shapeOf } from "./shapes.js";
import { isCurrent, obstacleTo, writeState, type State } from "./state.js";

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

/** Some objects' states in a row, each owner before its parts. Moments share a row in which nothing has changed. */
interface Row extends Kept {
  readonly parts: readonly State[];
}

interface Recording extends Kept {
  readonly rows: readonly Row[];
  readonly stretches: readonly Stretch[];
  /** The bytes that it keeps alive, and that the machine let go of after it. */
  retained: number;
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
  #states: readonly State[] = [];
  #bytes = 0;
  #count = 0;

  constructor(root: object, { maxBytes = 256 << 20, leave }: TimelineOptions = {}) {
    if (!isObject(root) || !shapeOf(root))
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
    const [states, stretches] = saver.run(() => {
      const read = readGraph(saver, this.#leave, this.#states);
      return [read.states, readMemory(read.binaries, this.#last?.stretches ?? [], this.#pager)] as const;
    });
    const rows = rowsOf(states, this.#last?.rows ?? []);
    const parts = [...rows, ...stretches];
    const recording = { holders: 0, size: 4 * OVERHEAD + 16 * parts.length, parts, rows, stretches, retained: 0 };
    const moment: Moment = Object.freeze({ index: this.#count++ });
    this.#kept.set(moment, recording);
    this.#hold(recording, 1);
    this.#moveTo(recording, states);
    for (const [oldest, kept] of this.#kept) {
      if (this.#bytes <= this.#maxBytes || oldest === moment) break;
      this.#kept.delete(oldest);
      this.#hold(kept, -1);
      this.#bytes -= kept.retained;
    }
    return moment;
  }

  /** Puts the graph back as it was at a kept moment. No moment is dropped. */
  restore(moment: Moment): void {
    const recording = this.#kept.get(moment);
    if (!recording)
      throw new InvalidError("this moment is not kept: it has gone to make room, or is of another timeline");
    const states: State[] = [];
    for (const { parts } of recording.rows) states.push(...parts);
    const saver = Object.assign(new Saver(this.#root), { quiet: true });
    const hooked: Hooked[] = [];
    // All that can fail is tried before the first write.
    const [changed, present] = saver.run(() => {
      const differing = states.filter((state) => {
        if (state.shape.description) noteHooks(state.object, state.shape.description, hooked);
        return state.shape === HOLDER || !isCurrent(state);
      });
      const [obstacle] = [...differing.map(obstacleTo), ...recording.stretches.map(obstacleIn)].filter(Boolean);
      if (obstacle) throw new InvalidError(obstacle);
      return [differing, ranked.exist ? readGraph(saver, this.#leave, this.#states).states : []] as const;
    });

    for (const [object, hooks] of hooked) if (hooks.preLoad) withBql(() => hooks.preLoad!.call(object));
    for (const stretch of recording.stretches) writeMemory(stretch);
    const rankOf = ({ shape, values }: State): number => (shape === HOLDER ? (values[0] as number) : 0);
    for (const state of changed.reverse().sort((a, b) => rankOf(a) - rankOf(b))) writeState(state);
    this.#moveTo(recording, states);
    const holders = new Set(changed.map(({ object }) => object));
    for (const { object, shape } of present)
      if (shape === HOLDER && DROP in object && !holders.has(object)) (object as Ranked)[DROP]();
    for (const [object, hooks, { version }] of hooked.reverse())
      if (hooks.postLoad) withBql(() => hooks.postLoad!.call(object, version));
  }

  /** The machine is now as a recording has it. What it has let go of since the last one is that one's to keep. */
  #moveTo(recording: Recording, states: readonly State[]): void {
    const last = this.#last;
    this.#bytes -= recording.retained;
    recording.retained = 0;
    if (last && last !== recording) this.#bytes += last.retained = retainedBytes(this.#states, states);
    this.#last = recording;
    this.#states = states;
  }

  #hold(kept: Kept, change: 1 | -1): void {
    kept.holders += change;
    if (kept.holders !== (change > 0 ? 1 : 0)) return;
    this.#bytes += change * kept.size;
    if (kept.parts) for (const part of kept.parts) this.#hold(part, change);
  }
}

function rowsOf(states: readonly State[], last: readonly Row[]): Row[] {
  const rows: Row[] = [];
  for (let start = 0; start < states.length; start += ROW_LENGTH) {
    const old = last[rows.length];
    const length = Math.min(ROW_LENGTH, states.length - start);
    let same = 0;
    if (old?.parts.length === length) while (same < length && old.parts[same] === states[start + same]) same++;
    rows.push(
      same === length ? old! : { holders: 0, size: OVERHEAD + 8 * length, parts: states.slice(start, start + length) },
    );
  }
  return rows;
}

/** An object that has a hook for a load. */
type Hooked = readonly [object: object, hooks: MigrationHooks, description: Description];

function noteHooks(object: object, description: Description, hooked: Hooked[]): void {
  const subject = subjectOf(object);
  const hooks: MigrationHooks = description.hooks ?? subject;
  if ("preLoad" in hooks || "postLoad" in hooks) hooked.push([subject, hooks, description]);
}
