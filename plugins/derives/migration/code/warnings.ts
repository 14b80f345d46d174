// Warns of state that a class keeps where no save can see it.

import type * as t from "@babel/types";
import { classChain, isFunctionField, type ClassShape, type Context, type DeriveInput } from "../../../macro/api.js";
import { originsIn, ownName } from "../../analysis/class-code.js";
import { copiedAt } from "../../analysis/origins.js";
import { isOmitted, isOpen } from "../saved-class.js";
import { HOST_TIMERS } from "./sites.js";
import { bare, isCall, isFunction, isMember, keyName, memberName, rootOf, type Syntax } from "../../analysis/syntax.js";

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
      warnOfChange(changed, changed === node || isKeptForInstance(node, cx), syntax, once, input, cx);
    const [name, cause] = unsavedPropertyAt(node, syntax, input, cx) ?? [];
    if (cause && once(`this.${name!}`))
      cx.warn(node, `No save holds \`${name!}\`: ${cause}.`, { code: "QD2256", help: "declare it as a field." });
    if (isCall(node) && isHostTimer(node, syntax, cx) && !isRestarted(node, syntax, input)) {
      cx.warn(node.callee, "No save holds a timer of the host's, so a load neither starts nor stops this one.", {
        code: "QD2254",
        help: "keep in a field whether it is running, and start it again in `postLoad()`.",
      });
    }
  }
}

/** Whether a call is `hidden.set(this, …)` on a `WeakMap`, which stands in for a private field. */
function isKeptForInstance(call: t.Node, cx: Context): boolean {
  const { callee, arguments: values } = call as t.CallExpression;
  const { init } = (cx.lookUp(keyName(rootOf(callee)) ?? "")?.node ?? {}) as Partial<t.VariableDeclarator>;
  return values[0]?.type === "ThisExpression" && init?.type === "NewExpression" && keyName(init.callee) === "WeakMap";
}

/** A property that the class assigns and that no save has: one of a function, or one that only a cast or `Object.assign` allows. */
function unsavedPropertyAt(
  node: t.Node,
  syntax: Syntax,
  input: DeriveInput,
  cx: Context,
): [name: string, cause: string] | undefined {
  const object = syntax.targets.has(node) && isMember(node) ? node.object : undefined;
  const holder = object && input.fields.find(({ name }) => name === ownName(bare(object)));
  if (holder && isFunctionField(holder) && !isOmitted(holder, input) && originsIn(input, cx).isLater(node))
    return [`${holder.name}.${memberName(node) ?? "…"}`, "it is a property of a function"];
  const isCast = object !== undefined && object !== bare(object) && bare(object).type === "ThisExpression";
  const name = isCast ? memberName(node) : copiedAt(node, syntax);
  if (name === undefined || !syntax.hasInstance(node)) return undefined;
  const chain = classChain(input.type);
  const isKnown = ({ declaration }: ClassShape): boolean =>
    declaration.fields.some((each) => each.name === name) || declaration.members.some((each) => each.name === name);
  const isUndeclared = chain.at(-1)?.base === undefined && !chain.some(isKnown) && !isOpen(input);
  return isUndeclared ? [name, "the class does not declare it"] : undefined;
}

/** What an assignment to a member changes, also through a variable that is another name for a part of it. */
function ownerOf(target: t.Node, syntax: Syntax): t.Node {
  const root = rootOf(target);
  const local = root === target ? undefined : syntax.localOf(root);
  const { init } = (local?.writes.length === 0 ? local.declaration : {}) as Partial<t.VariableDeclarator>;
  return init && init.end! < root.start! && syntax.isFree(rootOf(init)) ? rootOf(init) : root;
}

function warnOfChange(
  target: t.Node,
  isAssigned: boolean,
  syntax: Syntax,
  once: (key: string) => boolean,
  input: DeriveInput,
  cx: Context,
): void {
  const root = ownerOf(target, syntax);
  const outer = syntax.parentOf(syntax.dressed(root))!;
  const isOfInstance = root.type === "ThisExpression" && syntax.hasInstance(root);
  const isClass =
    root.type !== "ThisExpression"
      ? root.type === "Identifier" && root.name === input.name && !syntax.localOf(root)
      : isOfInstance
        ? memberName(outer) === "constructor"
        : !syntax.isModule && syntax.parentOf(syntax.thisOwnerOf(root)!) === syntax.root;
  if (isClass) {
    const member = isOfInstance ? syntax.parentOf(syntax.dressed(outer))! : outer;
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
