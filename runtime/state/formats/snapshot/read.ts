// Reads plain data into a graph. A payload, a file of format 1, and a field that a file has in an older form come this way too.

import { bytesOf, indexesOf, isObject, own, put, tagOf, type Binary, type Data } from "../../../values/data.js";
import { textOf } from "../../../values/classes.js";
import { LONG } from "../../../values/kinds.js";
import {
  formAt,
  readField,
  TYPE_KEY,
  type Description,
  type DroppedField,
  type FormerField,
  type Origin,
  type Section,
  type Trees,
} from "../../description.js";
import { declaredKeys, elementType, fitsKind, memberFor, propertyType, refuseKind } from "../../engine/checks.js";
import {
  ABSENT,
  NAMED,
  SHARED,
  viewOver,
  WIRED,
  withGraph,
  type Graph,
  type Kind,
  type View,
} from "../../engine/graph.js";
import { entriesOf, isReference, kindOf } from "../../engine/kinds.js";
import { selfOf, type Layout, type Step, type ClassHead } from "../../engine/layout.js";
import { Load, type Reader, type Versions } from "../../engine/load.js";
import { Owners } from "../../owners/owners.js";
import { runLoad } from "../../engine/run.js";
import { viewNameOf } from "../../memory/regions.js";
import { mismatch, refuse } from "../../invalid-error.js";
import type { Form, WireType } from "../../wire-type.js";
import { refuseFunction } from "../../wire/code.js";
import { state } from "../../wire/state.js";
import { checkDepth, checkSource } from "./nesting.js";
import { considerHanded } from "../../owners/handed.js";
import { recallTree } from "../../owners/recall-tree.js";
import { joinViews } from "../../memory/join.js";
import { placeViews } from "../../memory/place.js";
import { checkBinary } from "../../wire/buffers.js";
import { holderMarkAt, isMarkedShared, type HolderMark } from "./sharing.js";
import { writeTree } from "./write.js";

export type Origins = ReadonlyMap<object, Origin> | undefined;

/** The type of the outermost object. */
export const ANY_STATE: WireType = /* @__PURE__ */ state();

export const loadTree: Trees["load"] = (root, source, origins, save) =>
  withGraph((graph) => {
    const load = new Load(root, graph);
    load.owners = new Owners(load, false, recallTree(graph, root, save));
    new TreeReader(load, origins).run(ANY_STATE, root, source);
    return load.growth === undefined;
  });

const UNKNOWN_CLASS: ClassHead = { names: [], isGuessed: true };

export class TreeReader implements Reader {
  readonly widens: boolean = false;
  protected readonly graph: Graph;
  /** The nodes of data whose values are yet to be read. An instance's wait until its class is known. */
  readonly #unread: number[] = [];
  #shared: Map<unknown, number> | undefined;
  #versions: Map<number, Versions> | undefined;

  constructor(
    readonly load: Load,
    readonly origins: Origins,
  ) {
    this.graph = load.graph;
    load.reader = this;
  }

  run(type: WireType, live: unknown, source: unknown): unknown {
    return runLoad(this.load, type, live, () => {
      this.put(-1, 0, type, source);
      if (live) this.graph.mark(0, WIRED);
      this.readData();
    });
  }

  versionsOf(node: number): Versions | undefined {
    return this.#versions?.get(node);
  }

  protected noteVersions(node: number, versions: Versions): void {
    (this.#versions ??= new Map()).set(node, versions);
  }

  sourceOf(node: number): Data {
    return this.graph.sources[node] as Data;
  }

  madeFor(node: number): object | undefined {
    return this.origins?.get(this.graph.sources[node] as object)?.made;
  }

  placeBinaries(nodes: readonly number[]): void {
    const { graph, load } = this;
    for (const node of nodes) {
      load.lookAt(node);
      for (const { form } of graph.typesOf(node))
        if (form.kind === "binary") checkBinary(graph.sources[node], form.name, form.length);
      graph.olds[node] = load.owners.constantOf(node) ?? graph.olds[node];
      considerHanded(load, node);
    }
    joinViews(load, nodes);
    placeViews(load, nodes);
  }

  valueAt(slot: number, type: WireType): unknown {
    return this.valueOf(type, this.graph.values[slot]);
  }

  /** A new value of a type, from its source. */
  protected valueOf(type: WireType, source: unknown): unknown {
    if (type.check) return type.check(source);
    return withGraph((graph) => {
      const load = Object.assign(new Load(this.load.root, graph), { count: this.load.count });
      load.owners = new Owners(load, false);
      return new TreeReader(load, this.origins).run(type, undefined, source);
    });
  }

  /** The source of a value that the program has given. */
  protected sourceFor(type: WireType, value: unknown): unknown {
    return type.check
      ? type.check(value)
      : writeTree(this.load.root, type, value, { quiet: true, count: this.load.count });
  }

  /** Today's source of a field that a save has in an older form, or with no `form` not at all. */
  protected upgraded({ field }: Step, form: Omit<FormerField, "until"> | undefined, old: unknown): unknown {
    const value = form ? this.valueOf(form.type ?? field.type, old) : field.default?.();
    return this.sourceFor(field.type, form?.upgrade ? form.upgrade(value as never) : value);
  }

  /** Where a binary is in the memory that it shares with others. */
  protected viewOf(source: Binary, name: string): View {
    return viewOver(name, bytesOf(source));
  }

  /** Puts a source into a slot. Call `readData` when the slots of its node are set. */
  protected put(holder: number, slot: number, declared: WireType, source: unknown): void {
    const { graph } = this;
    graph.values[slot] = source;
    if (declared.check) return;
    this.load.lookAt(holder, slot);
    const { ordinary } = declared;
    if (ordinary !== undefined && isObject(source) && Array.isArray(source) === (ordinary.form.kind === "array"))
      this.#refer(holder, slot, Array.isArray(source) ? "array" : "instance", ordinary, declared, source);
    else this.#putAny(holder, slot, declared, source);
  }

  #putAny(holder: number, slot: number, declared: WireType, source: unknown): void {
    const { graph } = this;
    // Whether a class may have nothing here is not known yet.
    if ((source === undefined || source === null) && declared.pick && !declared.pick(source)) return;
    let type = memberFor(declared, source);
    if (type.form.kind === "counted") type = type.form.ofLength(undefined);
    const { form } = type;
    if (form.kind === "converted")
      return form.copy && isObject(source) ? graph.set(slot, form.into(source)) : undefined;
    if (form.kind !== "holder" && !isReference(source)) return;
    if (typeof source === "function") refuseFunction();
    const kind = kindIn(form, source as Data);
    if (!fitsKind(type, kind) || kind === "named") refuseKind(form.kind === "any" ? ANY_STATE : type, source);
    this.#refer(holder, slot, kind, type, declared, source);
  }

  #refer(holder: number, slot: number, kind: Kind, type: WireType, declared: WireType, source: unknown): void {
    const { graph } = this;
    const { form } = type;
    const mark = kind === "holder" ? this.holderMark(holder, slot, source) : undefined;
    const identity = mark ?? (kind !== "holder" && isMarkedShared(source) ? source : undefined);
    const known = identity && this.#shared?.get(identity);
    if (known !== undefined && graph.kinds[known] === kind && Object.is(graph.sources[known], source)) {
      graph.refs[slot] = known;
      return;
    }
    const node = graph.add(kind, holder, slot);
    graph.refs[slot] = node;
    graph.types[node] = type;
    graph.sources[node] = source;
    checkDepth(graph, node, declared.isLink === true);
    if (kind !== "holder" && (form.kind !== "array" || !form.element?.check)) checkSource(graph, node);
    if (this.load.owners.recall?.parts?.constantOf?.(source)) graph.mark(node, NAMED);
    if (identity) graph.mark(node, SHARED);
    if (identity && known === undefined) (this.#shared ??= new Map()).set(identity, node);
    if (kind === "holder") graph.heads[node] = mark?.rank;
    if (kind === "instance") graph.heads[node] = this.#headOf(source as Data, form);
    else if (kind === "binary")
      graph.heads[node] = this.viewOf(
        source as Binary,
        tagOf(source) === "Uint8Array" ? viewNameOf(source as Binary, form) : tagOf(source),
      );
    else if (kind !== "array" || !this.#readLeaves(node, source as unknown[], form)) this.#unread.push(node);
  }

  /** What the places have in common that had the same holder as a slot. Two holders may hold one object. */
  protected holderMark(holder: number, slot: number, _source: unknown): HolderMark | undefined {
    return holderMarkAt(this.graph, holder, slot);
  }

  /** Reads a list of primitives at once, unless it may have holes. */
  #readLeaves(node: number, list: readonly unknown[], form: Form): boolean {
    const { length } = list;
    if (form.kind !== "array" || form.element?.check === undefined || length >= LONG) return false;
    const { graph } = this;
    const start = graph.open(node, length);
    const { values } = graph;
    for (let index = 0; index < length; index++) if ((values[start + index] = list[index]) === undefined) return false;
    return true;
  }

  #headOf(source: Data, form: Form): ClassHead {
    const tags = this.origins?.get(source)?.names ?? source[TYPE_KEY];
    if (tags !== undefined) return { names: (Array.isArray(tags) ? tags : [tags]) as string[], isGuessed: false };
    return form.kind === "state" ? form.guess : UNKNOWN_CLASS;
  }

  protected readData(): void {
    const { graph } = this;
    const unread = this.#unread;
    for (let at = 0; at < unread.length; at++) {
      const node = unread[at]!;
      const kind = graph.kinds[node]!;
      const source = graph.sources[node] as Data;
      const { form } = graph.types[node]!;
      this.load.lookAt(node);
      if (kind === "object") {
        const keys = (graph.keys[node] = form.kind === "object" ? declaredKeys(source, form) : Object.keys(source));
        const start = graph.open(node, keys.length);
        for (let index = 0; index < keys.length; index++)
          this.put(node, start + index, propertyType(form, keys[index]!, index), own(source, keys[index]!));
      } else if (kind === "holder") {
        this.put(node, graph.open(node, 1), (form as Form & { kind: "holder" }).inner, source);
      } else if (kind === "date" || kind === "value") {
        const values = kind === "date" ? [(source as unknown as Date).getTime()] : [tagOf(source), textOf(source)];
        const start = graph.open(node, values.length);
        values.forEach((value, index) => graph.set(start + index, value));
      } else {
        const values = kind === "array" ? (source as unknown as unknown[]) : entriesOf(source, kind);
        const indexes = indexesOf(values);
        if (indexes) [graph.keys[node], graph.heads[node]] = [indexes, values.length];
        const { length } = indexes ?? values;
        const start = graph.open(node, length);
        for (let index = 0; index < length; index++) {
          const key = indexes ? indexes[index]! : index;
          this.put(node, start + index, elementType(form, key), values[key]);
        }
      }
    }
    if (unread.length > 0) unread.length = 0;
  }

  /** Whether an instance has its slots already. One class may have several layouts, if it is generic. */
  protected isLaidOut(node: number, layout: Layout): boolean {
    const { graph } = this;
    const keys = graph.keysOf(node);
    if (keys && keys !== layout.keys && keys.join() !== layout.keys.join())
      refuse(`two classes are saved as "${layout.description.name}"`);
    graph.heads[node] = layout;
    return keys !== undefined;
  }

  layOut(node: number, layout: Layout, object: object): void {
    if (this.isLaidOut(node, layout)) return;
    const { graph, load } = this;
    const { steps, listed, description } = layout;
    const source = graph.sources[node] as Data;
    load.lookAt(node);
    const versions = this.origins?.get(source)?.versions(description);
    if (versions) this.noteVersions(node, versions);
    // Fields can swap names from one version to the next, so the old keys are read from a copy.
    const isOlder = versions !== undefined && hasOlder(versions);
    const saved = isOlder ? { ...source } : source;
    let slot = graph.open(node, steps.length);
    let index = 0;
    let hasOthers = isOlder;
    for (const key in source) {
      hasOthers ||= index === listed.length || key !== listed[index];
      if (hasOthers) break;
      const step = steps[index++]!;
      if (step.check) graph.values[slot++] = source[key];
      else this.put(node, slot++, step.type, source[key]);
    }
    for (; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      if (step.isSimple && !isOlder)
        this.put(node, slot, step.type, step.isInherited ? own(source, step.name) : source[step.name]);
      else if (step.role === "field") this.#putField(node, slot, step, saved, versions, object);
      else if (step.role === "rest") this.put(node, slot, step.type, source[step.name] ?? {});
      else graph.set(slot, ABSENT);
    }
    load.lookAt(node);
    if (hasOthers) dropFormerKeys(source, description, versions !== undefined);
    if (this.#unread.length > 0) this.readData();
  }

  /** Brings the source to the current version too, for the hook to see. */
  #putField(node: number, slot: number, step: Step, saved: Data, versions: Versions | undefined, object: object): void {
    const { graph, load } = this;
    const { field, section } = step;
    const source = graph.sources[node] as Data;
    const version = versions ? versions.get(section) : section.version;
    const former = versions && movedInto(field.name, versions).find(({ name }) => Object.hasOwn(saved, name));
    const form: Omit<FormerField, "until"> | undefined = former
      ? { name: former.name }
      : version === undefined
        ? undefined
        : formAt(field, version);
    const isAbsent = !form || (field.when !== undefined && !Object.hasOwn(saved, form.name ?? field.name));
    let value = own(saved, form?.name ?? field.name);
    load.lookAt(node, slot);
    load.count = field.lengthField === undefined ? undefined : own(source, field.lengthField);
    if (isAbsent && field.keep) {
      const live = versions && readField(selfOf(object, graph.layoutOf(node)), step);
      value = live === undefined ? undefined : this.sourceFor(field.type, live);
    } else if (isAbsent || (form.type ?? form.upgrade)) value = this.upgraded(step, isAbsent ? undefined : form, value);
    if (versions && (value !== undefined || !field.optional)) put(source, field.name, value);
    if (isAbsent && field.keep) graph.set(slot, ABSENT);
    else this.put(node, slot, field.type, value);
  }
}

/** The kind of node that a source stands for, in a place of some form. */
function kindIn(form: Form, source: Data): Kind {
  if (form.kind === "holder") return "holder";
  if (form.kind === "state") return isObject(source) ? "instance" : mismatch("an object", source);
  if (Array.isArray(source)) return "array";
  if (form.kind !== "record" && Object.hasOwn(source, TYPE_KEY)) return "instance";
  const kind = form.kind === "object" && form.instanceOf && tagOf(source) === "Object" ? "object" : kindOf(source);
  return kind === "holder" ? "named" : kind;
}

/** The dropped fields of a save whose values go to a field. */
function movedInto(name: string, versions: Versions): DroppedField[] {
  const found: DroppedField[] = [];
  for (const [{ dropped }, version] of versions)
    for (const each of dropped) if (each.movedTo === name && version <= each.until) found.push(each);
  return found;
}

function hasOlder(versions: Versions): boolean {
  for (const [section, version] of versions) if (version !== section.version) return true;
  return false;
}

/** Refuses a key that is no field, unless an earlier version had it. */
function dropFormerKeys(source: Data, { keys, name, sections }: Description, mayBeOlder: boolean): void {
  for (const key of Object.keys(source).filter((each) => !keys.has(each))) {
    const isFormer = ({ dropped, fields }: Section): boolean =>
      [...dropped, ...fields.flatMap(({ was }) => was ?? [])].some((each) => each.name === key);
    if (!mayBeOlder || !sections.some(isFormer)) refuse(`"${name}" has no such field`, key);
    delete source[key];
  }
}
