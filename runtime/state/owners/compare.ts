// Whether a live value has a saved state already.

import { bytesOf, type Binary, type Data } from "../../values/data.js";
import { readField } from "../description.js";
import { ABSENT, HOST, SHARED, type View } from "../engine/graph.js";
import { dataKeysOf, entriesOf, isAlike, isData, isReference } from "../engine/kinds.js";
import { exactLayoutOf, layoutFor, selfOf, type Step } from "../engine/layout.js";
import type { Load } from "../engine/load.js";
import { holdsBytes } from "../memory/runs.js";

/** A comparison of more nodes is remembered, since each of those is asked about again in its turn. */
const MANY = 32;

/** A node and a live value that are yet to be compared, and the two that they are in. */
interface Pair {
  readonly node: number;
  readonly live: unknown;
  readonly parent: Pair | undefined;
}

/** With `isLoose`, an instance in plain data will be given its state, and so need not have it. */
export function holds(load: Load, node: number, live: unknown, isLoose = false): boolean {
  const pairs: Pair[] = [{ node, live, parent: undefined }];
  const keyOf = (pair: Pair): number => 2 * pair.node + Number(isLoose);
  const remember = (pair: Pair, isSame: boolean): void =>
    void (isData(load.graph.kinds[pair.node]) && (load.compared ??= new Map()).set(keyOf(pair), [pair.live, isSame]));
  const compared: Pair[] = [];
  let met: Map<number, unknown> | undefined;
  for (const pair of pairs) {
    const known = load.compared?.get(keyOf(pair));
    let isSame = pair.parent && isDecided(load, pair);
    // A cycle holds unless some part of it does not.
    if (met?.has(pair.node)) isSame ??= met.get(pair.node) === pair.live;
    else if (load.graph.has(pair.node, SHARED)) (met ??= new Map()).set(pair.node, pair.live);
    if (known && known[0] === pair.live) isSame ??= known[1];
    if (isSame === undefined) compared.push(pair);
    if (isSame ?? holdsItself(load, pair, isLoose, pairs)) continue;
    for (let outer = pair.parent; outer && compared.length > MANY; outer = outer.parent) remember(outer, false);
    return false;
  }
  if (compared.length > MANY) for (const pair of compared) remember(pair, true);
  return true;
}

/** For a part that has its object already, or whose live value is another's. */
function isDecided({ graph, owners }: Load, { node, live }: Pair): boolean | undefined {
  if (!isReference(live)) return false;
  const known = graph.lives[node] ?? owners.wiredOf(node) ?? owners.constantOf(node);
  if (!known) return owners.isTaken(live) ? false : undefined;
  return known !== live || !isData(graph.kinds[node]) || !owners.names.has(live) ? known === live : undefined;
}

/** Compares all but the objects in a node, which it adds to `pairs`. */
function holdsItself(load: Load, pair: Pair, isLoose: boolean, pairs: Pair[]): boolean {
  const { graph } = load;
  const { node, live } = pair;
  if (!isReference(live) || !isAlike(graph, node, live)) return false;
  const [kind, start, size] = [graph.kinds[node]!, graph.starts[node]!, graph.sizes[node]!];
  const hasValue = (slot: number, value: unknown): boolean =>
    graph.refs[slot]! < 0
      ? Object.is(graph.values[slot], value) || graph.values[slot] === HOST
      : pairs.push({ node: graph.refs[slot]!, live: value, parent: pair }) > 0;
  if (kind === "binary")
    return holdsBytes((graph.heads[node] as View).memory, (graph.heads[node] as View).at, bytesOf(live as Binary));
  if (kind === "date") return Object.is((live as Date).getTime(), graph.values[start]);
  if (kind === "instance" && !pair.parent) return !someField(load, node, live, (slot, value) => !hasValue(slot, value));
  if (!isData(kind)) return isLoose;

  const keys = graph.keys[node];
  const held = kind === "object" ? undefined : kind === "array" ? (live as unknown[]) : entriesOf(live, kind);
  if (held && held.length !== (kind === "array" ? graph.lengthOf(node) : size)) return false;
  for (let index = 0; index < size; index++) {
    if (keys && !Object.hasOwn(live, keys[index]!)) return false;
    if (!hasValue(start + index, keys ? (live as Data)[keys[index]!] : held![index])) return false;
  }
  // Most live values differ, and to list the keys takes longest.
  return !keys || dataKeysOf(live).length === size;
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

/** Whether a frozen instance would have to be written to. Its frozen parts are asked in their turn. */
export function needsWrite(load: Load, node: number, live: object): boolean {
  if (!Object.isFrozen(live)) return false;
  const { graph } = load;
  return someField(load, node, live, (slot, value, { get, type }) => {
    const inner = graph.refs[slot]!;
    if (get ?? type.form.kind === "converted") return false;
    if (inner < 0) return !isSameScalar(graph.values[slot], value) && graph.values[slot] !== HOST;
    return !isReference(value) || !isAlike(graph, inner, value);
  });
}
