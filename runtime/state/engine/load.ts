// What the parts of one load share, and what they ask of the format and of the rule of who owns what.

import type { Data } from "../../values/data.js";
import type { Description, Section } from "../description.js";
import { Walk } from "../walk.js";
import type { WireType } from "../wire-type.js";
import type { Graph } from "./graph.js";
import type { Layout, Step } from "./layout.js";
import type { Names } from "../owners/names.js";
import type { Recall } from "../owners/recall.js";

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

/** Decides which live object takes each saved state. */
export interface Ownership {
  readonly names: Names;
  /** Whether the save says which slots held one object, as a file does. If not, equal data is the only sign of it. */
  readonly knowsSharing: boolean;
  /** What this process remembers of the save, if it made it. */
  readonly recall: Recall | undefined;
  take(object: object, node: number): void;
  /** Whether some node has a live object, or is to have it. */
  isTaken(object: object): boolean;
  isTakenByOther(object: object, node: number): boolean;
  isExtensible(object: object): boolean;
  /** Whether a slot is its object's own place, whose offer goes before those of slots that only point at that object. */
  isSettled(node: number, holder: number, step: Step | undefined): boolean;
  /** The commonest case of `objectFor`: the live instance in a node's place is of that very class, and plainly the machine's. Gives its layout. */
  takeLike(node: number, step: Step | undefined, live: unknown): Layout | undefined;
  /** The same for a field that `isOwnList`, and still has that list. */
  takeOwnList(node: number, holder: number, step: Step, live: unknown): boolean;
  /** The live object that takes a node's state, if any does; or the node that has the same state, and has taken it. */
  objectFor(node: number): object | number | undefined;
  /** Whether the live value in a node's place may take its state. */
  mayReuse(node: number): boolean;
  /** Notes a live object that may take a node's state after all, if none can be made for it. */
  noteLastResort(node: number, live: object): void;
  lastResort(node: number): object | undefined;
  /** Whether a bound node has that object. */
  isLastResort(node: number): boolean;
  /** The object of a node that is made from its values. */
  valueOf(node: number, valueAt: (slot: number) => unknown): unknown;
  /** The classes that have a saved name. */
  classesNamed(name: string): readonly Description[];
  /** What a constructor left in a node's place, where the save tells that it is that. */
  wiredOf(node: number): object | undefined;
  /** The constant that the save says a node is. */
  constantOf(node: number): object | undefined;
  /** The constants that may be one which a save has under another path. */
  unsavedConstants?(node: number): object[];
  isWiring(live: object): boolean;
  /** Whether a live instance is known to have been made after the constructors had run. */
  isLater?(node: number): boolean;
  /** Whether the class that made a closure has been met yet. Only a save file has closures. */
  knowsClassOf?(closure: number): boolean;
  /** The slots of a closure that today's code needs, each with what the live closure has there. */
  capturesFor?(closure: number): (readonly [slot: number, live: unknown])[];
  /** Leaves what is the host's in a node's slots, which have their loaded values. */
  keepHosts?(node: number): void;
  /** All that is a part of the machine now. */
  reachable(): Set<object>;
  /** Whether the hooks of a node run around those of one that it holds, unless that has had its turn. */
  isOwner(node: number, inner: number): boolean;
  /** Runs after the last write, and before `postLoad`. */
  afterWrites?(): void;
}

export class Load extends Walk {
  declare reader: Reader;
  declare owners: Ownership;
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
  /** What has to be done before the load can be made, and cannot be undone. The load then stops short of its first write. */
  growth: (() => void)[] | undefined;
  /** Whether one of the classes that have been met has a field that is `removable`. */
  hasRemovable = false;
  /** For a node that has got a new object, the live one that it replaces. That shows the classes of its parts. */
  models: Map<number, object> | undefined;
  /** What large comparisons have found of plain data: the live value, and whether it has the state. */
  compared: Map<number, readonly [live: unknown, isSame: boolean]> | undefined;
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

  /** A failure, with the place that the load was looking at. */
  failureHere(error: unknown): unknown {
    this.place ??= this.graph.placeOf(this.#holder, this.#slot);
    return this.failure(error);
  }
}
