// Asks TypeScript's checker what the resolver is not sure of.

import type * as t from "@babel/types";
import type ts from "typescript";
import type { TypeShape } from "../../../macro/input.js";
import { spanOfNode } from "../../../quote/syntax-node.js";
import type { Declaration } from "../../input/declaration.js";
import type { Scope } from "../../source/scope.js";
import type { Checker, Question, Resolvers } from "../resolvers.js";
import { withParts } from "../shapes.js";
import type { View } from "./options.js";
import { checkerFor, NOT_INSTALLED, type Checked } from "./program.js";
import { ShapeMaker } from "./shape-maker.js";

export class TypeAsker implements Checker {
  isWanted = true;
  readonly #makers = new Map<View, ShapeMaker | undefined>();

  constructor(readonly analysis: Resolvers<Declaration>) {}

  ask(question: Question, node: t.Node, scope: Scope, unsure: TypeShape): TypeShape {
    if (!this.isWanted && question !== "base") return unsure;
    const view = question === "stored" ? "language" : "project";
    if (!this.#makers.has(view)) {
      const checked = checkerFor(this.analysis.project, this.analysis.settings.forEditor === true, view);
      this.#makers.set(view, checked && new ShapeMaker(checked, this.analysis));
    }
    const maker = this.#makers.get(view);
    if (!maker)
      return unsure.kind === "unknown" ? { ...unsure, reason: `${unsure.reason}, and ${NOT_INSTALLED}` } : unsure;
    const { checked } = maker;
    const found = nodeAt(
      question === "type" ? node : ((node as t.ClassDeclaration).id ?? ("key" in node ? node.key : node)),
      checked,
    );
    const type = found && typeOf(question, found, checked);
    const shape = type && (question === "base" ? maker.mixedIn(type, node, scope) : maker.shapeOf(type, node, scope));
    if (!shape || (shape.kind === "unknown" && shape.unresolved)) return unsure;
    // The checker names an alias's type after that alias, and the resolver is about to do so itself.
    return shape.alias && checked.compiler.isTypeAliasDeclaration(found.parent)
      ? withParts(shape, { alias: undefined })
      : shape;
  }
}

/** The outermost node of the checker's tree that has the range of one of the engine's. */
function nodeAt(node: t.Node, { program }: Checked): ts.Node | undefined {
  const { source, start, end } = spanOfNode(node)!;
  const file = program.getSourceFile(source.fileName);
  let found: ts.Node | undefined = file?.text === source.text ? file : undefined;
  while (found && (found === file || found.getStart(file) !== start || found.end !== end))
    found = found.forEachChild((child) => (child.pos <= start && end <= child.end ? child : undefined));
  return found;
}

function typeOf(question: Question, node: ts.Node, { checker, compiler }: Checked): ts.Type | undefined {
  if (question === "type") return compiler.isTypeNode(node) ? checker.getTypeAtLocation(node) : undefined;
  if (question === "returns")
    return compiler.isFunctionLike(node.parent)
      ? checker.getSignatureFromDeclaration(node.parent)?.getReturnType()
      : undefined;
  const symbol = checker.getSymbolAtLocation(compiler.isParameter(node) ? node.name : node);
  if (!symbol) return undefined;
  if (question === "member" || question === "stored") return checker.getTypeOfSymbol(symbol);
  const declared = checker.getDeclaredTypeOfSymbol(symbol);
  return question === "base" ? declared.getBaseTypes()?.[0] : declared;
}
