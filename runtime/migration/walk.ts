import { InvalidError, refuse } from "./invalid-error.js";
import { isObject } from "./values.js";

/**
 * How many objects may nest in a saved state. An array, a map or a set counts where it stands directly in another, and in a bare
 * payload, which is written and read on the call stack, everywhere.
 */
const MAX_DEPTH = 1024;

/** How many levels are walked on the call stack before the rest wait in a queue. */
const LEVELS_AT_ONCE = 64;

/** A field's name, or an element's index or key. */
export type Key = string | readonly [key: unknown] | number;

/** One step of the way from the outermost object to a value. */
export interface Place {
  readonly key: Key;
  readonly value: unknown;
  readonly depth: number;
  readonly parent: Place | undefined;
}

/** One pass over a graph of objects. It knows where it is, so that a failure anywhere can be given its path. */
export class Walk {
  place: Place | undefined;
  /** The value of the field that holds the length of the array that comes next. */
  count: unknown;

  /** Whether every collection counts towards the depth. */
  countsAll = false;
  /** How often the current value, or one around it, had to wait. */
  generation = 0;
  #queue: (() => void)[] | undefined;
  #base = 0;

  constructor(readonly root: object) {}

  /**
   * Walks the inside of an object. Deep in a graph that waits until the outermost such call has returned, so that no graph
   * overflows the stack.
   */
  descend(job: () => void): void {
    const { place, generation } = this;
    if (!this.#queue) return this.whole(job);
    if ((place?.depth ?? 0) - this.#base < LEVELS_AT_ONCE) return job();
    this.#queue.push(() => {
      [this.place, this.#base, this.generation] = [place, place!.depth, generation + 1];
      job();
    });
  }

  /** Runs a job, and all that it leaves waiting. */
  whole(job: () => void): void {
    const { place, generation } = this;
    const [outerQueue, outerBase] = [this.#queue, this.#base];
    [this.#queue, this.#base] = [[job], place?.depth ?? 0];
    for (const each of this.#queue) each();
    [this.#queue, this.#base, this.place, this.generation] = [outerQueue, outerBase, place, generation];
  }

  /** Steps into a value. A failure leaves `place` where it happened, so nothing has to be caught on the way. */
  enter(key: Key, value?: unknown): void {
    const parent = this.place;
    const depth =
      (parent?.depth ?? 0) + (this.countsAll || typeof key === "string" || typeof parent?.key !== "string" ? 1 : 0);
    this.place = { key, value, depth, parent };
    if (depth > MAX_DEPTH) refuse(`nested deeper than ${MAX_DEPTH} levels`);
    if (!isObject(value)) return;
    let outer = parent;
    while (outer && outer.value !== value) outer = outer.parent;
    if (outer ?? value === this.root) refuse("a cycle of references: omit the field that points back");
  }

  leave(): void {
    this.place = this.place!.parent;
  }

  /** Any error, as an `InvalidError` at the current place. */
  failure(error: unknown): InvalidError {
    const isOurs = error instanceof InvalidError;
    let path = isOurs && error.path ? (error.path[0] === "[" ? "" : ".") + error.path : "";
    for (let place = this.place; place; place = place.parent) path = stepOf(place.key) + path;
    const reason = isOurs ? error.reason : error instanceof Error ? error.message : String(error);
    const cause = isOurs ? error.cause : error;
    const className = (this.root as object | undefined)?.constructor?.name;
    return new InvalidError(reason, {
      path: path.replace(/^\./, ""),
      className,
      ...(cause !== undefined && { cause }),
    });
  }
}

function stepOf(step: Key): string {
  if (typeof step === "string" && /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(step)) return `.${step}`;
  const key = typeof step === "object" ? step[0] : step;
  return `[${typeof key === "string" ? JSON.stringify(key) : isObject(key) ? "…" : String(key)}]`;
}
