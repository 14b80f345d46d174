// The part of the rule that is about what the host has handed in: whether the live one may be the one that was saved.
import { readField, subjectOf } from "../description.js";
import { isOwnPart } from "../machine/marks.js";
import { hasOtherConstants } from "./compare.js";
import { FOREIGN, type Graph } from "../engine/graph.js";
import { isAlike, isData, isReference, kindOf, layoutOfLive } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";

/** Whether a node is what the host swaps. A collection of such things stays the machine's. */
export function isRemovable({ steps, kinds, tops }: Graph, node: number): boolean {
  const top = tops[node]!;
  return steps[top]?.field.removable === true && (top !== node || kinds[node] === "object" || !isData(kinds[node]));
}

/** Nothing says where a captured value came from, so that may have come through a parameter too. */
export function mayBeHanded({ steps, kinds, holders, tops }: Graph, node: number): boolean {
  const top = tops[node]!;
  const step = steps[top];
  return step ? step.handed !== false && (top !== node || !step.fixed) : kinds[holders[top]!] === "closure";
}

/** Where the live value in a node's place was handed in, and is not the one that was saved: puts that one there, or marks it as foreign. */
export function considerHanded(load: Load, node: number): void {
  const { graph, owners } = load;
  const { recall } = owners;
  const top = graph.tops[node]!;
  const step = graph.steps[top];
  const kind = graph.kinds[node];
  // The bytes of wiring go into the binary that is in its place, if that is pinned.
  if (!mayBeHanded(graph, node) || (kind !== "binary" && owners.wiredOf(node))) return;

  const old = isReference(graph.olds[node]) ? graph.olds[node] : undefined;
  const isKnown = recall?.knows(node) === true;
  const mustBeIt = isRemovable(graph, node);
  if (old && isKnown && recall.wasSavedAs(graph.identity.idOf(old), node)) return;
  if (isData(kind) && !mustBeIt && (owners.knowsSharing || step?.handed === "unsure")) return;
  const isOwn = (): boolean => step !== undefined && isOwnPart(graph.lives[graph.holders[top]!]!, step, old);
  // Plain data that came through a parameter may be a constant.
  const isOthers = mustBeIt || (old && top === node && step?.handed === "data" && isData(kind) && !isOwn());
  if (!isKnown && !isOthers && !(old && step && kind === "instance" && hasOtherConstants(load, node, old))) return;

  const found = isKnown && (mustBeIt || !isData(kind)) ? recall.savedAs(node, mustBeIt || old !== undefined) : [];
  const saved = found.find((each) => isAlike(graph, node, each) && !owners.isTaken(each));
  if (saved) return void (graph.olds[node] = saved);
  if (!isOthers && (!old || (!step?.isForeign && isOwn()))) return;
  if (!isOthers && kind === "instance" && owners.mayReuse(node)) {
    // Nothing tells whether the class made it, and set it up with what a new one would lack.
    const mayBeMachines = step?.handed === "unsure" || (step?.handed === "maybe" && top === node);
    if (mayBeMachines && hasUnsaved(old!, owners.knowsSharing) && !hasOtherConstants(load, node, old!)) return;
    if (top !== node || step?.handed !== true) owners.noteLastResort(node, old!);
  }
  graph.mark(node, FOREIGN);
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
