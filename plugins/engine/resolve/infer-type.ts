import type * as t from "@babel/types";
import type { ClassShape, TypeShape } from "../../macro/input.js";
import { classChain } from "../../macro/type-shape.js";
import type { Declaration } from "../input/declaration.js";
import { fieldsOf } from "../input/field.js";
import type { LocalBinding } from "../source/scope.js";
import { annotationOf, plainKey } from "./evaluate.js";
import { pathOf } from "./resolve-name.js";
import { indexInto } from "./type-operators.js";
import type { Inference, Resolvers, ValueSite } from "./resolvers.js";
import * as shapes from "./shapes.js";

const COMPARISONS = /^(?:[<>]=?|[=!]==?|in|instanceof)$/;
const SAME_AS_RECEIVER = /^(?:fill|slice|subarray|reverse|sort)$/;
/** The statics that built-in derives write to make an instance. A class's source does not show them. */
const DERIVED_MAKERS = /^(?:fromRaw|default|create)$/;
const MAKES_BUFFER = /^Buffer\.(?:alloc\w*|from|concat)$/;
const GLOBAL_RESULTS: readonly (readonly [RegExp, TypeShape])[] = [
  [/^(?:Math\.\w+|Number|parseInt|parseFloat|Date\.now|performance\.now)$/, shapes.NUMBER],
  [/^BigInt(?:\.as(?:Int|Uint)N)?$/, shapes.BIGINT],
  [/^String$/, shapes.STRING],
  [/^Boolean$/, shapes.BOOLEAN],
];

/** Tells the type of an expression from its syntax, for fields that have no annotation. */
export class TypeInferrer implements Inference {
  readonly #analysis: Resolvers<Declaration>;
  readonly #open = new Set<t.Node>();

  constructor(analysis: Resolvers<Declaration>) {
    this.#analysis = analysis;
  }

  infer(node: t.Node, site: ValueSite): TypeShape {
    if (this.#open.has(node)) return cannotInfer(node);
    this.#open.add(node);
    try {
      return this.#infer(node, site);
    } finally {
      this.#open.delete(node);
    }
  }

  ofPath(node: t.Node, path: readonly string[] | undefined, site: ValueSite, exact = false): TypeShape {
    if (!path) return cannotInfer(node);
    const { names } = this.#analysis;
    const entity = names.resolve(path, site.scope, "value");
    if (entity.kind === "global" && entity.name === "undefined") return shapes.UNDEFINED;
    if (entity.kind === "local") return this.#ofBinding(node, entity, exact);
    if (path.length === 1)
      return entity.kind === "missing"
        ? (entity.isAbsent ? shapes.missing : shapes.unknown)(node, entity.reason)
        : cannotInfer(node);

    const name = path.at(-1)!;
    const owner = names.resolve(path.slice(0, -1), site.scope, "value");
    if (owner.kind === "local" && owner.node.type === "ClassDeclaration") {
      const member = owner.node.body.body.find((each) => "static" in each && each.static && plainKey(each) === name);
      return member ? this.ofMember(member, { scope: owner.scope }) : cannotInfer(node);
    }
    return this.#memberOf(node, this.ofPath(node, path.slice(0, -1), site), name);
  }

  ofMember(member: t.Node, site: ValueSite): TypeShape {
    if (member.type === "TSMethodSignature") return this.#functionOf(member, annotationOf(member), site);
    if ("params" in member) return this.#infer(member, site);
    const annotation = annotationOf(member);
    if (annotation) return this.#analysis.types.resolve(annotation, site);
    const value = "value" in member ? (member.value as t.Node | null) : undefined;
    return value
      ? this.infer(value, site)
      : shapes.unknown(member, "it has neither a type annotation nor an initializer");
  }

  #infer(node: t.Node, site: ValueSite): TypeShape {
    const { types, constants } = this.#analysis;
    const inner = (expression: t.Node): TypeShape => this.infer(expression, site);
    if (node.type.endsWith("Literal") || node.type === "UnaryExpression") {
      const value = constants.evaluate(node, site.scope);
      if (value !== undefined) return site.frozen ? shapes.literalOf(value) : shapes.primitiveOf(value);
    }
    switch (node.type) {
      case "TemplateLiteral":
        return shapes.STRING;
      case "TSAsExpression":
      case "TSTypeAssertion":
        if (shapes.textOf(node.typeAnnotation) === "const")
          return this.infer(node.expression, { ...site, frozen: true });
        return types.resolve(node.typeAnnotation, site);
      case "TSSatisfiesExpression":
      case "TSNonNullExpression":
        return inner(node.expression);
      case "UnaryExpression":
        if (node.operator === "!") return shapes.BOOLEAN;
        return "+-~".includes(node.operator) ? arithmetic(node, [inner(node.argument)]) : cannotInfer(node);
      case "BinaryExpression":
        return COMPARISONS.test(node.operator)
          ? shapes.BOOLEAN
          : arithmetic(node, [inner(node.left), inner(node.right)]);
      case "LogicalExpression": {
        const left = inner(node.left);
        const kept =
          node.operator !== "&&" && left.kind === "union"
            ? left.members.filter(({ kind }) => kind !== "null" && kind !== "undefined")
            : [left];
        return shapes.unionOf([...kept, inner(node.right)]);
      }
      case "ConditionalExpression":
        return shapes.unionOf([inner(node.consequent), inner(node.alternate)]);
      case "ArrayExpression":
        return this.#arrayOf(node, site);
      case "ObjectExpression":
        if (node.properties.some(({ type }) => type === "SpreadElement")) return cannotInfer(node);
        return shapes.objectOf(() => fieldsOf(this.#analysis, node.properties, site));
      case "NewExpression":
        return this.#instanceOf(node, site);
      case "CallExpression":
        return this.#resultOf(node, site);
      case "ThisExpression":
        return site.self?.() ?? cannotInfer(node);
      case "Identifier":
      case "MemberExpression":
        return this.#ofReference(node, site);
      default:
        return isFunction(node) ? this.#functionOf(node, returnTypeOf(node), site) : cannotInfer(node);
    }
  }

  /** Type arguments that are not written are those of the constructor's arguments, as in `new Cell(0)`. */
  #instanceOf(node: t.NewExpression, site: ValueSite): TypeShape {
    const { types } = this.#analysis;
    const shape = types.named(node.callee, pathOf(node.callee), node.typeParameters as t.Node | undefined, site);
    if (node.typeParameters || shape.kind !== "class" || shape.typeArguments.length === 0) return shape;
    const { declaration } = shape;
    const typeArguments = declaration.generics.names.map((name, index) => {
      const at = declaration.parameters?.findIndex(({ type }) => type.kind === "parameter" && type.name === name);
      const argument = node.arguments[at ?? -1];
      return argument ? this.infer(argument, { ...site, frozen: false }) : shape.typeArguments[index]!;
    });
    return types.instantiate(declaration as Declaration, typeArguments);
  }

  #ofReference(node: t.Identifier | t.MemberExpression, site: ValueSite): TypeShape {
    const { constants } = this.#analysis;
    const path = pathOf(node);
    const shape =
      path || node.type === "Identifier"
        ? this.ofPath(node, path, site)
        : this.#memberOf(
            node,
            this.infer(node.object, site),
            node.computed ? undefined : constants.keyOf(node, site.scope),
          );
    const value = shape.kind === "unknown" ? constants.evaluate(node, site.scope) : undefined;
    return value === undefined ? shape : shapes.primitiveOf(value);
  }

  #ofBinding(use: t.Node, binding: LocalBinding, exact: boolean): TypeShape {
    const { node, scope } = binding;
    const annotation = annotationOf(node.type === "VariableDeclarator" ? node.id : node);
    if (annotation) return this.#analysis.types.resolve(annotation, { scope });
    if (node.type === "TSEnumDeclaration") return this.#analysis.declarationOf(binding).type;
    if (node.type === "Identifier" || node.type === "ClassDeclaration") return cannotInfer(use);
    const value = node.type === "VariableDeclarator" ? node.init : node;
    if (!value) return cannotInfer(use);
    return this.infer(value, { scope, frozen: exact && value.type.endsWith("Literal") });
  }

  /** `name` is `undefined` for a computed index. */
  #memberOf(node: t.Node, owner: TypeShape, name: string | undefined): TypeShape {
    if (owner.kind === "enum" && owner.variants.some((variant) => variant.name === name)) return owner;
    if (owner.kind === "typedArray" && name === "buffer") return { kind: "buffer", name: "ArrayBuffer" };
    if (owner.kind === "typedArray" && name === undefined) return { kind: "scalar", name: owner.element };
    const isMethod = ({ declaration }: ClassShape): boolean =>
      declaration.members.some((each) => each.name === name && each.kind === "method" && !each.static);
    const method = classChain(owner).find(isMethod)?.memberType(name!);
    if (method) return method;
    const isSized = owner.kind !== "unknown" && !("fields" in owner) && owner.kind !== "record";
    if (isSized && /^(?:length|size|byteLength|byteOffset)$/.test(name ?? "")) return shapes.NUMBER;
    return indexInto(node, owner, name === undefined ? shapes.NUMBER : shapes.literalOf(name));
  }

  #arrayOf(node: t.ArrayExpression, site: ValueSite): TypeShape {
    if (node.elements.length === 0) return cannotInfer(node);
    const elements = node.elements.map((element) => {
      if (element?.type !== "SpreadElement") return element ? this.infer(element, site) : shapes.UNDEFINED;
      return indexInto(element, this.infer(element.argument, site), shapes.NUMBER);
    });
    const isTuple = site.frozen && !node.elements.some((element) => element?.type === "SpreadElement");
    return isTuple
      ? shapes.tupleOf(() => elements, elements.length, undefined, true)
      : shapes.arrayOf(() => shapes.unionOf(elements));
  }

  #functionOf(node: t.Node, returnType: t.Node | undefined, site: ValueSite): TypeShape {
    return shapes.functionOf(
      () => {
        const inside = { ...site, scope: site.scope.child(node), frozen: false };
        if (returnType) return this.#analysis.types.resolve(returnType, inside);
        const isExpression =
          node.type === "ArrowFunctionExpression" && node.body.type !== "BlockStatement" && !node.async;
        return isExpression
          ? this.infer(node.body, inside)
          : shapes.unknown(node, "the function has no return type annotation");
      },
      () => this.#analysis.types.parametersOf(node, site),
    );
  }

  #resultOf(node: t.CallExpression, site: ValueSite): TypeShape {
    const { callee, arguments: given } = node;
    const path = pathOf(callee);
    const entity = path && this.#analysis.names.resolve(path, site.scope, "value");
    if (entity?.kind === "global") {
      const [owner = "", method] = entity.name.split(".");
      const mapper = given[1] && this.infer(given[1], site);
      if (entity.name === "Array.from" && !node.typeParameters && mapper?.kind === "function")
        return shapes.arrayOf(() => mapper.returns);
      if (owner.endsWith("Array") && (method === "from" || method === "of" || entity.name === "Array")) {
        return this.#analysis.types.named(callee, [owner], node.typeParameters, site);
      }
      if (MAKES_BUFFER.test(entity.name)) return shapes.withParts(cannotInfer(node), { globalName: "Buffer" });
      return GLOBAL_RESULTS.find(([names]) => names.test(entity.name))?.[1] ?? cannotInfer(node);
    }
    const method = callee.type === "MemberExpression" ? this.#analysis.constants.keyOf(callee, site.scope) : undefined;
    if (method === "bind") return shapes.functionOf(() => cannotInfer(node));
    if (callee.type === "MemberExpression" && SAME_AS_RECEIVER.test(method ?? "")) {
      const receiver = this.infer(callee.object, site);
      const isUntyped = receiver.kind === "array" && receiver.element.kind === "unknown";
      // An array that starts with nothing in each place is there to hold something else.
      const isBlank = given[0] && /^(?:null|undefined)$/.test(shapes.textOf(given[0]));
      if (isUntyped && method === "fill" && given[0] && !isBlank)
        return shapes.arrayOf(() => this.infer(given[0]!, site));
      if (receiver.kind === "array" || receiver.kind === "typedArray") return receiver;
    }
    const made =
      path && DERIVED_MAKERS.test(method ?? "")
        ? this.#analysis.types.named(callee, path.slice(0, -1), node.typeParameters, site)
        : undefined;
    if (made?.kind === "class" && !made.declaration.members.some(({ name }) => name === method)) return made;
    const called = this.infer(callee, site);
    return called.kind === "function" && called.returns.kind !== "parameter" ? called.returns : cannotInfer(node);
  }
}

function isFunction(node: t.Node): boolean {
  return /Function|Method/.test(node.type);
}

function returnTypeOf(node: t.Node): t.Node | undefined {
  const annotation = "returnType" in node ? node.returnType : undefined;
  return annotation?.type === "TSTypeAnnotation" ? annotation.typeAnnotation : undefined;
}

function cannotInfer(node: t.Node): TypeShape {
  const shape = shapes.unknown(node, `the type of \`${shapes.textOf(node)}\` is not known without an annotation`);
  let first = node;
  while ("callee" in first || "object" in first) first = "callee" in first ? first.callee : first.object;
  return first.type === "Identifier" ? shapes.withParts(shape, { startsWith: first.name }) : shape;
}

/** TypeScript mixes neither numbers and bigints nor their operators, so one known operand tells the type, but for `+`. */
function arithmetic(node: t.UnaryExpression | t.BinaryExpression, operands: readonly TypeShape[]): TypeShape {
  const kinds = operands.map(shapes.primitiveKind);
  if (node.operator === "+" && node.type === "BinaryExpression") {
    if (kinds.includes("string")) return shapes.STRING;
    if (kinds.includes(undefined)) return cannotInfer(node);
  } else if (node.operator === "+" || node.operator === ">>>") {
    return shapes.NUMBER;
  }
  return kinds.includes("bigint") ? shapes.BIGINT : kinds.includes("number") ? shapes.NUMBER : cannotInfer(node);
}
