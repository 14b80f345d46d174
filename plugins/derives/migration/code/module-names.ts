// The constants, functions and classes outside a class that its code may put into its state.

import type * as t from "@babel/types";
import type { Context, DeriveInput } from "../../../macro/api.js";
import { bare, isCall, isClosure, isMember, memberName, Syntax } from "../../analysis/syntax.js";

/** How far calls of the module's own functions are followed. */
const MAX_DEPTH = 3;

/** Each name as code: an identifier, or a member of a namespace. */
export function moduleNames(syntax: Syntax, input: DeriveInput, cx: Context): string[] {
  const names = new Set<string>();
  const followed = new Set<t.Node>();

  function search(code: Syntax, depth: number): void {
    for (const id of code.free) {
      const info = id.name === input.name ? undefined : cx.lookUp(id.name);
      if (!info || info.kind === "let" || info.kind === "other" || /^qderive(?:\/|$)/.test(info.from ?? "")) continue;
      const parent = code.parentOf(id)!;
      const member = info.kind === "namespace" && isMember(parent) && !parent.computed ? memberName(parent) : undefined;
      if (info.kind === "namespace" && !member) continue;
      if (mayBeKept(member ? parent : id, code, cx)) names.add(member ? `${id.name}.${member}` : id.name);

      const value = info.node.type === "VariableDeclarator" && info.node.init ? bare(info.node.init) : info.node;
      if (!isClosure(value) || depth === MAX_DEPTH || followed.has(value)) continue;
      followed.add(value);
      search(new Syntax(value), depth + 1);
    }
  }
  search(syntax, 0);
  return [...names].sort();
}

/** Whether the value of a name, or a part of it, may be stored where it is used. */
function mayBeKept(name: t.Node, syntax: Syntax, cx: Context): boolean {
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
    return parent.type === "NewExpression" || isClass || /^(?:get|at|find|bind)$/.test(memberName(value) ?? "");
  }
  return !/^(?:BinaryExpression|UnaryExpression|UpdateExpression|SwitchCase|TemplateLiteral|TaggedTemplateExpression|MemberExpression)$/.test(
    parent!.type,
  );
}
