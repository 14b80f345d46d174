// Loads closures and bound functions: finds each one's site in today's source, and takes the live one or makes it again.

import type { Description } from "../description.js";
import { mismatch, refuse } from "../invalid-error.js";
import type { Site } from "../class-spec.js";
import type { Machine } from "./machine.js";
import type { Binding, Offer } from "../engine/graph.js";
import { HOST, type Node } from "../engine/graph.js";
import { captureNames, capturesOf, matchSite } from "./sites.js";
import { closure } from "./marks.js";

/** Gives a closure's binding its site, its class and the live closure that it may be. */
export function chooseSite({ node, live }: Offer, machine: Machine): void {
  const binding = node.binding!;
  const {
    of: [className, savedSites],
    index,
  } = node.site!;
  const { place } = savedSites[index]!;
  const isFree = typeof live === "function" && !machine.taken.has(live) && !machine.wiring.homeOf(live);
  const fn = node.wired ?? (isFree ? live : undefined);
  const captured = capturesOf(fn);
  const classes = [
    ...(captured?.description.name === className ? [captured.description] : []),
    ...machine.classesNamed(className),
  ];
  if (classes.length === 0)
    refuse(`the save has a closure of "${className}" here, and no class of this machine names that one`);
  for (const description of classes) {
    const site = matchSite(savedSites, index, description.graph?.closures ?? []);
    if (!site) continue;
    Object.assign(binding, { site, description });
    if (captured?.site !== site) return;
    binding.candidate = { ...captured, fn: fn! };
    machine.taken.add(fn!);
    return;
  }
  refuse(
    `the save has the closure at \`${place}\` in "${className}", and the class has changed so that it cannot be told which one that is`,
  );
}

/** A closure, and for one that captures a function which is not made yet, the way to give it that later. */
export interface Remade {
  readonly fn: object;
  readonly finish?: (values: unknown[]) => void;
}

/** A closure's `this` and captures. `saved` has the loaded value of each that the file has. */
export function capturedValues({ keys, binding, wired }: Node, saved: (index: number) => unknown): unknown[] {
  const { site, candidate } = binding!;
  return ["this", ...captureNames(site!)].map((name, at) => {
    const index = keys!.indexOf(name);
    const value = index < 0 ? HOST : saved(index);
    if (value !== HOST) return value;
    if (candidate && (index >= 0 || candidate.fn === wired)) return candidate.values[at];
    return refuse(
      index < 0
        ? `the closure at \`${site!.place}\` uses \`${name}\`, which the save does not have`
        : "the live state lacks this object of the host's",
      name,
    );
  });
}

/** Makes a closure from its values, in which `undefined` stands for those that come late. */
export function remake({ binding }: Node, given: unknown[]): Remade {
  const { site, description } = binding! as Binding & { site: Site; description: Description };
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
      if (wanted && typeof captures[index] !== wanted) mismatch(`a ${wanted}`, captures[index], name);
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

function bind({ binds }: Site, [target, ...values]: unknown[]): unknown {
  if (typeof target !== "function") mismatch("a function", target, "function");
  const method = binds![1];
  // The receiver's own property may be this very function, once it is loaded.
  let isMethod = method === undefined || capturesOf(target) !== undefined;
  for (let each = values[0]; !isMethod && Object(each) === each; each = Object.getPrototypeOf(each))
    isMethod = Object.getOwnPropertyDescriptor(each, method!)?.value === target;
  if (!isMethod) refuse(`the save binds another function here than \`${method!}\``);
  return target.bind(...(values as [unknown]));
}
