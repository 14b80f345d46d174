// What a load asks of this process's memory of a save. Where that has no answer, any object may be the one that was saved.
import { isObject } from "../../values/data.js";
import type { Graph } from "../engine/graph.js";
import { idOf } from "../engine/identity.js";
import { forEachInner, kindOf } from "../engine/kinds.js";
import type { BinaryPlace, Save } from "./saves.js";

/** What is known of the sources of a snapshot, or of a payload that has been read. */
export interface Parts {
  /** It is a snapshot, for which no other save can be taken. */
  readonly isExact: boolean;
  /** -1 where nothing was noted of one. */
  numberOf(source: unknown): number;
  readonly places: Save["places"];
  /** The object of the program's that one was taken from. */
  readonly constantOf: ((source: unknown) => object | undefined) | undefined;
}

export class Recall {
  /** Those of the saves that were of this very machine. */
  readonly own: readonly Save[];
  #byId: Map<unknown, Map<number, object>> | undefined;

  /** `reachable` gives all that the machine has now. */
  constructor(
    private readonly graph: Graph,
    root: object,
    readonly saves: readonly Save[],
    private readonly reachable: () => Iterable<object>,
    readonly parts?: Parts,
  ) {
    const id = idOf(root);
    this.own = saves.filter((save) => save.root === id);
  }

  /** -1 where nothing was noted of a node. */
  numberOf(node: number): number {
    return this.parts ? this.parts.numberOf(this.graph.sources[node]) : node < this.saves[0]!.ids.length ? node : -1;
  }

  /** Whether the save is of another machine, which had a window on this very buffer. */
  isOfOtherMachine(buffer: object): boolean {
    return this.own.length === 0 && this.saves.some(({ buffers }) => buffers?.has(idOf(buffer)));
  }

  /** Where a binary of a snapshot or a payload was. One that was `alone` had a whole buffer to itself. */
  placeOf(binary: number): BinaryPlace | "alone" | undefined {
    const number = this.numberOf(binary);
    return number < 0 ? undefined : (this.parts?.places?.get(number) ?? "alone");
  }

  wasSavedAs(id: number, node: number, saves = this.own): boolean {
    const number = this.numberOf(node);
    for (let at = 0; at < saves.length; at++) if (saves[at]!.ids[number] === id) return true;
    return false;
  }

  /** Whether it is known which object of this machine a node was. */
  knows(node: number): boolean {
    return this.own.length > 0 && this.numberOf(node) >= 0;
  }

  savedAnother(id: number, node: number): boolean {
    return this.own.length > 0 && !this.wasSavedAs(id, node) && this.knows(node);
  }

  /** Whether two nodes are known to have been two objects. */
  wereApart(node: number, other: number): boolean {
    const { kinds, sources } = this.graph;
    // A snapshot has one node for what was one object. An edit may have put one part into two places.
    if (this.parts?.isExact) return kinds[node] === "holder" || sources[node] !== sources[other];
    const [a, b] = [this.numberOf(node), this.numberOf(other)];
    return this.own.length > 0 && a >= 0 && b >= 0 && this.own.every(({ ids }) => ids[a] !== ids[b]);
  }

  /**
   * The newest object that a node was, and that passes a test. One that the machine had been handed is found as long as it lives, and
   * others only `among` all that the machine has, or among the elements of some live data.
   */
  savedAs(node: number, among: "all" | object | undefined, test: (saved: object) => boolean): object | undefined {
    const number = this.numberOf(node);
    for (let at = this.own.length - 1; at >= 0; at--) {
      const { ids, held } = this.own[at]!;
      const saved = held?.get(ids[number]!)?.deref() ?? (among && this.#byIdIn(among).get(ids[number]!));
      if (saved && test(saved)) return saved;
    }
    return undefined;
  }

  #byIdIn(among: "all" | object): Map<number, object> {
    let byId = (this.#byId ??= new Map<unknown, Map<number, object>>()).get(among);
    if (byId) return byId;
    this.#byId.set(among, (byId = new Map<number, object>()));
    const add = (each: object): unknown => isObject(each) && byId.set(this.graph.identity.idOf(each), each);
    if (among === "all") for (const each of this.reachable()) add(each);
    else forEachInner(among, kindOf(among), add);
    return byId;
  }
}
