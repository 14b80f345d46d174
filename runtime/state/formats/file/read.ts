// Brings the instances of a decoded file into the form of today's classes.

import { put, type Data } from "../../../values/data.js";
import { readField, TYPE_KEY } from "../../description.js";
import type { Budget } from "../../memory/budget.js";
import { ABSENT, MADE, type View } from "../../engine/graph.js";
import { tagOfView } from "../../engine/kinds.js";
import { exactLayoutOf, type ClassHead, type Layout } from "../../engine/layout.js";
import type { Load } from "../../engine/load.js";
import { copyOut, repeatedSize } from "../../memory/runs.js";
import { Sources } from "../../engine/sources.js";
import { refuse } from "../../invalid-error.js";
import type { SavedSite } from "../../machine/sites.js";
import type { WireType } from "../../wire-type.js";
import { binaryOver, widthOf } from "../../wire/buffers.js";
import { TreeReader } from "../snapshot/read.js";
import { placeSaved } from "./binaries.js";
import type { Plan, Planner } from "./plan.js";
import type { SavedClass } from "./table.js";

/** What a default or an upgrade gives comes as plain data, so this reads that too. */
export class FileReader extends TreeReader {
  override readonly widens = true;
  #sources: FileSources | undefined;

  constructor(
    load: Load,
    readonly planner: Planner,
    readonly budget: Budget,
  ) {
    super(load, undefined);
  }

  get sources(): Sources {
    return (this.#sources ??= new FileSources(this));
  }

  override sourceOf(node: number): Data {
    return this.sources.of(node) as Data;
  }

  override valueAt(slot: number, type: WireType): unknown {
    return this.valueOf(type, this.sources.at(slot));
  }

  override placeBinaries(nodes: readonly number[]): void {
    placeSaved(this.load, nodes, this.budget);
  }

  /** The source of what a field keeps, where the save does not have it. */
  keptIn(node: number, index: number): unknown {
    const step = this.graph.layoutOf(node).steps[index]!;
    const live = this.graph.lives[node] && readField(this.load.selfOf(node), step);
    return live === undefined ? undefined : this.sourceFor(step.type, live);
  }

  override layOut(node: number, layout: Layout, object: object): void {
    const { graph } = this;
    if (graph.sources[node] !== undefined) return super.layOut(node, layout, object);
    if (graph.keysOf(node)) return void this.isLaidOut(node, layout);
    this.load.lookAt(node);
    const plan = this.planner.planOf(graph.heads[node] as SavedClass, layout, graph.values, graph.starts[node]!);
    if (!plan.isSame) this.#checkGone(node, plan);
    this.isLaidOut(node, layout);
    if (plan.versions) this.noteVersions(node, plan.versions);
    else if (plan.isSame && exactLayoutOf(object) === layout) plan.saved.sameAs = layout;
    if (!plan.isSame) this.#move(node, plan);
  }

  #checkGone(node: number, { gone }: Plan): void {
    const { refs, kinds, heads, starts } = this.graph;
    for (const [index, name] of gone) {
      const value = refs[starts[node]! + index]!;
      const site = kinds[value] === "closure" ? (heads[value] as SavedSite) : undefined;
      // A function that never left its own field was no state.
      if (value >= 0 && site?.of[1][site.index]!.place !== name)
        refuse("this function is in the save and not in the class: raise the version, and list it in `dropped`", name);
    }
  }

  /** Gives an instance new slots, at the end of all. */
  #move(node: number, { moves, layout: { steps, keys } }: Plan): void {
    const { graph, load } = this;
    const from = graph.starts[node]!;
    const start = graph.open(node, steps.length);
    for (const [index, step] of steps.entries()) {
      const { role, field } = step;
      const [slot, move] = [start + index, moves[index]];
      const saved = move ? from + move.index : -1;
      const isAbsent = !move || graph.values[saved] === ABSENT;
      load.lookAt(node, slot);
      if (move && isAbsent && !field.when) refuse("the file is corrupt: a value is missing");
      if (field.lengthField !== undefined) load.count = graph.values[start + keys.indexOf(field.lengthField)];
      if (isAbsent && (role !== "field" || field.keep)) graph.set(slot, ABSENT);
      else if (isAbsent) this.put(node, slot, step.type, this.upgraded(step, undefined, undefined));
      else if (move.older)
        this.put(
          node,
          slot,
          step.type,
          this.upgraded(step, move.older[0], move.older[1](this.sources.at(saved) as never)),
        );
      else if (graph.refs[saved]! < 0) graph.set(slot, graph.values[saved]);
      else graph.refs[slot] = graph.refs[saved]!;
    }
    this.readData();
  }
}

class FileSources extends Sources {
  readonly #memories = new Map<object, Uint8Array>();

  constructor(readonly reader: FileReader) {
    super(reader.load.graph);
  }

  protected start(node: number): object {
    const { graph } = this;
    const kind = graph.kinds[node];
    // A union tells its member by this key, and a hook is not to see it.
    if (kind === "instance")
      return Object.defineProperty({}, TYPE_KEY, { value: (graph.heads[node] as ClassHead).names });
    if (kind !== "array") return kind === "binary" ? this.#binary(node) : {};
    if (!graph.keys[node]) return [];
    if (!graph.lives[node] || graph.has(node, MADE)) this.reader.budget.spendOnHoles(graph, node);
    return Object.assign([], { length: graph.lengthOf(node) });
  }

  protected fillInstance(node: number, source: Data): void {
    const { graph } = this;
    const start = graph.starts[node]!;
    if (!graph.keysOf(node)) {
      for (const [index, { name, isFunction }] of ((graph.heads[node] as Partial<SavedClass>).slots ?? []).entries())
        if (name !== undefined && !isFunction && graph.values[start + index] !== ABSENT)
          put(source, name, this.inner(start + index));
      return;
    }
    for (const [index, { role, name, field }] of graph.layoutOf(node).steps.entries()) {
      if (role !== "field") continue;
      const value =
        graph.values[start + index] === ABSENT ? this.reader.keptIn(node, index) : this.inner(start + index);
      if (value !== undefined || !field.optional) put(source, name, value);
    }
  }

  #binary(node: number): object {
    const { name, memory, at, size } = this.graph.heads[node] as View;
    const { budget } = this.reader;
    if (!this.#memories.has(memory)) {
      const isInPlace = (this.graph.olds[node] as Partial<Uint8Array> | undefined)?.byteLength === memory.size;
      if (!isInPlace) budget.spend(repeatedSize(memory));
      this.#memories.set(memory, copyOut(memory, 0, new Uint8Array(memory.size), true));
    }
    const bytes = this.#memories.get(memory)!.subarray(at, at + size);
    const isAligned = at % widthOf(name) === 0;
    if (!isAligned) budget.spend(size);
    return binaryOver(tagOfView(name), isAligned ? bytes : bytes.slice());
  }
}
