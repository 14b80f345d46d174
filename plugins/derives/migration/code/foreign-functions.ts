// Warns where a class stores a function that code outside it has given. That may be a new closure, which counts as the host's.

import type * as t from "@babel/types";
import { partsOf, splitNullish, type TypeShape } from "../../../macro/api.js";
import { bare, isCall, isClosure, isFunction, isMember, memberName, rootOf } from "../../analysis/syntax.js";
import { ancestryOf } from "../saved-class.js";
import { makesFunction, resultsOf } from "./helpers.js";
import { textOf, type Site, type SiteFinder } from "./sites.js";

type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression;

export function warnOfForeignFunctions(
  finder: SiteFinder,
  sites: readonly Site[],
  functionFields: ReadonlySet<string>,
): void {
  const { syntax, input, cx } = finder;
  const closures = new Set<t.Node>(sites.map(({ node }) => node));
  for (const call of syntax.nodes) {
    if (!isCall(call) || syntax.isModule) continue;
    const isWrapper = call.type === "NewExpression" && isPlatformsMaker(call, finder);
    if (!isWrapper && (call.type !== "CallExpression" || !isOutside(call.callee, finder))) continue;
    // What a constructor leaves in a field is wiring, whoever made it.
    const method = syntax.ancestorsOf(call).find(isFunction) as t.ClassMethod | undefined;
    if (!method || method.kind === "constructor") continue;
    const field = fieldFor(call, finder, functionFields);
    const wraps = (): boolean =>
      call.arguments.some((each) => closures.has(bare(each))) && finder.mayBeSaved(call) && givesFunction(call, finder);
    const makes = (): boolean =>
      isWrapper || (call.callee.type === "Identifier" && resultsOf(call.callee.name, cx).some(makesFunction));
    if (field === undefined && !wraps() && !(isStored(call, finder) && makes())) continue;
    const outcome =
      field === undefined || !functionFields.has(field) ? "" : `, and a load leaves \`${field}\` as it is`;
    cx.warn(call, `If \`${textOf(call.callee, input)}\` makes a new function, no save holds it${outcome}.`, {
      code: "QD2252",
      help: "make the closure in a method of this class, or add `moduleState` to the file that makes it.",
    });
  }
}

/** Whether a callee is a function of a module, or of a namespace that is imported. */
function isOutside(callee: t.Node, { syntax, cx }: SiteFinder): boolean {
  const root = rootOf(callee);
  const info = root.type === "Identifier" && !syntax.localOf(root) ? cx.lookUp(root.name) : undefined;
  if (!info || /^qderive(?:\/|$)/.test(info.from ?? "") || info.hasModuleState) return false;
  return root === callee || (info.kind === "import" && memberName(callee) !== "bind");
}

/** Whether it is `new Function(…)`, or a proxy of a closure. */
function isPlatformsMaker({ callee, arguments: [target] }: t.NewExpression, { syntax, cx }: SiteFinder): boolean {
  if (callee.type !== "Identifier" || syntax.localOf(callee) || cx.lookUp(callee.name)) return false;
  return callee.name === "Function" || (callee.name === "Proxy" && target !== undefined && isClosure(bare(target)));
}

/** Whether a value is assigned to a part of the instance, or is handed to a method of one that is saved. */
function isStored(node: t.Node, finder: SiteFinder, depth = 0): boolean {
  const { syntax } = finder;
  const value = syntax.dressed(node);
  const parent = syntax.parentOf(value)!;
  if (parent.type === "VariableDeclarator")
    return depth < 4 && (syntax.localOf(parent.id)?.uses ?? []).some((use) => isStored(use, finder, depth + 1));
  const isAssigned = parent.type === "AssignmentExpression" && parent.right === value;
  const place = isAssigned ? parent.left : isCall(parent) && parent.callee !== value ? parent.callee : undefined;
  if (!isMember(place) || rootOf(place).type !== "ThisExpression" || !finder.mayBeSaved(node)) return false;
  let first = place;
  for (let inner; isMember((inner = bare(first.object)));) first = inner;
  if (finder.unsaved.has(memberName(first) ?? "")) return false;
  const type = finder.typeOf(place.object);
  const { present } = type ? splitNullish(type) : {};
  const isSaved = present === finder.input.type || (present?.kind === "class" && ancestryOf(present).described);
  return Boolean(isSaved) || ["array", "set", "map", "record"].includes(present?.kind ?? "");
}

function isFunctionType(type: TypeShape | undefined): boolean {
  return type !== undefined && splitNullish(type).present.kind === "function";
}

function givesFunction({ callee }: Call, finder: SiteFinder): boolean {
  const type = finder.typeOf(callee);
  return type?.kind === "function" && isFunctionType(type.returns);
}

/** The saved field that is given a call's result as a function, or as one of a collection of functions. */
function fieldFor(call: Call, finder: SiteFinder, functionFields: ReadonlySet<string>): string | undefined {
  const value = finder.syntax.dressed(call);
  const parent = finder.syntax.parentOf(value)!;
  const nameOf = (node: t.Node): string | undefined =>
    isMember(node) && node.object.type === "ThisExpression" ? memberName(node) : undefined;
  const isAssigned = parent.type === "AssignmentExpression";
  if (isAssigned && functionFields.has(nameOf(parent.left) ?? ""))
    return call.callee.type === "Identifier" ? nameOf(parent.left) : undefined;
  const isPut =
    isCall(parent) &&
    parent.arguments.at(-1) === value &&
    /^(?:push|unshift|add|set)$/.test(memberName(parent.callee) ?? "");
  const place = isAssigned ? parent.left : isPut ? parent.callee : undefined;
  if (!isMember(place) || call.callee.type !== "Identifier") return undefined;
  const name = nameOf(place.object);
  const type = name !== undefined && !finder.unsaved.has(name) ? finder.typeOf(place.object) : undefined;
  const collection = type && splitNullish(type).present;
  const isCollection = collection && ["array", "set", "map", "record"].includes(collection.kind);
  return isCollection && isFunctionType(partsOf(collection).at(-1)?.type) ? name : undefined;
}
