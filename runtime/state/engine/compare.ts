// Whether a live value has a saved state already.

import { bytesOf, type Binary, type Data } from "../../values/data.js";
import { readField } from "../description.js";
import { ABSENT, HOST, type View } from "./graph.js";
import { dataKeysOf, entriesOf, isAlike, isData, isReference } from "./kinds.js";
import { exactLayoutOf, layoutFor, selfOf, type Step, type Keys } from "./layout.js";
import type { Load } from "./load.js";
import { holdsBytes } from "./runs.js";

/** How deep values are compared before they are taken to differ. */
const MAX_COMPARED = 12;

/** With `isLoose`, an instance in plain data will be given its state, and so need not have it. */
export function holds(load: Load, node: number, live: unknown, isLoose = false, depth = 0): boolean {
  const { graph, owners } = load;
  if (!isReference(live) || !isAlike(graph, node, live) || depth > MAX_COMPARED) return false;
  const kind = graph.kinds[node]!;
  const start = graph.starts[node]!;
  const size = graph.sizes[node]!;
  if (depth > 0) {
    const known = graph.lives[node] ?? owners.wiredOf(node) ?? owners.constantOf(node);
    if (known && (known !== live || !isData(kind) || !owners.names.has(live))) return known === live;
    if (!known && owners.isTaken(live)) return false;
  }
  if (kind === "binary")
    return holdsBytes((graph.heads[node] as View).memory, (graph.heads[node] as View).at, bytesOf(live as Binary));
  if (kind === "date") return Object.is((live as Date).getTime(), graph.values[start]);
  if (kind === "instance" && depth === 0) return holdsFields(load, node, live);
  if (!isData(kind)) return isLoose;
  const keys = graph.keys[node];
  const held = kind === "object" ? dataKeysOf(live) : kind === "array" ? (live as unknown[]) : entriesOf(live, kind);
  if (held.length !== (kind === "array" ? graph.lengthOf(node) : size)) return false;
  if (keys && (dataKeysOf(live).length !== size || !hasAll(live, keys))) return false;
  for (let index = 0; index < size; index++)
    if (!hasValue(load, start + index, keys ? (live as Data)[keys[index]!] : held[index], isLoose, depth)) return false;
  return true;
}

function hasAll(object: object, keys: Keys): boolean {
  return keys.every((key) => Object.hasOwn(object, key!));
}

function holdsFields(load: Load, node: number, live: object): boolean {
  return !someField(load, node, live, (slot, value) => !hasValue(load, slot, value, false, 0));
}

function hasValue(load: Load, slot: number, live: unknown, isLoose: boolean, depth: number): boolean {
  const { refs, values } = load.graph;
  return refs[slot]! < 0
    ? Object.is(values[slot], live) || values[slot] === HOST
    : holds(load, refs[slot]!, live, isLoose, depth + 1);
}

/** Whether one of the saved fields of an instance passes a test, with what `live` has in it. */
function someField(
  load: Load,
  node: number,
  live: object,
  test: (slot: number, value: unknown, step: Step) => boolean,
): boolean {
  const { graph } = load;
  const form = graph.types[node]?.form;
  const layout = layoutFor(live, form?.kind === "state" ? form.options : undefined);
  load.reader.layOut(node, layout, live);
  const self = selfOf(live, layout);
  const start = graph.starts[node]!;
  return layout.steps.some(
    (step, index) =>
      step.role !== "presence" &&
      graph.values[start + index] !== ABSENT &&
      test(start + index, readField(self, step), step),
  );
}

/** Whether a `readonly` scalar of an instance differs from the saved one. It is then another object than the one that was saved. */
export function hasOtherConstants(load: Load, node: number, live: object): boolean {
  const layout = exactLayoutOf(live);
  return layout?.hasConstant !== false && isAlike(load.graph, node, live) && differsInConstants(load, node, live);
}

function differsInConstants(load: Load, node: number, live: object): boolean {
  const { values } = load.graph;
  return someField(
    load,
    node,
    live,
    (slot, value, { field }) => field.constant === true && !isSameScalar(values[slot], value),
  );
}

/** A float is rounded when it is saved, and a number may have become a bigint. */
function isSameScalar(saved: unknown, live: unknown): boolean {
  return (
    Object.is(saved, live) ||
    (saved === Math.fround(Number(live)) && typeof live === "number") ||
    (typeof live === "bigint" && saved === Number(live))
  );
}

/** Whether a frozen object would have to be written to. */
export function needsWrite(load: Load, node: number, live: object, depth = 0): boolean {
  if (!Object.isFrozen(live)) return false;
  const { graph } = load;
  if (graph.kinds[node] !== "instance") return isData(graph.kinds[node]) && !holds(load, node, live, true);
  return someField(load, node, live, (slot, value, { get, type }) => {
    const inner = graph.refs[slot]!;
    if (get ?? type.form.kind === "converted") return false;
    if (inner < 0) return !isSameScalar(graph.values[slot], value) && graph.values[slot] !== HOST;
    return (
      !isReference(value) ||
      !isAlike(graph, inner, value) ||
      (depth < MAX_COMPARED && needsWrite(load, inner, value, depth + 1))
    );
  });
}
