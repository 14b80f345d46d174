import type * as t from "@babel/types";
import type { Field, TypeShape } from "../../macro/input.js";
import type { Constant } from "../../macro/scalars.js";
import { ident, isPropertyName, propertyKey } from "../../quote/names.js";
import { quoteSpanned, type Quotable } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import { annotationOf, plainKey } from "../resolve/evaluate.js";
import type { Resolvers, ValueSite } from "../resolve/resolvers.js";
import { textOf } from "../resolve/shapes.js";
import { nodesIn } from "../source/nodes.js";
import type { Scope } from "../source/scope.js";
import { AttributedNode } from "./attributed.js";

/** What a mapped type such as `Partial` changes of a field. */
export interface FieldChanges {
  readonly optional?: boolean;
  readonly readonly?: boolean;
  readonly type?: (() => TypeShape) | undefined;
}

const FIELD_TYPES = new Set([
  "ClassProperty",
  "ClassPrivateProperty",
  "ClassAccessorProperty",
  "TSPropertySignature",
  "TSMethodSignature",
  "ObjectProperty",
  "ObjectMethod",
]);

/** Whether a member of a class or an object is a field, static or not. */
export function isFieldNode(member: t.Node): boolean {
  return FIELD_TYPES.has(member.type);
}

/** The instance fields among the members of a class, an interface or an object. */
export function fieldsOf(analysis: Resolvers, members: readonly t.Node[], site: ValueSite): FieldNode[] {
  return members.flatMap((member) => {
    if (member.type === "ClassMethod" && member.kind === "constructor") {
      const properties = member.params.filter(({ type }) => type === "TSParameterProperty");
      return properties.map((property) => new FieldNode(analysis, property, site));
    }
    return isFieldNode(member) && !("static" in member && member.static) ? [new FieldNode(analysis, member, site)] : [];
  });
}

/** The name of a member. A computed key has one where it is a constant. */
export function memberName(analysis: Resolvers, member: t.Node, scope: Scope): string | undefined {
  return plainKey(member) ?? ("key" in member ? analysis.constants.evaluate(member.key, scope)?.toString() : undefined);
}

/** Where a member starts, past its decorators and the comments among them. */
export function startAfterDecorators(member: t.Node): number {
  const last = "decorators" in member ? member.decorators?.at(-1) : undefined;
  if (!last) return member.start!;
  const trivia = /(?:\s|\/\/.*|\/\*[^]*?\*\/)*/y;
  trivia.lastIndex = last.end!;
  return last.end! + trivia.exec(spanOfNode(member)!.source.text)![0].length;
}

/** Whether an initializer tells the checker more than its syntax shows: what a collection holds, or that an element may be missing. */
function saysMore(initializer: t.Node, options: Readonly<Record<string, unknown>> | undefined): boolean {
  const isOwnPart = (node: t.Node): boolean => !/Function|^ObjectExpression$|^TS(?:As|NonNull)/.test(node.type);
  return nodesIn(initializer, isOwnPart).some((node) =>
    node.type === "NewExpression"
      ? !node.typeParameters && node.arguments.length > 0 && /^(?:Set|Map)$/.test((node.callee as t.Identifier).name)
      : node.type === "MemberExpression" && options?.["noUncheckedIndexedAccess"] === true && node.computed,
  );
}

/** A field of a class, an interface, an object type or an object literal. */
export class FieldNode extends AttributedNode<t.Node> implements Field {
  readonly target = "field";
  readonly name: string;
  readonly span: Span;
  readonly annotation: t.TSType | undefined;
  readonly initializer: t.Expression | undefined;
  readonly accessibility: Field["accessibility"];
  readonly optional: boolean;
  readonly readonly: boolean;
  readonly abstract: boolean;
  readonly declared: boolean;
  readonly parameter: boolean;
  readonly computed: boolean;
  readonly #site: ValueSite;
  readonly #keyNode: t.Node;
  readonly #givenType: FieldChanges["type"];
  #type: TypeShape | undefined;
  #storedType: TypeShape | undefined;
  #key: Tokens | undefined;

  constructor(analysis: Resolvers, node: t.Node, site: ValueSite, changes: FieldChanges = {}) {
    const parameter = node.type === "TSParameterProperty" ? node.parameter : undefined;
    const typed = parameter?.type === "AssignmentPattern" ? parameter.left : (parameter ?? node);
    const key = "key" in node ? node.key : typed;
    super(analysis, node, site.scope, [node, key]);
    const name = parameter && key.type === "Identifier" ? key.name : memberName(analysis, node, site.scope);
    const value = parameter?.type === "AssignmentPattern" ? parameter.right : "value" in node ? node.value : undefined;
    const modifiers = node as Partial<t.ClassProperty>;

    this.name = name ?? `[${textOf(key)}]`;
    this.span = { source: site.scope.module.source, start: startAfterDecorators(node), end: node.end! };
    this.annotation = node.type === "TSMethodSignature" ? undefined : annotationOf(typed);
    this.initializer = (value ?? undefined) as t.Expression | undefined;
    this.accessibility = key.type === "PrivateName" ? "#private" : (modifiers.accessibility ?? "public");
    this.optional = changes.optional ?? ("optional" in typed && typed.optional === true);
    this.readonly = changes.readonly ?? (modifiers.readonly === true || site.frozen === true);
    this.abstract = modifiers.abstract === true;
    this.declared = modifiers.declare === true;
    this.parameter = parameter !== undefined;
    this.computed = name === undefined;
    this.#site = site;
    this.#givenType = changes.type;
    this.#keyNode = key;
  }

  get key(): Tokens {
    if (this.#key) return this.#key;
    const code = quoteSpanned(this.#keyNode);
    if (this.computed) return (this.#key = code`[${this.#keyNode}]`);
    return (this.#key = code`${this.accessibility === "#private" ? ident(this.name) : propertyKey(this.name)}`);
  }

  get type(): TypeShape {
    return (this.#type ??= this.#resolve("member"));
  }

  get storedType(): TypeShape {
    if (this.annotation ?? (this.#givenType && !this.initializer)) return this.type;
    return (this.#storedType ??= this.#givenType?.() ?? this.#resolve("stored"));
  }

  #resolve(question: "member" | "stored"): TypeShape {
    if (this.#givenType) return this.#givenType();
    const { types, inferred, project } = this.analysis;
    const { annotation, initializer, node } = this;
    if (annotation) return types.resolve(annotation, this.#site);
    const guess = initializer ? inferred.infer(initializer, this.#site) : inferred.ofMember(node, this.#site);
    const isOpen =
      guess.kind === "unknown"
        ? !guess.global && !guess.globalName && guess.text !== "[]"
        : question === "member" && initializer && saysMore(initializer, project.config?.options);
    const shape = isOpen ? types.ofMember(node, this.#site, guess, question) : guess;
    const saysNothing = shape.kind === "null" || shape.kind === "undefined";
    const reason = "its type is not known without an annotation";
    return saysNothing ? { kind: "unknown", text: shape.kind, reason } : shape;
  }

  get constant(): Constant | undefined {
    return this.initializer && this.analysis.constants.evaluate(this.initializer, this.scope);
  }

  access(object: Quotable): Tokens {
    const code = quoteSpanned(this.span);
    if (this.computed) return code`${object}[${this.#keyNode}]`;
    const isDotted = this.accessibility === "#private" || (isPropertyName(this.name) && this.name !== "__proto__");
    return isDotted ? code`${object}.${this.key}` : code`${object}[${this.name}]`;
  }

  /** This field as a mapped type has it. */
  with(changes: FieldChanges): FieldNode {
    return new FieldNode(this.analysis, this.node, this.#site, {
      optional: this.optional,
      readonly: this.readonly,
      type: () => this.type,
      ...changes,
    });
  }
}
