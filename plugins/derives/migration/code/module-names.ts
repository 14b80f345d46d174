// The constants, functions and classes outside a class that its code may put into its state.

import type * as t from "@babel/types";
import type { Context, DeriveInput } from "../../../macro/api.js";
import { isOmitted } from "../saved-class.js";
import { functionsIn } from "./helpers.js";
import type { Site } from "./sites.js";
import { CHANGING_METHODS } from "./warnings.js";
import { bare, isCall, isClosure, isMember, memberName, Syntax } from "../../analysis/syntax.js";

/** Each name as code: an identifier, or a member of a namespace. */
export function moduleNames(syntax: Syntax, sites: readonly Site[], input: DeriveInput, cx: Context): Set<string> {
  const names = new Set(sites.flatMap(({ classes }) => classes));
  const followed = new Set<t.Node>();

  const isSaved = (name: string): boolean =>
    input.fields.some((field) => field.name === name && !isOmitted(field, input));

  function search(code: Syntax): void {
    for (const id of code.free) {
      const info = id.name === input.name ? undefined : cx.lookUp(id.name);
      const global = info || id.name === input.name ? undefined : platformFunction(id, code, cx);
      if (global) names.add(global);
      // The other statics are found as the class's properties.
      const own = id.name === input.name && code === syntax ? code.parentOf(id)! : id;
      if (memberName(own)?.[0] === "#" && !code.targets.has(own) && mayBeKept(own, true, code, cx))
        names.add(`${id.name}.${memberName(own)!}`);
      if (!info || (code.isModule && isSaved(id.name))) continue;
      if (info.kind === "let" || info.kind === "other" || /^qderive(?:\/|$)/.test(info.from ?? "")) continue;
      const parent = code.parentOf(id)!;
      const member = info.kind === "namespace" && isMember(parent) && !parent.computed ? memberName(parent) : undefined;
      if (info.kind === "namespace" && !member) continue;
      const isOfProject = info.from === undefined || info.from.startsWith(".");
      if (mayBeKept(member ? parent : id, isOfProject, code, cx)) names.add(member ? `${id.name}.${member}` : id.name);

      const value = info.node.type === "VariableDeclarator" && info.node.init ? bare(info.node.init) : info.node;
      const key = memberName(parent);
      const called = isClosure(value) ? [value] : key === undefined ? [] : functionsIn(value, key);
      for (const fn of code.isModule ? [] : called) if (followed.size < followed.add(fn).size) search(new Syntax(fn));
    }
  }
  search(syntax);
  return names;
}

/** The language's own objects whose functions a program may keep. */
const PLATFORM =
  /^(?:Math|Number|String|Boolean|BigInt|Object|Array|JSON|Date|Reflect|console|(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array|parse(?:Int|Float)|is(?:NaN|Finite))$/;

/** The name of such a function, where one is used as a value. */
function platformFunction(id: t.Identifier, syntax: Syntax, cx: Context): string | undefined {
  if (!PLATFORM.test(id.name)) return undefined;
  const parent = syntax.parentOf(id);
  const node = isMember(parent) && parent.object === id ? parent : id;
  const path = [id.name, ...(node === id ? [] : [memberName(node) ?? ""])];
  const value = path.reduce<unknown>((owner, key) => (owner as Record<string, unknown> | undefined)?.[key], globalThis);
  const user = syntax.parentOf(syntax.dressed(node));
  const isCalled = isCall(user) && bare(user.callee) === node;
  return typeof value === "function" && !isCalled && mayBeKept(node, true, syntax, cx) ? path.join(".") : undefined;
}

/** Whether the value of a name, or a part of it, may be stored where it is used, or be compared with what is. */
function mayBeKept(name: t.Node, isOfProject: boolean, syntax: Syntax, cx: Context): boolean {
  let value = syntax.dressed(name);
  let parent = syntax.parentOf(value);
  if (cx.evaluate(name as t.Expression) !== undefined) return false;
  while (isMember(parent) && parent.object === value) {
    if (cx.evaluate(parent) !== undefined || memberName(parent) === "length") return false;
    value = syntax.dressed(parent);
    parent = syntax.parentOf(value);
  }
  if (isCall(parent) && parent.callee === value) {
    // A class may make its instances in a static method.
    const isClass = /^[A-Z][a-z]/.test(name.type === "Identifier" ? name.name : memberName(name)!) && isMember(value);
    const isRead =
      isMember(value) &&
      (isOfProject
        ? !CHANGING_METHODS.test(memberName(value) ?? "")
        : /^(?:get|at|find|bind)$/.test(memberName(value) ?? ""));
    return parent.type === "NewExpression" || isClass || isRead;
  }
  if (parent?.type === "BinaryExpression") return isOfProject && /^[=!]==?$/.test(parent.operator);
  if (parent?.type === "SwitchCase") return isOfProject;
  return !/^(?:UnaryExpression|UpdateExpression|TemplateLiteral|TaggedTemplateExpression|MemberExpression)$/.test(
    parent!.type,
  );
}
