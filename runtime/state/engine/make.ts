// Makes the objects that a save has and the live state lacks.

import { descriptionOf, type Description } from "../description.js";
import { refuse } from "../invalid-error.js";
import { isObject, isPlain } from "../../values/data.js";
import type { Maker } from "../wire-type.js";
import { subclassNamed } from "../wire/state.js";
import { holderOf, isHolder } from "../wire/transparent.js";
import { factoryOf } from "./form.js";
import { classDescription, isReference, kindOf } from "./kinds.js";
import { isAllSaved, type Machine } from "../machine/machine.js";
import type { Binding, Offer } from "./graph.js";

export interface Made {
  readonly object: object | undefined;
  /** What a constructor or a factory gives has state of its own, so it is written to as a live object is. */
  readonly how: Binding["how"];
  readonly isBare?: boolean;
}

/** Gives `undefined` where this place does not tell how to make its node. Another place may. */
export function make(offer: Offer, machine: Machine): Made | undefined {
  const { node, type, live } = offer;
  const { form } = type;
  switch (node.kind) {
    case "instance":
      return makeInstance(offer, machine);
    case "holder": {
      const made = fromFactory(offer, undefined, machine);
      if (made) return { object: holderOf(made), how: "reused" };
      return makerOf(offer)?.fromSavedValue && { object: undefined, how: "made" };
    }
    case "object": {
      if (form?.kind !== "object" || !form.instanceOf)
        return { object: node.special ? (Object.create(null) as object) : {}, how: "made" };
      const prototype: unknown =
        isObject(live) && !isPlain(live) ? Object.getPrototypeOf(live) : form.instanceOf()?.prototype;
      return {
        object: Object.create(
          (prototype as object | undefined) ?? refuse("there is no live object here to tell its class"),
        ) as object,
        how: "made",
      };
    }
    default:
      return {
        object:
          node.kind === "array" ? [] : node.kind === "map" ? new Map() : node.kind === "set" ? new Set() : new Date(0),
        how: "made",
      };
  }
}

/** The class of an object that is saved as one value. */
export function makerOf({ live, type: { form } }: Offer): Maker | undefined {
  return isHolder(live) ? live.constructor : form?.kind === "holder" ? form.options.class?.() : undefined;
}

function fromFactory(
  { type, holder, index, owner }: Offer,
  name: string | undefined,
  machine: Machine,
): object | undefined {
  // What a cell holds stands in the cell's own place.
  const step = holder.kind === "holder" ? holder.place?.key : holder.keyAt(index);
  const made = factoryOf(type.form)?.(owner, typeof step === "object" ? step[0] : step, name);
  if (isReference(made) && machine.taken.has(made))
    refuse("the `factory` gave an object that has another state to take");
  return made || undefined;
}

function makeInstance(offer: Offer, machine: Machine): Made | undefined {
  const { node, type, live, field, holder } = offer;
  const { name } = node.type!.at(-1)!;
  if (factoryOf(type.form)) {
    const made = fromFactory(offer, name, machine);
    const madeName = made && descriptionOf(made).name;
    if (made && madeName !== name) refuse(`the save has another type here: "${name}", not "${madeName!}"`);
    return made && { object: made, how: "reused" };
  }
  // This machine was put together with another class here.
  if (field?.fixed && holder.wired && isReference(live) && classDescription(live)?.name !== name) return undefined;
  const description = classNamed(name, offer, machine);
  if (description?.constructible)
    return { object: new (description.type as unknown as new () => object)(), how: "reused" };
  if (!description || node.special || !isAllSaved(description)) return undefined;
  return { object: Object.create(description.type.prototype) as object, how: "made", isBare: true };
}

/** The class that a saved name stands for in a place. Only one that the program's own classes name can be found. */
function classNamed(name: string, { type: { form }, live, node }: Offer, machine: Machine): Description | undefined {
  const known = (wanted: string | undefined): Description[] =>
    wanted === undefined ? [] : machine.classesNamed(wanted);
  if (form?.kind !== "state") {
    const bases = node.type!.flatMap((level) => known(level.name));
    return known(name).at(-1) ?? bases.map((base) => subclassNamed(base, name)).find(Boolean);
  }
  const { options } = form;
  const declaredClass = options.class?.();
  const declared = (declaredClass as { vmstate?: Description } | undefined)?.vmstate;
  const held = isReference(live)
    ? classDescription(live)?.levels.find((level) => level.name === options.name)
    : undefined;
  const found = subclassNamed(declared ?? held ?? known(options.name)[0], name);
  // A subclass that derives nothing is saved as its base, and is made as itself where the field declares it.
  return found && found === declared && declaredClass !== found.type
    ? { ...found, type: declaredClass as Description["type"] }
    : found;
}

export function refuseToMake({ node, live }: Offer): never {
  const name = node.type?.at(-1)!.name;
  const liveName = isReference(live) && kindOf(live) === "instance" ? classDescription(live)!.name : name;
  if (liveName !== name && name) refuse(`the save has another type here: "${name}", not "${liveName!}"`);
  refuse(
    `the save has ${name ? `a "${name}"` : "an object"} here that the live state lacks, and none can be made: give the field a \`factory\``,
  );
}
