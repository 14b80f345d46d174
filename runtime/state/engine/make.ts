// Makes the objects that a save has and the live state lacks.

import { isObject, isPlain, own, type Data } from "../../values/data.js";
import { descriptionOf, readField, type Description } from "../description.js";
import { refuse } from "../invalid-error.js";
import type { Form, Maker } from "../wire-type.js";
import { refuseLacking, subclassNamed } from "../wire/state.js";
import { holderOf, isHolder } from "../wire/transparent.js";
import { factoryOf } from "./checks.js";
import { BARE, FOREIGN, KEPT, MADE, PARTIAL, SPECIAL, TO_FREEZE, type Graph } from "./graph.js";
import { classDescription, isAlike, isReference } from "./kinds.js";
import { layoutOf, selfOf, type ClassHead, type Layout } from "./layout.js";
import type { Load } from "./load.js";

/**
 * Gives `false` where a node's offer does not tell how to make it. Another may. What a constructor or a factory gives has state of
 * its own, so it is written to as a live object is. A holder that is made from its value comes later.
 */
export function make(load: Load, node: number): object | undefined | false {
  const { graph } = load;
  const kind = graph.kinds[node];
  const { form } = graph.types[node]!;
  if (kind === "instance") return makeInstance(load, node, form) ?? cannotMake(load, node);
  const made = kind === "holder" ? fromFactory(load, node, undefined) : undefined;
  if (made) return holderOf(made);
  if (kind === "holder") graph.olds[node] ??= ifAlike(graph, node, replacedBy(load, node));
  if (kind === "holder" && !makerOf(graph, node)?.fromSavedValue) return cannotMake(load, node);
  graph.mark(node, MADE);
  if (kind === "array") return [];
  if (kind !== "object")
    return kind === "map" ? new Map() : kind === "set" ? new Set() : kind === "date" ? new Date(0) : undefined;
  if (form.kind !== "object" || !form.instanceOf)
    return graph.has(node, SPECIAL) ? (Object.create(null) as object) : {};
  const model = [graph.sources[node], graph.olds[node]].find((each) => isObject(each) && !isPlain(each));
  const prototype = (model ? Object.getPrototypeOf(model) : form.instanceOf()?.prototype) as object | undefined;
  return Object.create(prototype ?? refuse("there is no live object here to tell its class")) as object;
}

/** The copy of a frozen instance may take over a part of that one, unless it is the host's or is known to be a constant. */
function cannotMake(load: Load, node: number): false {
  const { graph, owners } = load;
  const holder = graph.holders[node]!;
  const model = load.models?.get(holder);
  const isSpare = model && Object.isFrozen(model) && !graph.has(holder, FOREIGN) && !owners.names.has(model);
  const part = isSpare ? ifAlike(graph, node, partFor(graph, node, model)) : undefined;
  if (part) owners.noteLastResort(node, part);
  return false;
}

/** The class of an object that is saved as one value. */
export function makerOf({ olds, types }: Graph, node: number): Maker | undefined {
  const old = olds[node];
  const { form } = types[node]!;
  return isHolder(old) ? old.constructor : form.kind === "holder" ? form.options.class?.() : undefined;
}

function fromFactory(load: Load, node: number, name: string | undefined): object | undefined {
  const { graph } = load;
  const factory = factoryOf(graph.types[node]!.form);
  if (!factory) return undefined;
  let owner = graph.holders[node]!;
  while (owner >= 0 && graph.kinds[owner] !== "instance") owner = graph.holders[owner]!;
  const key = graph.placeOf(node)?.key;
  const made = factory(owner < 0 ? load.root : load.selfOf(owner), typeof key === "object" ? key[0] : key, name);
  if (isReference(made) && load.owners.isTaken(made))
    refuse("the `factory` gave an object that has another state to take");
  return made || undefined;
}

function makeInstance(load: Load, node: number, form: Form): object | undefined {
  const { graph, owners } = load;
  const { names, isGuessed } = graph.heads[node] as ClassHead;
  const name = names.at(-1);
  const old = graph.olds[node];
  const read = load.reader.madeFor(node);
  if (read) return factoryOf(form) ? read : construct(load, node, descriptionOf(read), undefined, read);
  if (factoryOf(form)) {
    const made = fromFactory(load, node, isGuessed && !isReference(old) ? undefined : name);
    if (made && !isGuessed && descriptionOf(made).name !== name) refuseLacking(name, descriptionOf(made).name);
    return made;
  }
  const isSameClass = isReference(old) && isAlike(graph, node, old);
  // This machine was put together with another class here.
  if (graph.stepOf(node)?.fixed && owners.wiredOf(graph.holders[node]!) && isReference(old) && !isSameClass)
    return undefined;
  const replaced = isSameClass ? old : replacedBy(load, node);
  const like = ifAlike(graph, node, replaced);
  const description = classFor(load, node, form, old ?? replaced) ?? (like && classDescription(like));
  return description && construct(load, node, description, like);
}

/** Notes a live value that has lost its place to a node's object. It shows what the parts of that are like. */
export function noteReplaced(load: Load, node: number, old: unknown): void {
  const model = ifAlike(load.graph, node, old);
  if (model) (load.models ??= new Map()).set(node, model);
}

/** How many places up `replacedBy` looks. An object further in that has no other way to be made is refused. */
const MAX_INSIDE = 64;

/** What is in a node's place in the nearest instance around it that has been replaced. */
function replacedBy({ graph, models }: Load, node: number): unknown {
  const way: number[] = [];
  let outer = node;
  for (; models && outer >= 0 && !models.has(outer) && way.length < MAX_INSIDE; outer = graph.holders[outer]!)
    way.push(outer);
  return way.reduceRight<unknown>((model, each) => {
    const like = ifAlike(graph, graph.holders[each]!, model);
    return like && partFor(graph, each, like);
  }, models?.get(outer));
}

function ifAlike(graph: Graph, node: number, live: unknown): object | undefined {
  return isReference(live) && isAlike(graph, node, live) ? live : undefined;
}

/** What an object that is like a node's holder has in that node's place. */
function partFor(graph: Graph, node: number, outer: object): unknown {
  const [holder, step] = [graph.holders[node]!, graph.stepOf(node)];
  const key = graph.keyAt(holder, graph.vias[node]!);
  if (step) return readField(selfOf(outer, graph.layoutOf(holder)), step);
  if (typeof key === "object") return (outer as Map<unknown, unknown>).get(key[0]);
  if (graph.kinds[holder] === "set") return (outer as Set<unknown>).values().next().value;
  return isHolder(outer) ? outer.toSavedValue(true) : own(outer as Data, key as string);
}

/**
 * By its constructor, unless there is none to call, or it gives what cannot be written. `like` is the instance that it replaces, and
 * `made` one that has been constructed already.
 */
function construct(
  load: Load,
  node: number,
  description: Description,
  like?: object,
  made?: object,
): object | undefined {
  const layout = layoutOf(description);
  const { prototype } = description.type;
  noteReplaced(load, node, like);
  const isValue = like !== undefined && isFrozenValue(like, layout) && mayBeBare(load, node, layout, like);
  const model =
    made ??
    (description.constructible && !isValue ? new (description.type as unknown as new () => object)() : undefined);
  if (!model) return mayBeBare(load, node, layout, like) ? bare(load, node, prototype, like, isValue) : undefined;
  const isFrozen = !Object.isExtensible(model) && Object.isFrozen(model);
  if (!isFrozen || !mayBeBare(load, node, layout, model)) return model;
  return bare(load, node, Object.getPrototypeOf(model) as object, model, true);
}

/** Gives a frozen node a new object where one of its parts has got another. That is known only once all nodes are bound. */
export function replaceFrozen(load: Load, nodes: readonly number[]): void {
  const { graph } = load;
  // Parts are mostly bound after their holders, so a second round seldom finds more.
  for (let isDone = false; !isDone;) {
    isDone = true;
    for (const node of nodes.toReversed()) {
      if (graph.holders[node]! < 0 || graph.has(node, MADE | KEPT) || !hasOtherPart(graph, node)) continue;
      load.lookAt(node);
      const copy = graph.kinds[node] === "instance" ? bareCopy(load, node) : make(load, node);
      if (copy) [graph.lives[node], isDone] = [copy, false];
    }
  }
}

function hasOtherPart(graph: Graph, node: number): boolean {
  const live = graph.lives[node] as Data;
  const steps = graph.kinds[node] === "instance" ? graph.layoutOf(node).steps : undefined;
  return graph.refsOf(node).some((inner, index) => {
    const [part, step] = [graph.lives[inner], steps?.[index]];
    if (part === undefined || step?.get || graph.has(inner, PARTIAL)) return false;
    return part !== live[step?.name ?? graph.keys[node]?.[index] ?? index];
  });
}

function bareCopy(load: Load, node: number): object | undefined {
  const [live, layout] = [load.graph.lives[node]!, load.graph.layoutOf(node)];
  if (load.selves?.has(node) === true || !mayBeBare(load, node, layout, live)) return undefined;
  return bare(load, node, Object.getPrototypeOf(live) as object, live, isFrozenValue(live, layout));
}

/** Whether the copy of an instance is to be frozen too. No save says what was frozen, so that is assumed only where no field can be assigned. */
function isFrozenValue(instance: object, { steps }: Layout): boolean {
  return (
    Object.isFrozen(instance) && steps.every(({ role, fixed, field }) => role !== "field" || fixed || field.constant)
  );
}

/** Whether an instance may be made with no constructor. A snapshot does not say if the saved one had more than its fields, so it needs a live one as a model. */
function mayBeBare({ graph, owners }: Load, node: number, { complete, steps }: Layout, like?: object): boolean {
  if (!complete) return false;
  return owners.knowsSharing
    ? !graph.has(node, SPECIAL)
    : like !== undefined && steps.every(({ role }) => role !== "code");
}

function bare(load: Load, node: number, prototype: object, like: object | undefined, isFrozen: boolean): object {
  noteReplaced(load, node, like);
  load.graph.mark(node, MADE | BARE | (isFrozen ? TO_FREEZE : 0));
  return Object.create(prototype) as object;
}

/** The class that a saved name stands for in a place that had `old`. Only one that the program's own classes name can be found. */
function classFor({ graph, owners }: Load, node: number, form: Form, old: unknown): Description | undefined {
  const { names } = graph.heads[node] as ClassHead;
  const name = names.at(-1);
  const known = (wanted: string | undefined): readonly Description[] =>
    wanted === undefined ? [] : owners.classesNamed(wanted);
  if (form.kind !== "state")
    return (
      known(name).at(-1) ??
      names
        .flatMap(known)
        .map((base) => subclassNamed(base, name!))
        .find(Boolean)
    );
  const { options } = form;
  const declaredClass = options.class?.();
  const declared = (declaredClass as { vmstate?: Description } | undefined)?.vmstate;
  const held = (): Description | undefined =>
    isReference(old) ? classDescription(old)?.levels.find((level) => level.name === options.name) : undefined;
  const found = name === undefined ? declared : subclassNamed(declared ?? held() ?? known(options.name)[0], name);
  // A subclass that derives nothing is saved as its base, and is made as itself where the field declares it.
  return found && found === declared && declaredClass !== found.type
    ? { ...found, type: declaredClass as Description["type"] }
    : found;
}

export function refuseToMake(graph: Graph, node: number): never {
  const old = graph.olds[node];
  if (graph.kinds[node] !== "instance") refuseLacking(undefined);
  const name = (graph.heads[node] as ClassHead).names.at(-1) ?? "object";
  if (isReference(old) && isAlike(graph, node, old))
    refuse(
      `the "${name}" here cannot take the saved state, which is another's, and none can be made: put the saved one back, or give the field a \`factory\``,
    );
  refuseLacking(name, isReference(old) ? classDescription(old)?.name : undefined);
}
