// The part of the rule that is about what the host has handed in: whether the live one may be the one that was saved.
import { isBuffer } from "../../values/classes.js";
import { isObject } from "../../values/data.js";
import { readField, subjectOf } from "../description.js";
import { wasLeftIn } from "../machine/own-parts.js";
import { hasOtherConstants } from "./compare.js";
import { FOREIGN, type Graph } from "../engine/graph.js";
import { isAlike, isData, isReference, kindOf, layoutOfLive } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";

/** Whether a node is what the host swaps. A collection of such things stays the machine's. */
function isRemovable(graph: Graph, node: number): boolean {
  const [top, kind] = [graph.tops[node]!, graph.kinds[node]];
  return graph.stepOf(top)?.field.removable === true && (top !== node || kind === "object" || !isData(kind));
}

/** Nothing says where a captured value came from, so that may have come through a parameter too. */
function mayBeHanded(graph: Graph, node: number): boolean {
  const top = graph.tops[node]!;
  const step = graph.stepOf(top);
  return step ? step.handed !== false && (top !== node || !step.fixed) : graph.kinds[graph.holders[top]!] === "closure";
}

/**
 * Whether a live object was given to the constructor of another instance than the saved one, which takes its state because none can be
 * made. It has to stay where that instance has something unsaved that may depend on it, and so does a window on a larger buffer.
 */
function isGivenToAnother({ graph, owners }: Load, node: number, old: object | undefined): boolean {
  const holder = graph.holders[node]!;
  if (graph.stepOf(node)?.origin !== "given" || !owners.isLastResort(holder)) return false;
  const isWindow = ArrayBuffer.isView(old) && !isBuffer(old) && old.byteLength < old.buffer.byteLength;
  return !isWindow && !hasUnsaved(graph.lives[holder]!, owners.knowsSharing);
}

/** Where the live value in a node's place was handed in, and is not the one that was saved: puts that one there, or marks it as foreign. */
export function considerHanded(load: Load, node: number): void {
  const { graph, owners } = load;
  const old = isReference(graph.olds[node]) ? graph.olds[node] : undefined;
  const mustBeIt = isRemovable(graph, node);
  if (!(mayBeHanded(graph, node) || isGivenToAnother(load, node, old)) || !isAnother(load, node, old, mustBeIt)) return;
  const saved = savedOne(load, node, old !== undefined, mustBeIt);
  if (saved) graph.olds[node] = saved;
  else if (mustBeIt) graph.mark(node, FOREIGN);
  else if (old && !isOwn(graph, node, old)) {
    const { handed } = graph.stepOf(graph.tops[node]!) ?? {};
    const isInField = graph.tops[node] === node;
    if (graph.kinds[node] === "instance" && !(isInField && handed === true) && owners.mayReuse(node)) {
      // The class may have made this instance and set it up in a way that no save holds. A new one would lack that.
      const isSetUp = isInField && handed === "maybe" && hasUnsaved(old, owners.knowsSharing);
      if (isSetUp && !hasOtherConstants(load, node, old)) return;
      owners.noteLastResort(node, old);
    }
    graph.mark(node, FOREIGN);
  }
}

/** Whether a place that takes what the host hands in is taken to have another object than the saved one. With `mustBeIt`, any doubt is enough. */
function isAnother(load: Load, node: number, old: object | undefined, mustBeIt: boolean): boolean {
  const { graph, owners } = load;
  const kind = graph.kinds[node];
  const step = graph.stepOf(graph.tops[node]!);
  const isKnown = owners.recall?.knows(node) === true;
  // Wiring is always its own object. A binary is still asked about, since a pinned field takes the bytes into whichever one it has.
  if (kind !== "binary" && owners.wiredOf(node)) return false;
  if (old && isKnown && owners.recall.wasSavedAs(graph.identity.knownIdOf(old), node)) return false;
  if (mustBeIt) return true;
  if (isData(kind)) {
    // Plain data that came through a parameter may be a constant.
    const mayBeConstant = step?.handed === "data" && graph.tops[node] === node;
    return !owners.knowsSharing && step?.handed !== "unsure" && (isKnown || mayBeConstant);
  }
  if (!old || kind !== "instance") return isKnown;
  if (step?.handed === "unsure" && kindOf(old) === kind && hasUnsaved(old, owners.knowsSharing)) return false;
  return isKnown || (step !== undefined && hasOtherConstants(load, node, old));
}

/** The object that this process saved as a node, if it can be put back. Plain data has no identity that is worth that. */
function savedOne({ graph, owners }: Load, node: number, isReplaced: boolean, mustBeIt: boolean): object | undefined {
  if (!owners.recall?.knows(node) || (isData(graph.kinds[node]) && !mustBeIt)) return undefined;
  const top = graph.tops[node]!;
  const around = top === node ? undefined : graph.olds[graph.holders[node]!];
  // To look through the whole machine takes as long as the load. What the class itself moves mostly stays in its collection.
  const among = graph.stepOf(top)?.handed === "unsure" ? around : (mustBeIt || isReplaced) && "all";
  const isFree = (each: object): boolean => isAlike(graph, node, each) && !owners.isTaken(each);
  return owners.recall.savedAs(node, among === "all" || isObject(among) ? among : undefined, isFree);
}

/** Whether the constructor of the instance that has a node's place made an object for that field. */
function isOwn(graph: Graph, node: number, live: object): boolean {
  const top = graph.tops[node]!;
  const step = graph.stepOf(top);
  return (
    step !== undefined &&
    (!step.isForeign || step.handed === "data") &&
    wasLeftIn(graph.lives[graph.holders[top]!]!, step, live)
  );
}

/** Whether an instance, or a part that it has for good, has what a save does not hold. */
export function hasUnsaved(instance: object, holdsFunctions: boolean): boolean {
  const { description, byName, fields } = layoutOfLive(instance);
  if (description.levels.some(({ graph, omitted }) => !graph || omitted?.some((name) => !byName.has(name))))
    return true;
  return fields.some((step) => {
    const isPart = step.fixed && step.isMade;
    const value = isPart || step.role === "code" ? readField(subjectOf(instance), step) : undefined;
    if (typeof value === "function") return !holdsFunctions;
    return isReference(value) && kindOf(value) === "instance" && hasUnsaved(value, holdsFunctions);
  });
}
