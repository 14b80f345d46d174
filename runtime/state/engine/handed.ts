// The part of the rule that is about what the host has handed in: whether the live one may be the one that was saved.

import { isOwnPart } from "../machine/marks.js";
import { hasOtherConstants } from "./compare.js";
import { FOREIGN, type Graph } from "./graph.js";
import { isAlike, isData, isReference } from "./kinds.js";
import type { Step } from "./layout.js";
import type { Load, Ownership } from "./load.js";
import { MAX_PART_DEPTH, type Handed } from "./remembered.js";

export interface Remembering extends Ownership {
  readonly load: Load;
  /** Whether this process remembers which objects of this machine it saved. */
  readonly knowsSaves: boolean;
  /** Whether this process saved another object of this machine as that node. */
  savedAnother(node: number, live: object): boolean;
  /** That object, if the machine still has it. */
  savedOne(node: number): object | undefined;
  /** Notes a live object that may take a node's state after all, if none can be made for it. */
  noteLastResort(node: number, live: object): void;
}

export class HandedIn {
  private readonly graph: Graph;
  readonly #recall: () => Handed | undefined;
  #handed: Handed | undefined | null = null;
  /** The last data of which nothing is remembered, so that none of its elements can be told from the saved one. */
  #unhanded = -1;

  constructor(
    private readonly owners: Remembering,
    recall: () => Handed | undefined,
  ) {
    this.graph = owners.load.graph;
    this.#recall = recall;
  }

  /** Whether an element of some data is sure not to be another than the one that was saved. */
  isLikeInData(node: number, live: object): boolean {
    if (this.owners.knowsSharing) return !this.owners.knowsSaves || !this.owners.savedAnother(node, live);
    const { graph } = this;
    const holder = graph.holders[node]!;
    if (graph.has(holder, FOREIGN)) return false;
    if (holder === this.#unhanded) return true;
    this.consider(node);
    return !graph.has(node, FOREIGN) && graph.olds[node] === live;
  }

  /** The node that stands in the field itself. */
  #topOf(node: number): number {
    const { steps, kinds, holders } = this.graph;
    let top = node;
    for (let depth = 0; !steps[top] && depth < MAX_PART_DEPTH && isData(kinds[holders[top]!]); depth++)
      top = holders[top]!;
    return top;
  }

  /** Whether a node is what the host swaps. A collection of such things stays the machine's. */
  isRemovable(node: number): boolean {
    const { steps, kinds } = this.graph;
    const top = this.#topOf(node);
    return steps[top]?.field.removable === true && (top !== node || kinds[node] === "object" || !isData(kinds[node]));
  }

  consider(node: number): void {
    const { graph } = this;
    const top = this.#topOf(node);
    const step = graph.steps[top];
    if (!step && graph.kinds[graph.holders[top]!] === "closure") return this.#considerCaptured(node);
    if (!step?.handed || (top === node && step.fixed) || this.owners.wiredOf(node)) return;
    if (this.#handed === null) this.#handed = this.#recall();
    const old = graph.olds[node];
    if (this.isRemovable(node)) return this.#findVery(node, top, step);
    if (this.owners.knowsSharing && isData(graph.kinds[node])) return;
    // Plain data that came through a parameter may be a constant, unless it is known to be what was saved.
    if (
      top === node &&
      step.handed === "data" &&
      isData(graph.kinds[node]) &&
      isReference(old) &&
      !this.#isKnownIn(node, step, old)
    )
      return graph.mark(node, FOREIGN);
    const hasOther =
      graph.kinds[node] === "instance" && isReference(old) && hasOtherConstants(this.owners.load, node, old);
    if (hasOther || this.#handed || this.owners.knowsSaves) this.#findSaved(node, top, step, hasOther);
  }

  /** Nothing says where a captured value came from, so it may have come through a parameter. */
  #considerCaptured(node: number): void {
    const { graph, owners } = this;
    const old = graph.olds[node];
    if (!isReference(old) || isData(graph.kinds[node]) || owners.wiredOf(node) || !owners.savedAnother(node, old))
      return;
    const saved = owners.savedOne(node);
    if (this.#isFreeFor(node, saved)) return void (graph.olds[node] = saved);
    if (graph.kinds[node] === "instance" && owners.mayReuse(node)) owners.noteLastResort(node, old);
    graph.mark(node, FOREIGN);
  }

  /** Leaves in a node's place only the very object that this process saved there. */
  #findVery(node: number, top: number, step: Step): void {
    const { graph } = this;
    const old = graph.olds[node];
    const had = this.#handed?.get(graph.lives[graph.holders[top]!]!)?.get(step.name);
    const saved = this.owners.knowsSaves
      ? [this.owners.savedOne(node), ...(top === node ? (had?.values ?? []) : []).map((each) => each.deref())]
      : top === node
        ? (had?.values ?? []).map((each) => each.deref())
        : [isReference(old) && had?.parts?.has(old) ? old : undefined];
    const free = saved.filter((each) => this.#isFreeFor(node, each));
    graph.olds[node] = free.includes(old as object) ? old : (free[0] ?? old);
    if (free.length === 0) graph.mark(node, FOREIGN);
  }

  #isFreeFor(node: number, saved: object | undefined): boolean {
    return saved !== undefined && isAlike(this.graph, node, saved) && !this.owners.isTaken(saved);
  }

  #isKnownIn(node: number, step: Step, value: object): boolean {
    const owner = this.graph.lives[this.graph.holders[node]!]!;
    const had = this.#handed?.get(owner)?.get(step.name);
    return isOwnPart(owner, step, value) || had?.values.some((each) => each.deref() === value) === true;
  }

  #findSaved(node: number, top: number, step: Step, hasOther: boolean): void {
    const { graph } = this;
    const old = graph.olds[node];
    const owner = graph.lives[graph.holders[top]!]!;
    const had = this.#handed?.get(owner)?.get(step.name);
    const refs = top === node ? had?.values.map((each) => each.deref()) : undefined;
    if (top !== node && !had?.parts) this.#unhanded = graph.holders[node]!;
    const isAnother = isReference(old)
      ? refs
        ? !refs.includes(old)
        : hasOther || had?.parts?.has(old) === false || this.owners.savedAnother(node, old)
      : refs !== undefined;
    if (!isAnother) return;
    let saved: object | undefined;
    // Plain data has no identity worth bringing back.
    for (const each of isData(graph.kinds[node]) ? [] : (refs ?? [this.owners.savedOne(node)]))
      if (this.#isFreeFor(node, each)) saved ??= each;
    if (saved) return void (graph.olds[node] = saved);
    if (!isReference(old) || (!step.isForeign && isOwnPart(owner, step, old))) return;
    if ((top !== node || step.handed === "maybe") && graph.kinds[node] === "instance" && this.owners.mayReuse(node))
      this.owners.noteLastResort(node, old);
    graph.mark(node, FOREIGN);
  }
}
