// What the functions of a module that a class calls give back and leave behind, as far as their code tells.

import type * as t from "@babel/types";
import type { Context } from "../../../macro/api.js";
import { isKeeping, MAPPING_METHODS, sinksOf, wayTo, type Sink } from "../../analysis/flow.js";
import { bare, contains, isCall, isClosure, isFunction, isMember, memberName, Syntax } from "../../analysis/syntax.js";
import { isSettled } from "./variables.js";

/** One of the program's own functions, of which no save holds what it makes. */
export interface Helper {
  readonly code: Syntax;
  /** It is in the class's own file, so the names in it can be looked up. */
  readonly isNear: boolean;
}

/** How many helpers deep the calls are followed. */
const MAX_CALLERS = 3;

const codes = new WeakMap<t.Node, Syntax>();

/** The helper that an expression names: a function, a static method, or a function in a constant object. */
export function helperAt(given: t.Node, syntax: Syntax, cx: Context): Helper | undefined {
  const callee = bare(given);
  const id = isMember(callee) ? bare(callee.object) : callee;
  const info = id.type === "Identifier" && !syntax.localOf(id) ? cx.lookUp(id.name) : undefined;
  const definition = info && (info.from ?? ".").startsWith(".") && !info.hasModuleState ? info.definition : undefined;
  const whole = definition?.type === "VariableDeclarator" && definition.init ? bare(definition.init) : definition;
  const fn = whole && id !== callee ? memberOf(whole, memberName(callee)) : whole;
  if (!fn || !isFunction(fn)) return undefined;
  return { code: codes.get(fn) ?? codes.set(fn, new Syntax(fn)).get(fn)!, isNear: info!.from === undefined };
}

/** A member of an object literal or of a class: the method, or else its value. */
export function memberOf(owner: t.Node, name: string | undefined): t.Node | undefined {
  const members =
    owner.type === "ObjectExpression" ? owner.properties : owner.type === "ClassDeclaration" ? owner.body.body : [];
  const member = members.find((each) => "key" in each && each.key.type === "Identifier" && each.key.name === name);
  return member && "value" in member && member.value ? bare(member.value) : member;
}

/** The helper whose results a call gives: its callee, or what it hands to `map`. */
export function helperCalled(node: t.Node, syntax: Syntax, cx: Context): Helper | undefined {
  if (!isCall(node) || node.type === "NewExpression") return undefined;
  const mapped = MAPPING_METHODS.test(memberName(node.callee) ?? "") ? node.arguments.at(-1) : undefined;
  return helperAt(node.callee, syntax, cx) ?? (mapped && helperAt(mapped, syntax, cx));
}

/** Whether it makes a closure over a variable that is assigned again. */
export function keepsVariable({ code }: Helper): boolean {
  return code.nodes.some((node) => {
    const local = node.type === "Identifier" ? code.localOf(node) : undefined;
    const closure = local?.writes.length ? code.ancestorsOf(node).find((each) => "params" in each) : undefined;
    const isPassing = closure && isCall(code.parentOf(closure)) && !sinksOf(closure, code).some(isKeeping);
    return closure !== undefined && !isPassing && !contains(closure, local!.id) && !isSettled(local!, closure, code);
  });
}

export function returnedBy(fn: t.Node, code: Syntax): t.Node[] {
  const { body } = fn as t.Function;
  if (body.type !== "BlockStatement") return [body];
  const isOwn = (node: t.Node): boolean => (code.ancestorsOf(node).find(isFunction) ?? code.root) === fn;
  return code.within(body).flatMap((node) => (node.type === "ReturnStatement" && isOwn(node) && node.argument) || []);
}

/** What it returns. For a local variable, that is its first value. */
export function resultsOf({ code }: Helper): t.Node[] {
  return returnedBy(code.root, code).map((value) => {
    const declaration = code.localOf(bare(value))?.declaration;
    return bare((declaration?.type === "VariableDeclarator" && declaration.init) || value);
  });
}

/** A sink in one of a helper's arguments: the argument's position, and the way from there to the sink's holder. */
export interface Plant {
  readonly argument: number;
  readonly keys: readonly (string | undefined)[];
  readonly sink: Sink;
}

/** What becomes of the functions that a helper makes. */
export interface Effects {
  /** Its result is one of them, or holds one. */
  readonly gives: boolean;
  readonly plants: readonly Plant[];
}

export function effectsOf({ code, isNear }: Helper, cx: Context, callers: readonly Syntax[] = []): Effects {
  const { params } = code.root as t.Function;
  const plants: Plant[] = [];
  let gives = false;
  function plant(holder: t.Node | undefined, further: Plant["keys"], sink: Sink): void {
    const way = holder && wayTo(holder, code);
    const argument = params.findIndex((each) => (each.type === "AssignmentPattern" ? each.left : each) === way?.root);
    if (argument >= 0) plants.push({ argument, keys: [...way!.keys, ...further], sink });
  }
  for (const node of callers.includes(code) || callers.length > MAX_CALLERS ? [] : code.nodes.slice(1)) {
    const callee = isNear ? helperCalled(node, code, cx) : undefined;
    const inner = callee && effectsOf(callee, cx, [...callers, code]);
    for (const { argument, keys, sink } of inner?.plants ?? [])
      plant((node as t.CallExpression).arguments[argument], keys, sink);
    const isBound = isCall(node) && memberName(node.callee) === "bind";
    if (!inner?.gives && !isBound && !isClosure(node) && node.type !== "ObjectMethod") continue;
    for (const sink of sinksOf(node, code)) {
      if (sink === "result") gives = true;
      else plant(sink.holder, [], sink);
    }
  }
  return { gives, plants };
}
