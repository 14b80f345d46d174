// The functions and methods that a class may store, each with a hash by which an old save finds it under another name.

import type * as t from "@babel/types";
import { classChain, splitNullish, type DeriveInput, type TypeShape } from "../../../macro/api.js";
import { syntaxOf } from "../../analysis/class-code.js";
import { bare, isCall, isFunction, isMember, memberName, Syntax } from "../../analysis/syntax.js";
import { stateNameOf } from "../saved-class.js";
import { shapeOf } from "./hashes.js";
import type { SiteFinder } from "./sites.js";

/** Its shape, the saved name of a class, and the keys that lead from there to it. */
export type NamedFunction = readonly [shape: string, ...path: (string | number)[]];

/** How deep functions are looked for in a constant, and how many of one. Any other is known by its path alone. */
const MAX_DEPTH = 4;
const MAX_FUNCTIONS = 1024;

/** `names` are the constants and functions that the class names. Without `mayStore`, it has no field that could hold one. */
export function namedFunctions(names: readonly string[], finder: SiteFinder, mayStore: boolean): NamedFunction[] {
  const { cx, input } = finder;
  const constants = names.flatMap((name) => {
    const info = cx.lookUp(name);
    const definition = info && (info.from === undefined || info.from.startsWith(".")) ? info.definition : undefined;
    const value = definition?.type === "VariableDeclarator" ? definition.init : definition;
    const found = functionsIn(
      value,
      [stateNameOf(input)!, name],
      (definition as t.FunctionDeclaration | undefined)?.id?.name,
    );
    return found.length <= MAX_FUNCTIONS ? found : [];
  });
  const all = [...constants, ...(mayStore ? methodsUsed(finder) : []), ...overrides(input)];
  return [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
}

function functionsIn(
  given: t.Node | null | undefined,
  path: readonly (string | number)[],
  name?: string,
): NamedFunction[] {
  const node = given && bare(given);
  if (!node || path.length > MAX_DEPTH + 2) return [];
  // An entry of an array may be any function. Its name is all that can be seen of it here.
  const isListed = node.type === "Identifier" && typeof path.at(-1) === "number" && node.name !== "undefined";
  if (isListed) return [[`&${node.name}`, ...path]];
  if (isFunction(node)) return [[shapeOf(node, new Syntax(node), name), ...path]];
  if (node.type === "ArrayExpression") {
    const isPlain = node.elements.every((each) => each?.type !== "SpreadElement");
    return isPlain ? node.elements.flatMap((each, index) => functionsIn(each, [...path, index])) : [];
  }
  if (isCall(node) && memberName(node.callee) === "freeze") return functionsIn(node.arguments[0], path);
  return (node.type === "ObjectExpression" ? node.properties : []).flatMap((each) => {
    if (each.type === "SpreadElement" || each.computed || (each.type === "ObjectMethod" && each.kind !== "method"))
      return [];
    const key = each.key.type === "Identifier" ? each.key.name : String((each.key as t.StringLiteral).value);
    return functionsIn(each.type === "ObjectMethod" ? each : each.value, [...path, key]);
  });
}

/** The members that some code reads, and does not call on the spot. */
function membersRead(syntax: Syntax): (t.MemberExpression | t.OptionalMemberExpression)[] {
  return syntax.nodes.filter(isMember).filter((node) => {
    const user = syntax.parentOf(syntax.dressed(node));
    if (syntax.targets.has(node) || memberName(node)?.[0] === "#" || syntax.isInOtherClass(node)) return false;
    return isMember(user) ? memberName(user) === "bind" : !(isCall(user) && bare(user.callee) === node);
  });
}

function methodsUsed(finder: SiteFinder): NamedFunction[] {
  const { syntax, input } = finder;
  return membersRead(syntax).flatMap((node) => {
    const name = memberName(node);
    const object = bare(node.object);
    const isClass = (each: t.Node): boolean => each.type === "Identifier" && each.name === input.name;
    if (name === undefined) return [];
    if (isClass(object)) return methodOf(input.type, name, true);
    const isOwn =
      object.type === "Super" || (isMember(object) && isClass(object.object) && memberName(object) === "prototype");
    // To ask for the type of each receiver would read many files. A method of another class is all but always bound.
    const isBound = memberName(syntax.parentOf(syntax.dressed(node))!) === "bind";
    const type = isOwn ? input.type : object.type === "ThisExpression" || isBound ? finder.typeOf(object) : undefined;
    return type ? methodOf(splitNullish(type).present, name, false) : [];
  });
}

/** The class's own methods that take the place of one which a base stores. */
function overrides(input: DeriveInput): NamedFunction[] {
  const bases = classChain(input.base?.type).filter(({ declaration }) => !declaration.ambient && !declaration.builtin);
  const overriding = input.members.filter(
    ({ name, kind }) =>
      kind === "method" && bases.some(({ declaration }) => declaration.members.some((each) => each.name === name)),
  );
  if (overriding.length === 0) return [];
  const read = bases.flatMap(({ declaration }) => membersRead(syntaxOf(declaration)));
  const names = new Set(read.flatMap((node) => (node.object.type === "ThisExpression" ? memberName(node) : [])));
  return overriding.flatMap(({ name }) => (names.has(name) ? methodOf(input.type, name, false) : []));
}

/** A method of a base that derives nothing goes by the name of the nearest subclass that does. */
function methodOf(type: TypeShape, name: string, isStatic: boolean): NamedFunction[] {
  let owner: string | undefined;
  for (const { declaration } of classChain(type)) {
    owner = stateNameOf(declaration) ?? owner;
    const method = declaration.members.find(
      (each) => each.name === name && each.kind === "method" && each.static === isStatic && "body" in each.node,
    );
    if (method && owner !== undefined)
      return [[shapeOf(method.node, syntaxOf(declaration), name), owner, `${isStatic ? "static" : "method"} ${name}`]];
  }
  return [];
}
