// Nodes as plain data: a snapshot, or what a hook, a conversion or an upgrade is shown.

import { fromText } from "../../values/classes.js";
import { put, type Data } from "../../values/data.js";
import { ABSENT, HOST, type Graph } from "./graph.js";

export abstract class Sources {
  /** By their nodes. */
  readonly made: (object | undefined)[];
  readonly #unfilled: number[] = [];

  /** Each value `isChecked` against its type in a graph that a save has gathered. */
  constructor(
    readonly graph: Graph,
    private readonly isChecked = false,
  ) {
    this.made = new Array<object | undefined>(graph.count);
  }

  /** An instance, a plain object or an array with nothing in it yet, or all of a binary. */
  protected abstract start(node: number): object;
  protected abstract fillInstance(node: number, source: Data): void;

  /** The source of a slot's value. */
  at(slot: number): unknown {
    return this.#whole(this.inner(slot));
  }

  of(node: number): unknown {
    return this.#whole(this.#sourceOf(node));
  }

  #whole(source: unknown): unknown {
    const unfilled = this.#unfilled;
    for (let at = 0; at < unfilled.length; at++) this.#fill(unfilled[at]!);
    unfilled.length = 0;
    return source;
  }

  /** The same, which may be filled later. */
  protected inner(given: number): unknown {
    const { refs, kinds, starts, values } = this.graph;
    let slot = given;
    // A file may say that a holder holds itself.
    for (let depth = 0; refs[slot]! >= 0 && kinds[refs[slot]!] === "holder" && depth < this.graph.count; depth++)
      slot = starts[refs[slot]!]!;
    if (refs[slot]! >= 0) return this.#sourceOf(refs[slot]!);
    const value = values[slot];
    return typeof value === "symbol" && (value === HOST || value === ABSENT) ? undefined : value;
  }

  #sourceOf(node: number): unknown {
    if (this.made[node]) return this.made[node];
    const { kinds, starts, values } = this.graph;
    const kind = kinds[node];
    if (kind === "closure" || kind === "named" || kind === "holder") return undefined;
    if (kind === "date") return (this.made[node] = new Date(values[starts[node]!] as number));
    if (kind === "value")
      return (this.made[node] = fromText(
        values[starts[node]!] as string,
        values[starts[node]! + 1] as string,
        true,
      ) as object);
    const form = this.graph.types[node]?.form;
    if (kind === "array" && this.isChecked && form?.kind === "array" && form.element?.check && !this.graph.keys[node])
      return (this.made[node] = this.#leaves(starts[node]!, starts[node]! + this.graph.sizes[node]!));
    this.#unfilled.push(node);
    return (this.made[node] = kind === "map" ? new Map() : kind === "set" ? new Set() : this.start(node));
  }

  #leaves(start: number, end: number): unknown[] {
    const { values } = this.graph;
    const list = new Array<unknown>(end - start);
    for (let slot = start; slot < end; slot++) list[slot - start] = values[slot];
    return list;
  }

  #fill(node: number): void {
    const { graph } = this;
    const kind = graph.kinds[node];
    const source = this.made[node] as Data & Map<unknown, unknown> & Set<unknown>;
    if (kind === "instance") return this.fillInstance(node, source);
    const keys = graph.keys[node];
    const start = graph.starts[node]!;
    for (let index = 0, size = graph.sizes[node]!; index < size; index++) {
      const value = this.inner(start + index);
      if (keys) put(source, keys[index] as string, value);
      else if (kind === "array") source[index] = value;
      else if (kind === "set") source.add(value);
      else source.set(value, this.inner(start + ++index));
    }
  }
}
