// What a load knows of the live machine: which objects are wiring, constants or the host's, and so which may take a saved state.

import { descriptionOf, readField, subjectOf, type Description } from "../description.js";
import type { GraphTable } from "../formats/file/table.js";
import { refuse } from "../invalid-error.js";
import type { Binary } from "../../values/data.js";
import { bytesOf, type Data } from "../../values/data.js";
import type { Site } from "../class-spec.js";
import {
  classDescription,
  dataKeysOf,
  forEachEntry,
  isData,
  isReference,
  kindOf,
  reachableFrom,
} from "../engine/kinds.js";
import { Names } from "../engine/names.js";
import type { Offer } from "../engine/graph.js";
import { HOST, Node } from "../engine/graph.js";
import type { Planner } from "../formats/file/plan.js";
import { holdsBytes } from "../engine/runs.js";
import { recallSave } from "../engine/remembered.js";
import { capturesOf, matchSite, type Captured } from "./sites.js";
import { recordedParts, slotsOf } from "./marks.js";
import { forEachOwnPart, homeKey, Slots, Wiring, type Home } from "./wiring.js";

/** How deep plain data is compared before it is taken to differ. */
const MAX_COMPARED = 12;

export class Machine {
  readonly wiring: Wiring;
  readonly names = new Names();
  /** The live objects that some node has, or is to have. */
  readonly taken = new Set<object>();
  /** What the constructors of later instances made, and the instances whose parts are not in that set yet. */
  readonly #ownParts = new Set<object>();
  readonly #adopted: object[] = [];
  #hasSearched = false;
  #data: Set<object> | undefined;
  readonly #isNew = new Map<Site, boolean>();

  constructor(
    root: object,
    readonly table: GraphTable,
    readonly nodes: readonly Node[],
    readonly checksum: number,
  ) {
    this.names.add(descriptionOf(root));
    this.wiring = new Wiring(root);
    for (const { value, omitted } of this.wiring.homes) {
      const description = omitted
        ? undefined
        : (capturesOf(value)?.description ?? (kindOf(value) === "instance" ? classDescription(value) : undefined));
      if (description) this.names.add(description);
    }
  }

  /** Tells each node that is wiring which live object it is. */
  findWiring(planner: Planner): void {
    const { wiring, nodes } = this;
    const moved = new Map<Home | undefined, Node | undefined>();
    for (const [path, number] of this.table.moved) {
      const node = number === null ? undefined : (nodes[number] ?? refuse("the file is corrupt: wiring has no object"));
      moved.set(wiring.find(path), node);
    }
    const displaced = new Set(moved.values());
    const slots = new Slots();
    const paired = new Map<Home | undefined, Node>();
    for (const home of wiring.homes) {
      const { value, parent, key } = home;
      const isMoved = parent !== undefined && moved.has(home);
      const node = isMoved ? moved.get(home) : parent ? slots.nodeAt(paired.get(parent), key) : nodes[0];
      if (!node || node.wired || (parent && !isMoved && displaced.has(node)) || !isAlike(node, value)) continue;
      if (!isMoved && this.#isReplaced(home, node)) continue;
      node.wired = value;
      node.parent = paired.get(parent);
      this.taken.add(value);
      paired.set(home, node);
      try {
        if (node.kind === "instance") node.keys = planner.planOf(node, classDescription(value)!).keys;
      } catch {
        // It is refused when the walk comes to it, which knows its path.
      }
    }
  }

  /** Whether the program has put something else into a field, which is then the one to restore. */
  #isReplaced({ parent, key, value }: Home, node: Node): boolean {
    const description = parent && kindOf(parent.value) === "instance" ? classDescription(parent.value) : undefined;
    const field = description && !description.save ? slotsOf(description).find(({ name }) => name === key) : undefined;
    const held = field?.type && readField(subjectOf(parent!.value), field);
    if (!isReference(held) || held === value || this.wiring.homeOf(held) || this.names.has(held)) return false;
    if (field!.fixed) return true;
    if (isData(node.kind)) return this.wasSavedAs(held, node);
    const standIns = recallSave(this.checksum)?.standIns;
    const mayBeStandIn = standIns
      ? [...standIns].some((number) => this.nodes[number] === node)
      : node.kind !== "instance" || isAllSaved(classDescription(value)!);
    return mayBeStandIn && node.kind !== "closure" && node.kind !== "named" && isAlike(node, held);
  }

  /** The classes that have a saved name. Those of later instances are looked for only when no other has it. */
  classesNamed(name: string): Description[] {
    if (!this.names.classes.has(name) && !this.#hasSearched) {
      this.#hasSearched = true;
      for (const value of this.reachable()) {
        const description = capturesOf(value)?.description ?? classDescription(value);
        if (description) this.names.add(description);
      }
    }
    return this.names.classes.get(name) ?? [];
  }

  /** All that is a part of the machine now. */
  reachable(): Set<object> {
    const { wiring } = this;
    return reachableFrom(
      wiring.root,
      (value) => wiring.homeOf(value)?.omitted === true || (typeof value === "function" && wiring.isOutside(value)),
    );
  }

  /** Whether the instance that made a closure is among the machine's data now, though the load may drop it. */
  isPart(closure: object): boolean {
    this.#data ??= reachableFrom(this.wiring.root, (value) => typeof value === "function");
    return capturesOf(closure)!.values.some((value) => this.#data!.has(value as object));
  }

  /** Notes what a later instance's constructor made: that is its own, and can be restored in place. */
  adopt(instance: object): void {
    this.#adopted.push(instance);
  }

  #isAdopted(live: object): boolean {
    for (let each; (each = this.#adopted.pop());)
      forEachOwnPart(each, (value, fresh) => fresh && this.#ownParts.add(value));
    return this.#ownParts.has(live);
  }

  /** Whether `live` is what a later instance's constructor made for a field, and is free to take a state. */
  isOwnPart(instance: object, field: string, live: object): boolean {
    const part = recordedParts(instance)?.find(([key]) => key === field);
    if (part?.[1] !== live || Object.isFrozen(live)) return false;
    return !this.taken.has(live) && !this.wiring.homeOf(live) && !this.names.has(live);
  }

  /** Whether the live value of a place may take the state of a node that is no wiring. */
  mayReuse({ node, holder, index, live, field }: Offer): boolean {
    if (!isReference(live) || this.taken.has(live) || !isAlike(node, live)) return false;
    const isPlain = isData(node.kind) || node.kind === "binary";
    const home = this.wiring.homeOf(live);
    const isHere =
      home &&
      home.parent?.value === holder.live &&
      home.key === homeKey(holder.kind === "holder" ? 0 : [holder.keyAt(index)].flat()[0]);
    if (home && !isHere && !home.omitted) return false;
    const isForeign = field?.origin === "given" || field?.origin === "shared";
    if (this.names.has(live) || (Object.isFrozen(live) && node.kind !== "binary"))
      return !isPlain && field?.fixed === true;
    if (node.kind === "binary")
      return home ? home.fresh || home.omitted : !(isForeign && !holder.wired && isComplete(holder));
    if (!isPlain || holder.kind === "holder" || home?.fresh || this.#isAdopted(live)) return true;
    return (field?.fixed && !isForeign) || isOldClass(holder) || this.wasSavedAs(live, node);
  }

  wasSavedAs(live: object, node: Node): boolean {
    return this.nodes[recallSave(this.checksum)?.later.get(live) ?? -1] === node;
  }

  /** Whether a live value has a node's state already. With `isLoose`, an instance in it will be given its state. */
  holds(node: Node, live: unknown, isLoose = false, depth = 0): boolean {
    if (!isReference(live) || !isAlike(node, live)) return false;
    if (depth > 0) {
      const known = node.live ?? node.wired ?? (node.constant && this.names.valueAt(node.constant));
      if (known && (known !== live || !isData(node.kind) || !this.names.has(live))) return known === live;
      if (!known && this.taken.has(live)) return false;
    }
    if (node.kind === "binary") return holdsBytes(node.view!.memory, node.view!.at, bytesOf(live as Binary));
    if (!isData(node.kind)) return isLoose;
    if (node.kind === "date") return Object.is((live as Date).getTime(), node.values[0]);
    if (depth > MAX_COMPARED) return false;
    const { kind, keys, values } = node;
    const held =
      kind === "object"
        ? dataKeysOf(live)
        : kind === "map"
          ? [...(live as Map<unknown, unknown>)].flat()
          : kind === "set"
            ? [...(live as Set<unknown>)]
            : (live as unknown[]);
    if (held.length !== (kind === "array" ? node.length : values.length)) return false;
    if (keys && (dataKeysOf(live).length !== keys.length || !keys.every((key) => Object.hasOwn(live, key!))))
      return false;
    return values.every((value, index) => {
      const other = keys ? (live as Data)[keys[index]!] : held[index];
      return value instanceof Node
        ? this.holds(value, other, isLoose, depth + 1)
        : value === HOST || Object.is(value, other);
    });
  }

  /** Whether a live value belongs to the host, so that a load leaves it where it is. */
  isHosts(value: unknown, depth = 0): boolean {
    if (!isReference(value) || this.names.has(value)) return false;
    const kind = kindOf(value);
    const home = this.wiring.homeOf(value);
    if (kind !== "closure") return kind === "named" && !home;
    const captured = capturesOf(value);
    if (!captured || this.wiring.isOutside(value)) return !home;
    this.names.add(captured.description);
    // The saved machine never had this closure, so its lack in the save says nothing.
    if (home) return !this.taken.has(value) && this.#isNewSite(captured);
    return depth < 8 && captured.values.some((each) => this.isHosts(each, depth + 1));
  }

  /** Whether a live value is a plain object that only gathers functions of the host's. */
  isHostsService(value: unknown): boolean {
    if (!isReference(value) || kindOf(value) !== "object" || this.wiring.homeOf(value) || this.names.has(value))
      return false;
    const functions: unknown[] = [];
    forEachEntry(value, "object", (each) => typeof each === "function" && functions.push(each));
    return functions.length > 0 && functions.every((each) => this.isHosts(each));
  }

  #isNewSite({ description, site }: Captured): boolean {
    if (!this.#isNew.has(site)) {
      const saved = this.table.closures.find(([name]) => name === description.name)?.[1] ?? [];
      const isSaved = this.table.types.some((type) => type.some(({ name }) => name === description.name));
      this.#isNew.set(
        site,
        isSaved && saved.every((_, index) => matchSite(saved, index, description.graph!.closures!) !== site),
      );
    }
    return this.#isNew.get(site)!;
  }
}

/** Whether a live value is of a node's kind and class, and for a binary of its size. */
export function isAlike(node: Node, live: object): boolean {
  const kind = kindOf(live);
  if (node.kind === "named") return true;
  if (node.kind === "instance") return kind === "instance" && classDescription(live)!.name === node.type!.at(-1)!.name;
  if (node.kind === "binary")
    return (
      kind === "binary" &&
      (live as Binary).byteLength === node.view!.size &&
      (live as Uint8Array)[Symbol.toStringTag] === node.view!.name.replace(/^Buffer$/, "Uint8Array")
    );
  // A class that `clone` copies is saved as a plain object.
  return (
    kind === node.kind ||
    (node.kind === "object" && typeof live === "object" && (kind === "named" || kind === "instance"))
  );
}

/** Whether a load may make an instance of a class without its constructor. */
export function isAllSaved({ levels }: Description): boolean {
  return levels.every(({ graph }) => graph?.complete);
}

function isComplete({ binding }: Node): boolean {
  return binding?.description !== undefined && isAllSaved(binding.description);
}

/** Whether a node is in an instance of a class that says nothing of its wiring, as one that is described by hand. */
function isOldClass(holder: Node): boolean {
  let node: Node | undefined = holder;
  for (let depth = 0; node && node.kind !== "instance" && depth < 64; depth++) node = node.binding?.offer.holder;
  return node?.binding?.description?.levels.every(({ graph }) => !graph) ?? false;
}
