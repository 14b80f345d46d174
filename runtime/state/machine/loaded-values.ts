// The value that each place of a graph is to have. Functions, and holders that are made from their value, come into being here.

import { refuse } from "../invalid-error.js";
import type { Loader } from "../engine/commit.js";
import { isSameList } from "../../values/data.js";
import { capturedValues, remake, type Remade } from "./closures.js";
import { kindOf } from "../engine/kinds.js";
import type { Machine } from "./machine.js";
import { makerOf } from "../engine/make.js";
import { HOST, Node, placeIn } from "../engine/graph.js";

export class LoadedValues {
  constructor(
    readonly loader: Loader,
    readonly machine: Machine,
  ) {}

  /** The loaded value at an index of a node. `HOST` where the live state is to keep what it has. */
  at(holder: Node, index: number): unknown {
    const { results } = holder.binding!;
    if (results?.has(index)) return results.get(index);
    const value = holder.values[index];
    if (!(value instanceof Node)) return value;
    if (value.kind === "named") return this.#named(value, holder, index);
    if (!value.live) {
      this.#makeFrom(value);
      this.loader.place = holder.place;
    }
    return value.live;
  }

  #named(node: Node, holder: Node, index: number): unknown {
    const { constant, wired } = node;
    if (constant) this.machine.classesNamed(constant[0] as string);
    const value = constant ? this.machine.names.valueAt(constant) : wired;
    const wantsFunction = [node.checked!].flat().some(({ form }) => form?.kind === "function");
    const isRight =
      value &&
      (typeof value === "function" || !wantsFunction) &&
      (!constant || kindOf(value) === "named" || typeof value === "function");
    if (isRight || !constant) return isRight ? value : HOST;
    this.loader.place = placeIn(holder, index);
    return refuse(
      `the save has \`${constant.slice(1).join(".")}\` of "${constant[0]!}" here, which that class no longer has`,
    );
  }

  /** Makes a closure or a holder, which needs its values first. They may be closures again, without end and in a circle. */
  #makeFrom(start: Node, reuses = true): void {
    const entered = new Set<Node>();
    const late: (readonly [Node, Remade])[] = [];
    const [stack, afterwards] = [[start], [] as Node[]];
    for (let node; (node = stack.pop() ?? afterwards.pop());) {
      if (node.live) continue;
      const wanted = node.values.filter(isUnmade);
      this.loader.place = node.place;
      // One that can take its captures late goes first, which breaks any circle that the program could have made.
      if (wanted.length > 0 && !node.binding!.site?.late) {
        if (entered.has(node)) refuse("the file is corrupt: a closure or an object holds itself");
        stack.push(node, ...wanted);
      } else if (node.kind === "holder") {
        node.live = makerOf(node.binding!.offer)!.fromSavedValue!(this.at(node, 0) as never) as object;
      } else {
        const remade = this.#closure(node, reuses);
        node.live = remade.fn;
        if (wanted.length > 0) late.push([node, remade]);
        afterwards.push(...wanted);
      }
      entered.add(node);
    }
    for (const [node, { finish }] of late) {
      const values = capturedValues(node, (index) => this.at(node, index));
      if (finish) finish(values);
      else if (!isSameList(node.binding!.candidate!.values, values)) {
        // One closure of the circle had to be made again, so none of the live ones will do.
        for (const each of entered) if (each.kind === "closure") each.live = undefined;
        return this.#makeFrom(start, false);
      }
    }
  }

  /** The live closure, if it has captured the same. For a function that is not made yet, the live one that it may be stands in. */
  #closure(node: Node, reuses: boolean): Remade {
    const values = capturedValues(node, (index) => {
      const value = node.values[index];
      return isUnmade(value) ? value.binding!.candidate?.fn : this.at(node, index);
    });
    const { candidate } = node.binding!;
    return reuses && candidate && isSameList(candidate.values, values) ? { fn: candidate.fn } : remake(node, values);
  }
}

function isUnmade(value: unknown): value is Node {
  return value instanceof Node && !value.live && value.binding !== undefined && value.kind !== "named";
}
