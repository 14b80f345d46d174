// Warns where a class stores a function that code outside it has given. That may be a new closure, which counts as the host's.

import type * as t from "@babel/types";
import { partsOf, splitNullish, type TypeShape } from "../../../macro/api.js";
import { originsIn } from "../../analysis/class-code.js";
import { bare, isCall, isClosure, isMember, memberName, rootOf } from "../../analysis/syntax.js";
import { effectsOf, helperCalled, keepsVariable } from "./helpers.js";
import { isInState, isStored } from "./keepers.js";
import { textOf, type Site, type SiteFinder } from "./sites.js";

type Call = t.CallExpression | t.OptionalCallExpression | t.NewExpression;

const DETAILS = {
  code: "QD2252",
  help: "make the closure in a method of this class, or add `moduleState` to the file that makes it.",
};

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
    const helper = helperCalled(call, syntax, cx);
    if (!isWrapper && !helper && (call.type !== "CallExpression" || !isOutside(call.callee, finder))) continue;
    const name = textOf(call.callee, input);
    const isPlanted = (): boolean =>
      helper !== undefined &&
      call.arguments.length > 0 &&
      effectsOf(helper, cx).plants.some(({ argument, keys, sink }) =>
        isInState(call.arguments[argument], keys, sink, finder),
      );
    // What a constructor leaves in a field is wiring, whoever made it. But a variable of a helper's is not.
    const isEarly = !originsIn(input, cx).isLater(call);
    if ((!isEarly || (helper && keepsVariable(helper))) && isPlanted()) {
      const lost = isEarly ? "the variables of the function" : "the function";
      cx.warn(call, `No save holds ${lost} that \`${name}\` makes and leaves in the state.`, DETAILS);
      continue;
    }
    if (isEarly) continue;
    const field = fieldFor(call, finder, functionFields);
    const wraps = (): boolean =>
      call.arguments.some((each) => closures.has(bare(each))) && finder.mayBeSaved(call) && givesFunction(call, finder);
    const makes = (): boolean =>
      isWrapper || givesFunction(call, finder) || (helper !== undefined && effectsOf(helper, cx).gives);
    if (field === undefined && !wraps() && !(makes() && isStored(call, finder))) continue;
    const outcome =
      field === undefined || !functionFields.has(field) ? "" : `, and a load leaves \`${field}\` as it is`;
    cx.warn(call, `If \`${name}\` makes a new function, no save holds it${outcome}.`, DETAILS);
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
