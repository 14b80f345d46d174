import type * as t from "@babel/types";
import type { Constant } from "../../macro/scalars.js";
import { nameOf, type LocalBinding, type Scope } from "../source/scope.js";
import { changesIn, rootOf } from "./changes.js";
import { applyBinary, applyUnary, callGlobal, GLOBAL_CONSTANTS } from "./operators.js";
import { pathOf, type NameResolver } from "./resolve-name.js";

/** An expression or a type, and the scope that gives its names their meaning. */
export interface Scoped<Node extends t.Node = t.Node> {
  readonly node: Node;
  readonly scope: Scope;
}

/** An expression without the type syntax around it. */
export function unwrap(node: t.Node): t.Node {
  switch (node.type) {
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
      return unwrap(node.expression);
    default:
      return node;
  }
}

/** The annotation of a variable, a parameter or a member. */
export function annotationOf(node: t.Node): t.TSType | undefined {
  const annotation = "typeAnnotation" in node ? node.typeAnnotation : undefined;
  return annotation?.type === "TSTypeAnnotation" ? annotation.typeAnnotation : undefined;
}

/** The name of a member whose key is not computed. */
export function plainKey(node: t.Node): string | undefined {
  if (!("key" in node) || ("computed" in node && node.computed)) return undefined;
  const { key } = node;
  if (key.type === "PrivateName") return `#${key.id.name}`;
  return key.type === "Identifier" ? key.name : "value" in key ? String(key.value) : undefined;
}

type EnumValues = Map<string, string | number | undefined>;

/** Works out the values of constant expressions, across files. It never runs the user's code. */
export class Evaluator {
  /** Gives the value of what a macro writes for a call, in the pass that runs such macros. */
  ofMacroCall: ((node: t.Node, scope: Scope) => Constant | undefined) | undefined;
  readonly #names: NameResolver;
  readonly #values = new Map<t.Node, Constant | undefined>();
  readonly #enums = new Map<t.Node, EnumValues>();

  constructor(names: NameResolver) {
    this.#names = names;
  }

  /** The value of an expression, or `undefined` where it is not a constant. */
  evaluate(node: t.Node, scope: Scope, siblings?: EnumValues): Constant | undefined {
    if (!this.#values.has(node)) {
      // Set first, so that a constant that is defined by itself has no value.
      this.#values.set(node, undefined);
      this.#values.set(node, this.#compute(unwrap(node), scope, siblings));
    }
    return this.#values.get(node);
  }

  /** The value of each member of an enum. */
  enumValues({ node, scope }: Scoped<t.TSEnumDeclaration>): EnumValues {
    let values = this.#enums.get(node);
    if (values) return values;
    this.#enums.set(node, (values = new Map<string, string | number | undefined>()));
    let next: number | undefined = 0;
    for (const { id, initializer } of node.members) {
      const value: Constant | undefined = initializer ? this.evaluate(initializer, scope, values) : next;
      values.set(nameOf(id), typeof value === "string" || typeof value === "number" ? value : undefined);
      next = typeof value === "number" ? value + 1 : undefined;
    }
    return values;
  }

  /** The expression that a name or a member of a constant stands for. Any other expression stands for itself. */
  definitionOf(written: t.Node, scope: Scope, depth = 0): Scoped {
    const node = unwrap(written);
    const next = depth < 100 ? this.#step(node, scope, depth) : undefined;
    return next ? this.definitionOf(next.node, next.scope, depth + 1) : { node, scope };
  }

  #step(node: t.Node, scope: Scope, depth: number): Scoped | undefined {
    const path = pathOf(node);
    const entity = path && this.#names.resolve(path, scope, "value");
    if (entity?.kind === "local") return valueOfBinding(entity);
    if (node.type !== "MemberExpression") return undefined;
    const key = this.keyOf(node, scope);
    const owner = this.definitionOf(node.object, scope, depth + 1);
    const member = membersOf(owner.node).findLast((each) => plainKey(each) === key && key !== undefined);
    const value = member && initialValueOf(member);
    return value && { node: value, scope: owner.scope };
  }

  /** The name that a member expression reads. */
  keyOf(node: t.MemberExpression, scope: Scope): string | undefined {
    const { property } = node;
    if (property.type === "PrivateName") return `#${property.id.name}`;
    return !node.computed && property.type === "Identifier"
      ? property.name
      : this.evaluate(property, scope)?.toString();
  }

  #compute(node: t.Node, scope: Scope, siblings?: EnumValues): Constant | undefined {
    const valueOf = (inner: t.Node): Constant | undefined => this.evaluate(inner, scope, siblings);
    switch (node.type) {
      case "StringLiteral":
      case "NumericLiteral":
      case "BooleanLiteral":
        return node.value;
      case "BigIntLiteral":
        return BigInt(node.value);
      case "NullLiteral":
        return null;
      case "TSLiteralType":
        return valueOf(node.literal);
      case "TemplateLiteral": {
        const parts = node.expressions.map(valueOf);
        return parts.includes(undefined)
          ? undefined
          : String.raw({ raw: node.quasis.map(({ value }) => value.cooked ?? "") }, ...parts);
      }
      case "UnaryExpression":
        return applyUnary(node.operator, valueOf(node.argument));
      case "BinaryExpression":
      case "LogicalExpression":
        return applyBinary(node.operator, valueOf(node.left), valueOf(node.right));
      case "ConditionalExpression": {
        const test = valueOf(node.test);
        return test === undefined ? undefined : valueOf(test ? node.consequent : node.alternate);
      }
      case "CallExpression": {
        const name = this.#globalName(node.callee, scope);
        const value = name ? callGlobal(name, node.arguments.map(valueOf)) : undefined;
        return value === undefined ? this.ofMacroCall?.(node, scope) : value;
      }
      case "TaggedTemplateExpression":
        return this.ofMacroCall?.(node, scope);
      case "Identifier":
        return siblings?.has(node.name) ? siblings.get(node.name) : this.#named(node, scope);
      case "MemberExpression": {
        const value = this.#named(node, scope);
        return value !== undefined && this.#isChanged(node, scope) ? undefined : value;
      }
      default:
        return undefined;
    }
  }

  /** Whether the object that a member is read from is a `const` whose contents are changed, here or where it is declared. */
  #isChanged(node: t.MemberExpression, scope: Scope): boolean {
    const binding = scope.lookUp(rootOf(node)?.name ?? "", "value");
    const entity = binding && this.#names.follow(binding, "value");
    if (entity?.kind !== "local" || entity.node.type !== "VariableDeclarator") return false;
    // A member that is assigned does not change the others.
    const read = pathOf(node)?.slice(1).join(".");
    const bears = (change: t.Node): boolean => {
      const written = change.type === "AssignmentExpression" ? pathOf(change.left)?.slice(1).join(".") : undefined;
      return (
        written === undefined || read === undefined || written === "length" || `${read}.`.startsWith(`${written}.`)
      );
    };
    return [binding!, entity].some((each) =>
      changesIn(each.scope.module).some((change) => change.binding === each && bears(change.node)),
    );
  }

  #globalName(node: t.Node, scope: Scope): string {
    const path = pathOf(node);
    const entity = path && this.#names.resolve(path, scope, "value");
    return entity?.kind === "global" ? entity.name : "";
  }

  #named(node: t.Identifier | t.MemberExpression, scope: Scope): Constant | undefined {
    const definition = this.definitionOf(node, scope);
    if (definition.node !== node) return this.evaluate(definition.node, definition.scope);
    if (node.type === "MemberExpression") {
      const key = this.keyOf(node, scope) ?? "";
      const owner = this.definitionOf(node.object, scope);
      if (owner.node.type === "TSEnumDeclaration")
        return this.enumValues({ node: owner.node, scope: owner.scope }).get(key);
      const elements = owner.node.type === "ArrayExpression" ? owner.node.elements : undefined;
      if (elements && key === "length" && !elements.some((each) => each?.type === "SpreadElement"))
        return elements.length;
    }
    return GLOBAL_CONSTANTS.get(this.#globalName(node, scope));
  }
}

/** A `.d.ts` file may give a constant's value as its type. */
function valueOfBinding({ node, statement, scope }: LocalBinding): Scoped | undefined {
  if (node.type !== "VariableDeclarator") return node.type === "Identifier" ? undefined : { node, scope };
  const declaration = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
  const isConst = declaration?.type === "VariableDeclaration" && declaration.kind === "const";
  const value = isConst ? (node.init ?? annotationOf(node.id)) : undefined;
  return value && { node: value, scope };
}

function membersOf(node: t.Node): readonly t.Node[] {
  if (node.type === "ObjectExpression")
    return node.properties.some(({ type }) => type === "SpreadElement") ? [] : node.properties;
  if (node.type === "TSTypeLiteral") return node.members;
  if (node.type !== "ClassDeclaration") return [];
  return node.body.body.filter((member) => "readonly" in member && member.readonly && member.static);
}

function initialValueOf(member: t.Node): t.Node | undefined {
  const value = "value" in member ? (member.value as t.Node | null) : undefined;
  return value ?? annotationOf(member);
}
