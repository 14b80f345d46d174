import type * as t from "@babel/types";
import type { BuiltinDerive, Derive } from "../../macro/derive.js";
import type { DeclarationKind, DeriveInput, Generics, Member, TypeShape } from "../../macro/input.js";
import { classChain } from "../../macro/type-shape.js";
import { ident } from "../../quote/names.js";
import { quote, quoteSpanned } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Resolvers } from "../resolve/resolvers.js";
import { textOf } from "../resolve/shapes.js";
import type { Binding, LocalBinding, TypeNode } from "../source/scope.js";
import { AttributedNode } from "./attributed.js";
import { readDerives, type DeriveUse } from "./derive-list.js";
import { fieldsOf, isFieldNode, memberName, type FieldNode } from "./field.js";
import { genericsOf, typeParametersOf } from "./generics.js";
import { methodsOf, type MethodNode } from "./method.js";
import { VariantNode } from "./variant.js";

const KINDS: Readonly<Record<TypeNode["type"], DeclarationKind>> = {
  ClassDeclaration: "class",
  TSInterfaceDeclaration: "interface",
  TSEnumDeclaration: "enum",
  TSTypeAliasDeclaration: "alias",
};

/** A class, an interface, an enum or an alias, in any file. Its parts are worked out when they are first read. */
export class Declaration extends AttributedNode<TypeNode> implements DeriveInput {
  readonly target = "type";
  readonly kind: DeclarationKind;
  /** `export default class {}` is given a name when something is derived on it. */
  name: string;
  readonly span: Span;
  #fields: readonly FieldNode[] | undefined;
  #methods: readonly MethodNode[] | undefined;
  #variants: readonly VariantNode[] | undefined;
  #members: readonly Member[] | undefined;
  #derives: readonly DeriveUse[] | undefined;

  constructor(
    analysis: Resolvers<Declaration>,
    readonly binding: LocalBinding,
    node: TypeNode,
  ) {
    super(analysis, node, binding.scope, [
      binding.statement,
      node,
      ...(node.type === "ClassDeclaration" ? (node.decorators ?? []) : []),
    ]);
    this.kind = KINDS[node.type];
    this.name = node.id?.name ?? "Default";
    this.span = spanOfNode(node.id ?? node)!;
  }

  get ident(): Tokens {
    return quoteSpanned(this.span)`${ident(this.name)}`;
  }

  get visibility(): Tokens {
    const isExported =
      this.binding.statement !== this.node || this.scope.module.exportedNameOf(this.binding) !== undefined;
    return isExported ? quote`export` : quote``;
  }

  get typeParameters(): readonly t.TSTypeParameter[] {
    return typeParametersOf(this.node);
  }

  get generics(): Generics {
    return genericsOf(this.node);
  }

  get type(): TypeShape {
    return this.analysis.types.instantiate(
      this,
      this.typeParameters.map(({ name }) => ({ kind: "parameter", name })),
    );
  }

  get fields(): readonly FieldNode[] {
    if (this.#fields) return this.#fields;
    const { type, scope } = this;
    if (this.kind === "class" && type.kind === "class") return (this.#fields = type.fields as FieldNode[]);
    const parameters = new Map(this.typeParameters.map(({ name }) => [name, { kind: "parameter", name } as const]));
    return (this.#fields = fieldsOf(this.analysis, this.memberNodes, { scope, parameters }));
  }

  get methods(): readonly MethodNode[] {
    const parameters = new Map(this.typeParameters.map(({ name }) => [name, { kind: "parameter", name } as const]));
    return (this.#methods ??= methodsOf(this.analysis, this.memberNodes, { scope: this.scope, parameters }));
  }

  /** All that stands between its braces. */
  get memberNodes(): readonly t.Node[] {
    const { node } = this;
    if (node.type === "TSEnumDeclaration") return node.members;
    if (node.type !== "TSTypeAliasDeclaration") return node.body.body;
    return node.typeAnnotation.type === "TSTypeLiteral" ? node.typeAnnotation.members : [];
  }

  get variants(): readonly VariantNode[] {
    const { node } = this;
    if (node.type !== "TSEnumDeclaration") return [];
    return (this.#variants ??= node.members.map((member) => new VariantNode(this.analysis, member, node, this.scope)));
  }

  get members(): readonly Member[] {
    return (this.#members ??= this.memberNodes.flatMap((node): Member[] => {
      if (!("key" in node)) return [];
      const name = memberName(this.analysis, node, this.scope) ?? `[${textOf(node.key)}]`;
      const member: Member = {
        name,
        kind: memberKind(node),
        static: "static" in node && node.static === true,
        span: spanOfNode(node.key)!,
        node,
      };
      const parameters =
        member.kind === "constructor" && "body" in node ? this.fields.filter(({ parameter }) => parameter) : [];
      return [
        member,
        ...parameters.map((each): Member => ({
          name: each.name,
          kind: "field",
          static: false,
          span: each.span,
          node: each.node,
        })),
      ];
    }));
  }

  get base(): DeriveInput["base"] {
    const { node, type } = this;
    if (node.type !== "ClassDeclaration" || !node.superClass || type.kind !== "class") return undefined;
    return { type: type.base!, code: quote`${node.superClass}`, span: spanOfNode(node.superClass)! };
  }

  get abstract(): boolean {
    return this.node.type === "ClassDeclaration" && this.node.abstract === true;
  }

  get constructible(): boolean {
    if (this.kind !== "class" || this.abstract) return false;
    const chain = classChain(this.type);
    for (const { declaration } of chain) {
      const signatures = declaration.members
        .filter(({ kind }) => kind === "constructor")
        .map(({ node }) => node as t.ClassMethod);
      // With overloads, the signature that has the body is not one that a caller can use.
      const callable = signatures.length > 1 ? signatures.filter(({ type }) => type !== "ClassMethod") : signatures;
      if (callable.length > 0)
        return callable.some((each) => (each.accessibility ?? "public") === "public" && each.params.every(isOptional));
    }
    return chain.at(-1)?.base === undefined;
  }

  get parameters(): DeriveInput["parameters"] {
    const node = this.members.findLast(({ kind }) => kind === "constructor")?.node as t.ClassMethod | undefined;
    const parameters = new Map(this.typeParameters.map(({ name }) => [name, { kind: "parameter", name } as const]));
    return node?.params.map((parameter) => {
      const bare = parameter.type === "TSParameterProperty" ? parameter.parameter : parameter;
      const named = bare.type === "AssignmentPattern" ? bare.left : bare;
      const type = this.analysis.inferred.ofMember(named, { scope: this.scope, parameters });
      return {
        name: named.type === "Identifier" ? named.name : textOf(named),
        type,
        optional: isOptional(parameter),
        span: spanOfNode(named)!,
      };
    });
  }

  get const(): boolean {
    return this.node.type === "TSEnumDeclaration" && this.node.const === true;
  }

  get ambient(): boolean {
    return this.scope.module.ambient || this.node.declare === true;
  }

  get merged(): boolean {
    const addsState = ({ node }: Binding): boolean =>
      node.type === "TSInterfaceDeclaration" &&
      (Boolean(node.extends?.length) || node.body.body.some(({ type }) => type !== "TSMethodSignature"));
    return this.kind === "class" && this.scope.own(this.name).some(addsState);
  }

  get builtin(): boolean {
    return this.scope.module.builtin !== undefined;
  }

  /** The derives that it names, with those that they include, in the order in which they run. */
  get deriveUses(): readonly DeriveUse[] {
    return (this.#derives ??= readDerives(this.analysis, this.annotations, this.scope));
  }

  derives(derive: Derive | BuiltinDerive): boolean {
    const real = this.analysis.macros.realDerive(derive);
    return this.deriveUses.some((use) => use.derive === real) || (real !== undefined && this.provides(real.name));
  }

  provides(name: string): boolean {
    return this.deriveUses.some(({ derive }) => derive.provides?.includes(name));
  }
}

function memberKind(node: t.Node): Member["kind"] {
  const kind = "kind" in node ? node.kind : undefined;
  if (kind === "constructor" || kind === "method") return kind;
  return kind === "get" || kind === "set" ? "accessor" : isFieldNode(node) ? "field" : "method";
}

function isOptional(parameter: t.Node): boolean {
  if (parameter.type === "TSParameterProperty") return isOptional(parameter.parameter);
  return (
    parameter.type === "AssignmentPattern" ||
    parameter.type === "RestElement" ||
    ("optional" in parameter && parameter.optional === true)
  );
}
