// The part of the rule that is about the program's own objects: a load points at them, and never writes them.

import { isObject } from "../../values/data.js";
import { refuse } from "../invalid-error.js";
import { wasLeftIn } from "../machine/own-parts.js";
import { holds } from "./compare.js";
import { KEPT, NAMED, VARIES, VARIES_GIVEN, VARIES_SHARED, WIRED } from "../engine/graph.js";
import { isAlike, isReference, takesData } from "../engine/kinds.js";
import type { Step } from "../engine/layout.js";
import type { Load } from "../engine/load.js";

/**
 * Whether the live value in a node's place is the program's, and the save may have had another there. A module may also hold a part of
 * the machine, so it is not enough that `Names` has it.
 */
export function isConstant(load: Load, node: number, live: object): boolean {
  const { graph, owners } = load;
  const top = graph.tops[node]!;
  const step = graph.stepOf(top);
  if (step?.field.borrowed && isBorrowed(load, node, live)) return true;
  const varies = graph.has(node, VARIES_SHARED)
    ? "shared"
    : graph.has(node, VARIES_GIVEN)
      ? "given"
      : graph.has(node, VARIES);
  // Code outside the class may have put it into a field, or among a field's elements.
  if (!varies && (!step?.handed || (top === node && step.fixed))) return false;
  if (!owners.names.isConstant(live, varies)) return false;
  // A file would have named this buffer, had it been the saved one. What a cell holds passes for wiring whenever it came there.
  const wired = varies && graph.kinds[node] === "binary" && owners.names.has(live) ? undefined : owners.wiredOf(node);
  if (isSameThing(wired ?? owners.constantOf(node), live)) return false;
  return Boolean(varies) || !wasLeftIn(graph.lives[graph.holders[top]!]!, step!, live);
}

/** Whether it is what a constructor took from a module, and is not known to be what was saved. */
export function isBorrowed({ graph, owners }: Load, node: number, live: object): boolean {
  const { holders, lives, tops, identity } = graph;
  const top = tops[node]!;
  const step = graph.stepOf(top);
  const borrowed = step?.field.borrowed;
  if (borrowed === undefined || top !== (borrowed === "itself" ? node : holders[node])) return false;
  const { recall } = owners;
  const isSaved = owners.wiredOf(node) === live || recall?.wasSavedAs(identity.idOf(live), node, recall.saves);
  return !isSaved && wasLeftIn(lives[holders[top]!]!, step!, live);
}

/** Whether a field's instance is taken for no constant because its class changes it. That counts only where nothing tells what was saved. */
export function isWritten({ owners }: Load, { field }: Step): boolean {
  return field.written === true && !owners.knowsSharing && owners.recall === undefined;
}

/** A constant that has a node's state already. */
export function keptConstant(load: Load, node: number, value: unknown): object | undefined {
  const { graph, owners } = load;
  if (!takesData(graph, node, value) || !owners.names.has(value) || !holds(load, node, value)) return undefined;
  graph.mark(node, KEPT);
  return value;
}

/** The constant that this process took a part of a snapshot or of a payload from. */
export function recalledConstant(load: Load, node: number): object | undefined {
  const { graph, owners } = load;
  const { recall } = owners;
  const object = graph.has(node, NAMED) ? recall?.parts?.constantOf?.(graph.sources[node]) : undefined;
  const old = graph.olds[node];
  if (!object || isSameThing(object, old) || (recall!.parts!.isExact && recall!.own.length > 0)) return object;
  // Another machine keeps a part of its own, and does not write one of the program's that it did not have.
  const isFree = !isReference(old) || owners.names.has(old);
  return recall!.parts!.isExact && isFree && holds(load, node, object) ? object : undefined;
}

/** A snapshot has no names, so one of the program's instances is found by its state. */
export function equalConstant(load: Load, node: number, old: object): object | undefined {
  const { graph, owners } = load;
  if (!isAlike(graph, node, old) || !(owners.names.has(old) || isBorrowed(load, node, old))) return undefined;
  const hasState = (each: object): boolean => isObject(each) && holds(load, node, each);
  const found = hasState(old) ? old : [...owners.names.values()].find(hasState);
  if (found) graph.mark(node, KEPT);
  return found;
}

/** A constant that has another name or another index by now is found by its contents. */
export function movedConstant(load: Load, node: number): object | undefined {
  const { graph, owners } = load;
  if (!graph.has(node, NAMED) || graph.has(node, WIRED)) return undefined;
  const found =
    owners.unsavedConstants?.(node).filter((each) => takesData(graph, node, each) && holds(load, node, each)) ?? [];
  if (found.length > 1 && !owners.constantOf(node))
    refuse(
      "the save has a constant here that the class no longer names, and several have its contents: say which in `renamed`",
    );
  return found.length === 1 ? keptConstant(load, node, found[0]) : undefined;
}

/** Two views of just the same bytes are as good as one. */
function isSameThing(a: unknown, b: unknown): boolean {
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b)) return a === b;
  return a.buffer === b.buffer && a.byteOffset === b.byteOffset && a.byteLength === b.byteLength;
}
