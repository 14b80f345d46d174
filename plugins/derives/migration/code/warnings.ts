// Warns of state that a class keeps where no save can see it.

import type * as t from "@babel/types";
import { classChain, type ClassShape, type Context, type DeriveInput } from "../../../macro/api.js";
import { isOpen } from "../saved-class.js";
import { HOST_TIMERS } from "./sites.js";
import { bare, isCall, isFunction, isMember, memberName, rootOf, type Syntax } from "../../analysis/syntax.js";

export const CHANGING_METHODS = /^(?:push|pop|shift|unshift|splice|set|add|delete|clear|fill)$/;

export function warnOfUnseenState(syntax: Syntax, input: DeriveInput, cx: Context): void {
  const warned = new Set<string>();
  const once = (key: string): boolean => !warned.has(key) && Boolean(warned.add(key));
  for (const node of syntax.nodes) {
    if (syntax.isModule && syntax.isInOtherClass(node)) continue;
    const isChangingCall = isCall(node) && CHANGING_METHODS.test(memberName(node.callee) ?? "");
    const changed = syntax.targets.has(node)
      ? node
      : isChangingCall
        ? (node.callee as t.MemberExpression).object
        : undefined;
    // What runs once, when the class is defined, is the same in every process.
    if (changed && syntax.ancestorsOf(node).some(isFunction))
      warnOfChange(changed, changed === node, syntax, once, input, cx);
    if (syntax.targets.has(node) && isUndeclared(node, syntax, input) && once(`this.${memberName(node)}`))
      cx.warn(node, `No save holds \`${memberName(node)}\`: the class does not declare it.`, {
        code: "QD2256",
        help: "declare it as a field.",
      });
    if (isCall(node) && isHostTimer(node, syntax, cx) && !isRestarted(node, syntax, input)) {
      cx.warn(node.callee, "No save holds a timer of the host's, so a load neither starts nor stops this one.", {
        code: "QD2254",
        help: "keep in a field whether it is running, and start it again in `postLoad()`.",
      });
    }
  }
}

/** Whether it is a property that only a cast lets the class assign on `this`. */
function isUndeclared(node: t.Node, syntax: Syntax, input: DeriveInput): boolean {
  const name = memberName(node);
  const object = isMember(node) && node.object.type !== "ThisExpression" ? bare(node.object) : undefined;
  if (name === undefined || object?.type !== "ThisExpression" || !syntax.hasInstance(object)) return false;
  const chain = classChain(input.type);
  const isKnown = ({ declaration }: ClassShape): boolean =>
    declaration.fields.some((each) => each.name === name) || declaration.members.some((each) => each.name === name);
  return chain.at(-1)?.base === undefined && !chain.some(isKnown) && !isOpen(input);
}

function warnOfChange(
  target: t.Node,
  isAssigned: boolean,
  syntax: Syntax,
  once: (key: string) => boolean,
  input: DeriveInput,
  cx: Context,
): void {
  const root = rootOf(target);
  const owner = syntax.thisOwnerOf(root);
  const isClass =
    root.type === "ThisExpression"
      ? !syntax.isModule && syntax.parentOf(owner!) === syntax.root && !syntax.hasInstance(root)
      : root.type === "Identifier" && root.name === input.name && !syntax.localOf(root);
  if (isClass) {
    const member = syntax.parentOf(syntax.dressed(root))!;
    const name = memberName(member);
    if (name && !cx.lookUp(input.name)?.hasModuleState && once(`static ${name}`))
      cx.warn(member, `The static \`${name}\` changes, and no save holds it.`, {
        code: "QD2253",
        help: "if it is state, add `moduleState` to this file, or move it into a field of an instance.",
      });
    return;
  }
  const info = root.type === "Identifier" && !syntax.localOf(root) ? cx.lookUp(root.name) : undefined;
  // A call on something outside is most often how the machine's output reaches the host.
  if (!info || !isAssigned || info.hasModuleState || !once((root as t.Identifier).name)) return;
  cx.warn(
    root,
    `\`${(root as t.Identifier).name}\` changes here, and no save holds it: it is declared outside the class.`,
    {
      code: "QD2251",
      help: "if it is state, add `moduleState` to the file that declares it, or move it into a field.",
      related: { at: info.node, message: "It is declared here." },
    },
  );
}

function isHostTimer(
  { callee }: t.CallExpression | t.OptionalCallExpression | t.NewExpression,
  syntax: Syntax,
  cx: Context,
): boolean {
  const root = rootOf(callee);
  if (root.type !== "Identifier" || syntax.localOf(root)) return false;
  const info = cx.lookUp(root.name);
  return (!info || /^(?:node:)?timers\b/.test(info.from ?? "")) && HOST_TIMERS.test(memberName(callee) ?? root.name);
}

/** Whether `postLoad` starts a timer, or names the member that does. */
function isRestarted(timer: t.Node, syntax: Syntax, input: DeriveInput): boolean {
  const reached = new Set(input.members.filter(({ name }) => name === "postLoad").map(({ node }) => node));
  for (const member of reached) {
    const names = new Set(
      syntax
        .within(member)
        .map((node) => (isMember(node) && node.object.type === "ThisExpression" ? memberName(node) : undefined)),
    );
    for (const { name, node } of input.members) if (names.has(name)) reached.add(node);
  }
  return reached.has(syntax.memberOf(timer));
}
