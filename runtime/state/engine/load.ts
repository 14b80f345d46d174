// One load: binds each node to an object, works out what each is to hold, and only then writes.

import type { Data } from "../../values/data.js";
import { subjectOf, type MigrationHooks, type Section } from "../description.js";
import { Walk } from "../walk.js";
import type { WireType } from "../wire-type.js";
import { Binder } from "./bind.js";
import { commit } from "./commit.js";
import { Filler } from "./fill.js";
import type { Graph } from "./graph.js";
import type { Layout } from "./layout.js";
import type { Owners } from "./owners.js";

/** The version in which each section was saved. A subsection that is absent has none. */
export type Versions = ReadonlyMap<Section, number>;

/** What a load asks of the format that it reads. */
export interface Reader {
  /** Whether a number may stand for a bigint, as it does in a file from before the field was widened. */
  readonly widens: boolean;
  /** Puts an instance's slots into the order of today's class, with today's values. `object` is one that it may be. */
  layOut(node: number, layout: Layout, object: object): void;
  /** `undefined` where all are current. */
  versionsOf(node: number): Versions | undefined;
  /** An instance as a snapshot has it. */
  sourceOf(node: number): Data;
  /** A new value of a type, with the state that a slot has. */
  valueAt(slot: number, type: WireType): unknown;
  /** Gives each binary its object, and adds the writes to memory. */
  placeBinaries(nodes: readonly number[]): void;
  /** The instance that had to be made in order to read a node. */
  madeFor(node: number): object | undefined;
}

export class Load extends Walk {
  declare reader: Reader;
  declare owners: Owners;
  /** How many nodes the load needs. The graph's `order` has them as they were bound. */
  bound = 0;
  /** Those that have hooks or run code when they are written, and so have to take their turns in order. */
  readonly ordered: number[] = [];
  /** What the format has to check once all nodes are bound. */
  readonly checks: (() => void)[] = [];
  /** The writes to memory, and to the start of an array. */
  readonly writes: (() => void)[] = [];
  /** What has the fields of an instance, where that is not the instance itself. */
  selves: Map<number, Data> | undefined;
  /** The values that conversions have given, by their slots. */
  converted: Map<number, unknown> | undefined;
  /** For a copy of data that must not be changed: the live data, which stays if it turns out to hold the same. */
  keepable: Map<number, object> | undefined;
  /** The instances that stand in for frozen ones. */
  frozen: number[] | undefined;
  #holder = -1;
  #slot = -1;

  constructor(
    root: object,
    readonly graph: Graph,
  ) {
    super(root);
  }

  /** Says where a failure would be: at a node, or at one of its slots. */
  lookAt(holder: number, slot = -1): void {
    this.#holder = holder;
    this.#slot = slot;
  }

  selfOf(node: number): Data {
    return (this.selves?.get(node) ?? this.graph.lives[node]) as Data;
  }

  /** Runs a load, once `read` has put its value into slot 0. Gives the loaded value, which is `live` if that could take it. */
  run(type: WireType, live: unknown, read: () => void): unknown {
    try {
      read();
      new Binder(this).run(type, live);
      for (const check of this.checks) check();
      const sources = this.#sources();
      const filler = new Filler(this);
      filler.run();
      const value = filler.resolve(-1, 0);
      commit(this, sources);
      return value;
    } catch (error) {
      this.place ??= this.graph.placeOf(this.#holder, this.#slot);
      throw this.failure(error);
    }
  }

  /** What each `validateMigratedState` is shown. */
  #sources(): Map<number, Data> | undefined {
    const { graph } = this;
    let sources: Map<number, Data> | undefined;
    for (const node of this.ordered) {
      if (graph.kinds[node] !== "instance") continue;
      const hooks: MigrationHooks = graph.layoutOf(node).description.hooks ?? subjectOf(graph.lives[node]);
      this.lookAt(node);
      if (hooks.validateMigratedState) (sources ??= new Map()).set(node, this.reader.sourceOf(node));
    }
    return sources;
  }
}
