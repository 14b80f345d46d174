// What a class's code and types tell of the objects in its fields.

import type * as t from "@babel/types";
import { classChain, isFunctionField, lower, partsOf, savedValueOf, splitNullish } from "../../macro/api.js";
import type { Context, DeriveInput, Field, Lowered, TypeShape } from "../../macro/api.js";
import { constructorOf, isModule, originsIn, ownName, syntaxOf } from "../analysis/class-code.js";
import type { FieldUse, Origins } from "../analysis/origins.js";
import { partsWithin } from "../analysis/flow.js";
import { isGivenMemory } from "../analysis/parameters.js";
import { typesIn } from "../analysis/reach.js";
import { bare, isCall, isFunction, memberName } from "../analysis/syntax.js";
import type { StateUse, WireUse } from "./attributes.js";
import type { StateField } from "./collect-fields.js";
import { ModuleValues } from "./module-values.js";
import { primitiveTag } from "./wire-primitives.js";
import { changesHeld } from "./written.js";

/** 0 for a primitive, 1 for an object with only primitives in it, and 2 for one that may have more objects in it. */
export function depthOf(type: TypeShape, level = 0): number {
  if (type.kind === "union") return Math.max(...type.members.map((member) => depthOf(member, level)));
  if (type.kind === "class" || type.kind === "parameter" || type.kind === "unknown") return 2;
  if (primitiveTag(type) ?? (type.kind === "null" || type.kind === "undefined")) return 0;
  return level === 0 && partsOf(type).some((part) => depthOf(part.type, 1) > 0) ? 2 : 1;
}

/** Whether a value of a type may be an instance of a derived class, or a buffer. */
function isMedium(type: TypeShape): boolean {
  if (type.kind === "union") return type.members.some(isMedium);
  if (type.kind === "object") return type.fields.some(isFunctionField);
  return type.kind === "class"
    ? savedValueOf(type) === undefined
    : type.kind === "typedArray" || type.kind === "buffer";
}

/** The types that plain data or a cell has directly, at any depth. */
function partsIn(root: TypeShape): TypeShape[] {
  const isData = ({ shape }: Lowered): boolean =>
    ["array", "tuple", "set", "map", "record", "object"].includes(shape.kind) && !isMedium(shape);
  const [roots, parts] = [new Set([root]), [] as TypeShape[]];
  for (const each of roots) {
    for (const type of typesIn(lower(each), (type) => type.kind === "union" || isData(type))) {
      const held = type.shape.kind === "class" ? savedValueOf(type.shape)?.type : undefined;
      // A generic cell may hold ever new types.
      if (held && roots.size < 64) roots.add(held);
      parts.push(...(held ? [held] : isData(type) ? type.parts.map(({ shape }) => shape) : []));
    }
  }
  return parts;
}

function isAnything(type: TypeShape): boolean {
  return ["any", "parameter"].includes(lower(splitNullish(type).present).kind);
}

/**
 * Whether the host may put an object of its own into a field, or among its parts. An instance or a buffer comes through a parameter, or
 * from outside the class. Plain data counts only where it comes through a method's parameter. A field is the machine's alone only
 * where that is plain to see.
 */
export function handedIn(
  { type, accessibility = "public" }: Field,
  { takesParameter, mayTakeParameter, stored, isReassigned }: FieldUse,
  isFixed: boolean,
): true | "maybe" | "unsure" | "data" | undefined {
  // Code outside the class reaches a cell to use what is in it.
  const isCell = type.kind === "class" && !isMedium(type);
  const isOpen = (accessibility === "public" || accessibility === "protected") && !isCell;
  const isUnsure = isOpen || stored.some((origin) => origin !== "none" && origin !== "made");
  const isDirect = !isFixed && isMedium(type);
  const parts = partsIn(type);
  if (isDirect || parts.some(isMedium)) {
    if (takesParameter || (isOpen && stored.every((origin) => origin === "none"))) return true;
    // A buffer that is not plainly new may be anyone's.
    if (mayTakeParameter || (isDirect && (isOpen || (depthOf(type) === 1 && stored.includes("unknown")))))
      return "maybe";
    return isUnsure ? "unsure" : undefined;
  }
  const { present } = splitNullish(type);
  const isGiven = present.kind !== "class" && stored.includes("given");
  if (isGiven && isReassigned && !isFixed) return "data";
  if (isGiven && depthOf(type) > 1) return true;
  return isUnsure && ((!isFixed && isAnything(type)) || parts.some(isAnything)) ? "unsure" : undefined;
}

/** A type, and those that its plain data has. */
function heldIn(root: TypeShape): Lowered[] {
  return typesIn(lower(root), ({ kind }) => kind !== "instance" && kind !== "function");
}

export function holdsBuffer(root: TypeShape): boolean {
  return heldIn(root).some(({ kind }) => kind === "binary");
}

function holdsInstance(root: TypeShape): boolean {
  return heldIn(root).some(
    ({ kind, shape }) => kind === "instance" || kind === "parameter" || (kind === "struct" && isMedium(shape)),
  );
}

/** Whether a field that is `removable` holds the things that are swapped, and is none itself. */
export function isRack(type: TypeShape): boolean {
  return ["array", "tuple", "set", "map"].includes(splitNullish(type).present.kind);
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
function movesView(
  field: Field,
  later: readonly t.Node[],
  origins: Origins,
  shared: ModuleValues,
): true | "shared" | undefined {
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

/** Whether the class puts other instances or views into a field, at any depth. With `shared`, it may take some from the module's constants. */
export function variesIn(field: Field, owner: DeriveInput, cx: Context): true | "shared" | undefined {
  const later = laterValues(field, owner, cx);
  if (later.length === 0) return undefined;
  const origins = originsIn(owner, cx);
  const { values } = origins.useOf(field);
  const shared = new ModuleValues(origins.syntax, cx);
  const moves = holdsBuffer(field.type) ? movesView(field, later, origins, shared) : undefined;
  if (moves ?? !holdsInstance(field.type)) return moves;
  if (!later.some((value) => replaces(value, field, origins, holdsInstance))) return undefined;
  return values.some((value) => shared.hasSome(value)) ? "shared" : true;
}

/**
 * Whether a constructor leaves an object of a module in a field, or only such among its elements, where the class later puts others.
 * A load may have no other way to tell it, as when a registry or a variable holds it.
 */
export function borrowedIn(field: Field, owner: DeriveInput, cx: Context): "itself" | "elements" | undefined {
  const later = laterValues(field, owner, cx);
  if (later.length === 0 || isModule(owner)) return undefined;
  const origins = originsIn(owner, cx);
  if (!later.some((value) => replaces(value, field, origins, (type) => depthOf(type) > 0))) return undefined;
  const { values, assigned, isReassigned } = origins.useOf(field);
  const early = values.filter((value) => !later.includes(value));
  const first = assigned ?? field.initializer;
  if (early.length !== 1 || !first || field.parameter) return undefined;
  const shared = new ModuleValues(origins.syntax, cx);
  const found = shared.onlyIn([first]);
  // Where the class only picks among the module's objects, and changes those, they are its parts.
  if (found === "itself" && (!isReassigned || (shared.onlyIn(later) && changesHeld(field, owner, cx))))
    return undefined;
  return found;
}

/** Checks `rom` and `removable`. */
export function checkMedium(
  { name, type, readonly }: Field,
  state: StateUse | undefined,
  use: WireUse,
  cx: Context,
): void {
  const { rom, removable, lengthField } = use.options;
  const fail = (option: "rom" | "removable", reason: string, help: string): void =>
    cx.error(use.spanOf(option), `\`${name}\` cannot be \`${option}\`: ${reason}.`, { code: "QD2213", help });
  const isConverted = state?.options.into ?? state?.options.tryInto;
  if (rom && !holdsBuffer(type))
    fail(
      "rom",
      "its type has no buffer",
      "put `rom` on the field that holds the bytes, and annotate that with its type.",
    );
  else if (rom && (isConverted ?? lengthField ?? removable))
    fail("rom", "it has a conversion, a `lengthField` or `removable`", "keep one of the two.");
  else if (removable && (depthOf(type) === 0 || isConverted))
    fail("removable", "it is not saved as an object", "remove `removable`.");
  else if (removable && readonly && !isRack(type))
    fail("removable", "nothing can swap what is in it", "make it a field or a variable that can be assigned.");
}

export function isEmptyCollection(initializer: t.Node | undefined): boolean {
  const node = initializer && bare(initializer);
  if (node?.type === "NewExpression")
    return node.arguments.length === 0 && node.callee.type === "Identifier" && /^(?:Map|Set)$/.test(node.callee.name);
  return (
    (node?.type === "ArrayExpression" && node.elements.length === 0) ||
    (node?.type === "ObjectExpression" && node.properties.length === 0)
  );
}

/** Whether it is enough to note the objects in some fields, because nothing has put objects into those. */
export function isShallow(noted: readonly StateField[], input: DeriveInput, cx: Context): boolean {
  const origins = originsIn(input, cx);
  const { syntax } = origins;
  const runsEarly = (isStatic: boolean, test: (node: t.Node) => boolean): boolean =>
    (input.node as t.ClassDeclaration).body.body.some((member) => {
      const code = member.type === "StaticBlock" ? member : "value" in member ? member.value : undefined;
      return (
        code &&
        (member.type === "StaticBlock" || ("static" in member && member.static)) === isStatic &&
        syntax.within(code).some(test)
      );
    });
  const inherited = classChain(input.base?.type).flatMap(({ fields }) => fields);
  const touched = new Set([...origins.assignedNames, ...input.fields.map(({ name }) => name)]);
  const isFlat = ({ field, owner }: StateField): boolean => {
    if (owner !== input || !input.fields.includes(field)) return false;
    const isBare =
      splitNullish(field.type).present.kind === "class" ||
      (isEmptyCollection(field.initializer) && !origins.useOf(field).assigned);
    return depthOf(field.type) === 1 || (isBare && !runsEarly(false, ({ type }) => type === "ThisExpression"));
  };
  // An instance in a static field is made before its class is whole.
  return (
    !origins.constructorCalls &&
    !runsEarly(true, isCall) &&
    noted.every(isFlat) &&
    inherited.every((field) => !isFunctionField(field) && !(touched.has(field.name) && depthOf(field.type) > 0))
  );
}
