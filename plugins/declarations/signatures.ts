// Turns generated code into declarations of it, by its annotations.

import type * as t from "@babel/types";
import { nodesIn } from "../engine/source/nodes.js";
import { baseOf, block, docOf, indent, parameterNames, type TypeSpeller } from "./names.js";

/** A member with no body. It reads `prefix`, `key`, `rest` in a class or an interface. */
export interface Signature {
  readonly node: t.Node;
  readonly doc: string;
  readonly name: string | undefined;
  readonly kind: "method" | "get" | "set" | "field";
  readonly static: boolean;
  readonly hidden: "private" | "protected" | undefined;
  readonly prefix: string;
  readonly key: string;
  readonly rest: string;
  /** That of a field, or of an accessor's value. */
  readonly type: string;
}

type Callable =
  | t.ClassMethod
  | t.ObjectMethod
  | t.TSDeclareMethod
  | t.FunctionDeclaration
  | t.TSDeclareFunction
  | t.ArrowFunctionExpression
  | t.FunctionExpression;

const LITERALS: Readonly<Record<string, string>> = {
  StringLiteral: "string",
  TemplateLiteral: "string",
  NumericLiteral: "number",
  BigIntLiteral: "bigint",
  BooleanLiteral: "boolean",
  ThisExpression: "this",
};

/** The name of a member, where that is not computed. */
export function keyNameOf(member: t.Node): string | undefined {
  const { key, computed } = member as Partial<t.ClassProperty>;
  return key?.type === "StringLiteral" ? key.value : key?.type === "Identifier" && !computed ? key.name : undefined;
}

export function asMember({ doc, prefix, key, rest }: Signature, modifiers = ""): string {
  return `${doc}${modifiers}${prefix}${key}${rest};`;
}

export function asClassMember(signature: Signature): string {
  const modifiers = `${signature.hidden ? `${signature.hidden} ` : ""}${signature.static ? "static " : ""}`;
  return asMember(signature, modifiers);
}

export class SignatureWriter {
  constructor(
    private readonly speller: TypeSpeller,
    private readonly onUntyped: (node: t.Node) => void,
  ) {}

  /** The members of a class or an object. A `#private` one has no declaration, nor has the body of an overloaded method. */
  members(nodes: readonly t.Node[], bound: readonly string[]): Signature[] {
    const overloaded = nodes.filter((node) => node.type === "TSDeclareMethod").map(keyNameOf);
    return nodes.flatMap((node) =>
      node.type === "ClassMethod" && overloaded.includes(keyNameOf(node)) ? [] : (this.#member(node, bound) ?? []),
    );
  }

  #member(node: t.Node, bound: readonly string[]): Signature | undefined {
    if (!("key" in node) || node.key.type === "PrivateName") return undefined;
    const { key, computed, accessibility, optional, readonly, static: isStatic } = node as t.ClassProperty;
    if (accessibility === "private") return undefined;
    // A computed key has to be a name, such as `Symbol.iterator`.
    if (computed && !/^(?:Identifier|MemberExpression|\w+Literal)$/.test(key.type)) return undefined;
    const written = this.speller.orLost(
      computed ? ({ type: "TSTypeQuery", exprName: key, start: key.start, end: key.end } as t.Node) : key,
      [],
    );
    if (written === undefined) return undefined;
    const base = {
      node,
      doc: docOf(node),
      name: keyNameOf(node),
      static: isStatic === true,
      hidden: accessibility === "protected" ? accessibility : undefined,
      key: computed ? `[${written}]` : written,
    };
    const mark = optional ? "?" : "";
    if (!/Method/.test(node.type)) {
      const type = this.typeOf(node, (node as t.ClassProperty).value, bound);
      return { ...base, kind: "field", prefix: readonly ? "readonly " : "", rest: `${mark}: ${type}`, type };
    }
    const { kind } = node as t.ClassMethod;
    const isAccessor = kind === "get" || kind === "set";
    const { head, returns, first } = this.#callable(node as Callable, bound, kind === "set" || kind === "constructor");
    return {
      ...base,
      kind: isAccessor ? kind : "method",
      prefix: isAccessor ? `${kind} ` : "",
      rest: mark + head + (returns ? `: ${returns}` : ""),
      type: returns ?? first ?? "unknown",
    };
  }

  #callable(
    node: Callable,
    outer: readonly string[],
    returnsNothing = false,
  ): { head: string; returns: string | undefined; first: string | undefined } {
    const bound = [...outer, ...parameterNames(node)];
    const parameters = node.params.map((each) => (each.type === "TSParameterProperty" ? each.parameter : each));
    const isOptional = (each: t.Node): boolean =>
      /Assignment|Rest/.test(each.type) || (each as t.Identifier).optional === true;
    const types = parameters.map((each) =>
      each.type === "AssignmentPattern"
        ? this.typeOf(each.left, each.right, bound)
        : this.typeOf(each, undefined, bound),
    );
    const list = parameters.map((each, index) => {
      const target = each.type === "AssignmentPattern" ? each.left : each.type === "RestElement" ? each.argument : each;
      const name = target.type === "Identifier" ? target.name : `argument${index}`;
      if (each.type === "RestElement") return `...${name}: ${types[index] === "unknown" ? "unknown[]" : types[index]}`;
      return `${name}${parameters.slice(index).every(isOptional) ? "?" : ""}: ${types[index]}`;
    });
    const { returnType } = node as { returnType?: t.TSTypeAnnotation | null };
    return {
      head: `${this.speller.typeParameters(node, outer)}(${list.join(", ")})`,
      returns: returnsNothing
        ? undefined
        : returnType
          ? this.speller.type(returnType.typeAnnotation, bound)
          : this.#returned(node),
      first: types[0],
    };
  }

  /** What a function returns, where that is plain to see. */
  #returned(node: Callable): string {
    const body = "body" in node ? node.body : undefined;
    const nodes = body?.type === "BlockStatement" ? nodesIn(body, (each) => !("params" in each)) : [];
    const results =
      nodes.length > 0 ? nodes.flatMap((each) => (each.type === "ReturnStatement" ? [each.argument] : [])) : [body];
    const types = new Set(results.map((each) => (each ? LITERALS[each.type] : "void")));
    if (!node.async && !node.generator && !types.has(undefined)) return [...types].join(" | ") || "void";
    this.onUntyped(node);
    return "unknown";
  }

  /** The type of a field, a parameter or a variable. */
  typeOf(node: t.Node, value: t.Node | null | undefined, bound: readonly string[]): string {
    const annotation = (node as t.Identifier).typeAnnotation as t.TSTypeAnnotation | null | undefined;
    if (annotation) return this.speller.type(annotation.typeAnnotation, bound);
    switch (value?.type) {
      case "TSAsExpression": {
        const type = this.speller.type(value.typeAnnotation, bound);
        if (type !== "const") return type;
        break;
      }
      case "TSSatisfiesExpression":
        return this.typeOf(node, value.expression, bound);
      case "ObjectExpression":
        if (value.properties.some(({ type }) => type === "SpreadElement")) break;
        return block(this.members(value.properties, bound).map((each) => indent(asMember(each))));
      case "ArrowFunctionExpression":
      case "FunctionExpression": {
        const { head, returns } = this.#callable(value, bound);
        return `${head} => ${returns}`;
      }
      default:
        if (value && value.type !== "ThisExpression" && LITERALS[value.type]) return LITERALS[value.type]!;
    }
    this.onUntyped(node);
    return "unknown";
  }

  /** A generated statement as declarations, with no `export` and no `declare`. `undefined` for one that has none. */
  item(node: t.Node): string[] | undefined {
    const { speller } = this;
    switch (node.type) {
      case "TSInterfaceDeclaration":
      case "TSTypeAliasDeclaration":
        return [speller.declaration(node)];
      case "VariableDeclaration":
        if (!node.declarations.every(({ id }) => id.type === "Identifier")) return undefined;
        return node.declarations.map(
          ({ id, init }) => `${node.kind} ${(id as t.Identifier).name}: ${this.typeOf(id, init, [])};`,
        );
      case "FunctionDeclaration":
      case "TSDeclareFunction": {
        const { head, returns } = this.#callable(node, []);
        return [`function ${node.id!.name}${head}: ${returns};`];
      }
      case "TSEnumDeclaration":
        return [speller.type(node, [])];
      case "ClassDeclaration": {
        const bound = parameterNames(node);
        const base = node.superClass && speller.orLost(baseOf(node)!, bound);
        const properties = node.body.body
          .flatMap((each) => (each.type === "ClassMethod" ? each.params : []))
          .flatMap((each) => {
            if (each.type !== "TSParameterProperty") return [];
            const { parameter } = each;
            const [id, value] =
              parameter.type === "Identifier" ? [parameter] : [parameter.left as t.Identifier, parameter.right];
            const key = { ...id, typeAnnotation: null, end: id.start! + id.name.length };
            return {
              ...each,
              type: "ClassProperty",
              key,
              value,
              optional: id.optional,
              typeAnnotation: id.typeAnnotation,
            } as unknown as t.Node;
          });
        const members = this.members([...properties, ...node.body.body], bound).map((each) =>
          indent(asClassMember(each)),
        );
        return [
          `${node.abstract ? "abstract " : ""}class ${node.id!.name}${speller.typeParameters(node, [])}${base ? ` extends ${base}` : ""} ${block(members)}`,
        ];
      }
      default:
        return undefined;
    }
  }
}
