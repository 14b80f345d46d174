import type * as t from "@babel/types";
import type { Generics, Method, MethodParameter, TypeShape } from "../../macro/input.js";
import { ident, propertyKey } from "../../quote/names.js";
import { quoteSpanned } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import { annotationOf } from "../resolve/evaluate.js";
import type { Resolvers, Site } from "../resolve/resolvers.js";
import { textOf, unknown } from "../resolve/shapes.js";
import { readAnnotations, standsOn, type Annotation } from "./annotations.js";
import { AttributedNode } from "./attributed.js";
import { memberName, startAfterDecorators } from "./field.js";
import { genericsOf, typeParametersOf } from "./generics.js";

type Syntax = t.ClassMethod | t.ClassPrivateMethod | t.TSDeclareMethod | t.TSMethodSignature;

function isMethod(node: t.Node): node is Syntax {
  const { kind, static: isStatic } = node as t.ClassMethod;
  return /Method(?:Signature)?$/.test(node.type) && kind === "method" && !isStatic;
}

/** The instance methods among the members of a class or an interface. With overloads, the one that has the body is none. */
export function methodsOf(analysis: Resolvers, members: readonly t.Node[], site: Site): MethodNode[] {
  const all = members.filter(isMethod).map((node) => new MethodNode(analysis, node, site));
  const kept: MethodNode[] = [];
  for (const method of all) {
    const overloads = "body" in method.node ? kept.filter(({ name }) => name === method.name) : [];
    if (overloads.length === 0) kept.push(method);
    for (const each of overloads) each.implementation = method;
  }
  return kept;
}

export class MethodNode extends AttributedNode<Syntax> implements Method {
  readonly target = "method";
  readonly name: string;
  readonly span: Span;
  readonly optional: boolean;
  readonly accessibility: Method["accessibility"];
  /** Only that can have decorators, and they count for each overload. */
  implementation: MethodNode | undefined;
  readonly #site: Site;
  #parameters: readonly ParameterNode[] | undefined;
  #returns: TypeShape | undefined;

  constructor(analysis: Resolvers, node: Syntax, site: Site) {
    super(analysis, node, site.scope, [node, node.key]);
    this.name = memberName(analysis, node, site.scope) ?? `[${textOf(node.key)}]`;
    this.span = { source: site.scope.module.source, start: startAfterDecorators(node), end: node.end! };
    this.optional = node.optional === true;
    this.accessibility =
      node.key.type === "PrivateName" ? "#private" : ((node as t.ClassMethod).accessibility ?? "public");
    const own = typeParametersOf(node).map(({ name }): [string, TypeShape] => [name, { kind: "parameter", name }]);
    this.#site = { scope: site.scope.child(node), parameters: new Map([...(site.parameters ?? []), ...own]) };
  }

  protected override readAnnotations(): readonly Annotation[] {
    const own = readAnnotations(this.analysis, this.node, this.comment, this.scope);
    return [...own.filter((each) => standsOn(each, "method")), ...(this.implementation?.annotations ?? [])];
  }

  get key(): Tokens {
    const { key, computed } = this.node;
    const code = quoteSpanned(key);
    if (computed && this.name.startsWith("[")) return code`[${key}]`;
    return code`${key.type === "PrivateName" ? ident(this.name) : propertyKey(this.name)}`;
  }

  get generics(): Generics {
    return genericsOf(this.node);
  }

  get parameters(): readonly ParameterNode[] {
    const { node } = this;
    return (this.#parameters ??= ("params" in node ? node.params : node.parameters)
      .filter((each) => each.type !== "Identifier" || each.name !== "this")
      .map((each) => new ParameterNode(this.analysis, each, this.#site)));
  }

  get returns(): TypeShape {
    const { node, analysis } = this;
    const annotation = annotationOf("params" in node ? ({ typeAnnotation: node.returnType } as t.Node) : node);
    if (annotation) return (this.#returns ??= analysis.types.resolve(annotation, this.#site));
    const unsure = unknown(node.key, "the method has no return type annotation");
    return (this.#returns ??= analysis.checker.ask("returns", node, this.scope, unsure));
  }
}

export class ParameterNode extends AttributedNode<t.Node> implements MethodParameter {
  readonly target = "parameter";
  readonly name: string;
  readonly span: Span;
  readonly optional: boolean;
  readonly rest: boolean;
  readonly #site: Site;
  /** The part of it that has its type and its decorators. */
  readonly #typed: t.Node;
  #type: TypeShape | undefined;

  constructor(analysis: Resolvers, node: t.Node, site: Site) {
    const typed = node.type === "AssignmentPattern" ? node.left : node;
    super(analysis, node, site.scope, [node, typed]);
    const bare = typed.type === "RestElement" ? typed.argument : typed;
    const { source } = site.scope.module;
    const end = (bare as t.ObjectPattern).typeAnnotation?.start ?? bare.end!;
    this.name =
      bare.type === "Identifier"
        ? bare.name
        : source.text.slice(startAfterDecorators(bare), end).replace(/\??\s*$/, "");
    this.span = spanOfNode(node)!;
    this.optional = node !== typed || (typed as t.Identifier).optional === true;
    this.rest = node.type === "RestElement";
    this.#site = site;
    this.#typed = typed;
  }

  protected override readAnnotations(): readonly Annotation[] {
    const holders = new Set([this.node, this.#typed] as t.Identifier[]);
    const decorators = [...holders].flatMap((each) => each.decorators ?? []);
    return readAnnotations(this.analysis, { decorators }, this.comment, this.scope).filter((each) =>
      standsOn(each, "parameter"),
    );
  }

  get type(): TypeShape {
    const { node, analysis } = this;
    return (this.#type ??=
      node.type === "AssignmentPattern" && !annotationOf(this.#typed)
        ? analysis.inferred.infer(node.right, this.#site)
        : analysis.inferred.ofMember(this.#typed, this.#site));
  }
}
