import { isObject } from "../values/data.js";
import { InvalidError, refuse } from "./invalid-error.js";

/** How many levels may nest in a snapshot or a payload. */
export const MAX_DEPTH = 1024;

/** Ends a refusal by a snapshot or a bare payload, which are trees. */
export const ONLY_GRAPHS = ": only saveState and Timeline can hold that";

export function refuseDepth(): never {
  refuse(`nested deeper than ${MAX_DEPTH} levels${ONLY_GRAPHS}`);
}

export function refuseCycle(): never {
  refuse(`a cycle of references${ONLY_GRAPHS}`);
}

/** A field's name, or an element's index or key. */
export type Key = string | readonly [key: unknown] | number;

/** One step of the way from the outermost object to a value. */
export interface Place {
  readonly key: Key;
  readonly parent: Place | undefined;
}

/** A value of a payload. */
export interface Entered extends Place {
  readonly value: unknown;
  readonly depth: number;
  readonly parent: Entered | undefined;
  /** The field whose objects are noted, where it is in one. */
  watched: object | undefined;
  /** The binary that has been written for it. */
  binary: object | undefined;
}

/** Tells a value of a payload from all others that take any bytes. */
export function positionOf({ depth }: Entered, offset: number): number {
  return offset * 2 * MAX_DEPTH + depth;
}

/** One pass over a state. It knows where it is, so that a failure anywhere can be given its path. */
export class Walk {
  // To define a field on the instances of many subclasses is slow, and to assign it is not.
  declare readonly root: object;
  declare place: Place | undefined;
  /** The value of the field that holds the length of the array that comes next. */
  declare count: unknown;

  constructor(root: object) {
    this.root = root;
    this.place = this.count = undefined;
  }

  /** Steps into a value of a payload. A failure leaves `place` where it happened, so nothing has to be caught on the way. */
  enter(key: Key, value?: unknown): Entered {
    const parent = this.place as Entered | undefined;
    const entered: Entered = {
      key,
      value,
      depth: (parent?.depth ?? 0) + 1,
      parent,
      watched: undefined,
      binary: undefined,
    };
    this.place = entered;
    if (entered.depth > MAX_DEPTH) refuseDepth();
    if (!isObject(value)) return entered;
    let outer = parent;
    while (outer && outer.value !== value) outer = outer.parent;
    return (outer ?? value === this.root) ? refuseCycle() : entered;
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
