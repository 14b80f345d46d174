// Which variables of modules, and which of their constants, the machine's code changes once they have been loaded.

import type ts from "typescript";
import type { Holder, Program } from "./program.js";

const CHANGING_METHODS =
  /^(?:push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|set\w*|add|delete|clear|resize|grow|write\w*)$/;
/** The methods that give a part of their receiver, or a view of it. */
const GIVING_METHODS = /^(?:get|at|find|findLast|subarray|values)$/;

export class Changes {
  /** The expressions whose objects are written to. */
  readonly #written: ts.Expression[] = [];
  readonly #properties = new Set<ts.Declaration>();
  /** For each function, the calls of it by its name. */
  readonly #calls = new Map<ts.Node, ts.CallExpression[]>();
  readonly #assigned = new Set<ts.Node>();

  constructor(readonly program: Program) {}

  /** Is shown each node of the code that the root can run. */
  note(node: ts.Node): void {
    const { ts } = this.program;
    if (ts.isCallExpression(node)) this.#noteCall(node);
    const isStep =
      (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
      (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken);
    const target = isStep
      ? node.operand
      : ts.isDeleteExpression(node)
        ? node.expression
        : isAssignment(node, ts)
          ? node.left
          : undefined;
    if (target && this.program.functionAround(node)) this.#noteTarget(target);
  }

  #noteTarget(given: ts.Expression): void {
    const { program } = this;
    const { ts } = program;
    const target = bare(given, ts);
    if (ts.isArrayLiteralExpression(target)) return target.elements.forEach((each) => this.#noteTarget(each));
    const name = ts.isPropertyAccessExpression(target) ? target.name : ts.isIdentifier(target) ? target : undefined;
    const isOwnField = ts.isPropertyAccessExpression(target) && target.expression.kind === ts.SyntaxKind.ThisKeyword;
    const declaration = name && program.declarationOf(name);
    // Each turn of a loop has a variable of its own, which the step to the next turn leaves as it is.
    const loop = declaration?.parent?.parent;
    const step =
      loop && ts.isForStatement(loop) && declaration.parent.flags & ts.NodeFlags.Let ? loop.incrementor : undefined;
    if (declaration && !(step && step.pos <= target.pos && target.end <= step.end)) this.#assigned.add(declaration);
    // What a constructor gives its own fields is there from the start.
    if (declaration && name !== target && !(isOwnField && ts.isConstructorDeclaration(program.functionAround(target)!)))
      this.#properties.add(declaration);
    if (ts.isPropertyAccessExpression(target) || ts.isElementAccessExpression(target))
      this.#written.push(target.expression);
    else if (ts.isObjectLiteralExpression(target))
      program.forEachIn(target, (each) => ts.isIdentifier(each) && this.#noteTarget(each));
  }

  #noteCall(call: ts.CallExpression): void {
    const { program } = this;
    const { ts } = program;
    const callee = call.expression;
    const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
    const fn = ts.isIdentifier(name) ? this.#functionOf(name) : undefined;
    if (fn) return void (this.#calls.get(fn) ?? this.#calls.set(fn, []).get(fn)!).push(call);
    if (!ts.isPropertyAccessExpression(callee) || !program.functionAround(call)) return;
    if (callee.getText() === "Object.assign" && call.arguments[0]) this.#written.push(call.arguments[0]);
    else if (CHANGING_METHODS.test(callee.name.text)) this.#written.push(callee.expression);
  }

  /** One of the project's functions or methods, by a use of its name. */
  #functionOf(name: ts.Node): ts.FunctionLikeDeclaration | undefined {
    const { ts } = this.program;
    const declaration = this.program.declarationOf(name);
    const value = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : declaration;
    return value && ts.isFunctionLike(value) && "body" in value && this.program.isOwn(value) ? value : undefined;
  }

  /** Whether some function assigns a variable. */
  isAssigned(declaration: ts.Node): boolean {
    return this.#assigned.has(declaration);
  }

  /** Whether some function assigns a property of one of these object types. */
  changesAny(objects: readonly ts.Type[]): boolean {
    return objects.some((type) =>
      type.getProperties().some(({ valueDeclaration }) => this.#properties.has(valueDeclaration!)),
    );
  }

  /** The holders of modules that may have an object which is written to: directly, or through variables, parameters and results. */
  writtenHolders(): Set<Holder> {
    const { program } = this;
    const { ts } = program;
    const found = new Set<Holder>();
    const sources = new Set<ts.Node>(this.#written);
    for (const given of sources) {
      const node = bare(given as ts.Expression, ts);
      const name = ts.isPropertyAccessExpression(node) ? node.name : ts.isIdentifier(node) ? node : undefined;
      const declaration = name && program.declarationOf(name);
      if (declaration && program.isOwn(declaration) && program.isOfModule(declaration)) found.add(declaration);
      for (const each of this.#sourcesOf(node, declaration)) if (each) sources.add(each);
    }
    return found;
  }

  /** The expressions whose objects an expression may give, or a part of which it may give. */
  #sourcesOf(node: ts.Expression, declaration: ts.Declaration | undefined): (ts.Node | undefined)[] {
    const { ts } = this.program;
    if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) return [node.expression];
    if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
    if (ts.isBinaryExpression(node)) return [node.left, node.right];
    if (ts.isNewExpression(node))
      return [...(node.arguments ?? [])].filter((each) => /\bbuffer$/i.test(each.getText()));
    if (ts.isCallExpression(node)) return this.#resultsOf(node);
    const whole =
      declaration && ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    if (whole && ts.isParameter(whole))
      return (this.#calls.get(whole.parent) ?? []).map(
        (call) => call.arguments[whole.parent.parameters.indexOf(whole)],
      );
    if (!whole || !ts.isVariableDeclaration(whole) || !this.program.isOwn(whole)) return [];
    const loop = whole.parent.parent;
    return [ts.isForOfStatement(loop) ? loop.expression : whole.initializer];
  }

  #resultsOf({ expression: callee }: ts.CallExpression): (ts.Node | undefined)[] {
    const { program } = this;
    const { ts } = program;
    const fn = this.#functionOf(ts.isPropertyAccessExpression(callee) ? callee.name : callee);
    if (!fn?.body)
      return ts.isPropertyAccessExpression(callee) && GIVING_METHODS.test(callee.name.text) ? [callee.expression] : [];
    const results: (ts.Node | undefined)[] = ts.isBlock(fn.body) ? [] : [fn.body];
    program.forEachIn(
      fn.body,
      (each) => ts.isReturnStatement(each) && program.functionAround(each) === fn && results.push(each.expression),
    );
    return results;
  }
}

export function isAssignment(
  node: ts.Node,
  { isBinaryExpression, SyntaxKind }: Program["ts"],
): node is ts.BinaryExpression {
  const kind = isBinaryExpression(node) ? node.operatorToken.kind : SyntaxKind.Unknown;
  return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
}

/** An expression without the parentheses and the assertions around it. */
export function bare(node: ts.Expression, ts: Program["ts"]): ts.Expression {
  const isWrapped =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node);
  return isWrapped ? bare(node.expression, ts) : node;
}
