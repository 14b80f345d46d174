// The variables that a closure captures and that are assigned again. Each stays a plain variable, and gets a *cell* beside it:
// another variable, in which a save puts the object through which it reaches the first.

import type * as t from "@babel/types";
import { contains, isFunction, type Local, type Syntax } from "../../analysis/syntax.js";

/** Whether a variable keeps its value from the time when a closure is made. */
export function isSettled({ writes, scope, declaration, id }: Local, closure: t.Node, syntax: Syntax): boolean {
  const between = (node: t.Node): t.Node[] =>
    syntax.ancestorsOf(node).filter((each) => each !== scope && contains(scope, each));
  const isLoop = ({ type }: t.Node): boolean => /^(?:For|While|DoWhile)/.test(type);
  const isVar = (syntax.parentOf(declaration) as t.VariableDeclaration | undefined)?.kind === "var";
  // Each round of a loop has a `let` of its own, and all rounds share a `var`.
  if (isVar && between(id).some(isLoop)) return false;
  const isRepeated =
    closure.type === "FunctionDeclaration" ||
    between(closure).some((each) => isLoop(each) || each.type === "FunctionDeclaration");
  return writes.every((write) => {
    if (between(write).some(isFunction)) return false;
    if (scope.type === "ForStatement" && scope.update && contains(scope.update, write)) return true;
    return !isRepeated && syntax.parentOf(write)!.end! <= closure.start!;
  });
}

/**
 * Where a variable's cell is declared, so that there is one for each of its lives: before its declarator, or at the start of a body.
 * `undefined` where neither has the closure in its scope.
 */
export function cellPlaceOf({ declaration, scope }: Local, closure: t.Node, syntax: Syntax): t.Node | undefined {
  const holder = declaration.type === "VariableDeclarator" ? syntax.ancestorsOf(declaration)[1]! : undefined;
  if (holder && !/^For|^Export/.test(holder.type)) return declaration;
  const body = scope.type === "BlockStatement" ? scope : (scope as t.Function | t.Loop | t.CatchClause).body;
  const isBody = body?.type === "BlockStatement" || (body !== undefined && isFunction(scope));
  return isBody && contains(body, closure) ? body : undefined;
}
