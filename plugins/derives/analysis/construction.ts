// What happens while an instance is constructed: in its initializers, its constructors, and the methods that those call.

import type * as t from "@babel/types";
import { classChain, constructionOf, type DeriveInput, type Field, type TypeShape } from "../../macro/api.js";
import { constructorOf, hasOnlyOwnDecorators, ownName, syntaxOf } from "./class-code.js";
import { bare, isCall, isClosure, isFunction, isMember, memberName, type Local, type Syntax } from "./syntax.js";

/** A node, and the tree that it is in. */
type Located = readonly [node: t.Node, syntax: Syntax];

/** What a constructor does with the argument for a field. */
export interface Treatment {
  /** The field is sure to end with that very value. */
  readonly isKept: boolean;
  /** Something other than storing it is done with it, which may change it or hold on to it. */
  readonly isUsed: boolean;
}

const BRANCHES = ["IfStatement", "ConditionalExpression", "SwitchCase", "LogicalExpression", "ForStatement"];

export class ConstructionCode {
  /** Each node that may run. The body of a closure counts, as it may be called at once. */
  readonly #nodes: Located[] = [];
  readonly #type: TypeShape;
  readonly #chain: readonly DeriveInput[];

  constructor(type: TypeShape) {
    this.#type = type;
    this.#chain = classChain(type).flatMap(({ declaration }) => (declaration.ambient ? [] : declaration));
    const entered = new Set<t.Node>();
    const enter = (owner: DeriveInput, node: t.Node | null | undefined): void => {
      if (!node || entered.has(node) || isInertValue(node)) return;
      entered.add(node);
      const syntax = syntaxOf(owner);
      for (const each of syntax.within(node)) this.#nodes.push([each, syntax]);
    };
    for (const owner of this.#chain) {
      for (const { initializer, parameter } of owner.fields) if (!parameter) enter(owner, initializer);
      const own = constructorOf(owner);
      for (const each of own?.params ?? []) enter(owner, defaultOf(each));
      if (own?.body.body.length) enter(owner, own.body);
    }
    for (const [node, syntax] of this.#nodes) {
      const name = ownName(node);
      if (name === undefined) continue;
      const parent = syntax.parentOf(syntax.dressed(node));
      const kind = isCall(parent) && bare(parent.callee) === node ? "method" : "accessor";
      for (const owner of this.#chain)
        for (const each of owner.members)
          if (each.name === name && each.kind === kind && !each.static) enter(owner, each.node);
    }
  }

  /** Whether it makes a function that holds on to the instance. */
  get makesFunctions(): boolean {
    return this.#nodes.some(([node, syntax]) => {
      if (!isInstance(node, syntax)) return false;
      const parent = syntax.parentOf(syntax.dressed(node));
      if (isCall(parent) && memberName(parent.callee) === "bind") return true;
      return syntax.ancestorsOf(node).some((each) => isClosure(each) || each.type === "ObjectMethod");
    });
  }

  /** Whether its arguments may decide which of several functions it makes. */
  get choosesFunctions(): boolean {
    const isChosen = ([node, syntax]: Located): boolean => {
      if (!isClosure(node) && node.type !== "ObjectMethod" && !(isCall(node) && memberName(node.callee) === "bind"))
        return false;
      const around = syntax.ancestorsOf(node);
      return around.slice(0, around.findIndex(isFunction) + 1).some(({ type }) => BRANCHES.includes(type));
    };
    return constructionOf(this.#type).parameters.length > 0 && this.#nodes.some(isChosen);
  }

  /** Whether it hands the instance to code that is not its class's, which may freeze it, write to it or make functions for it. */
  get handsOnInstance(): boolean {
    return this.#nodes.some(([node, syntax]) => {
      if (node.type !== "ThisExpression" || !syntax.hasInstance(node)) return false;
      const parent = syntax.parentOf(syntax.dressed(node))!;
      return isMember(parent) ? memberName(parent) === undefined : parent.type !== "ReturnStatement";
    });
  }

  /** Whether it does no more than store constants and its arguments in fields. */
  get isInert(): boolean {
    const [owner] = this.#chain;
    if (!owner || owner.base || !hasOnlyOwnDecorators(owner)) return false;
    const isPlainField = ({ initializer, constant, node }: Field): boolean =>
      (!initializer || constant !== undefined) && !("decorators" in node && node.decorators?.length);
    const isPlainStore = (statement: t.Statement): boolean => {
      const node = statement.type === "ExpressionStatement" ? statement.expression : undefined;
      if (node?.type !== "AssignmentExpression" || node.operator !== "=") return false;
      const isArgument = syntaxOf(owner).localOf(node.right) !== undefined;
      return isArgument && owner.fields.some(({ name }) => name === ownName(node.left));
    };
    const own = constructorOf(owner);
    const isPlainParameter = (each: t.Node): boolean =>
      nameOf(each).type === "Identifier" && (each.type === "TSParameterProperty" || !defaultOf(each));
    return (
      owner.fields.every(isPlainField) &&
      owner.members.filter(({ kind }) => kind === "constructor").length <= 1 &&
      (!own || (own.params.every(isPlainParameter) && own.body.body.every(isPlainStore)))
    );
  }

  /** `name` is that of the constructor's parameter. A constructor that cannot be read is taken at its word. */
  treatmentOf(name: string, field: Field): Treatment {
    const { owner } = constructionOf(this.#type);
    const own = owner && constructorOf(owner);
    if (!own) return { isKept: true, isUsed: false };
    const syntax = syntaxOf(owner);
    const local = own.params.map((each) => syntax.localOf(nameOf(each))).find((each) => each?.id.name === name);
    const accesses = this.#nodes.filter(([node]) => ownName(node) === field.name);
    const writes = accesses.filter(([node, tree]) => tree.targets.has(node));
    const stores = own.body.body.flatMap((statement) => storeIn(statement, local, syntax) ?? []);
    const isProperty = field.parameter && owner.fields.some(({ node }) => node === field.node);
    const isCopy = isProperty
      ? writes.length === 0
      : writes.length === 1 && stores.some(({ left }) => left === writes[0]![0]);
    // A subclass's initializer runs after the constructor.
    const isDeclaredAgain = this.#chain
      .slice(0, this.#chain.indexOf(owner))
      .some(({ fields }) => fields.some((each) => each.name === field.name && !each.declared));
    const leavesEarly = syntax.within(own.body).some(({ type }) => type === "ReturnStatement");
    return {
      isKept: isCopy && local?.writes.length === 0 && !isDeclaredAgain && !leavesEarly && !this.handsOnInstance,
      isUsed:
        accesses.length > writes.length ||
        !local ||
        local.uses.some((use) => !stores.some(({ right }) => bare(right) === use)),
    };
  }
}

const constructions = new WeakMap<TypeShape, ConstructionCode>();

export function constructionCodeOf(type: TypeShape): ConstructionCode {
  if (!constructions.has(type)) constructions.set(type, new ConstructionCode(type));
  return constructions.get(type)!;
}

/** Most initializers are such as `0`, `[]` or `new Map()`, for which the class's scopes need not be worked out. */
function isInertValue(node: t.Node): boolean {
  if (node.type === "ArrayExpression") return node.elements.every((each) => !each || isInertValue(each));
  if (node.type === "NewExpression") return node.callee.type === "Identifier" && node.arguments.every(isInertValue);
  return node.type.endsWith("Literal") && (node.type !== "TemplateLiteral" || node.expressions.length === 0);
}

/** `this`, or a variable that starts as it. */
function isInstance(node: t.Node, syntax: Syntax): boolean {
  const declaration = syntax.localOf(node)?.declaration;
  const value = declaration?.type === "VariableDeclarator" && declaration.init ? bare(declaration.init) : node;
  return (value.type === "ThisExpression" || value.type === "Super") && syntax.hasInstance(value);
}

/** A statement of the form `this.field = parameter`. */
function storeIn(statement: t.Statement, local: Local | undefined, syntax: Syntax): t.AssignmentExpression | undefined {
  const node = statement.type === "ExpressionStatement" ? statement.expression : undefined;
  if (node?.type !== "AssignmentExpression" || node.operator !== "=" || ownName(node.left) === undefined)
    return undefined;
  return local && syntax.localOf(bare(node.right)) === local ? node : undefined;
}

function nameOf(parameter: t.Node): t.Node {
  if (parameter.type === "TSParameterProperty") return nameOf(parameter.parameter);
  return parameter.type === "AssignmentPattern" ? parameter.left : parameter;
}

function defaultOf(parameter: t.Node): t.Node | undefined {
  if (parameter.type === "TSParameterProperty") return defaultOf(parameter.parameter);
  return parameter.type === "AssignmentPattern" ? parameter.right : undefined;
}
