// Which of the values that are given to the parts of an instance come to stand in the saved state.

import type * as t from "@babel/types";
import { classChain, lower, partsOf, splitNullish, type TypeShape } from "../../../macro/api.js";
import { originsIn, syntaxOf } from "../../analysis/class-code.js";
import { isKeeping, partsWithin, sinksOf, wayTo, type Sink } from "../../analysis/flow.js";
import { typesIn } from "../../analysis/reach.js";
import { bare, contains, isCall, isClosure, isFunction, isMember, keyName, memberName } from "../../analysis/syntax.js";
import { ancestryOf, isOmitted, isService } from "../saved-class.js";
import { propertyTypeOf } from "./expression-types.js";
import type { SiteFinder } from "./sites.js";

const COLLECTIONS = ["array", "tuple", "set", "map", "record"];
/** For each method that puts values into a collection, the position of the first. */
const FIRST_ELEMENT = new Map<string | undefined, number>(
  Object.entries({ push: 0, unshift: 0, add: 0, fill: 0, set: 1, splice: 2 }),
);

/** Whether a value of the class's own code reaches the state by some way. */
export function isStored(node: t.Node, finder: SiteFinder): boolean {
  return sinksOf(node, finder.syntax).some((sink) => sink !== "result" && isInState(sink.holder, [], sink, finder));
}

/** A value that the class's code gives to a place in its state. */
export interface Store extends Place {
  readonly value: t.Node;
}

interface Place {
  /** The field that it is in, or the class's own method that keeps it. */
  readonly field: string;
  /** What it is declared to hold, where that says anything. */
  readonly type: TypeShape | undefined;
}

export function storesIn(finder: SiteFinder): Store[] {
  const storeOf = (value: t.Node, sink: Sink): Store[] => {
    const place = placeOf(sink.holder, [], sink, finder);
    return place ? [{ ...place, value }] : [];
  };
  const { syntax } = finder;
  return syntax.nodes.flatMap((node) => {
    if (syntax.targets.has(node) && isMember(node)) {
      const assignment = syntax
        .ancestorsOf(node)
        .find(({ type }) => /^(?:Assignment|Update)Expression$|Statement$/.test(type));
      const value = assignment && "right" in assignment ? assignment.right : undefined;
      return value ? storeOf(value, { holder: node.object, key: memberName(node) }) : [];
    }
    const callee = isCall(node) ? bare(node.callee) : undefined;
    if (!isCall(node) || !isMember(callee)) return [];
    const [holder, key] = [callee.object, memberName(callee)];
    const [target, ...rest] = node.arguments;
    const copied = key === "assign" ? rest.flatMap((each) => partsWithin(bare(each))) : [];
    return [
      ...node.arguments.flatMap((value, position) => storeOf(value, { holder, key, position })),
      ...copied.flatMap((each) =>
        each?.type === "ObjectProperty" ? storeOf(each.value, { holder: target!, key: keyName(each.key) }) : [],
      ),
    ];
  });
}

/** The sink's holder is what `further` leads to from an expression of the class's. */
export function isInState(
  start: t.Node | undefined,
  further: readonly (string | undefined)[],
  sink: Sink,
  finder: SiteFinder,
): boolean {
  return placeOf(start, further, sink, finder) !== undefined;
}

function placeOf(
  start: t.Node | undefined,
  further: readonly (string | undefined)[],
  sink: Sink,
  finder: SiteFinder,
): Place | undefined {
  const { syntax, input, unsaved, cx } = finder;
  const way = start && wayTo(start, syntax);
  const isOwn = start?.type === "Super" || (way?.root.type === "ThisExpression" && syntax.hasInstance(way.root));
  // An instance of a derived class is taken for a part of the machine, however the code has come by it.
  const other = start && !isOwn ? finder.typeOf(start) : undefined;
  let type: TypeShape | undefined = isOwn ? input.type : other && splitNullish(other).present;
  if (type?.kind !== "class") return undefined;
  const { position } = sink;
  const isAssigned = position === undefined;
  const keys = [...((isOwn && way?.keys) || []), ...further, ...(isAssigned ? [sink.key] : [])];
  if (isOwn && unsaved.has(keys[0] ?? "")) return undefined;
  // An object that has only functions may be the host's, unless the class has made it.
  const field = input.fields.find(({ name }) => name === keys[0]);
  const isMade = field !== undefined && originsIn(input, cx).useOf(field).origin === "made";
  const isSaved = (type: TypeShape): boolean =>
    type.kind === "class"
      ? type === input.type || ancestryOf(type).described !== undefined
      : COLLECTIONS.includes(type.kind) || (type.kind === "object" && isAssigned && (isMade || !isService(type)));
  const partOf = (type: TypeShape, key: string | undefined): TypeShape | undefined => {
    const part = COLLECTIONS.includes(type.kind) ? partsOf(type).at(-1)?.type : propertyTypeOf(type, key);
    return part ? splitNullish(part).present : undefined;
  };
  const holding = (type: TypeShape | undefined): Place => ({
    field: keys[0] ?? sink.key ?? "this",
    type: type?.kind === "unknown" || type?.kind === "parameter" ? undefined : type,
  });
  for (const key of keys) {
    if (!type || !isSaved(type) || omits(type, key)) return undefined;
    type = partOf(type, key);
  }
  if (isAssigned) return holding(type);
  if (!type || !isSaved(type)) return undefined;
  if (type.kind !== "class") {
    const isElement = position >= (FIRST_ELEMENT.get(sink.key) ?? Infinity) && (position === 0 || sink.key !== "fill");
    return isKeeping(sink) ? holding(isElement ? partOf(type, undefined) : undefined) : undefined;
  }
  const method = partOf(type, sink.key);
  return mayKeep(type, sink)
    ? holding(method?.kind === "function" ? method.parameters[position] : undefined)
    : undefined;
}

/** The values of a collection, at any depth, or else the type itself. */
function leafOf(type: TypeShape, seen = new Set<TypeShape>()): TypeShape {
  const { present } = splitNullish(type);
  const isCollection =
    COLLECTIONS.includes(present.kind) && present.kind !== "tuple" && seen.size < seen.add(present).size;
  return isCollection ? leafOf(partsOf(present).at(-1)!.type, seen) : present;
}

/** Whether a type is that of functions or of services, or of a collection of such. */
export function isCode(type: TypeShape): boolean {
  const leaf = leafOf(type);
  return leaf.kind === "function" || isService(leaf);
}

/** Whether some value of a type, or of its plain data, may be a function. */
export function mayHoldCode(type: TypeShape): boolean {
  return typesIn(lower(type), ({ kind }) => kind !== "instance").some(({ kind }) =>
    /^(?:function|any|parameter)$/.test(kind),
  );
}

/** For data that has callbacks, their keys. */
export function codeKeysOf(type: TypeShape): string[] | undefined {
  const leaf = leafOf(type);
  const keys = leaf.kind === "object" && !isService(leaf) ? leaf.fields.filter((each) => isCode(each.type)) : [];
  return keys.length > 0 ? keys.map(({ name }) => name) : undefined;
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
