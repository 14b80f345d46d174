import { InvalidError, refuse } from "./invalid-error.js";
import { isObject } from "../values/data.js";

/**
 * How many objects may nest in a saved state. An array, a map or a set counts where it stands directly in another, and in a bare
 * payload, which is written and read on the call stack, everywhere.
 */
const MAX_DEPTH = 1024;

/** How many levels are walked on the call stack before the rest wait in a queue. */
const LEVELS_AT_ONCE = 64;

/** Ends a refusal by a snapshot or a bare payload, which are trees. */
export const ONLY_GRAPHS = ": only saveState and Timeline can hold that";

/** A field's name, or an element's index or key. */
export type Key = string | readonly [key: unknown] | number;

/** One step of the way from the outermost object to a value. */
export interface Place {
  readonly key: Key;
  readonly value: unknown;
  readonly depth: number;
  /** @internal How many of those steps went along a list. */
  readonly links?: number;
  readonly parent: Place | undefined;
}

/** One pass over a graph of objects. It knows where it is, so that a failure anywhere can be given its path. */
export class Walk {
  declare place: Place | undefined;
  /** The value of the field that holds the length of the array that comes next. */
  declare count: unknown;

  /** Whether every collection counts towards the depth. */
  countsAll = false;
  /** How often the current value, or one around it, had to wait. */
  generation = 0;
  /** @internal How many jobs have had to wait. */
  waits = 0;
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
    this.waits++;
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
  enter(key: Key, value?: unknown, isLink?: true): void {
    const parent = this.place;
    const depth =
      (parent?.depth ?? 0) + (this.countsAll || typeof key === "string" || typeof parent?.key !== "string" ? 1 : 0);
    const links = (parent?.links ?? 0) + (isLink ? 1 : 0);
    this.place = { key, value, depth, links, parent };
    if (depth - links > MAX_DEPTH) refuse(`nested deeper than ${MAX_DEPTH} levels${ONLY_GRAPHS}`);
    // Far along a list, a look at each power of two finds a cycle in time.
    if (isObject(value) && !(depth > MAX_DEPTH && links & (links - 1))) this.refuseCycle();
  }

  /** @internal Checks a primitive, which needs a place only if it is wrong. */
  leaf(key: Key, type: { check?(value: unknown): unknown }, value: unknown): unknown {
    try {
      return type.check!(value);
    } catch (error) {
      this.enter(key);
      throw error;
    }
  }

  /** @internal Refuses the current value if it is inside itself. */
  refuseCycle(): void {
    const { value, parent } = this.place!;
    let outer = parent;
    while (outer && outer.value !== value) outer = outer.parent;
    if (outer ?? value === this.root) refuse(`a cycle of references${ONLY_GRAPHS}`);
  }

  leave(): void {
    this.place = this.place!.parent;
  }

  /** Any error, as an `InvalidError` at the current place. */
  failure(error: unknown): InvalidError {
    const isOurs = error instanceof InvalidError;
    const path = pathOf(this.place) + (isOurs && error.path ? (error.path[0] === "[" ? "" : ".") + error.path : "");
    const reason = isOurs ? error.reason : error instanceof Error ? error.message : String(error);
    const cause = isOurs ? error.cause : error;
    // A bundler may have renamed the class.
    const type = (this.root as object | undefined)?.constructor as { name: string; vmstate?: { name: string } };
    const className = (type?.vmstate ?? type)?.name;
    return new InvalidError(reason, {
      path: path.replace(/^\./, ""),
      className,
      ...(cause !== undefined && { cause }),
    });
  }
}

/** The way to a place, with a dot before each field's name. The middle of a long one is left out. */
export function pathOf(place: Place | undefined): string {
  const steps: string[] = [];
  for (; place; place = place.parent) steps.push(stepOf(place.key));
  if (steps.length > 32) steps.splice(12, steps.length - 24, `.(${steps.length - 24} more)`);
  return steps.reverse().join("");
}

function stepOf(step: Key): string {
  if (typeof step === "string" && /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(step)) return `.${step}`;
  const key = typeof step === "object" ? step[0] : step;
  return `[${typeof key === "string" ? JSON.stringify(key) : isObject(key) ? "…" : String(key)}]`;
}
