import { withBql } from "../../cells/bql.js";
import { isObject } from "../../values/data.js";
import { subjectOf, type Description, type MigrationHooks } from "../description.js";
import { InvalidError } from "../invalid-error.js";
import { Saver } from "../saver.js";
import { DROP, ranked, type Ranked } from "../wire/transparent.js";
import { readGraph } from "./graph-reader.js";
import { Latest } from "./latest.js";
import { obstacleIn, readMemory, writeMemory, type Stretch } from "./memory.js";
import { OVERHEAD, Pager, type Kept } from "./pages.js";
import { todaysViews } from "./grown.js";
import { retainedBytes } from "./retained.js";
import { changesIn, rowsOf, type Changes, type Row } from "./rows.js";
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

interface Recording extends Kept {
  readonly rows: readonly Row[];
  readonly stretches: readonly Stretch[];
  /** The bytes that it keeps alive, and that the machine let go of after it. */
  retained: number;
}

/** Records moments of an object graph, and puts the very same objects back as they were at any of them. */
export class Timeline {
  readonly #root: object;
  readonly #maxBytes: number;
  readonly #leave: TimelineOptions["leave"];
  readonly #pager = new Pager();
  readonly #kept = new Map<Moment, Recording>();
  readonly #latest = new Latest();
  /** The recording that `#latest` has. */
  #last: Recording | undefined;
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
    const [changes, stretches] = saver.run(() => {
      const read = readGraph(saver, this.#leave, this.#latest);
      return [read.changes, readMemory(read, this.#last?.stretches ?? [], this.#pager)] as const;
    });
    const gone = this.#moveLatest(changes);
    const rows = rowsOf(this.#latest.states, changes, this.#last?.rows ?? []);
    const parts = [...rows, ...stretches];
    const recording = { holders: 0, size: 4 * OVERHEAD + 16 * parts.length, parts, rows, stretches, retained: 0 };
    const moment: Moment = Object.freeze({ index: this.#count++ });
    this.#kept.set(moment, recording);
    this.#hold(recording, 1);
    this.#moveTo(recording, gone, changes);
    for (const oldest of this.#kept.keys()) {
      if (this.#bytes <= this.#maxBytes || oldest === moment) break;
      this.#drop(oldest);
    }
    return moment;
  }

  /** Drops the moments after one, for a player who has rewound and plays on. The machine stays as it is. */
  truncate(moment: Moment): void {
    this.#recordingOf(moment);
    for (const later of this.moments) if (later.index > moment.index) this.#drop(later);
  }

  #recordingOf(moment: Moment): Recording {
    const recording = this.#kept.get(moment);
    if (recording) return recording;
    throw new InvalidError("this moment is not kept: it has been dropped, or is of another timeline");
  }

  #drop(moment: Moment): void {
    const recording = this.#kept.get(moment)!;
    this.#kept.delete(moment);
    this.#hold(recording, -1);
    this.#bytes -= recording.retained;
  }

  /** Puts the graph back as it was at a kept moment. No moment is dropped. */
  restore(moment: Moment): void {
    const recording = this.#recordingOf(moment);
    const latest = this.#latest;
    const saver = Object.assign(new Saver(this.#root), { quiet: true });
    const present = ranked.exist ? saver.run(() => latest.after(readGraph(saver, this.#leave, latest).changes)) : [];
    const lastRows = this.#last!.rows;
    const changes = changesIn(recording.rows, lastRows);
    const gone = this.#moveLatest(changes);
    const hooked: Hooked[] = [];
    let changed: State[];
    // All that can fail is tried before the first write.
    try {
      changed = saver.run(() => this.#statesToWrite(recording, hooked));
    } catch (error) {
      this.#moveLatest(changesIn(lastRows, recording.rows));
      throw error;
    }
    this.#moveTo(recording, gone, changes);

    for (const [object, hooks] of hooked) if (hooks.preLoad) withBql(() => hooks.preLoad!.call(object));
    for (const stretch of recording.stretches) writeMemory(stretch);
    const rankOf = ({ shape, values }: State): number => (shape === HOLDER ? (values[0] as number) : 0);
    for (const state of changed.reverse().sort((a, b) => rankOf(a) - rankOf(b))) writeState(state);
    const holders = new Set(changed.map(({ object }) => object));
    for (const state of present)
      if (state?.shape === HOLDER && DROP in state.object && !holders.has(state.object))
        (state.object as Ranked)[DROP]();
    for (const [object, hooks, { version }] of hooked.reverse())
      if (hooks.postLoad) withBql(() => hooks.postLoad!.call(object, version));
  }

  /** In order, the latest states that their objects do not have. Refuses one that cannot be put back, and notes the objects that have hooks. */
  #statesToWrite({ stretches }: Recording, hooked: Hooked[]): State[] {
    const latest = this.#latest;
    const today = todaysViews(stretches);
    const next = (from: number): number => (today ? from : latest.nextToRead(from, true));
    const changed: State[] = [];
    for (let place = next(0); place < latest.order.length; place = next(place + 1)) {
      const saved = latest.states[latest.order[place]!]!;
      const state = today?.(saved) ?? saved;
      if (state.shape.description) noteHooks(state.object, state.shape.description, hooked);
      if (state.shape === HOLDER || !isCurrent(state)) changed.push(state);
    }
    const [obstacle] = [...changed.map(obstacleTo), ...stretches.map(obstacleIn)].filter(Boolean);
    if (obstacle) throw new InvalidError(obstacle);
    return changed;
  }

  #moveLatest(changes: Changes): State[] {
    this.#bytes -= this.#latest.bytes;
    const gone = this.#latest.moveTo(changes);
    this.#bytes += this.#latest.bytes;
    return gone;
  }

  /** The machine is now as a recording has it. What it has let go of since the last one is that one's to keep. */
  #moveTo(recording: Recording, gone: readonly State[], changes: Changes): void {
    const last = this.#last;
    this.#bytes -= recording.retained;
    recording.retained = 0;
    // The last one may have been dropped, and then keeps nothing.
    if (last?.holders && last !== recording) {
      const states = [...changes.values()].filter((state) => state !== undefined);
      this.#bytes += last.retained = retainedBytes(gone, states, this.#latest.states);
    }
    this.#last = recording;
  }

  #hold(kept: Kept, change: 1 | -1): void {
    kept.holders += change;
    if (kept.holders !== (change > 0 ? 1 : 0)) return;
    this.#bytes += change * kept.size;
    if (kept.parts) for (const part of kept.parts) if (part) this.#hold(part, change);
  }
}

/** An object that has a hook for a load. */
type Hooked = readonly [object: object, hooks: MigrationHooks, description: Description];

function noteHooks(object: object, description: Description, hooked: Hooked[]): void {
  const subject = subjectOf(object);
  const hooks: MigrationHooks = description.hooks ?? subject;
  if ("preLoad" in hooks || "postLoad" in hooks) hooked.push([subject, hooks, description]);
}
