// What the load of a save file knows of the live machine: which objects are wiring, constants or the host's, and so which may
// take a saved state. wiring.ts has the words for this.

import { descriptionOf, readField, subjectOf, type Description } from "../description.js";
import { hasOtherConstants, holds } from "../owners/compare.js";
import { BOUND, NAMED, WIRED } from "../engine/graph.js";
import { RESERVED } from "../engine/identity.js";
import { classDescription, isAlike, isData, isReference } from "../engine/kinds.js";
import { layoutFor, layoutOf, type Step } from "../engine/layout.js";
import type { Load } from "../engine/load.js";
import type { ConstantPath } from "../class-spec.js";
import { Owners } from "../owners/owners.js";
import { isBorrowed, isConstant } from "../owners/programs.js";
import { reachableFrom } from "../owners/reach.js";
import { Recall } from "../owners/recall.js";
import { recallSaves } from "../owners/saves.js";
import type { GraphTable } from "../formats/file/table.js";
import { refuse } from "../invalid-error.js";
import { untyped } from "../wire/code.js";
import { isHolder } from "../wire/transparent.js";
import type { Closures } from "./code/closures.js";
import type { Code } from "./code/index.js";
import type { HostKeeper } from "./code/keep-hosts.js";
import { constantAt } from "./constants.js";
import { ownPartsOf, wasLeftIn } from "./own-parts.js";
import { capturesOf, type SavedSite } from "./sites.js";
import { SlotFinder } from "./slot-finder.js";
import { recordedParts } from "./wired.js";
import { DEMOTED, fieldOf, Wiring, type Home } from "./wiring.js";

export class Machine extends Owners {
  readonly wiring: Wiring;
  #madeClosures: Closures | undefined;
  #hosts: HostKeeper | undefined;
  readonly #homes = new Map<number, Home>();
  /** What the constructors of later instances made, and how many of the bound nodes have been looked at for that. */
  #ownParts: Set<object> | undefined;
  #adopted = 0;
  #hasSearched = false;
  #marks: Map<ConstantPath, string | null> | undefined;

  constructor(
    load: Load,
    readonly table: GraphTable,
    readonly constants: ReadonlyMap<number, ConstantPath>,
    checksum: number,
  ) {
    super(load, true);
    const saves = recallSaves(checksum);
    if (saves.length > 0) this.recall = new Recall(load.graph, load.root, saves, () => this.reachable());
    this.names.add(descriptionOf(load.root));
    this.wiring = new Wiring(load.root);
    for (const { value, omitted } of this.wiring.homes) {
      this.take(value, RESERVED);
      if (!omitted) this.#learnClassOf(value);
    }
  }

  /** A function fits only the fields of a class that brings this. */
  get #closures(): Closures {
    return (this.#madeClosures ??= new (this.names.code as Code).Closures(this));
  }

  #learnClassOf(value: object): void {
    const description = typeof value === "function" ? capturesOf(value)?.description : classDescription(value);
    if (description) this.names.add(description);
  }

  /** Tells each node that is wiring which live object it is. */
  findWiring(): void {
    const { wiring, graph } = this;
    const moved = this.table.moved.length > 0 ? this.#movedNodes() : undefined;
    const displaced = moved && new Set(moved.values());
    const slots = new SlotFinder(graph);
    for (const home of wiring.homes) {
      const { value, parent, key } = home;
      const isMoved = parent !== undefined && moved?.has(home) === true;
      const held = isMoved ? moved.get(home)! : parent ? slots.nodeAt(parent.node, key) : 0;
      const node =
        isMoved || typeof value !== "function" || !this.names.code ? held : this.#closures.nodeFor(home, held);
      if (
        node < 0 ||
        graph.has(node, WIRED) ||
        (parent && !isMoved && displaced?.has(node)) ||
        !isAlike(graph, node, value)
      )
        continue;
      // An omitted field's home has what is there now, which need not be what the constructor left.
      if (home.omitted ? this.recall?.savedAnother(this.idOf(value), node) : !isMoved && this.#isReplaced(home, node))
        continue;
      graph.mark(node, WIRED);
      this.#homes.set((home.node = node), home);
      this.take(value, node);
      if (graph.kinds[node] === "instance") this.load.reader.layOut(node, this.#layoutAt(home), value);
    }
  }

  /** The node of each home that the save does not have in its place, or -1. */
  #movedNodes(): Map<Home | undefined, number> {
    const moved = new Map<Home | undefined, number>();
    for (const [path, node] of this.table.moved) {
      if (node !== null && node >= this.graph.count) refuse("the file is corrupt: wiring has no object");
      moved.set(this.wiring.find(path), node ?? -1);
    }
    return moved;
  }

  /** A generic class has the types that its field gives it. */
  #layoutAt({ value, parent, key }: Home): ReturnType<typeof layoutFor> {
    const isField = parent && this.graph.kinds[parent.node] === "instance";
    const type = isField ? this.graph.layoutOf(parent.node).byName.get(key as string)?.type : undefined;
    const { form } = type?.present ?? type ?? untyped;
    return layoutFor(value, form.kind === "state" ? form.options : undefined);
  }

  /** Whether the program has put another object into a home since the constructor ran, and that one is to take the node's state. */
  #isReplaced({ parent, key, value }: Home, node: number): boolean {
    const { graph } = this;
    const kind = graph.kinds[node];
    const layout = parent && graph.kinds[parent.node] === "instance" ? graph.layoutOf(parent.node) : undefined;
    const isPart = parent && (isData(graph.kinds[parent.node]) || graph.kinds[parent.node] === "holder");
    // No constructor notes what a cell holds, so a constant that the class has put there passes for wiring.
    if (kind === "instance" && this.names.has(value) && isInVaryingCell(parent)) return !holds(this.load, node, value);
    if (isPart)
      return (kind === "instance" || kind === "binary") && this.recall?.savedAnother(this.idOf(value), node) === true;
    const step = layout?.description.save ? undefined : layout?.byName.get(key as string);
    const held = step?.role === "field" && readField(subjectOf(parent!.value), step);
    if (!isReference(held) || held === value || this.isWiring(held) || this.names.has(held)) return false;
    if (step!.fixed) return true;
    if (isData(kind)) return this.#wasSavedAs(held, node);
    const mayBeStandIn =
      this.recall?.saves.some(({ standIns }) => standIns?.has(node)) ??
      (kind !== "instance" || layoutOf(classDescription(value)!).complete);
    return mayBeStandIn && kind !== "closure" && kind !== "named" && isAlike(graph, node, held);
  }

  override wiredOf(node: number): object | undefined {
    return node >= 0 && this.graph.has(node, WIRED) ? this.#homes.get(node)!.value : undefined;
  }

  override constantOf(node: number): object | undefined {
    if (!this.graph.has(node, NAMED)) return undefined;
    const path = this.constants.get(node)!;
    this.#marks ??= new Map(this.table.marks?.map((mark, index) => [this.table.constants[index]!, mark]));
    return constantAt(path, this.#marks.get(path), this.names);
  }

  /** A constant that still has its saved name has been edited and not moved, unless that name has an index. */
  unsavedConstants(node: number): object[] {
    const isListed = this.constants.get(node)!.some((key) => typeof key === "number");
    if (!isListed && this.constantOf(node)) return [];
    if (isListed) return [...this.names.values()];
    const saved = new Set(this.table.constants.map((path) => constantAt(path, undefined, this.names)));
    return [...this.names.values()].filter((each) => !saved.has(each));
  }

  override isWiring(live: object): boolean {
    return this.wiring.homeOf(live) !== undefined;
  }

  isLater(node: number): boolean {
    return !this.graph.has(node, WIRED);
  }

  override isSettled(node: number, _holder: number, step: Step | undefined): boolean {
    return step?.fixed === true || this.graph.has(node, WIRED);
  }

  override isOwner(node: number, inner: number): boolean {
    const home = this.graph.has(inner, WIRED) ? (this.#homes.get(inner)!.parent?.node ?? -1) : -1;
    return node === (home >= 0 ? home : this.graph.holders[inner]);
  }

  /** Those of later instances are looked for only when no other has the name. */
  override classesNamed(name: string): readonly Description[] {
    if (!this.#hasSearched && this.names.classesNamed(name).length === 0) {
      this.#hasSearched = true;
      for (const value of this.reachable()) this.#learnClassOf(value);
    }
    return this.names.classesNamed(name);
  }

  override reachable(): Set<object> {
    const { wiring } = this;
    return reachableFrom(
      [wiring.root],
      (value) => wiring.homeOf(value)?.omitted === true || (typeof value === "function" && wiring.isOutside(value)),
    );
  }

  protected override mayWrite(node: number, live: object, step: Step | undefined): boolean {
    const { graph } = this;
    const kind = graph.kinds[node];
    const holder = graph.holders[node]!;
    const home = this.wiring.homeOf(live);
    if (home && !home.omitted && !this.#isAtHome(node, home)) return false;
    if (isBorrowed(this.load, node, live)) return false;
    const isPlain = isData(kind) || kind === "binary";
    if ((step?.fixed === true || kind === "binary") && isConstant(this.load, node, live)) return false;
    if (this.names.has(live) || (kind === "instance" && this.isFrozen(live)))
      return !isPlain && step?.fixed === true && !(kind === "instance" && hasOtherConstants(this.load, node, live));
    const isForeign = step?.isForeign === true;
    if (kind === "binary")
      return home
        ? home.fresh || home.omitted
        : !(isForeign && this.isLater(holder) && graph.layoutOf(holder).complete);
    if (
      !isPlain ||
      graph.kinds[holder] === "holder" ||
      home?.fresh ||
      (step && (step.fixed ? !isForeign : step.isMade && wasLeftIn(graph.lives[holder]!, step, live)))
    )
      return true;
    return (
      this.#wasSavedAs(live, node) || this.#isInOldClass(node) || (step?.initial === undefined && this.#isAdopted(live))
    );
  }

  #isAtHome(node: number, { parent, key }: Home): boolean {
    const { graph } = this;
    const holder = graph.holders[node]!;
    return (
      parent?.value === graph.lives[holder] &&
      key === (graph.kinds[holder] === "holder" ? 0 : [graph.keyAt(holder, graph.vias[node]!)].flat()[0])
    );
  }

  /** Whether the constructor of one of the bound later instances made an object, at any depth. */
  #isAdopted(live: object): boolean {
    const { graph, load } = this;
    for (; this.#adopted < load.bound; this.#adopted++) {
      const node = graph.order[this.#adopted]!;
      if (graph.kinds[node] !== "instance" || !this.isLater(node) || !recordedParts(graph.lives[node]!)) continue;
      for (const [part, isFresh] of ownPartsOf(graph.lives[node]!))
        if (isFresh) (this.#ownParts ??= new Set()).add(part);
    }
    return this.#ownParts?.has(live) === true;
  }

  /** Whether a node is in an instance of a class that says nothing of its wiring, as one that is described by hand. */
  #isInOldClass(inner: number): boolean {
    const { graph } = this;
    const node = graph.holders[graph.tops[inner]!]!;
    return graph.kinds[node] === "instance" && !graph.layoutOf(node).knowsWiring;
  }

  /** Whether this process saved an object as a node, in this machine or in another. */
  #wasSavedAs(live: object, node: number): boolean {
    return this.recall?.wasSavedAs(this.idOf(live), node, this.recall.saves) === true;
  }

  knowsClassOf(closure: number): boolean {
    return this.names.classesNamed((this.graph.heads[closure] as SavedSite).of[0]).length > 0;
  }

  capturesFor(closure: number): (readonly [number, unknown])[] {
    return this.#closures.choose(closure);
  }

  override valueOf(node: number, valueAt: (slot: number) => unknown): unknown {
    const kind = this.graph.kinds[node];
    if (kind === "value" || !this.names.code) return super.valueOf(node, valueAt);
    return kind === "named"
      ? this.#closures.named(node)
      : this.#closures.make(node, (each) => super.valueOf(each, (slot) => this.#closures.at(each, slot)));
  }

  keepHosts(node: number): void {
    const code = this.names.code as Code | undefined;
    (this.#hosts ??= code && new code.HostKeeper(this))?.keep(node);
  }

  afterWrites(): void {
    const { graph } = this;
    for (const { value, parent } of this.wiring.homes) {
      const node = graph.identity.find(value);
      if (node < 0 || !graph.has(node, BOUND) || graph.lives[node] !== value) continue;
      if (this.wiredOf(node) === value) DEMOTED.delete(value);
      else if (parent) DEMOTED.add(value);
    }
  }
}

/** Whether a home is a cell that its class puts other instances into, or is inside one. */
function isInVaryingCell(home: Home | undefined): boolean {
  for (let each = home; each; each = each.parent) if (isHolder(each.value) && fieldOf(each)?.varies) return true;
  return false;
}
