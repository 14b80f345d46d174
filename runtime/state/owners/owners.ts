// Whose is it? The one rule by which a load decides whether a live object takes a saved state. docs/save-states/README.md has it in words.
// This is all that a snapshot or a payload can know. A save file knows more, which `Machine` adds.
//
// A live object is *taken* once some node has it. It is the *program's* where `Names` has it, and *handed in* where the host may have
// put it there. A *last resort* is one that is written only if no other can be made. *Twins* are two nodes of a payload that are taken to
// have been one object.

import { fromText } from "../../values/classes.js";
import { haveSameContents } from "../../values/contents.js";
import type { Data } from "../../values/data.js";
import type { Description } from "../description.js";
import { refuse } from "../invalid-error.js";
import { hasOtherConstants, holds, needsWrite } from "./compare.js";
import { takesValue } from "../engine/data.js";
import { FOREIGN, KEPT, NAMED, SHARED, VARIES, WIRED, type Graph } from "../engine/graph.js";
import { considerHanded, hasUnsaved } from "./handed.js";
import { UNKNOWN } from "../engine/identity.js";
import { isAlike, isData, isReference, takesData } from "../engine/kinds.js";
import { exactLayoutOf, type ClassHead, type Layout, type Step } from "../engine/layout.js";
import type { Load, Ownership } from "../engine/load.js";
import { makerOf } from "../engine/make.js";
import { Names } from "./names.js";
import { equalConstant, isBorrowed, isConstant, isWritten } from "./programs.js";
import { keptConstant, movedConstant, recalledConstant } from "./programs.js";
import { dataOf } from "./reach.js";
import type { Recall } from "./recall.js";

export class Owners implements Ownership {
  readonly names = new Names();
  readonly graph: Graph;
  readonly knowsSharing: boolean;
  #lastResorts: Map<number, object> | undefined;
  /** For a live object that has lost its place, the node that has that. */
  #passed: Map<object, number> | undefined;
  recall: Recall | undefined;
  /** The flags of a node for which the save itself says which object it is. */
  readonly #known: number;
  /** One object is asked about several times in a row. */
  #lastObject: object = this;
  #lastId = 0;
  #isExtensible: boolean | undefined;

  constructor(
    readonly load: Load,
    knowsSharing: boolean,
    recall?: Recall,
  ) {
    this.graph = load.graph;
    this.knowsSharing = knowsSharing;
    this.recall = recall;
    this.#known = knowsSharing ? NAMED | WIRED : NAMED;
  }

  /** 0 for an object that has none yet, and so is neither taken nor saved. */
  protected idOf(object: object): number {
    this.#lookAt(object);
    return (this.#lastId ||= this.graph.identity.knownIdOf(object));
  }

  isExtensible(object: object): boolean {
    this.#lookAt(object);
    return (this.#isExtensible ??= Object.isExtensible(object));
  }

  protected isFrozen(object: object): boolean {
    return !this.isExtensible(object) && Object.isFrozen(object);
  }

  #lookAt(object: object): void {
    if (object === this.#lastObject) return;
    this.#lastObject = object;
    this.#lastId = 0;
    this.#isExtensible = undefined;
  }

  take(object: object, node: number): void {
    const { identity } = this.graph;
    identity.take(this.idOf(object) || identity.idOf(object), node);
  }

  isTaken(object: object): boolean {
    return this.graph.identity.nodeOf(this.idOf(object)) >= 0;
  }

  isTakenByOther(object: object, node: number): boolean {
    return this.isTaken(object) && this.graph.identity.nodeOf(this.idOf(object)) !== node;
  }

  isSettled(node: number, holder: number, step: Step | undefined): boolean {
    const isHome = holder >= 0 && this.graph.has(holder, WIRED) && (!step || step.fixed || step.isMade);
    if (isHome) this.graph.mark(node, WIRED);
    return isHome || step?.fixed === true;
  }

  takeLike(node: number, step: Step | undefined, live: unknown): Layout | undefined {
    const { graph, recall } = this;
    if (typeof live !== "object" || live === null || graph.flags[node]! & this.#known) return undefined;
    const head = graph.heads[node] as ClassHead;
    const { sameAs } = head;
    const layout = sameAs && sameAs.prototype === Object.getPrototypeOf(live) ? sameAs : likeLayoutOf(live, head);
    if (layout === undefined || layout.hasConstant) return undefined;
    const holder = graph.holders[node]!;
    if (step ? step.isForeign : graph.has(holder, FOREIGN)) return undefined;
    const id = graph.identity.idOf(live);
    const isAnother = recall !== undefined && recall.savedAnother(id, node);
    if (isAnother || this.load.hasRemovable || !this.knowsSharing) {
      const outer = step ?? (graph.kinds[holder] === "closure" ? undefined : graph.stepOf(graph.tops[holder]!));
      if (this.#mayBeOthers(node, outer, live, isAnother)) return undefined;
    }
    return this.#takeFree(live, id, node, true) ? layout : undefined;
  }

  /** Whether an instance in a field, or in that field's data, may be the host's or the program's. With `isAnother`, it is not the saved one. */
  #mayBeOthers(node: number, step: Step | undefined, live: object, isAnother: boolean): boolean {
    if (step?.field.removable === true || (isAnother && step?.handed !== false)) return true;
    if (this.knowsSharing) return false;
    return (
      step?.field.borrowed !== undefined ||
      ((Boolean(step?.handed) || this.graph.has(node, VARIES)) && this.names.has(live))
    );
  }

  takeOwnList(node: number, holder: number, step: Step, live: unknown): boolean {
    const { graph } = this;
    return (
      (graph.flags[node]! & (this.#known | SHARED)) === 0 &&
      graph.heads[node] === undefined &&
      Array.isArray(live) &&
      (this.knowsSharing ? step.fixed || step.initial!(graph.lives[holder]!) === live : graph.has(holder, WIRED)) &&
      this.#takeFree(live, graph.identity.idOf(live), node, step.fixed)
    );
  }

  /**
   * Takes an object that no other node has, that can be written to, and that is neither the program's nor wiring. To learn the program's
   * constants takes longer than a small load. So a snapshot skips that where it `isSure` that `mayWrite` would allow even one of those.
   */
  #takeFree(live: object, id: number, node: number, isSure: boolean): boolean {
    return (
      Object.isExtensible(live) &&
      ((isSure && !this.knowsSharing) || !this.names.has(live)) &&
      this.graph.identity.claim(id, node) === UNKNOWN
    );
  }

  objectFor(node: number): object | number | undefined {
    const { graph } = this;
    const kind = graph.kinds[node];
    const first = graph.olds[node];
    // A save file writes no plain data but that which it knows to be the machine's.
    if (kind === "instance" || (isData(kind) && (!this.knowsSharing || this.load.hasRemovable)))
      considerHanded(this.load, node);
    const old = graph.olds[node];
    const twin = this.#twinOf(node, old);
    if (twin !== undefined) return twin;
    const found = isData(kind) ? this.#dataFor(node, old) : this.#instanceFor(node, old);
    if (found !== first) this.#notePassed(node, first);
    return found;
  }

  /** Where a save does not say what was one object: the node that has the same state, and in whose place the same live object is. */
  #twinOf(node: number, live: unknown): number | undefined {
    if (this.knowsSharing || !isReference(live)) return undefined;
    const { kinds, sources, identity } = this.graph;
    const isTwin = (other = -1): boolean =>
      other >= 0 &&
      other !== node &&
      kinds[other] === kinds[node] &&
      !this.recall?.wereApart(node, other) &&
      haveSameContents(sources[other], sources[node]);
    const [taker, passer] = [identity.nodeOf(this.idOf(live)), this.#passed?.get(live)];
    return isTwin(taker) ? taker : isTwin(passer) ? passer : undefined;
  }

  #notePassed(node: number, live: unknown): void {
    if (!this.knowsSharing && !this.recall?.parts?.isExact && isReference(live))
      (this.#passed ??= new Map()).set(live, node);
  }

  #instanceFor(node: number, old: unknown): object | undefined {
    const { graph, load } = this;
    const isInstance = graph.kinds[node] === "instance";
    const isKnown = graph.has(node, NAMED | WIRED);
    const constant = isKnown ? this.constantOf(node) : undefined;
    if (constant && isAlike(graph, node, constant) && !this.isTaken(constant))
      return (!this.knowsSharing && keptConstant(load, node, constant)) || constant;
    const found = (isKnown ? this.wiredOf(node) : undefined) ?? (this.mayReuse(node) ? (old as object) : undefined);
    if (!found)
      return isInstance && isReference(old) && !this.knowsSharing ? equalConstant(load, node, old) : undefined;
    if (!isInstance) return found;
    const step = graph.stepOf(node);
    // The root's constructor was given another object than the saved one, such as another cartridge.
    if (graph.holders[node] === 0 && step?.origin === "given" && hasOtherConstants(load, node, found)) return undefined;
    // Where the class swaps instances, one with other constants may well be the program's.
    const isSwapped = graph.has(node, VARIES) && !step?.isMade && found !== this.wiredOf(node);
    const isAnother = isSwapped && hasOtherConstants(load, node, found) && !hasUnsaved(found, this.knowsSharing);
    if (!isAnother && (this.isExtensible(found) || !needsWrite(load, node, found))) return found;
    this.noteLastResort(node, found);
    return undefined;
  }

  #dataFor(node: number, old: unknown): object | undefined {
    const { graph, load, names } = this;
    const { form } = graph.types[node]!;
    const isKnown = graph.has(node, NAMED | WIRED);
    const home = isKnown ? this.wiredOf(node) : undefined;
    const kept =
      isKnown &&
      (keptConstant(load, node, this.constantOf(node)) ?? keptConstant(load, node, home) ?? movedConstant(load, node));
    if (kept) return kept;
    const isImmutable = (form as { immutable?: boolean }).immutable === true;
    const isAtHome = home !== undefined && takesData(graph, node, home) && !names.has(home);
    if (!isAtHome && !takesData(graph, node, old)) return undefined;
    const live = old as object;
    const found = isAtHome
      ? home
      : !this.isTaken(live) && !graph.has(node, FOREIGN) && this.mayWrite(node, live, graph.stepOf(node))
        ? live
        : undefined;
    if (found) {
      if ((!isImmutable && !this.isFrozen(found)) || holds(load, node, found, true)) return found;
      if (!graph.has(node, SHARED)) (load.keepable ??= new Map()).set(node, found);
      return undefined;
    }
    // Data that must not be written can still stay in its place, if it has the saved state already.
    if (!holds(load, node, live, isImmutable) || this.isTaken(live) || this.isWiring(live)) return undefined;
    if (!names.has(live)) return live;
    if (this.knowsSharing || (this.recall?.parts?.isExact && this.recall.savedAnother(this.idOf(live), node)))
      return undefined;
    graph.mark(node, KEPT);
    return live;
  }

  mayReuse(node: number): boolean {
    const { graph } = this;
    const live = graph.olds[node];
    return (
      isReference(live) &&
      !graph.has(node, FOREIGN) &&
      isAlike(graph, node, live) &&
      !this.isTaken(live) &&
      this.mayWrite(node, live, graph.stepOf(node))
    );
  }

  /** The same for one that is free, and of the right kind. */
  protected mayWrite(node: number, live: object, step: Step | undefined): boolean {
    const { graph } = this;
    const kind = graph.kinds[node];
    const holder = graph.holders[node]!;
    const isShared = step
      ? step.origin === "shared" && !step.fixed && !isWritten(this.load, step)
      : graph.has(holder, FOREIGN);
    if (kind === "holder" || (step?.fixed && step.isMade)) return true;
    if (kind === "instance")
      return !(
        isConstant(this.load, node, live) ||
        (this.names.has(live) && (isShared || hasOtherConstants(this.load, node, live)))
      );
    const isOthers =
      isShared ||
      isBorrowed(this.load, node, live) ||
      (step?.fixed
        ? isConstant(this.load, node, live)
        : this.names.has(live) || (kind === "binary" && isConstant(this.load, node, live)));
    if (isOthers) graph.mark(node, FOREIGN);
    return !isOthers;
  }

  noteLastResort(node: number, live: object): void {
    (this.#lastResorts ??= new Map()).set(node, live);
  }

  lastResort(node: number): object | undefined {
    const object = this.#lastResorts?.get(node);
    return object && (this.wiredOf(node) === object || !this.isTaken(object)) ? object : undefined;
  }

  isLastResort(node: number): boolean {
    return this.#lastResorts?.get(node) === this.graph.lives[node];
  }

  valueOf(node: number, valueAt: (slot: number) => unknown): unknown {
    const { graph } = this;
    const start = graph.starts[node]!;
    if (graph.kinds[node] === "holder")
      return (graph.lives[node] = makerOf(graph, node)!.fromSavedValue!(valueAt(start) as never) as object);
    const [name, text] = graph.valuesOf(node) as string[];
    const loaded =
      (fromText(name!, text!, true) as Data | undefined) ?? refuse("the file is corrupt: a value has a wrong text");
    // A pattern that a constructor left, and that the source has changed since, stays as today's code has it.
    const wired = this.wiredOf(node);
    if (wired) takesValue(this.load, wired, loaded, true);
    return (graph.lives[node] = wired ?? loaded);
  }

  classesNamed(name: string): readonly Description[] {
    return this.names.classesNamed(name);
  }

  wiredOf(_node: number): object | undefined {
    return undefined;
  }

  constantOf(node: number): object | undefined {
    return recalledConstant(this.load, node);
  }

  isWiring(_live: object): boolean {
    return false;
  }

  reachable(): Set<object> {
    return dataOf(this.load.root);
  }

  /** A tree has no way back, so each holder of an object comes after it. */
  isOwner(_node: number, _inner: number): boolean {
    return true;
  }
}

/** The layout of an instance that is of just the class that a save names. */
function likeLayoutOf(live: object, { names }: ClassHead): Layout | undefined {
  const layout = exactLayoutOf(live);
  return layout?.description.name === names[names.length - 1] ? layout : undefined;
}
