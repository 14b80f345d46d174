// Ties recursion: a type that needs code of its own gets a name once, before that code is written.

import type { Tokens } from "../../quote/tokens.js";
import type { Context } from "../derive.js";
import type { Lowered } from "./lowered.js";

/** What was written for one type, and the name by which other code refers to it. */
export interface Definition<Written = Tokens> {
  readonly name: Tokens;
  readonly written: Written;
}

/** Thrown for a type that is past a limit of `Definitions`. Its message is a clause. */
export class EndlessType extends RangeError {}

/** Types inside types. One that goes deeper is most likely a generic that grows with each step. */
const MAX_DEPTH = 64;
const MAX_DEFINITIONS = 5000;

/** The functions, or other named things, that one derive writes for the types that it meets. */
export class Definitions<Written = Tokens> {
  readonly #names = new Map<unknown, Map<Lowered, Tokens>>();
  readonly #begun: { readonly among: Map<Lowered, Tokens>; readonly type: Lowered; done?: Definition<Written> }[] = [];
  readonly #fresh: (name: string) => Tokens;
  readonly #maxDepth: number;
  #depth = 0;

  /** `cx` gives the names. */
  constructor(cx: Pick<Context, "fresh">, maxDepth: number = MAX_DEPTH) {
    this.#fresh = (name) => cx.fresh(name);
    this.#maxDepth = maxDepth;
  }

  /** In the order in which they were first asked for. */
  get all(): Definition<Written>[] {
    return this.#begun.flatMap(({ done }) => done ?? []);
  }

  /** How many types are being written, one inside another. */
  get depth(): number {
    return this.#depth;
  }

  /** The name that a type has been given, if it has one. */
  find(type: Lowered, variant?: unknown): Tokens | undefined {
    return this.#names.get(variant)?.get(type);
  }

  /**
   * The name for a type. The first time, it is a fresh one like `hint`, and `write` is called with it. A type has one definition for
   * each `variant`. If `write` throws, what was defined on the way is forgotten, since that may refer to this one.
   */
  define(type: Lowered, hint: string, write: (name: Tokens) => Written, variant?: unknown): Tokens {
    const among = this.#names.get(variant) ?? this.#names.set(variant, new Map()).get(variant)!;
    const known = among.get(type);
    if (known) return known;
    const at = this.#begun.length;
    if (at >= MAX_DEFINITIONS) throw new EndlessType(`its type has more than ${MAX_DEFINITIONS} parts, or never ends`);
    const name = this.#fresh(hint);
    among.set(type, name);
    this.#begun.push({ among, type });
    try {
      const written = write(name);
      this.#begun[at]!.done = { name, written };
      return name;
    } catch (error) {
      for (const lost of this.#begun.splice(at)) lost.among.delete(lost.type);
      throw error;
    }
  }

  /** Runs what writes the code for one type, named or not, and refuses a type that is nested too deep. */
  inside<Result>(write: () => Result): Result {
    if (this.#depth >= this.#maxDepth)
      throw new EndlessType(`its type is nested more than ${this.#maxDepth} deep, or never ends`);
    this.#depth++;
    try {
      return write();
    } finally {
      this.#depth--;
    }
  }
}
