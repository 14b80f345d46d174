// Writes a live value as plain data.

import { bytesOf, isObject, own, put, tagOf, type Binary, type Data } from "../../../values/data.js";
import { TYPE_KEY, type Description } from "../../description.js";
import { declaredKeys, isUntyped, memberFor } from "../../engine/checks.js";
import { Gatherer } from "../../engine/gather.js";
import { ABSENT, SHARED, withGraph, type Graph, type Kind } from "../../engine/graph.js";
import { tagOfView } from "../../engine/kinds.js";
import type { Step } from "../../engine/layout.js";
import { regionsOf, viewNameOf } from "../../memory/regions.js";
import { Sources } from "../../engine/sources.js";
import { mismatch, refuse } from "../../invalid-error.js";
import { ONLY_GRAPHS, refuseCycle } from "../../walk.js";
import type { Form, WireType } from "../../wire-type.js";
import { binaryOver } from "../../wire/buffers.js";
import { refuseFunction } from "../../wire/code.js";
import { isTagged } from "../../wire/state.js";
import { ranked } from "../../wire/transparent.js";
import { checkDepth, findCycle } from "./nesting.js";
import { markParts, unmark } from "./sharing.js";
import { noteSnapshot } from "../../owners/notes.js";

export interface TreeOptions {
  /** An earlier snapshot, which the caller is to fill. Its buffers are used again where they fit. */
  readonly reuse?: object | undefined;
  /** Set where a load takes a snapshot of its own, which is no save, and so calls no hook. */
  readonly quiet?: boolean;
  /** The length of the value, where another field holds that. */
  readonly count?: unknown;
}

export function writeTree(
  root: object,
  type: WireType,
  value: unknown,
  { reuse, quiet = false, count }: TreeOptions,
): unknown {
  return withGraph((graph) => {
    const gatherer = new TreeGatherer(root, graph);
    gatherer.quiet = quiet;
    gatherer.count = count;
    return gatherer.run(() => {
      gatherer.gather(-1, 0, type, value);
      const { hasShared } = gatherer;
      const cycle = hasShared && findCycle(graph);
      if (cycle) {
        gatherer.place = graph.placeOf(...cycle);
        refuseCycle();
      }
      const writer = new SnapshotWriter(graph, gatherer.binaries, reuse);
      const source = writer.at(0);
      gatherer.checkNothingLost(writer);
      if (reuse) unmark(reuse);
      if (hasShared || (ranked.exist && gatherer.hasHolder))
        markParts(graph, reuse ? writer.made.with(0, reuse) : writer.made, (slot) => writer.at(slot));
      if (!quiet) noteSnapshot(graph, writer.made, gatherer, reuse);
      return source;
    });
  });
}

class TreeGatherer extends Gatherer {
  readonly binaries: number[] = [];
  readonly classes: Description[] = [];
  protected readonly keepsValues = true;
  hasShared = false;
  hasHolder = false;
  #met = 0;
  readonly #collections: number[] = [];
  /** The holders in places that may be `null` or `undefined` too, each with the type of its place. */
  readonly #optionals: [node: number, declared: WireType][] = [];

  protected admit(kind: Kind, value: object, type: WireType): Kind {
    const { form } = type;
    if (typeof value === "function" && (form.kind === "function" || isUntyped(type))) refuseFunction();
    if (kind === "named" && form.kind === "object" && form.open) refuse(`an object of the host's${ONLY_GRAPHS}`);
    if (isUntyped(type) && (kind === "named" || kind === "holder")) mismatch("a plain object", value);
    if (kind === "holder") this.hasHolder = true;
    if (kind === "binary") this.binaries.push(this.graph.count);
    if (kind === "map" || kind === "set") this.#collections.push(this.graph.count);
    return kind;
  }

  protected override reach(node: number, type: WireType, declared: WireType): void {
    if (type.form.kind === "holder" && declared.pick) this.#optionals.push([node, declared]);
    if (node === this.#met) return checkDepth(this.graph, this.#met++, declared.isLink === true);
    this.hasShared = true;
    // Any of the places that share an instance may need it to name its class.
    this.graph.isNewTo(node, type);
  }

  /** A snapshot has only the value of an object that is saved as one, so that may pass for another key, or for no object at all. */
  checkNothingLost(sources: Sources): void {
    const { graph } = this;
    const fail = (node: number, reason: string): never => {
      this.place = graph.placeOf(node);
      refuse(reason + ONLY_GRAPHS);
    };
    for (const node of this.#collections)
      if ((sources.made[node] as Set<unknown>).size < (graph.lives[node] as Set<unknown>).size)
        fail(node, "two keys are saved as the same value");
    for (const [node, declared] of this.#optionals) {
      const value = sources.at(graph.starts[node]!);
      if ((value ?? null) === null && memberFor(declared, value).form.kind !== "holder")
        fail(node, `this object is saved as \`${String(value)}\`, as if there were none`);
    }
  }

  protected override meetClass(description: Description): void {
    this.classes.push(description);
  }

  protected keysOf(_node: number, data: Data, form: Form): string[] {
    return form.kind === "object" ? declaredKeys(data, form) : Object.keys(data);
  }

  /** A snapshot has every subsection, and no function. */
  protected saves({ role }: Step): boolean {
    return role !== "code";
  }
}

class SnapshotWriter extends Sources {
  readonly #copies = new Map<number, Binary>();

  constructor(graph: Graph, binaries: readonly number[], reuse: unknown) {
    super(graph, true);
    if (binaries.length > 0) this.#copy(binaries, reuse === undefined ? [] : partsOf(graph, reuse, binaries.at(-1)!));
  }

  protected start(node: number): object {
    const { graph } = this;
    const kind = graph.kinds[node];
    const { form } = graph.types[node]!;
    if (kind === "binary") return this.#copies.get(node)!;
    if (kind === "array") return graph.keys[node] ? Object.assign([], { length: graph.lengthOf(node) }) : [];
    return form.kind === "object" && form.instanceOf
      ? (Object.create(Object.getPrototypeOf(graph.lives[node]) as object) as object)
      : {};
  }

  protected fillInstance(node: number, source: Data): void {
    const { graph } = this;
    const { steps, names, description } = graph.layoutOf(node);
    for (let index = 0, slot = graph.starts[node]!; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      if (
        !step.isSimple &&
        (step.role === "presence" ||
          graph.values[slot] === ABSENT ||
          (step.role === "rest" && graph.sizes[graph.refs[slot]!] === 0))
      )
        continue;
      const value = step.check ? graph.values[slot] : this.inner(slot);
      if (value !== undefined || !step.field.optional || step.field.when)
        void (step.isInherited ? put(source, step.name, value) : (source[step.name] = value));
    }
    // The names are those of the class and of its bases, so that a union can tell its member.
    if (graph.has(node, SHARED) ? this.#anyNeedsTag(node, description) : needsTag(graph.types[node]!, description))
      source[TYPE_KEY] = [...names];
  }

  #anyNeedsTag(node: number, description: Description): boolean {
    return this.graph.typesOf(node).some((type) => needsTag(type, description));
  }

  /** Views that share memory share one copy of it. */
  #copy(binaries: readonly number[], rooms: readonly unknown[]): void {
    const { lives, types } = this.graph;
    const regions = regionsOf(binaries, (node) => bytesOf(lives[node] as Binary));
    // Two buffers of the target may be one, from a time when the live ones were.
    const used = new Set(regions.map(({ buffer }) => buffer));
    for (const { buffer, start, end, items: nodes } of regions) {
      const lead = nodes.length > 1 ? start % 8 : 0;
      const fitting = nodes.flatMap((node) =>
        tagOf(rooms[node]) === tagOf(lives[node]) ? [bytesOf(rooms[node] as Binary)] : [],
      );
      const room = fitting.find(
        (each) =>
          each.length === end - start && !used.has(each.buffer) && (nodes.length === 1 || each.byteOffset % 8 === lead),
      );
      const copy = room ?? new Uint8Array(new ArrayBuffer(lead + end - start), lead);
      copy.set(new Uint8Array(buffer, start, end - start));
      used.add(copy.buffer);
      for (const node of nodes) {
        const { byteOffset, length } = bytesOf(lives[node] as Binary);
        const bytes = copy.subarray(byteOffset - start, byteOffset - start + length);
        const name = viewNameOf(lives[node] as Binary, types[node]!.form);
        const old = tagOf(rooms[node]) === tagOfView(name) ? bytesOf(rooms[node] as Binary) : undefined;
        const isThere = old?.buffer === bytes.buffer && old.byteOffset === bytes.byteOffset && old.length === length;
        this.#copies.set(node, isThere ? (rooms[node] as Binary) : binaryOver(name, bytes));
      }
    }
  }
}

function needsTag({ form }: WireType, description: Description): boolean {
  return form.kind !== "state" || isTagged(form.options, description);
}

/** What an earlier source has in the place of each node, up to `last`. */
function partsOf(graph: Graph, source: unknown, last: number): unknown[] {
  const parts = [source];
  for (let node = 1; node <= last; node++) {
    const holder = graph.holders[node]!;
    const [outer, key] = [parts[holder], graph.keyAt(holder, graph.vias[node]!)];
    parts.push(
      graph.kinds[holder] === "holder"
        ? outer
        : isObject(outer) && typeof key !== "object"
          ? own(outer, key as string)
          : undefined,
    );
  }
  return parts;
}
