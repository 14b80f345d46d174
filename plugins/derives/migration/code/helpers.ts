// What the functions of a module that a class calls give back, as far as their code tells.

import type * as t from "@babel/types";
import type { Context } from "../../../macro/api.js";
import { bare, contains, isCall, isClosure, isFunction, memberName, Syntax } from "../../analysis/syntax.js";
import { isSettled } from "./variables.js";

/** The code of one of the program's own functions, unless a save holds what it makes. */
function syntaxNamed(name: string, cx: Context): Syntax | undefined {
  const info = cx.lookUp(name);
  const definition = info && (info.from === undefined || info.from.startsWith(".")) ? info.definition : undefined;
  const fn = definition?.type === "VariableDeclarator" && definition.init ? bare(definition.init) : definition;
  return isClosure(fn) && !info!.hasModuleState ? new Syntax(fn) : undefined;
}

/** Whether it makes a closure over a variable that is assigned again. */
export function keepsVariable(name: string, cx: Context): boolean {
  const code = syntaxNamed(name, cx);
  return (code?.nodes ?? []).some((node) => {
    const local = node.type === "Identifier" ? code!.localOf(node) : undefined;
    const closure = local?.writes.length ? code!.ancestorsOf(node).find((each) => "params" in each) : undefined;
    const isPassing = closure && code!.parentOf(closure)?.type === "CallExpression";
    return closure !== undefined && !isPassing && !contains(closure, local!.id) && !isSettled(local!, closure, code!);
  });
}

/** What it returns. For a local variable, that is its first value. */
export function resultsOf(name: string, cx: Context): t.Node[] {
  const code = syntaxNamed(name, cx);
  if (!code) return [];
  const { body } = code.root as t.Function;
  const isOwn = (node: t.Node): boolean => (code.ancestorsOf(node).find(isFunction) ?? code.root) === code.root;
  const returned = code.nodes.flatMap(
    (node) => (node.type === "ReturnStatement" && isOwn(node) && node.argument) || [],
  );
  return (body.type === "BlockStatement" ? returned : [body]).map((value) => {
    const declaration = code.localOf(bare(value))?.declaration;
    if (declaration?.type === "FunctionDeclaration") return declaration;
    return bare((declaration?.type === "VariableDeclarator" && declaration.init) || value);
  });
}

/** Whether an expression makes a function, or an object that has one. */
export function makesFunction(node: t.Node): boolean {
  if (node.type !== "ObjectExpression") return isClosure(node) || (isCall(node) && memberName(node.callee) === "bind");
  return node.properties.some(
    (each) => each.type === "ObjectMethod" || (each.type === "ObjectProperty" && makesFunction(bare(each.value))),
  );
}
