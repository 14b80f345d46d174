import { subjectOf } from "../description.js";
import type { GraphTable } from "../formats/file/table.js";
import type { Input } from "../formats/payload/input.js";
import type { Loaded } from "./commit.js";
import type { Data } from "../../values/data.js";
import { DROP, ranked, type Ranked } from "../wire/transparent.js";
import { Binder } from "./bind.js";
import { Budget } from "./budget.js";
import { Decoder } from "../formats/file/decode.js";
import { Filler } from "./fill.js";
import { Machine } from "../machine/machine.js";
import { MemoryPlacer } from "../formats/file/memory.js";
import { Node } from "./graph.js";
import { Planner } from "../formats/file/plan.js";
import { Sources } from "./sources.js";
import { DEMOTED } from "../machine/wiring.js";

const planners = /* @__PURE__ */ new WeakMap<GraphTable, Planner>();

/** Checks all of the load of a file of format 2, and leaves its writes and its hooks with `loader`. */
export function checkGraph(loader: Input, table: GraphTable, checksum: number, maxBytes: number): void {
  const { nodes } = new Decoder(loader, table);
  const machine = new Machine(loader.root, table, nodes, checksum);
  const planner = planners.get(table) ?? planners.set(table, new Planner(table)).get(table)!;
  const budget = new Budget(maxBytes);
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
  const enter = (node: Node): Loaded | undefined => {
    const { description, plan } = node.binding!;
    const object = node.kind === "instance" ? subjectOf(node.live) : undefined;
    const isValidated = object && "validateMigratedState" in (description!.hooks ?? object);
    loader.place = node.place;
    return (
      object && loader.open(object, description!, isValidated ? (sources.of(node) as Data) : undefined, plan!.versions)
    );
  };
  inOwnersOrder(bound, enter, (node, loaded) => {
    filler.fill(node);
    loader.close(loaded);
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

/** Enters each node before those that it owns, and leaves it after them. */
function inOwnersOrder<Entered>(
  nodes: readonly Node[],
  enter: (node: Node) => Entered,
  leave: (node: Node, entered: Entered) => void,
): void {
  const stack: { readonly node: Node; readonly entered: Entered; next: number }[] = [];
  const push = (node: Node): void => {
    node.binding!.isEntered = true;
    stack.push({ node, entered: enter(node), next: 0 });
  };
  push(nodes[0]!);
  for (let stray = 1; stack.length > 0;) {
    const top = stack[stack.length - 1]!;
    const { node } = top;
    if (top.next < node.values.length) {
      const value = node.values[top.next++];
      if (value instanceof Node && value.parent === node && value.binding?.isEntered === false) push(value);
    } else if (stack.length === 1 && stray < nodes.length) {
      // Wiring that has left its home is no longer among its owner's values.
      const each = nodes[stray++]!;
      if (!each.binding!.isEntered) push(each);
    } else {
      stack.pop();
      leave(node, top.entered);
    }
  }
}
