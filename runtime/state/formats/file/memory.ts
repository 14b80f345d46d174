// Decides where each saved memory goes. Views that shared memory when they were saved share it after the load.

import { compareLayouts } from "./compare.js";
import { mismatch, refuse } from "../../invalid-error.js";
import type { Loader } from "../../engine/commit.js";
import { bytesOf, tagOf, type Binary } from "../../../values/data.js";
import { binaryOver } from "../../wire/buffers.js";
import { bufferOver } from "../../wire/code.js";
import type { Budget } from "../../engine/budget.js";
import { viewWidth } from "./decode.js";
import { isReference, kindOf } from "../../engine/kinds.js";
import { isAlike, isAllSaved, type Machine } from "../../machine/machine.js";
import type { Memory, Node } from "../../engine/graph.js";
import { copyOut, holdsBytes, repeatedSize } from "../../engine/runs.js";
import type { Sources } from "../../engine/sources.js";

/** One saved view, and the live one that it could be. */
interface Member {
  readonly node: Node;
  readonly live: Uint8Array | undefined;
  readonly binary: object | undefined;
  /** Its field cannot take another. */
  readonly pinned: boolean;
  /** The live one has the saved bytes, and must not be written to. */
  readonly kept: boolean;
}

export class MemoryPlacer {
  /** For each live buffer, the ranges that some memory has taken, in order. */
  readonly #claims = new Map<ArrayBufferLike, [start: number, end: number][]>();

  constructor(
    readonly loader: Loader,
    readonly machine: Machine,
    readonly budget: Budget,
    readonly sources: Sources,
  ) {}

  /** Gives the function that allocates what the live state lacks, once the budget has allowed all of it. */
  place(nodes: readonly Node[]): () => void {
    const groups = new Map<Memory, Member[]>();
    for (const node of nodes) {
      this.loader.place = node.place;
      this.#checkType(node);
      const { memory } = node.view!;
      (groups.get(memory) ?? groups.set(memory, []).get(memory)!).push(this.#memberOf(node));
    }
    const rank = (members: readonly Member[]): number =>
      members.some(({ pinned }) => pinned) ? 0 : members.some(({ node }) => node.wired) ? 1 : 2;
    const lacking = [...groups]
      .sort(([, a], [, b]) => rank(a) - rank(b))
      .flatMap(([memory, members]) => {
        const rest = this.#placeInLive(
          memory,
          members.sort((a, b) => b.node.view!.size - a.node.view!.size || +b.pinned - +a.pinned),
        );
        if (rest.length > 0) this.budget.spend(repeatedSize(memory));
        return rest.length > 0 ? [[memory, rest] as const] : [];
      });
    return () => {
      for (const [memory, members] of lacking) {
        // Each view has to stay aligned for its elements.
        const lead = members.some(({ node }) => node.view!.name === "ArrayBuffer") ? 0 : memory.offset % 8;
        const bytes = copyOut(memory, 0, new Uint8Array(new ArrayBuffer(lead + memory.size), lead), true);
        for (const { node } of members) this.#view(node, bytes.buffer, lead);
      }
    };
  }

  /** A typed array of an older version may have narrower elements, and then gets memory of its own. */
  #checkType(node: Node): void {
    for (const { form } of [node.checked!].flat()) {
      if (form?.kind !== "binary") continue;
      const { name } = node.view!;
      if (name.replace(/^Buffer$/, "Uint8Array") !== form.name) {
        const widen = compareLayouts(name, form.name, { saved: (each) => each, current: (each) => each }, true);
        if (!widen || node.checked !== node.binding!.offer.type) mismatch(form.name, { constructor: { name } });
        this.budget.spend((repeatedSize(node.view!.memory) / viewWidth(name)) * viewWidth(form.name));
        const bytes = bytesOf(widen(this.sources.of(node) as never) as Binary);
        node.view = {
          name: form.name,
          at: 0,
          size: bytes.length,
          memory: { size: bytes.length, offset: 0, bufferSize: 0, pieces: [bytes] },
        };
      }
      const length = node.view!.size / viewWidth(form.name);
      if (form.length !== undefined && length !== form.length) mismatch(form.length, length, "length");
    }
  }

  #memberOf(node: Node): Member {
    const { machine } = this;
    const { offer } = node.binding!;
    const { live, type, partial, holder } = offer;
    const { memory, at, size, name } = node.view!;
    const held =
      isReference(live) && kindOf(live) === "binary" && tagOf(live) === name.replace(/^Buffer$/, "Uint8Array")
        ? bytesOf(live as Binary)
        : undefined;
    // A later instance that has nothing but saved state is as good with another buffer.
    const isFree = !holder.wired && holder.binding?.description !== undefined && isAllSaved(holder.binding.description);
    const pinned = held !== undefined && (partial || (type.form?.kind === "binary" && type.form.pinned && !isFree));
    if (pinned && held.length !== size)
      refuse(
        `the save has ${size / viewWidth(name)} elements, and this ${name} has ${held.length / viewWidth(name)}`,
        "length",
      );
    const isWindow = !pinned && held?.length === size && held.buffer.byteLength === memory.bufferSize;
    if (isWindow && held.byteOffset - at !== memory.offset && !node.wired && this.#isUnsaved(node))
      refuse(
        "this is a view of another part of its buffer than it was when saved: save the buffer too, or set the view in postLoad",
      );

    const member = (binary: unknown, kept = false): Member => ({
      node,
      pinned,
      kept,
      binary: binary as object | undefined,
      live: binary ? bytesOf(binary as Binary) : undefined,
    });
    const hasBytes = (other: unknown): boolean =>
      isReference(other) && isAlike(node, other) && holdsBytes(memory, at, bytesOf(other as Binary));
    const constant = node.constant && machine.names.valueAt(node.constant);
    if (constant && hasBytes(constant)) return member(constant, true);
    if (pinned) return member(live);
    if (node.wired && isAlike(node, node.wired) && !machine.names.has(node.wired)) return member(node.wired);
    if (machine.mayReuse(offer) || (isWindow && held.byteOffset - at === memory.offset && !machine.taken.has(live!)))
      return member(live);
    return !machine.taken.has(live!) && !machine.wiring.homeOf(live) && hasBytes(live)
      ? member(live, true)
      : member(undefined);
  }

  /** Whether a view is a window into a buffer that no field saves, and not one of several that the program has cut from one. */
  #isUnsaved({ binding }: Node): boolean {
    const { live, holder } = binding!.offer;
    return holder.kind === "instance" && (holder.wired !== undefined || !this.machine.wiring.homeOf(live));
  }

  /** Puts a memory into the live buffer that its largest views have, where they cover it. Gives the members that need a new one. */
  #placeInLive(memory: Memory, members: readonly Member[]): Member[] {
    const startOf = ({ live, node }: Member): number => live!.byteOffset - node.view!.at;
    const first = members.find(({ live }) => live);
    const there = first
      ? members.filter((each) => each.live?.buffer === first.live!.buffer && startOf(each) === startOf(first))
      : [];
    let covered = 0;
    for (const { at, size } of there.map(({ node }) => node.view!).sort((a, b) => a.at - b.at))
      if (at <= covered) covered = Math.max(covered, at + size);
    const isPlaced =
      first !== undefined &&
      covered === memory.size &&
      this.#claim(first, new Uint8Array(first.live!.buffer, startOf(first), memory.size), 0, there);

    return members.filter((member) => {
      const { node, live, binary, pinned } = member;
      // A `readonly` view that the live state keeps apart stays apart.
      if ((isPlaced && there.includes(member)) || (pinned && this.#claim(member, live!, node.view!.at, [member])))
        node.live = binary;
      else if (isPlaced && (node.view!.name !== "ArrayBuffer" || first.live!.buffer.byteLength === memory.size))
        this.#view(node, first.live!.buffer, startOf(first));
      else return true;
      if (node.live) this.machine.taken.add(node.live);
      return false;
    });
  }

  /** Takes live bytes for a part of a memory, unless another memory has some of them. */
  #claim({ node }: Member, target: Uint8Array, at: number, members: readonly Member[]): boolean {
    const { memory } = node.view!;
    const ranges = this.#claims.get(target.buffer) ?? this.#claims.set(target.buffer, []).get(target.buffer)!;
    const [start, end] = [target.byteOffset, target.byteOffset + target.length];
    let [low, high] = [0, ranges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ranges[middle]![1] <= start) low = middle + 1;
      else high = middle;
    }
    if (start < end && (ranges[low]?.[0] ?? end) < end) {
      this.loader.place = node.place;
      if (members.some(({ pinned }) => pinned))
        refuse("this shares its memory with another field, and in the save it does not");
      return false;
    }
    if (start < end) ranges.splice(low, 0, [start, end]);
    if (!members.every(({ kept }) => kept)) this.loader.writes.push(() => copyOut(memory, at, target));
    return true;
  }

  #view(node: Node, buffer: ArrayBufferLike, start: number): void {
    const { name, at, size } = node.view!;
    this.loader.place = node.place;
    if ((start + at) % viewWidth(name) !== 0) refuse("this view does not fit the buffer that it shares");
    const bytes = new Uint8Array(buffer, start + at, size);
    node.live = name === "Buffer" ? bufferOver(bytes) : binaryOver(name, bytes);
  }
}
