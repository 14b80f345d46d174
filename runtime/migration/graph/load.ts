import { subjectOf } from "../description.js";
import type { GraphTable } from "../file/table.js";
import type { Input } from "../input.js";
import type { Data } from "../values.js";
import { DROP, ranked, type Ranked } from "../wire/transparent.js";
import { Binder } from "./bind.js";
import { Budget } from "./budget.js";
import { Decoder } from "./decode.js";
import { Filler } from "./fill.js";
import { Machine } from "./machine.js";
import { MemoryPlacer } from "./memory.js";
import { Node } from "./node.js";
import { Planner } from "./plan.js";
import { Sources } from "./source.js";
import { DEMOTED } from "./wiring.js";

/** Checks all of the load of a file of format 2, and leaves its writes and its hooks with `loader`. */
export function checkGraph(loader: Input, table: GraphTable, checksum: number, maxBytes: number): void {
  const { nodes } = new Decoder(loader, table);
  const machine = new Machine(loader.root, table, nodes, checksum);
  const [planner, budget] = [new Planner(table), new Budget(maxBytes)];
  const sources = new Sources(budget);
  machine.findWiring(planner);
  const binder = new Binder(loader, machine, planner, sources);
  binder.run(nodes[0]!);
  const { bound } = binder;

  const allocate = new MemoryPlacer(loader, machine, budget, sources).place(
    bound.filter(({ kind }) => kind === "binary"),
  );
  for (const node of bound) {
    loader.place = node.place;
    if (node.kind === "array") budget.spendOnHoles(node, (node.live as unknown[]).length);
  }
  allocate();

  const before = ranked.exist ? machine.reachable() : [];
  const filler = new Filler(loader, machine);
  inOwnersOrder(bound, (node) => {
    const { description, plan } = node.binding!;
    const object = node.kind === "instance" ? subjectOf(node.live) : undefined;
    const isValidated = object && "validateMigratedState" in (description!.hooks ?? object);
    loader.place = node.place;
    const loaded =
      object && loader.open(object, description!, isValidated ? (sources.of(node) as Data) : undefined, plan!.versions);
    return () => {
      filler.fill(node);
      loader.close(loaded);
    };
  });
  loader.place = undefined;
  loader.writes.push(() => {
    for (const [, write] of filler.ranked.sort(([a], [b]) => a - b)) write();
    for (const { live, wired } of bound) {
      if (live === wired) DEMOTED.delete(live!);
      else if (machine.wiring.homeOf(live)?.parent) DEMOTED.add(live!);
    }
    const droppable = [...before].filter((each) => DROP in each) as Ranked[];
    const after = droppable.length > 0 ? machine.reachable() : undefined;
    for (const each of droppable) if (!after!.has(each)) each[DROP]();
  });
}

/** Enters each node before those that it owns, and calls what `enter` gave after them. */
function inOwnersOrder(nodes: readonly Node[], enter: (node: Node) => () => void): void {
  const entered = new Set<Node>();
  const stack: [node: Node, next: number, leave: () => void][] = [];
  const push = (node: Node): void => {
    entered.add(node);
    stack.push([node, 0, enter(node)]);
  };
  // Wiring that has left its home is no longer among its owner's values.
  const strays = nodes.slice(1).reverse();
  push(nodes[0]!);
  for (let top; (top = stack.at(-1));) {
    const [node] = top;
    const value = top[1] < node.values.length ? node.values[top[1]++] : undefined;
    if (value instanceof Node && value.parent === node && value.binding && !entered.has(value)) push(value);
    else if (top[1] < node.values.length || value !== undefined) continue;
    else if (stack.length === 1 && strays.length > 0) {
      const stray = strays.pop()!;
      if (!entered.has(stray)) push(stray);
    } else stack.pop()![2]();
  }
}
