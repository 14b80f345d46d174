// Decides where each saved memory goes. Views that shared memory when they were saved share it after the load.

import { bytesOf, type Binary } from "../../values/data.js";
import type { Budget } from "./budget.js";
import { CONSTRUCTED, FOREIGN, PARTIAL, type Graph, type Memory, type View } from "../engine/graph.js";
import { considerHanded } from "../owners/handed.js";
import { isAlike, isReference, tagOfView } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";
import { isConstant } from "../owners/programs.js";
import { checkMayReplace } from "./regions.js";
import { bytesAt, isRom, placeRom } from "./roms.js";
import { placeInWasm, wasmMemoryOf } from "./wasm.js";
import { copyOut, holdsBytes, repeatedSize } from "./runs.js";
import { mismatch, refuse } from "../invalid-error.js";
import { binaryOver, widthOf } from "../wire/buffers.js";
import { compareLayouts } from "../formats/file/compare.js";
import { resizeFor } from "./resizable.js";

/** One saved view, and the live one that it could be. */
interface Member extends View {
  readonly node: number;
  readonly live: Uint8Array | undefined;
  readonly binary: object | undefined;
  /** Its field cannot take another. */
  readonly pinned: boolean;
  /** The live one has the saved bytes, and must not be written to. */
  readonly kept: boolean;
}

export class MemoryPlacer {
  readonly #graph: Graph;
  /** For each live buffer, the ranges that some memory has taken, in order. */
  readonly #claims = new Map<ArrayBufferLike, [start: number, end: number][]>();
  readonly #pinned = new Set<object>();

  constructor(
    readonly load: Load,
    readonly budget: Budget,
    readonly sourceOf: (node: number) => unknown,
  ) {
    this.#graph = load.graph;
  }

  /** What the live state lacks is allocated once the budget has allowed all of it. */
  place(nodes: readonly number[]): void {
    const { load } = this;
    const byMemory = new Map<Memory, number[]>();
    for (const node of nodes) {
      load.lookAt(node);
      this.#checkType(node);
      considerHanded(load, node);
      const { memory } = this.#graph.heads[node] as View;
      (byMemory.get(memory) ?? byMemory.set(memory, []).get(memory)!).push(node);
    }
    for (const node of nodes) if (isRom(this.#graph, node)) this.#protect(bytesAt(this.#graph, node));
    const groups = [...byMemory].flatMap(([memory, group]) =>
      this.#placeApart(memory, group) ? [] : [group.map((node) => this.#memberOf(node))],
    );
    const rank = (members: readonly Member[]): number =>
      members.some(({ pinned }) => pinned) ? 0 : members.some(({ node }) => load.owners.wiredOf(node)) ? 1 : 2;
    const lacking = groups
      .sort((a, b) => rank(a) - rank(b))
      .map((members) => this.#placeInLive(members.sort((a, b) => b.size - a.size || +b.pinned - +a.pinned)))
      .filter(({ length }) => length > 0);
    for (const members of lacking) {
      for (const { node, size } of members) {
        const held = bytesAt(this.#graph, node);
        load.lookAt(node);
        if (held && held.length !== size) checkMayReplace(load, held);
      }
      this.budget.spend(repeatedSize(members[0]!.memory));
    }
    for (const members of lacking) {
      const { memory } = members[0]!;
      // Each view has to stay aligned for its elements.
      const lead = members.some(({ name }) => name === "ArrayBuffer") ? 0 : memory.offset % 8;
      const bytes = copyOut(memory, 0, new Uint8Array(new ArrayBuffer(lead + memory.size), lead), true);
      for (const member of members) this.#view(member, bytes.buffer, lead);
    }
  }

  /** Places a ROM, a WebAssembly memory or a buffer that has to be resized. Gives whether a memory is one of those. */
  #placeApart(memory: Memory, nodes: readonly number[]): boolean {
    const [load, graph] = [this.load, this.#graph];
    const wasm = nodes.map((node) => wasmMemoryOf(graph, node)).find(Boolean);
    load.lookAt(nodes[0]!);
    if (wasm) {
      this.budget.spend(Math.min(Math.max(0, memory.size - wasm.buffer.byteLength), repeatedSize(memory)));
      placeInWasm(load, wasm, memory, new Map(nodes.map((node) => [node, graph.heads[node] as View])));
    } else if (memory.size > 0 && nodes.some((node) => isRom(graph, node))) {
      this.budget.spend(repeatedSize(memory));
      placeRom(load, memory, nodes);
    } else return resizeFor(load, memory, nodes);
    return true;
  }

  /** Keeps any other memory from going into the bytes of a live ROM. */
  #protect(rom: Uint8Array | undefined): void {
    if (!rom?.length) return;
    const claims = this.#claims.get(rom.buffer) ?? [];
    const all = [...claims, [rom.byteOffset, rom.byteOffset + rom.length]];
    this.#claims.set(rom.buffer, rangesOf(all.map(([start, end]) => ({ at: start!, size: end! - start! }))));
  }

  /** A typed array of an older version may have narrower elements, and then gets memory of its own. */
  #checkType(node: number): void {
    const graph = this.#graph;
    const types = graph.typesOf(node);
    for (const { form } of types) {
      if (form.kind !== "binary") continue;
      const { name, memory } = graph.heads[node] as View;
      if (tagOfView(name) !== form.name) {
        const widen = compareLayouts(name, form.name, { saved: (each) => each, current: (each) => each }, true);
        if (!widen || types.length > 1) mismatch(form.name, { constructor: { name } });
        this.budget.spend((repeatedSize(memory) / widthOf(name)) * widthOf(form.name));
        const bytes = bytesOf(widen(this.sourceOf(node) as never) as Binary);
        graph.heads[node] = {
          name: form.name,
          at: 0,
          size: bytes.length,
          memory: { size: bytes.length, offset: 0, bufferSize: 0, pieces: [bytes] },
        } satisfies View;
      }
      const length = (graph.heads[node] as View).size / widthOf(form.name);
      if (form.length !== undefined && length !== form.length) mismatch(form.length, length, "length");
    }
  }

  #memberOf(node: number): Member {
    const { owners } = this.load;
    const graph = this.#graph;
    const [old, holder, { form }, wired] = [
      graph.olds[node] as object,
      graph.holders[node]!,
      graph.types[node]!,
      owners.wiredOf(node),
    ];
    const view = graph.heads[node] as View;
    const { memory, at, size, name } = view;
    const held = graph.has(node, FOREIGN) ? undefined : bytesAt(graph, node);
    const isInInstance = graph.kinds[holder] === "instance";
    this.load.lookAt(node);
    // A later instance that has nothing but saved state is as good with another buffer, and so is one that nothing else has seen yet.
    const isFree =
      isInInstance && (graph.has(holder, CONSTRUCTED) || (owners.isLater(holder) && graph.layoutOf(holder).complete));
    // A collection may hold one binary twice by now, and only one of the two places can keep it.
    const mayTakeAnother =
      isFree || (!isInInstance && this.#pinned.has(old)) || (held && isConstant(this.load, node, old));
    const pinned =
      held !== undefined && (graph.has(node, PARTIAL) || (form.kind === "binary" && form.pinned && !mayTakeAnother));
    if (pinned) this.#pinned.add(old);
    if (pinned && held.length !== size)
      refuse(
        `the save has ${size / widthOf(name)} elements, and this ${name} has ${held.length / widthOf(name)}`,
        "length",
      );
    const isWindow = !pinned && held?.length === size && held.buffer.byteLength === memory.bufferSize;
    // It is a window into a buffer that no field saves, and not one of several that the program has cut from one.
    const isUnsaved = isInInstance && (!owners.isLater(holder) || !owners.isWiring(old));
    if (isWindow && held.byteOffset - at !== memory.offset && !wired && isUnsaved)
      refuse(
        "this is a view of another part of its buffer than it was when saved: save the buffer too, or set the view in postLoad",
      );

    const member = (binary: object | undefined, kept = false): Member => ({
      ...view,
      node,
      pinned,
      kept,
      binary,
      live: binary && bytesOf(binary as Binary),
    });
    const hasBytes = (other: unknown): boolean =>
      isReference(other) && isAlike(graph, node, other) && holdsBytes(memory, at, bytesOf(other as Binary));
    const constant = owners.constantOf(node);
    if (constant && hasBytes(constant)) return member(constant, true);
    if (pinned) return member(old);
    if (wired && isAlike(graph, node, wired) && !owners.names.has(wired)) return member(wired);
    if (owners.mayReuse(node) || (isWindow && held.byteOffset - at === memory.offset && !owners.isTaken(old)))
      return member(old);
    return hasBytes(old) && !owners.isTaken(old) && !owners.isWiring(old) ? member(old, true) : member(undefined);
  }

  /** Puts a memory into the live buffer that its largest views have, where they cover the others. Gives the members that need a new one. */
  #placeInLive(members: readonly Member[]): Member[] {
    const { lives } = this.#graph;
    const startOf = ({ live, at }: Member): number => live!.byteOffset - at;
    const first = members.find(({ live }) => live);
    const there = new Set(
      members.filter(
        (each) => each.live && each.live.buffer === first!.live!.buffer && startOf(each) === startOf(first!),
      ),
    );
    const ranges = rangesOf([...there]);
    const isPlaced =
      first !== undefined &&
      ranges.join() === rangesOf(members).join() &&
      this.#claim(first, startOf(first), ranges, [...there]);

    return members.filter((member) => {
      const { node, binary, pinned, at, size } = member;
      // A `readonly` view that the live state keeps apart stays apart.
      if (
        (isPlaced && there.has(member) && (size > 0 || !this.load.owners.isTakenByOther(binary!, node))) ||
        (pinned && this.#claim(member, startOf(member), [[at, at + size]], [member]))
      )
        lives[node] = binary;
      else if (isPlaced && (member.name !== "ArrayBuffer" || first.live!.buffer.byteLength === size))
        this.#view(member, first.live!.buffer, startOf(first));
      else return true;
      this.load.owners.take(lives[node]!, node);
      return false;
    });
  }

  /** Takes live bytes for some ranges of a memory that starts at `base`, unless another memory has some of them. */
  #claim(
    { node, memory, live }: Member,
    base: number,
    ranges: readonly [number, number][],
    members: readonly Member[],
  ): boolean {
    const { buffer } = live!;
    const claims = this.#claims.get(buffer) ?? this.#claims.set(buffer, []).get(buffer)!;
    const filled = ranges.filter(([from, to]) => from < to);
    if (filled.some(([from, to]) => (claims[firstAfter(claims, base + from)]?.[0] ?? Infinity) < base + to)) {
      this.load.lookAt(node);
      return (
        members.some(({ pinned }) => pinned) &&
        refuse("this shares its memory with another field, and in the save it does not")
      );
    }
    for (const [from, to] of filled) {
      claims.splice(firstAfter(claims, base + from), 0, [base + from, base + to]);
      if (!members.every(({ kept }) => kept))
        this.load.writes.push(() => copyOut(memory, from, new Uint8Array(buffer, base + from, to - from)));
    }
    return true;
  }

  #view({ node, name, at, size }: Member, buffer: ArrayBufferLike, start: number): void {
    this.load.lookAt(node);
    if ((start + at) % widthOf(name) !== 0) refuse("this view does not fit the buffer that it shares");
    this.#graph.lives[node] = binaryOver(name, new Uint8Array(buffer, start + at, size));
  }
}

/** What some views cover of their memory, in order. */
function rangesOf(views: readonly Pick<View, "at" | "size">[]): [start: number, end: number][] {
  const ranges: [number, number][] = [];
  for (const { at, size } of views.toSorted((a, b) => a.at - b.at)) {
    const last = ranges.at(-1);
    if (last && at <= last[1]) last[1] = Math.max(last[1], at + size);
    else ranges.push([at, at + size]);
  }
  return ranges;
}

/** The index of the first range that ends after an offset. */
function firstAfter(ranges: readonly [number, number][], offset: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ranges[middle]![1] <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}
