// Which fields a class puts other objects into after its constructor, and whether some of those are the module's.

import type * as t from "@babel/types";
import {
  partsOf,
  splitNullish,
  type Context,
  type DeriveInput,
  type Field,
  type TypeShape,
} from "../../../macro/api.js";
import { constructorOf, isModule, originsIn, ownName, syntaxOf } from "../../analysis/class-code.js";
import { partsWithin } from "../../analysis/flow.js";
import type { Origins } from "../../analysis/origins.js";
import { isGivenMemory } from "../../analysis/parameters.js";
import { bare, isCall, isFunction, memberName, rootOf } from "../../analysis/syntax.js";
import { depthOf, holdsBuffer, holdsInstance, isRack } from "../holdings.js";
import { ModuleValues } from "./module-values.js";
import { changesHeld } from "./written.js";

/** A field, and the values that are put into it after the constructor. */
interface Changes {
  readonly field: Field;
  readonly later: readonly t.Node[];
  readonly origins: Origins;
  readonly shared: ModuleValues;
}

export interface Variation {
  readonly varies?: true | "shared" | "given" | undefined;
  readonly borrowed?: "itself" | "elements" | undefined;
}

export function variationOf(field: Field, owner: DeriveInput, cx: Context): Variation {
  if (owner.ambient) return {};
  const later = laterValues(field, owner, cx);
  const origins = originsIn(owner, cx);
  // What a pattern assigns is not among the values.
  if (later.length === 0 && !origins.useOf(field).mayBeParameter) return {};
  const changes = { field, later, origins, shared: new ModuleValues(origins.syntax, cx) };
  return { varies: variesIn(changes), borrowed: borrowedIn(changes, owner) };
}

/** What a method or a function assigns to a field, or puts into it. */
function laterValues(field: Field, owner: DeriveInput, cx: Context): t.Node[] {
  if (owner.ambient) return [];
  const syntax = syntaxOf(owner);
  const isLater = (node: t.Node): boolean =>
    syntax.ancestorsOf(node).some(isFunction) &&
    node !== field.initializer &&
    (isModule(owner) || syntax.memberOf(node) !== constructorOf(owner));
  return originsIn(owner, cx).useOf(field).values.filter(isLater);
}

/** Whether the class puts other values into a field, or other elements. What is `readonly` in there is then not fixed. */
export function swapsContents(field: Field, owner: DeriveInput, cx: Context): boolean {
  const isCollection = isRack(field.type) || splitNullish(field.type).present.kind === "record";
  if (isCollection) return laterValues(field, owner, cx).length > 0;
  return !owner.ambient && !field.readonly && originsIn(owner, cx).useOf(field).isReassigned;
}

/** Whether a value may be a view of a buffer that was there before, or hold one. What a parameter gives is handed in. */
function mayBeView(value: t.Node, origins: Origins, shared: ModuleValues): boolean {
  const node = bare(value);
  if (isGivenMemory(node, origins.syntax)) return false;
  if (shared.isView(node) || partsWithin(node).some((part) => part && mayBeView(part, origins, shared))) return true;
  if (node.type !== "NewExpression") return ["unknown", "shared"].includes(origins.originOf(node));
  return node.arguments.length > 1 || node.arguments.some((each) => memberName(each) === "buffer");
}

/** Whether the class moves a view. One that it writes through is no constant, unless it is only at times of the module's buffers. */
function movesView({ field, later, origins, shared }: Changes): true | "shared" | undefined {
  const { values, isReassigned } = origins.useOf(field);
  const isView = (value: t.Node): boolean => mayBeView(value, origins, shared);
  if (depthOf(field.type) > 1)
    return values.some((value) => isView(value) && replaces(value, field, origins, holdsBuffer)) ? "shared" : undefined;
  const isAssigned = (value: t.Node): boolean => {
    const use = origins.syntax.parentOf(value)!;
    return use.type === "AssignmentExpression" && ownName(use.left) === field.name;
  };
  const bytes = later.filter((value) => !isAssigned(value));
  if (!isReassigned || !values.some((value) => !bytes.includes(value) && isView(value))) return undefined;
  const isOfModule = (value: t.Node): boolean => shared.isView(value);
  return (bytes.length > 0 && (later.filter(isAssigned).every(isOfModule) || !values.some(isOfModule))) || "shared";
}

/** Whether a later value may take the place of an object in a field. Of an object's properties, only those count whose types pass a test. */
function replaces(value: t.Node, field: Field, origins: Origins, counts: (type: TypeShape) => boolean): boolean {
  const use = origins.syntax.parentOf(value)!;
  // To attach a further part moves none that the constructor left.
  if (isCall(use) && memberName(use.callee) === "push") return origins.originOf(value) !== "given";
  const name = use.type === "AssignmentExpression" && field.readonly ? memberName(use.left) : undefined;
  const property = partsOf(field.type).find(({ step }) => name && step === name);
  return origins.originOf(value) !== "none" && (!property || counts(property.type));
}

/**
 * Whether the class puts other instances or views into a field, at any depth. With `shared`, it may take some from the module's constants,
 * and with `given` from elsewhere.
 */
function variesIn(changes: Changes): Variation["varies"] {
  const { field, later, origins, shared } = changes;
  const { values, takesObject, mayBeParameter, stored } = origins.useOf(field);
  const moves = holdsBuffer(field.type) ? movesView(changes) : undefined;
  if (moves ?? !holdsInstance(field.type)) return moves;
  if (!mayBeParameter && !later.some((value) => replaces(value, field, origins, holdsInstance))) return undefined;
  if (values.some((value) => shared.hasSome(value))) return "shared";
  return takesObject || stored.includes("unknown") ? "given" : true;
}

/** Whether a constructor gives its instance to a function, a static or a collection of a module. */
export function registersItself(owner: DeriveInput, cx: Context): boolean {
  const origins = originsIn(owner, cx);
  const { syntax } = origins;
  const isOfModule = (node: t.Node): boolean => {
    const root = rootOf(node);
    return root.type === "Identifier" && syntax.isFree(root) && cx.lookUp(root.name) !== undefined;
  };
  return syntax.nodes.some((node) => {
    const user = node.type === "ThisExpression" && !origins.isLater(node) && syntax.parentOf(syntax.dressed(node));
    if (!user || user.type === "NewExpression") return false;
    return isCall(user) ? isOfModule(user.callee) : user.type === "AssignmentExpression" && isOfModule(user.left);
  });
}

/**
 * Whether a constructor leaves an object of a module in a field, or only such among its elements, where the class later puts others.
 * A load may have no other way to tell it, as when a registry or a variable holds it.
 */
function borrowedIn({ field, later, origins, shared }: Changes, owner: DeriveInput): "itself" | "elements" | undefined {
  if (isModule(owner)) return undefined;
  if (!later.some((value) => replaces(value, field, origins, (type) => depthOf(type) > 0))) return undefined;
  const { values, assigned, isReassigned } = origins.useOf(field);
  const early = values.filter((value) => !later.includes(value));
  const first = assigned ?? field.initializer;
  if (early.length !== 1 || !first || field.parameter) return undefined;
  const found = shared.onlyIn([first]);
  // Where the class only picks among the module's objects, and changes those, they are its parts.
  if (found === "itself" && (!isReassigned || (shared.onlyIn(later) && changesHeld(field, owner, origins.cx))))
    return undefined;
  return found;
}
