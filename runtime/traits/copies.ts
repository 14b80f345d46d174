// The clone that is under way. With its copies, what was shared or cyclic is so in the copy too.

/** Copies inside copies. A deeper one is made empty, and waits on a list to be filled, so that the stack stays short. */
const MAX_DEPTH = 48;
/** So many originals are found sooner in a list than in a map. */
const LISTED = 24;

export class Cloning {
  /** 0 while code that is written by hand runs inside it. That code needs whole copies. */
  depth = 0;
  /** How many calls of such code are under way. */
  handWritten = 0;
  private list: unknown[] = [];
  private map: Map<unknown, unknown> | undefined = undefined;
  private unfilled: (() => void)[] | undefined = undefined;
  /** What is left to do once all has been copied. Each gives whether the whole has to be copied again. */
  endings: Set<(cloning: Cloning) => boolean> | undefined = undefined;
  /** The instances that an earlier pass has made, which are filled again. */
  instances: Map<unknown, unknown> | undefined = undefined;
  /** The buffers whose views were copied one by one, and have turned out to overlap. */
  recut: Set<unknown> | undefined = undefined;

  copyOf(original: unknown): unknown {
    if (this.map) return this.map.get(original);
    const { list } = this;
    for (let at = list.length - 2; at >= 0; at -= 2) if (list[at] === original) return list[at + 1];
    return undefined;
  }

  set(original: unknown, copy: unknown): void {
    if (this.map) this.map.set(original, copy);
    else if (this.list.push(original, copy) > 2 * LISTED) this.all();
  }

  all(): Map<unknown, unknown> {
    if (this.map) return this.map;
    this.map = new Map();
    for (let at = 0; at < this.list.length; at += 2) this.map.set(this.list[at], this.list[at + 1]);
    return this.map;
  }

  get isDeep(): boolean {
    return this.depth > MAX_DEPTH;
  }

  /** Fills a copy now, or later. */
  fill(work: () => void): void {
    if (this.isDeep) (this.unfilled ??= []).push(work);
    else work();
  }

  /** What `copy` gives, with all that it has put off done. */
  whole(value: unknown, copy: (value: never) => unknown): unknown {
    const { depth } = this;
    const floor = this.unfilled?.length ?? 0;
    this.depth = 1;
    try {
      const made = copy(value as never);
      while (this.unfilled && this.unfilled.length > floor) this.unfilled.pop()!();
      return made;
    } finally {
      this.depth = depth;
    }
  }

  /** Runs code that is written by hand. */
  outside<Value>(work: () => Value): Value {
    const { depth } = this;
    this.depth = 0;
    this.handWritten++;
    try {
      return work();
    } finally {
      this.depth = depth;
      this.handWritten--;
    }
  }

  /** Whether a further pass is needed. It keeps the instances and their functions, so that no constructor runs twice. */
  end(): boolean {
    let again = false;
    for (const ending of this.endings!) again = ending(this) || again;
    this.endings = undefined;
    if (!again || this.instances) return false;
    this.instances = new Map();
    for (const [original, copy] of this.all()) {
      if (typeof (copy as { cloneFrom?: unknown } | undefined)?.cloneFrom === "function")
        this.instances.set(original, copy);
      if (typeof copy !== "function" && !this.isKept(original)) this.all().delete(original);
    }
    return true;
  }

  /** Memory that a constructor may have been handed stays, unless it is a view that has to be made again. */
  private isKept(original: unknown): boolean {
    return ArrayBuffer.isView(original)
      ? this.copyOf(original.buffer) !== undefined && !this.recut?.has(original.buffer)
      : original instanceof ArrayBuffer;
  }
}

let current: Cloning | undefined;

/** Only for code that runs inside `cloneInside`. */
export function cloning(): Cloning {
  return current!;
}

export function isCloning(): boolean {
  return current !== undefined;
}

/** What `copy` gives, as a part of the clone that is under way, or as a clone of its own. */
export function cloneInside<Value>(value: Value, copy: (value: never) => unknown): Value {
  const run = current;
  if (!run) return start(value, copy) as Value;
  if (run.depth === 0) return run.whole(value, copy) as Value;
  run.depth++;
  const made = copy(value as never);
  run.depth--;
  return made as Value;
}

function start(value: unknown, copy: (value: never) => unknown): unknown {
  const run = (current = new Cloning());
  try {
    const made = run.whole(value, copy);
    return run.endings && run.end() ? run.whole(value, copy) : made;
  } finally {
    current = undefined;
  }
}

/** Whether written-out code is to copy an object here and now. If not, the general helper has its copy, or puts that off. */
export function isUncopied(value: object): boolean {
  return !current!.isDeep && current!.copyOf(value) === undefined;
}

/** Notes a copy, before it is filled. */
export function remember<Copy>(original: object, copy: Copy): Copy {
  current!.set(original, copy);
  return copy;
}
