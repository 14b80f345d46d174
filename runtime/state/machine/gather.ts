// Reads a machine for a save file, which can hold its functions too.

import { isPlain, type Data } from "../../values/data.js";
import { isExtended } from "../../values/kinds.js";
import type { Description } from "../description.js";
import { factoryOf, isUntyped } from "../engine/checks.js";
import { Gatherer } from "../engine/gather.js";
import { SPECIAL, type Graph, type Kind } from "../engine/graph.js";
import { dataKeysOf, isData } from "../engine/kinds.js";
import type { Layout, Step } from "../engine/layout.js";
import { Names } from "../owners/names.js";
import type { WireType } from "../wire-type.js";
import { callable, untyped } from "../wire/code.js";
import { captureNames, capturesOf } from "./sites.js";
import { Variable } from "./variables.js";
import type { Wiring } from "./wiring.js";

// What a save notes of a node, in further bits of its flags.

/** An instance that a factory can make. */
export const BY_FACTORY = 1 << 20;
/** A plain object that stands for a service. */
export const SERVICE = 1 << 21;
/** What a load could not make: a plain object that has a getter or inherits properties, or an instance of a subclass of a collection. */
export const UNMAKEABLE = 1 << 22;
/** It is in a place whose type does not say that the host's objects may be there. */
export const UNEXPECTED = 1 << 23;
/** It has been found to be the host's. */
export const HOSTS = 1 << 24;

export class MachineGatherer extends Gatherer {
  readonly names = new Names();
  /** Of the instances and the closures, in the order in which they were met. */
  readonly classes = new Set<Description>();
  readonly binaries: number[] = [];
  /** The functions, the objects that have no state to save, and the services. Each may be the host's. */
  readonly doubtful: number[] = [];
  protected readonly keepsValues = false;

  constructor(
    graph: Graph,
    readonly wiring: Wiring,
  ) {
    super(wiring.root, graph);
  }

  protected admit(found: Kind, value: object, type: WireType, holder: number): Kind {
    const kind = this.#savedKind(found, value, type, holder);
    if (kind === "closure" || kind === "named") this.doubtful.push(this.graph.count);
    return kind;
  }

  #savedKind(kind: Kind, value: object, type: WireType, holder: number): Kind {
    const { graph, wiring } = this;
    if (kind === "closure") {
      const isAnothers = (): boolean => wiring.isAnothers(value, (each) => graph.identity.find(each) >= 0);
      if (
        !capturesOf(value) ||
        wiring.isOutside(value) ||
        (type === callable && graph.kinds[holder] === "instance" && isAnothers())
      )
        return "named";
    }
    // Only a closure leads here. What it has from an omitted field is left out with that field.
    if (isUntyped(type) && graph.kinds[holder] === "closure" && wiring.homeOf(value)?.omitted) return "named";
    if (kind === "value" && (!isUntyped(type) || this.names.has(value) || this.#isLeftAlone(value))) return "named";
    if (kind === "binary") this.binaries.push(graph.count);
    return kind;
  }

  /** Whether an instance of a value class is wiring that may be the host's. A pattern that keeps a position is the machine's all the same. */
  #isLeftAlone(value: Partial<RegExp>): boolean {
    return this.wiring.homeOf(value)?.fresh === false && !value.global && !value.sticky;
  }

  protected override meet(node: number, type: WireType, holder: number): void {
    const { form } = type;
    const { graph } = this;
    const kind = graph.kinds[node];
    if (kind === "named" && isUntyped(type) && !this.takesSymbol(holder)) graph.mark(node, UNEXPECTED);
    if (factoryOf(form)) graph.mark(node, BY_FACTORY);
    if (kind !== "object" && isData(kind) && isExtended(graph.lives[node]!)) graph.mark(node, UNMAKEABLE);
    if (kind !== "object" || form.kind !== "object" || form.open !== "service") return;
    graph.mark(node, SERVICE);
    this.doubtful.push(node);
  }

  protected keysOf(node: number, data: Data): string[] {
    const keys = Object.keys(data);
    const saved = dataKeysOf(data, keys);
    const prototype = Object.getPrototypeOf(data) as object | null;
    const inherits = prototype && prototype !== Object.prototype && isPlain(data) && Object.keys(prototype).length > 0;
    if (saved !== keys || inherits) this.graph.mark(node, UNMAKEABLE);
    return saved;
  }

  protected saves({ role, section }: Step, self: Data): boolean {
    return role !== "presence" || (section.needed?.(self) ?? true);
  }

  protected override readIrregular(node: number, subject: Data, { description, keys, byName, complete }: Layout): void {
    if (!description.graph?.complete) return;
    let index = 0;
    let isSpecial = Object.getPrototypeOf(subject) !== description.type.prototype;
    for (const key in subject)
      isSpecial ||=
        key !== keys[index++] && !byName.has(key) && Object.hasOwn(subject, key) && !(complete && description.isOpen);
    if (isSpecial) this.graph.mark(node, SPECIAL);
  }

  protected override meetClass(description: Description): void {
    if (this.classes.has(description)) return;
    this.classes.add(description);
    this.names.add(description);
  }

  protected override readClosure(node: number): void {
    const { graph } = this;
    const captured = capturesOf(graph.lives[node])!;
    this.meetClass(captured.description);
    graph.heads[node] = captured;
    graph.keys[node] = ["this", ...captureNames(captured.site)];
    const start = graph.open(node, captured.values.length);
    captured.values.forEach((value, index) => this.put(node, start + index, untyped, value));
  }

  /** Whether a node is a closure, or data that only a closure has led to. */
  protected override takesSymbol(holder: number): boolean {
    const { kinds, holders, lives } = this.graph;
    let each = holder;
    for (let depth = 0; (isData(kinds[each]) || lives[each] instanceof Variable) && depth < 64; depth++)
      each = holders[each]!;
    return kinds[each] === "closure";
  }
}
