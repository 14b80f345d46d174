// What the constructor of an instance left in it.

import { readField, subjectOf } from "../description.js";
import { isData, isReference, kindOf, layoutOfLive } from "../engine/kinds.js";
import type { Step } from "../engine/layout.js";
import { recordedParts, type Part } from "./wired.js";

/** What an instance's constructor left in its fields. Where no field of its class can change that, nothing was noted. */
export function partsOf(instance: object): Part[] {
  const subject = subjectOf(instance);
  const { description, settled } = layoutOfLive(instance);
  if (description.save) return [];
  const recorded = recordedParts(subject);
  const parts = recorded ? [...recorded] : [];
  for (const step of settled) {
    if (recorded?.some((part) => part[0] === step.name)) continue;
    const value = step.initial ? step.initial(subject) : readField(subject, step);
    if (isReference(value)) parts.push([step.name, value, step.origin, undefined]);
  }
  return parts;
}

/** All that an instance's constructor made, or had from a call, at any depth. Each is `true` where it is known to have made it. */
export function ownPartsOf(instance: object): Map<object, boolean> {
  const found = new Map<object, boolean>();
  const stack = partsOf(instance).map((part): [Part, boolean] => [part, part[2] === "made"]);
  for (let top; (top = stack.pop());) {
    const [[, value, origin, inner], fresh] = top;
    if (origin === "given" || origin === "shared" || value === instance || found.has(value)) continue;
    found.set(value, fresh);
    const isInstance = kindOf(value) === "instance";
    for (const part of inner ?? (isInstance ? partsOf(value) : []))
      stack.push([part, isInstance ? part[2] === "made" : fresh]);
  }
  return found;
}

const insides = /* @__PURE__ */ new WeakMap<Part, Set<unknown>>();

/** Whether an object is what an instance's constructor left in a field, or is in what it left there. */
export function wasLeftIn(instance: object, step: Step, value: unknown): boolean {
  if (step.initial) return step.initial(instance) === value;
  const part = recordedParts(instance)?.find(([key]) => key === step.name);
  if (!part?.[3]?.length || part[1] === value) return part !== undefined && part[1] === value;
  if (!insides.has(part)) insides.set(part, new Set(valuesIn(part)));
  return insides.get(part)!.has(value);
}

/** What is inside another instance is that one's. */
function valuesIn([, value, , parts = []]: Part): object[] {
  return isData(kindOf(value)) ? parts.flatMap((inner) => [inner[1], ...valuesIn(inner)]) : [];
}
