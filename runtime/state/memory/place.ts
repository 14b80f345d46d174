// Gives each saved view its object, whatever form it was saved in. Views that shared memory then share it again.
//
// A *binary* is a typed array, a `DataView` or a buffer. A `View` is a saved one, and its `Memory` is the stretch of bytes that it
// shares with all that overlap it. A *window* is a binary that shows only a part of its buffer.

import { tagOf, type Data } from "../../values/data.js";
import type { Graph, Memory, View } from "../engine/graph.js";
import type { Load } from "../engine/load.js";
import { refuse } from "../invalid-error.js";
import { binaryOver, widthOf } from "../wire/buffers.js";
import type { Budget } from "./budget.js";
import { bytesAt, chooseFor, mayBePinned, type Choice, type Pinned } from "./choose.js";
import { resizableAt, resizeFor } from "./resizable.js";
import { isRom, placeRom } from "./roms.js";
import { copyOut, firstWhere, repeatedSize } from "./runs.js";
import { placeInWasm, wasmMemoryOf, type WasmMemory } from "./wasm.js";

type Range = [start: number, end: number];

/** *Twins*, which have the very same `View`, get one object. Only a file can ask for more memory than it has itself, and so has a `budget`. */
export function placeViews(load: Load, nodes: readonly number[], budget?: Budget): void {
  const { graph } = load;
  const { heads, lives, olds } = graph;
  const placer = new Placer(load, budget);
  if (nodes.length === 1) return placer.place([nodes]);
  const firsts = new Map<unknown, number>();
  const twins: [node: number, first: number][] = [];
  const byMemory = new Map<Memory, number[]>();
  // A field that always has the same binary decides which one its twins get.
  const freedom = (node: number): number => (mayBePinned(graph, node) ? 0 : graph.stepOf(node)?.fixed ? 1 : 2);
  for (const node of nodes.toSorted((a, b) => freedom(a) - freedom(b))) {
    const { memory } = heads[node] as View;
    const first = firsts.get(heads[node]);
    if (first === undefined) firsts.set(heads[node], node);
    if (first !== undefined && (freedom(node) > 0 || olds[node] === olds[first])) twins.push([node, first]);
    else (byMemory.get(memory) ?? byMemory.set(memory, []).get(memory)!).push(node);
  }
  placer.place([...byMemory.values()]);
  for (const [node, first] of twins) lives[node] = lives[first];
}

class Placer {
  readonly #graph: Graph;
  /** For each live buffer, the ranges that some memory has taken, in order. */
  readonly #claims = new Map<ArrayBufferLike, Range[]>();
  #emptied: Set<ArrayBufferLike> | undefined;

  constructor(
    readonly load: Load,
    readonly budget: Budget | undefined,
  ) {
    this.#graph = load.graph;
  }

  /** Each list has the views of one memory. */
  place(lists: readonly (readonly number[])[]): void {
    const { load } = this;
    const pinned: Pinned = new Set();
    const groups: Choice[][] = [];
    for (const nodes of lists)
      if (!this.#placeApart(nodes, pinned)) groups.push(nodes.map((node) => chooseFor(load, node, pinned)));
    // What cannot move takes its bytes first, and then what a constructor left.
    const rank = (choices: readonly Choice[]): number =>
      choices.some(({ isPinned }) => isPinned) ? 0 : choices.some(({ node }) => load.owners.wiredOf(node)) ? 1 : 2;
    if (groups.length > 1) groups.sort((a, b) => rank(a) - rank(b));
    const lacking = groups.map((choices) => this.#placeInLive(choices)).filter(({ length }) => length > 0);
    // Nothing is allocated until the budget has allowed all of it.
    for (const choices of lacking) {
      for (const choice of choices) this.#checkMayReplace(choice);
      this.budget?.spend(repeatedSize(choices[0]!.view.memory));
    }
    for (const choices of lacking) this.#placeInNew(choices);
  }

  /** Places a ROM, a WebAssembly memory or a buffer that has to be resized. Gives whether a memory is one of those. */
  #placeApart(nodes: readonly number[], pinned: Pinned): boolean {
    const { load } = this;
    const graph = this.#graph;
    const { memory } = graph.heads[nodes[0]!] as View;
    let wasm: WasmMemory | undefined;
    let hasRom = false;
    for (const node of nodes) {
      wasm ??= wasmMemoryOf(graph, node);
      if (!isRom(graph, node)) continue;
      hasRom = true;
      const rom = bytesAt(graph, node);
      if (rom?.length) this.#reserve(rom.buffer, [rom.byteOffset, rom.byteOffset + rom.length]);
    }
    load.lookAt(nodes[0]!);
    if (wasm) {
      this.budget?.spend(Math.min(Math.max(0, memory.size - wasm.buffer.byteLength), repeatedSize(memory)));
      placeInWasm(load, wasm, memory, nodes);
    } else if (memory.size > 0 && hasRom) {
      this.budget?.spend(repeatedSize(memory));
      placeRom(load, memory, nodes);
    } else {
      const buffer = resizableAt(graph, nodes[0]!);
      if (!buffer || pinned.has(buffer)) return false;
      // Empty views overlap nothing, so each of them is a memory by itself.
      const isFree = !this.#claims.has(buffer) || (memory.size === 0 && this.#emptied?.has(buffer) === true);
      if (!isFree || !resizeFor(load, buffer, memory, nodes)) return false;
      this.#reserve(buffer, [0, Infinity]);
      if (memory.size === 0) (this.#emptied ??= new Set()).add(buffer);
    }
    return true;
  }

  /** Keeps any other memory from going into some live bytes. */
  #reserve(buffer: ArrayBufferLike, range: Range): void {
    this.#claims.set(buffer, merged([...(this.#claims.get(buffer) ?? []), range]));
  }

  /** Puts a memory into the live buffer that its largest views have, where they cover the others. Gives the views that need a new one. */
  #placeInLive(choices: Choice[]): Choice[] {
    const { owners } = this.load;
    const { lives } = this.#graph;
    if (choices.length > 1) choices.sort((a, b) => b.view.size - a.view.size || +b.isPinned - +a.isPinned);
    const first = choices.find(({ binary }) => binary);
    if (!first) return choices;
    const isThere = ({ buffer, start }: Choice): boolean => buffer === first.buffer && start === first.start;
    const there = choices.filter(isThere);
    const covers = there.length === choices.length || rangesOf(there).join() === rangesOf(choices).join();
    const isPlaced = covers && this.#claim(there);
    return choices.filter((choice) => {
      const { node, binary, view } = choice;
      const stays = isPlaced && isThere(choice) && (view.size > 0 || !owners.isTakenByOther(binary!, node));
      // A `readonly` view that the live state keeps apart stays apart.
      if (stays || (choice.isPinned && this.#claim([choice]))) lives[node] = binary;
      else if (isPlaced && (view.name !== "ArrayBuffer" || first.buffer!.byteLength === view.size))
        this.#makeView(choice, first.buffer!, first.start);
      else return true;
      owners.take(lives[node]!, node);
      return false;
    });
  }

  /** Takes the live bytes of some views that agree on where their memory is, unless another memory has some of them. */
  #claim(choices: readonly Choice[]): boolean {
    const { node, view, buffer, start } = choices[0]!;
    const claims = this.#claims.get(buffer!) ?? this.#claims.set(buffer!, []).get(buffer!)!;
    const ranges = rangesOf(choices).filter((range) => range[0] < range[1]);
    if (ranges.some(([from, to]) => (claims[firstAfter(claims, start + from)]?.[0] ?? Infinity) < start + to)) {
      this.load.lookAt(node);
      if (choices.some(({ isPinned }) => isPinned))
        refuse("this shares its memory with another field, and in the save it does not");
      return false;
    }
    for (const [from, to] of ranges) {
      claims.splice(firstAfter(claims, start + from), 0, [start + from, start + to]);
      if (!choices.every(({ isKept }) => isKept))
        this.load.writes.push(() => copyOut(view.memory, from, new Uint8Array(buffer!, start + from, to - from)));
    }
    return true;
  }

  /** Refuses to give a view memory of its own, where the rest of the program would go on with the buffer that it has now. */
  #checkMayReplace({ node, view, mustStayInside }: Choice): void {
    const { load } = this;
    const { graph, bound } = load;
    const held = bytesAt(graph, node);
    load.lookAt(node);
    if (mustStayInside && !this.#claims.has(held!.buffer))
      refuse(
        "this is a view of another part of its buffer than it was when saved: save the buffer too, or set the view in postLoad",
      );
    if (!held || held.length === view.size || held.buffer.byteLength % 0x10000 !== 0) return;
    const isItsMemory = ({ value }: PropertyDescriptor): boolean =>
      tagOf(value) === "WebAssembly.Memory" && (value as Data)["buffer"] === held.buffer;
    const hasIt = (each: number): boolean =>
      graph.kinds[each] === "instance" &&
      Object.values(Object.getOwnPropertyDescriptors(graph.lives[each])).some(isItsMemory);
    if (graph.order.slice(0, bound).some(hasIt))
      refuse(
        "this is a view of a WebAssembly memory, which had another size when it was saved: grow it before the load",
      );
  }

  #placeInNew(choices: readonly Choice[]): void {
    const { memory } = choices[0]!.view;
    // Each view has to stay aligned for its elements.
    const lead = choices.some(({ view }) => view.name === "ArrayBuffer") ? 0 : memory.offset & 7;
    const bytes = copyOut(memory, 0, new Uint8Array(new ArrayBuffer(lead + memory.size), lead), true);
    for (const choice of choices) this.#makeView(choice, bytes.buffer, lead);
  }

  #makeView({ node, view: { name, at, size } }: Choice, buffer: ArrayBufferLike, start: number): void {
    this.load.lookAt(node);
    if ((start + at) % widthOf(name) !== 0) refuse("this view does not fit the buffer that it shares");
    this.#graph.lives[node] = binaryOver(name, new Uint8Array(buffer, start + at, size));
  }
}

/** What some views cover of their memory, in order. */
function rangesOf(choices: readonly Choice[]): Range[] {
  return merged(choices.map(({ view: { at, size } }) => [at, at + size]));
}

function merged(ranges: Range[]): Range[] {
  if (ranges.length < 2) return ranges;
  const all: Range[] = [];
  for (const range of ranges.sort((a, b) => a[0] - b[0])) {
    const last = all.at(-1);
    if (last && range[0] <= last[1]) last[1] = Math.max(last[1], range[1]);
    else all.push(range);
  }
  return all;
}

/** The index of the first range that ends after an offset. */
function firstAfter(ranges: readonly Range[], offset: number): number {
  return firstWhere(ranges.length, (index) => ranges[index]![1] > offset);
}
