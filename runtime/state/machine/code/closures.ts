// Loads functions: finds each one's site in today's source, and takes the live one or makes it again.

import { isSameList } from "../../../values/data.js";
import type { Site } from "../../class-spec.js";
import type { Description } from "../../description.js";
import { BOUND, HOST, WIRED } from "../../engine/graph.js";
import { kindOf } from "../../engine/kinds.js";
import { mismatch, refuse } from "../../invalid-error.js";
import type { LiveMachine } from "../live.js";
import { closure } from "../marks.js";
import { assignedCaptures, captureNames, capturesOf, matchSite, onlySite } from "../sites.js";
import type { SavedSite, SiteName } from "../sites.js";
import { Variable } from "../variables.js";
import type { Home } from "../wiring.js";

/** What a saved closure is today, and the live one that it may be. */
interface Choice {
  readonly site: Site;
  readonly description: Description;
  readonly names: readonly string[];
  /** Those of them that are a `Variable` today, and are none in the save. */
  readonly unboxed: readonly string[];
  readonly candidate: { readonly fn: object; readonly values: readonly unknown[] } | undefined;
}

/** What all closures of one saved site have in common. `own` is the class of the live one, where that has the saved name. */
interface Found extends Omit<Choice, "candidate"> {
  readonly own: Description | undefined;
}

/** A closure, and for one that captures a function which is not made yet, the way to give it that later. */
interface Remade {
  readonly fn: object;
  readonly finish?: (values: unknown[]) => void;
}

/** A longer list is a table, whose closures are told apart by their indexes. */
const MAX_REORDERED = 64;

export class Closures {
  readonly #choices = new Map<number, Choice>();
  readonly #found = new Map<SiteName, Found>();
  /** For each class, today's site of each saved one that has been looked for. */
  readonly #matches = new Map<Description, Map<unknown, Site | undefined>>();

  constructor(readonly machine: LiveMachine) {}

  /** Finds a closure's site. Gives the slots that today's code needs, each with what the live closure has there. */
  choose(node: number): (readonly [slot: number, live: unknown])[] {
    const { machine } = this;
    const { graph } = machine;
    const saved = graph.heads[node] as SavedSite;
    const old = graph.olds[node];
    const fn =
      machine.wiredOf(node) ??
      (typeof old === "function" && !machine.isTaken(old) && !machine.isWiring(old) ? old : undefined);
    const captured = capturesOf(fn);
    const own = captured?.description.name === saved.of[0] ? captured.description : undefined;
    const known = this.#found.get(saved.of[1][saved.index]!);
    const { site, description, names, unboxed } = known && known.own === own ? known : this.#find(node, own);
    const candidate = captured?.site === site ? { fn: fn!, values: captured.values } : undefined;
    if (candidate) machine.take(fn!, node);
    this.#choices.set(node, { site, description, names, candidate, unboxed });
    const slots: (readonly [number, unknown])[] = [];
    (graph.keys[node] as string[]).forEach((key, index) => {
      const live = candidate?.values[names.indexOf(key)];
      const held: unknown = unboxed.includes(key) ? (live as Variable | undefined)?.value : live;
      if (names.includes(key)) slots.push([graph.starts[node]! + index, held]);
    });
    return slots;
  }

  #find(node: number, own: Description | undefined): Found {
    const { of, index } = this.machine.graph.heads[node] as SavedSite;
    const [className, saved] = [of[0], of[1][index]!];
    const classes = [...(own ? [own] : []), ...this.machine.classesNamed(className)];
    if (classes.length === 0)
      refuse(`the save has a closure of "${className}" here, and no class of this machine names that one`);
    const description = [...classes, ...classes.flatMap(({ levels }) => levels)].find((each) =>
      this.#siteOf(node, each),
    );
    if (!description)
      refuse(
        `the save has the closure at \`${saved.place}\` in "${className}", and the class has changed so that it cannot be told which one that is`,
      );
    const site = this.#siteOf(node, description)!;
    const names = ["this", ...captureNames(site)];
    const found = { own, site, description, names, unboxed: this.#newlyAssigned(saved, site) };
    this.#found.set(saved, found);
    return found;
  }

  /** What a saved closure is in one of today's classes. In another than its own, it has to have its very code. */
  #siteOf(node: number, description: Description): Site | undefined {
    const { of, index } = this.machine.graph.heads[node] as SavedSite;
    const [className, sites] = of;
    const matches = this.#matches.get(description) ?? this.#matches.set(description, new Map()).get(description)!;
    const saved = sites[index]!;
    const now = description.graph?.closures ?? [];
    if (!matches.has(saved))
      matches.set(saved, description.name === className ? matchSite(sites, index, now) : onlySite(saved, sites, now));
    return matches.get(saved);
  }

  /** A constructor may put its closures into a list in another order by now, or have more of them. `held` is at this one's index. */
  nodeFor({ value, parent }: Home, held: number): number {
    const { graph } = this.machine;
    const captured = capturesOf(value);
    if (!captured || !parent || graph.kinds[parent.node] !== "array") return held;
    const isIt = (node: number): boolean =>
      graph.kinds[node] === "closure" && this.#siteOf(node, captured.description) === captured.site;
    if (isIt(held) || (held >= 0 && graph.kinds[held] !== "closure")) return held;
    const isOther = (node: number): boolean => isIt(node) && !graph.has(node, WIRED);
    return parent.inner!.size > MAX_REORDERED ? -1 : (graph.refsOf(parent.node).find(isOther) ?? -1);
  }

  /** The variables that a save has as their values, and that today's code assigns again. The reverse would part those who share one. */
  #newlyAssigned(saved: SiteName, site: Site): string[] {
    const [then, now] = [assignedCaptures(saved), assignedCaptures(site)];
    if (then.length + now.length > 0) this.machine.names.add(Variable.vmstate as Description);
    const settled = then.find((name) => captureNames(site).includes(name) && !now.includes(name));
    if (settled) refuse(`the closure at \`${site.place}\` captures \`${settled}\`, which is no longer assigned again`);
    return now.filter((name) => !then.includes(name));
  }

  /** The function or the object that a name or a home stands for. `HOST` where the live state is to keep what it has. */
  named(node: number): unknown {
    const { machine } = this;
    const path = machine.constants.get(node);
    if (path) machine.classesNamed(path[0] as string);
    const value = path ? machine.constantOf(node) : machine.wiredOf(node);
    const wantsFunction = machine.graph.typesOf(node).some(({ form }) => form.kind === "function");
    const isRight =
      value &&
      (typeof value === "function" ||
        (!wantsFunction && (!path || typeof value === "symbol" || /^(?:named|value)$/.test(kindOf(value)))));
    if (isRight || !path) return isRight ? value : HOST;
    // A constructor has bound today's method already, whatever that is called.
    const holder = machine.graph.holders[node]!;
    const { site, candidate } = this.#choices.get(holder) ?? {};
    if (site?.binds && candidate && candidate.fn === machine.wiredOf(holder)) return candidate.values[1];
    return refuse(
      `the save has \`${path.slice(1).join(".")}\` of "${path[0]!}" here, which that class no longer has: if it has another name, say so in \`renamed\``,
    );
  }

  /** The loaded value of a slot of a closure or a holder. */
  at(holder: number, slot: number): unknown {
    const { graph, load } = this.machine;
    const node = graph.refs[slot]!;
    if (node < 0) return graph.values[slot];
    load.lookAt(holder, slot);
    const value = graph.lives[node] ?? this.machine.valueOf(node, () => undefined);
    load.lookAt(holder);
    return value;
  }

  #isUnmade(node: number): boolean {
    const { graph } = this.machine;
    return (
      node >= 0 &&
      !graph.lives[node] &&
      graph.has(node, BOUND) &&
      (graph.kinds[node] === "closure" || graph.kinds[node] === "holder")
    );
  }

  /** Makes a closure or a holder, which needs its values first. They may be closures again, without end and in a circle. */
  make(start: number, makeHolder: (node: number) => unknown, reuses = true): unknown {
    const { graph, load } = this.machine;
    const entered = new Set<number>();
    const late: (readonly [number, Remade])[] = [];
    const [stack, afterwards] = [[start], [] as number[]];
    for (let node; (node = stack.pop() ?? afterwards.pop()) !== undefined;) {
      if (graph.lives[node]) continue;
      const wanted = graph.refsOf(node).filter((each) => this.#isUnmade(each));
      load.lookAt(node);
      // One that can take its captures late goes first, which breaks any circle that the program could have made.
      if (wanted.length > 0 && !this.#choices.get(node)?.site.late) {
        if (entered.has(node)) refuse("the file is corrupt: a closure or an object holds itself");
        stack.push(node, ...wanted);
      } else if (graph.kinds[node] === "holder") {
        makeHolder(node);
      } else {
        const remade = this.#closure(node, reuses);
        graph.lives[node] = remade.fn;
        if (wanted.length > 0) late.push([node, remade]);
        afterwards.push(...wanted);
      }
      entered.add(node);
    }
    for (const [node, { finish }] of late) {
      const values = this.#capturedValues(node, (slot) => this.at(node, slot));
      if (finish) finish(values);
      else if (!isSameList(this.#choices.get(node)!.candidate!.values, values)) {
        // One closure of the circle had to be made again, so none of the live ones will do.
        for (const each of entered) if (graph.kinds[each] === "closure") graph.lives[each] = undefined;
        return this.make(start, makeHolder, false);
      }
    }
    return graph.lives[start];
  }

  /** The live closure, if it has captured the same. For a function that is not made yet, the live one that it may be stands in. */
  #closure(node: number, reuses: boolean): Remade {
    const { refs } = this.machine.graph;
    const values = this.#capturedValues(node, (slot) =>
      this.#isUnmade(refs[slot]!) ? this.#choices.get(refs[slot]!)?.candidate?.fn : this.at(node, slot),
    );
    const choice = this.#choices.get(node)!;
    return reuses && choice.candidate && isSameList(choice.candidate.values, values)
      ? { fn: choice.candidate.fn }
      : remake(choice, values);
  }

  /** A closure's `this` and captures. `saved` has the loaded value of each that the file has. */
  #capturedValues(node: number, saved: (slot: number) => unknown): unknown[] {
    const { graph } = this.machine;
    const { site, names, candidate, unboxed } = this.#choices.get(node)!;
    return names.map((name, at) => {
      const index = graph.keys[node]!.indexOf(name);
      const value = index < 0 ? HOST : saved(graph.starts[node]! + index);
      if (value !== HOST && !unboxed.includes(name)) return value;
      const live = candidate?.values[at] as Variable | undefined;
      if (value !== HOST) return live && Object.is(live.value, value) ? live : Object.assign(new Variable(), { value });
      if (candidate && (index >= 0 || candidate.fn === this.machine.wiredOf(node))) return candidate.values[at];
      return refuse(
        index < 0
          ? `the closure at \`${site.place}\` uses \`${name}\`, which the save does not have`
          : "the live state lacks this object of the host's",
        name,
      );
    });
  }
}

/** Makes a closure from its values, in which `undefined` stands for those that come late. */
function remake({ site, description }: Choice, given: unknown[]): Remade {
  let values = given;
  const [self, ...captures] = values;
  const { type } = description;
  let fn: unknown;
  let set: ((values: unknown[]) => void) | undefined;

  if (site.binds) fn = bind(site, captures);
  else {
    const isOwn = site.static
      ? self === undefined
      : Object.prototype.isPrototypeOf.call(type.prototype, self as object);
    if (!isOwn) mismatch(`an instance of "${description.name}"`, self, "this");
    site.captures?.forEach((capture, index) => {
      const [name, wanted] = capture.split(":");
      if (wanted === "let" ? !(captures[index] instanceof Variable) : wanted && typeof captures[index] !== wanted)
        mismatch(`a ${wanted}`, captures[index], name);
    });
    fn = site.make!.apply(
      site.static ? type : self,
      site.late ? [(setter: typeof set) => (set = setter), ...captures] : captures,
    );
  }
  const index = description.graph!.closures!.indexOf(site);
  closure(fn, () => [type, index, ...values]);
  return { fn: fn as object, finish: (all) => set?.((values = all).slice(1)) };
}

function bind({ binds, spreads }: Site, [target, ...values]: unknown[]): unknown {
  if (typeof target !== "function") mismatch("a function", target, "function");
  const method = binds![1];
  // The receiver's own property may be this very function, once it is loaded.
  let isMethod = method === undefined || capturesOf(target) !== undefined;
  for (let each = values[0]; !isMethod && Object(each) === each; each = Object.getPrototypeOf(each))
    isMethod = Object.getOwnPropertyDescriptor(each, method!)?.value === target;
  if (!isMethod) refuse(`the save binds another function here than \`${method!}\``);
  if (spreads && !Array.isArray(values[1])) mismatch("a list of arguments", values[1], "argument1");
  // The list is filled later than the function is made.
  return spreads
    ? (...rest: unknown[]): unknown => Reflect.apply(target, values[0], [...(values[1] as unknown[]), ...rest])
    : target.bind(...(values as [unknown]));
}
