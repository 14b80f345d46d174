// Goes through two values side by side, at any depth and with any cycles, in time that is linear in their size.

/** Compares the parts of two objects, in order, and gives the first result that is not "the same". */
export type Step<Result> = (a: never, b: never, extra: never) => Result;

type Pending<Result> = readonly [a: object, b: object, step: Step<Result>, extra: unknown];

/** Steps inside steps. A deeper one waits on a list, so that the stack stays short. */
const MAX_DEPTH = 48;
/** Most values have no cycle, so pairs are noted only now and then: after this many steps, for a few. */
const UNNOTED = 256;
const NOTED = 8;

export class PairWalk<Result> {
  /** 0 outside a walk, and while code that is written by hand runs inside one. */
  private depth = 0;
  private runs = 0;
  /** The last is next. Those from `base` on were put off by the step that is under way, and are in the opposite order until it ends. */
  private pending: Pending<Result>[] = [];
  private base = 0;
  private fuel = UNNOTED;
  /** For each step, the objects that are taken to be the same, as a forest. */
  private parents: Map<unknown, Map<object, object>> | undefined;
  /** How to take back what an inner walk has assumed, should it find a difference. */
  private trail: [Map<object, object>, object, object | undefined][] = [];
  /** A pair has been met again, so each is noted from now on. */
  hasRepeats = false;

  /** `same` is the result for equal values. `again` says whether a walk that found a difference is to be made once more, exactly. */
  constructor(
    private readonly same: Result,
    private readonly again: () => boolean,
    private readonly reset: () => void,
  ) {}

  /** Whether the walk that is under way was started by code inside another. */
  get isNested(): boolean {
    return this.runs > 1;
  }

  /** What `step` gives for two objects. Inside a walk it may give `same` for now, and have the last word later. */
  visit(a: object, b: object, step: Step<Result>, extra?: unknown): Result {
    if (this.depth === 0) return this.runs === 0 ? this.start(a, b, step, extra) : this.run(a, b, step, extra);
    if (this.depth > MAX_DEPTH || this.pending.length > this.base) {
      this.pending.push([a, b, step, extra]);
      return this.same;
    }
    if ((--this.fuel < 0 || this.runs > 1) && this.isAssumed(a, b, step)) return this.same;
    this.depth++;
    const result = step(a as never, b as never, extra as never);
    this.depth--;
    return result;
  }

  /** Runs code that needs true results. It keeps what the walk around it has assumed, so that a cycle through it ends. */
  outside<Value>(work: () => Value): Value {
    const { depth } = this;
    this.depth = 0;
    try {
      return work();
    } finally {
      this.depth = depth;
    }
  }

  private start(a: object, b: object, step: Step<Result>, extra: unknown): Result {
    try {
      const result = this.run(a, b, step, extra);
      if (result === this.same || !this.again()) return result;
      [this.parents, this.fuel, this.hasRepeats] = [undefined, 0, true];
      return this.run(a, b, step, extra);
    } finally {
      this.fuel = UNNOTED;
      this.parents = undefined;
      this.hasRepeats = false;
      if (this.trail.length > 0) this.trail = [];
      this.reset();
    }
  }

  private run(a: object, b: object, step: Step<Result>, extra: unknown): Result {
    const { base, pending } = this;
    const floor = pending.length;
    const mark = this.trail.length;
    let result: Result | undefined;
    this.runs++;
    this.base = floor;
    this.depth = 1;
    try {
      result = this.visit(a, b, step, extra);
      return pending.length > floor ? (result = this.drain(result, floor)) : result;
    } finally {
      this.runs--;
      this.base = base;
      this.depth = 0;
      if (pending.length > floor) pending.length = floor;
      if (result !== this.same) this.undo(mark);
    }
  }

  /** What a step has put off comes before its own result, and that before all that was put off earlier. */
  private drain(first: Result, floor: number): Result {
    const { pending } = this;
    let result = this.same;
    for (let found = first; ;) {
      const fresh = pending.splice(this.base);
      if (found === false) return found;
      if (found !== this.same) [result, pending.length] = [found, floor];
      for (let at = fresh.length - 1; at >= 0; at--) pending.push(fresh[at]!);
      if (pending.length === floor) return result;
      const next = pending.pop()!;
      this.base = pending.length;
      found = this.visit(...next);
    }
  }

  /** Whether two objects are being compared, or have been found the same. From now on they are taken to be. */
  private isAssumed(a: object, b: object, step: unknown): boolean {
    this.parents ??= new Map();
    const parents = this.parents.get(step) ?? this.parents.set(step, new Map()).get(step)!;
    const [left, right] = [this.rootOf(a, parents), this.rootOf(b, parents)];
    if (left === right) this.hasRepeats = true;
    else this.link(left, right, parents);
    if (this.fuel <= -NOTED) this.fuel = this.hasRepeats ? 0 : UNNOTED;
    return left === right;
  }

  private rootOf(object: object, parents: Map<object, object>): object {
    let root = object;
    for (let parent; (parent = parents.get(root));) {
      const above = parents.get(parent);
      if (above) this.link(root, above, parents);
      root = above ?? parent;
    }
    return root;
  }

  private link(object: object, parent: object, parents: Map<object, object>): void {
    if (this.runs > 1) this.trail.push([parents, object, parents.get(object)]);
    parents.set(object, parent);
  }

  private undo(mark: number): void {
    while (this.trail.length > mark) {
      const [parents, object, parent] = this.trail.pop()!;
      if (parent) parents.set(object, parent);
      else parents.delete(object);
    }
  }
}
