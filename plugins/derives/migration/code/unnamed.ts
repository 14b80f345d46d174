// Warns where a method stores a function that a save can neither name nor make again, and would so take for the host's.

import type * as t from "@babel/types";
import { classChain, fieldsOf, isFunctionField, partsOf, splitNullish } from "../../../macro/api.js";
import { originsIn, ownName } from "../../analysis/class-code.js";
import { partsWithin, sinksOf, wayTo, type Sink } from "../../analysis/flow.js";
import { bare, isCall, isMember, memberName, rootOf } from "../../analysis/syntax.js";
import type { StateField } from "../collect-fields.js";
import { isEmptyCollection } from "../owners/shallow.js";
import { ancestryOf, isService } from "../saved-class.js";
import { effectsOf, helperAt, helperCalled } from "./helpers.js";
import { isInState, isStored } from "./keepers.js";
import { textOf, type Site, type SiteFinder } from "./sites.js";

const HELP = "store a closure that calls it.";
/** The platform's classes whose instances a closure can take into a save. */
const SAVED = /^(?:\w*Array|ArrayBuffer|DataView|Object|Map|Set|Date|RegExp|URL(?:SearchParams)?)$/;

/** `names` are the constants and functions that the class names. */
export function warnOfUnnamed(
  finder: SiteFinder,
  fields: readonly StateField[],
  sites: readonly Site[],
  names: readonly string[],
): void {
  const { input, syntax, cx } = finder;
  if (syntax.isModule) return;
  const origins = originsIn(input, cx);
  const made = new Set<t.Node>(sites.map(({ node }) => node));
  for (const { field } of fields.filter(({ owner }) => owner === input)) {
    const { present } = splitNullish(field.type);
    const element = /^(?:array|set|map|record)$/.test(present.kind) ? partsOf(present).at(-1)?.type : undefined;
    const held = element ? splitNullish(element).present : present;
    const isFunction = isFunctionField(field) || held.kind === "function";
    if (!isFunction && !isService(held)) continue;
    const values = new Set(
      origins
        .useOf(field)
        .values.filter((each) => origins.isLater(each))
        .map(bare),
    );
    for (const value of values) {
      const declaration = syntax.localOf(value)?.declaration;
      for (const part of declaration?.type === "VariableDeclarator" ? [declaration.init] : partsWithin(value))
        if (part) values.add(bare(part));
      const found = inOmitted(value, made, finder) ?? (isFunction ? causeOf(value, names, finder) : undefined);
      const [cause, help = HELP] = made.has(value) ? [] : (found ?? []);
      if (cause)
        cx.warn(value, `No save holds what is put into \`${field.name}\` here: ${cause}.`, { code: "QD2252", help });
    }
  }
  for (const site of sites.filter(({ node }) => origins.isLater(node))) checkSite(site, finder);
}

/** A save can name what an omitted field has, but nothing inside that. `made` has the closures that it can make again. */
function inOmitted(value: t.Node, made: ReadonlySet<t.Node>, finder: SiteFinder): [string, string] | undefined {
  const { input, syntax, unsaved, cx } = finder;
  const way = isMember(value) || isCall(value) ? wayTo(value, syntax) : undefined;
  const [name, ...keys] = way?.root.type === "ThisExpression" ? way.keys : [];
  const table = keys.length > 0 && unsaved.has(name!) ? input.fields.find((each) => each.name === name) : undefined;
  if (!table) return undefined;
  const { origin, values, stored } = originsIn(input, cx).useOf(table);
  // What the host has put there is the host's, and what a module has there has a name.
  const isOwn = origin === "given" ? keys.includes(undefined) : origin !== "shared" && !stored.includes("given");
  const isSaved = values.every((each) => made.has(bare(each)) || isEmptyCollection(each));
  return isOwn && (origin === "given" || !isSaved)
    ? [`it is inside \`${name!}\`, which is omitted`, `save \`${name!}\` too, or keep an index into it.`]
    : undefined;
}

function causeOf(
  value: t.Node,
  names: readonly string[],
  finder: SiteFinder,
): [cause: string, help?: string] | undefined {
  const { input, syntax, cx } = finder;
  if (value.type === "ClassExpression") return ["it is a class with no name", "declare the class in the module."];
  const own = input.members.find(({ name }) => name[0] === "#" && name === ownName(value));
  if (own?.kind === "method") return ["a `#private` method has no name outside its class"];
  const read = isCall(value) ? bare(value.callee) : value;
  if (isCall(value) && isMember(read) && [read, read.object].some((each) => memberName(each) === "bind"))
    return ["only a plain call of `bind` is seen"];
  const root = rootOf(read);
  const local = syntax.localOf(root);
  if (local) {
    const call = local.isParameter && root === value ? syntax.parentOf(local.declaration) : undefined;
    const isResolver = call?.type === "NewExpression" && textOf(call.callee, input) === "Promise";
    return isResolver ? ["it settles a promise", "omit the field."] : undefined;
  }
  const helper = root !== value && isCall(root) ? helperCalled(root, syntax, cx) : helperAt(value, syntax, cx);
  const isRun = isCall(root) || (helper?.code.root as t.ObjectMethod | undefined)?.kind === "get";
  if (helper && isRun && effectsOf(helper, cx).gives) return ["code outside the class makes it"];
  if (root.type !== "Identifier" || root.name === "undefined" || root.name === input.name) return undefined;
  const info = cx.lookUp(root.name);
  const text = textOf(value, input);
  if (!info)
    return isCall(value) || names.includes(text)
      ? undefined
      : [`\`${text}\` is not among the platform's functions that have a name there`];
  return isHidden(read, value !== read, info.definition, finder)
    ? [`\`${root.name}\` does not show it as a property`]
    : undefined;
}

/** Whether a member of a constant is a method or a method's result, where that constant is of a class that derives nothing. */
function isHidden(read: t.Node, isCalled: boolean, definition: t.Node | undefined, finder: SiteFinder): boolean {
  const init = definition?.type === "VariableDeclarator" && definition.init ? bare(definition.init) : undefined;
  if (!isMember(read) || bare(read.object).type !== "Identifier" || init?.type !== "NewExpression") return false;
  const type = finder.typeOf(read.object);
  if (type?.kind !== "class") return init.callee.type === "Identifier" && init.callee.name === "WeakMap";
  const isField = read.computed || fieldsOf(type).some(({ name }) => name === memberName(read));
  return !ancestryOf(type).described && (isCalled || !isField);
}

/** A closure that the class has made is lost too where it takes a part's method's place, or has captured one of the platform's objects. */
function checkSite({ node, captures }: Site, finder: SiteFinder): void {
  const { input, syntax, cx } = finder;
  const replaced = sinksOf(node, syntax).find((sink): sink is Sink => {
    if (sink === "result" || sink.position !== undefined || bare(sink.holder).type === "ThisExpression") return false;
    const type = finder.typeOf(sink.holder);
    const members = classChain(type && splitNullish(type).present).flatMap(({ declaration }) => declaration.members);
    return (
      members.some(({ name, kind }) => name === sink.key && kind === "method") &&
      isInState(sink.holder, [], sink, finder)
    );
  });
  if (replaced)
    cx.warn(
      node,
      `No save holds this closure: it takes the place of the method \`${replaced.key!}\` of another object.`,
      {
        code: "QD2252",
        help: "make that method a field of its class.",
      },
    );
  for (const { declaration, id } of captures) {
    const value = declaration.type === "VariableDeclarator" && declaration.init ? bare(declaration.init) : undefined;
    const maker = isCall(value) && syntax.isFree(rootOf(value.callee)) ? textOf(value.callee, input) : "";
    const isUnsaved =
      value?.type === "NewExpression"
        ? maker !== "" && !SAVED.test(maker) && !cx.lookUp(maker.split(".")[0]!)
        : maker.startsWith("Promise.") || (maker === "Object.create" && !textOf(value!, input).endsWith("(null)"));
    if (isUnsaved && isStored(node, finder))
      cx.warn(id, `A closure captures \`${id.name}\`, and no save holds what \`${maker}\` makes.`, {
        code: "QD2252",
        help: "make it inside the closure, or keep it in a field that is omitted.",
      });
  }
}
