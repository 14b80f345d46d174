// Whether a function that is given to a part of an instance comes to stand in the saved state.

import type * as t from "@babel/types";
import { classChain, fieldsOf, partsOf, splitNullish, type TypeShape } from "../../../macro/api.js";
import { originsIn, syntaxOf } from "../../analysis/class-code.js";
import { isKeeping, sinksOf, wayTo, type Sink } from "../../analysis/flow.js";
import { contains, isClosure, isFunction } from "../../analysis/syntax.js";
import { ancestryOf, isOmitted, isService } from "../saved-class.js";
import type { SiteFinder } from "./sites.js";

const COLLECTIONS = ["array", "tuple", "set", "map", "record"];

/** Whether a value of the class's own code reaches the state by some way. */
export function isStored(node: t.Node, finder: SiteFinder): boolean {
  return sinksOf(node, finder.syntax).some((sink) => sink !== "result" && isInState(sink.holder, [], sink, finder));
}

/** The sink's holder is what `further` leads to from an expression of the class's. */
export function isInState(
  start: t.Node | undefined,
  further: readonly (string | undefined)[],
  sink: Sink,
  { syntax, input, unsaved, cx }: SiteFinder,
): boolean {
  const way = start && wayTo(start, syntax);
  if (way?.root.type !== "ThisExpression" || !syntax.hasInstance(way.root)) return false;
  const isAssigned = sink.position === undefined;
  const keys = [...way.keys, ...further, ...(isAssigned ? [sink.key] : [])];
  if (unsaved.has(keys[0] ?? "")) return false;
  // An object that has only functions may be the host's, unless the class has made it.
  const field = input.fields.find(({ name }) => name === keys[0]);
  const isMade = field !== undefined && originsIn(input, cx).useOf(field).origin === "made";
  const isSaved = (type: TypeShape): boolean =>
    type.kind === "class"
      ? type === input.type || ancestryOf(type).described !== undefined
      : COLLECTIONS.includes(type.kind) || (type.kind === "object" && isAssigned && (isMade || !isService(type)));
  let type: TypeShape | undefined = input.type;
  for (const key of keys) {
    if (!type || !isSaved(type) || omits(type, key)) return false;
    const part: { readonly type: TypeShape } | undefined = COLLECTIONS.includes(type.kind)
      ? partsOf(type).at(-1)
      : fieldsOf(type).find(({ name }) => name === key);
    type = part && splitNullish(part.type).present;
  }
  return (
    isAssigned ||
    (type !== undefined && isSaved(type) && (type.kind === "class" ? mayKeep(type, sink) : isKeeping(sink)))
  );
}

function omits(type: TypeShape, key: string | undefined): boolean {
  return classChain(type).some(({ declaration }) =>
    declaration.fields.some((field) => field.name === key && isOmitted(field, declaration)),
  );
}

/** Whether a method may keep an argument, or a closure over it. One whose code cannot be read is taken to. */
function mayKeep(type: TypeShape, { key, position }: Sink): boolean {
  const owner = classChain(type).find(({ declaration }) =>
    declaration.members.some(({ name }) => name === key),
  )?.declaration;
  const method = owner?.members.find(({ name, node }) => name === key && isFunction(node))?.node as
    t.Function | undefined;
  if (!owner || owner.ambient || !method) return true;
  const syntax = syntaxOf(owner);
  const local = method.params[position!] && syntax.localOf(method.params[position!]!);
  const around = (use: t.Node): t.Node[] =>
    syntax.ancestorsOf(use).filter((each) => isClosure(each) && contains(method, each));
  return local?.uses.some((use) => [use, ...around(use)].some((each) => sinksOf(each, syntax).some(isKeeping))) ?? true;
}
