// The code of a class or of a module as a tree with parents, and which variable each name in it means.

import type * as t from "@babel/types";

/** A variable that is declared inside the code. */
export interface Local {
  readonly id: t.Identifier;
  /** The parameter list's function, the declarator, or the declaration of a function or a class. */
  readonly declaration: t.Node;
  readonly isParameter: boolean;
  /** The node in which it is visible. */
  readonly scope: t.Node;
  readonly uses: t.Identifier[];
  /** The uses that assign it. */
  readonly writes: t.Node[];
}

/** The keys of a node that lead to no code which runs. */
const NOT_CODE = new Set(
  "loc extra decorators implements typeAnnotation returnType typeParameters typeArguments superTypeParameters leadingComments trailingComments innerComments".split(
    " ",
  ),
);
const TYPE_DECLARATIONS =
  /^(?:TS(?:InterfaceDeclaration|TypeAliasDeclaration|DeclareMethod|DeclareFunction|IndexSignature)|Import\w*Declaration|Export\w*Specifier)$/;
const BLOCKS = /^(?:BlockStatement|TSModuleBlock|StaticBlock|SwitchStatement|For(?:In|Of)?Statement|CatchClause)$/;
const WRAPPERS = /^(?:TS(?:As|Satisfies|NonNull|Instantiation)Expression|TSTypeAssertion|ParenthesizedExpression)$/;

export type FunctionNode = t.ArrowFunctionExpression | t.FunctionExpression | t.FunctionDeclaration;

export function isFunction(node: t.Node): node is t.Function {
  return "params" in node && "body" in node;
}

export function isClosure(node: t.Node | null | undefined): node is FunctionNode {
  return (
    node?.type === "ArrowFunctionExpression" ||
    node?.type === "FunctionExpression" ||
    node?.type === "FunctionDeclaration"
  );
}

export function isMember(node: t.Node | undefined): node is t.MemberExpression | t.OptionalMemberExpression {
  return node?.type === "MemberExpression" || node?.type === "OptionalMemberExpression";
}

export function isCall(
  node: t.Node | undefined,
): node is t.CallExpression | t.OptionalCallExpression | t.NewExpression {
  return node?.type === "CallExpression" || node?.type === "OptionalCallExpression" || node?.type === "NewExpression";
}

/** An expression without the assertions around it. */
export function bare(node: t.Node): t.Node {
  return WRAPPERS.test(node.type) ? bare((node as t.TSAsExpression).expression) : node;
}

/** A key that is a name, with its `#` if it has one. */
export function keyName(key: t.Node): string | undefined {
  return key.type === "PrivateName" ? `#${key.id.name}` : key.type === "Identifier" ? key.name : undefined;
}

/** The name after the dot, with its `#` if it has one. */
export function memberName(node: t.Node): string | undefined {
  if (!isMember(node)) return undefined;
  const { property, computed } = node;
  return computed ? (property.type === "StringLiteral" ? property.value : undefined) : keyName(property);
}

/** What a chain such as `a.b[c].d` starts with. */
export function rootOf(node: t.Node): t.Node {
  const inner = bare(node);
  return isMember(inner) ? rootOf(inner.object) : inner;
}

export function contains(outer: t.Node, inner: t.Node): boolean {
  return outer.start! <= inner.start! && inner.end! <= outer.end!;
}

export function childrenOf(node: t.Node): t.Node[] {
  const children: t.Node[] = [];
  for (const key in node) {
    const value = (node as unknown as Record<string, unknown>)[key];
    if (typeof value !== "object" || value === null || NOT_CODE.has(key)) continue;
    for (const each of (Array.isArray(value) ? value : [value]) as (t.Node | null)[])
      if (each?.type && !TYPE_DECLARATIONS.test(each.type)) children.push(each);
  }
  return children;
}

/** The names that a pattern declares or assigns. */
function namesIn(pattern: t.Node | null): t.Node[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    case "TSParameterProperty":
      return namesIn(pattern.parameter);
    case "ObjectProperty":
      return namesIn(pattern.value);
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "ObjectPattern":
      return pattern.properties.flatMap(namesIn);
    default:
      return [bare(pattern!)];
  }
}

export class Syntax {
  /** In the order of the source, each before what is in it. */
  readonly nodes: t.Node[] = [];
  /** Each thing that is assigned: a name or a member. */
  readonly targets = new Set<t.Node>();
  /** The names that are declared outside the code. */
  readonly free: t.Identifier[] = [];
  readonly #parents = new Map<t.Node, t.Node>();
  readonly #scopes = new Map<t.Node, Map<string, Local>>();
  #free: ReadonlySet<t.Node> | undefined;
  readonly #locals = new Map<t.Node, Local>();

  constructor(readonly root: t.Node) {
    const stack = [root];
    for (let node; (node = stack.pop());) {
      this.nodes.push(node);
      for (const child of childrenOf(node).reverse()) {
        this.#parents.set(child, node);
        stack.push(child);
      }
      this.#declareIn(node);
    }
    for (const node of this.nodes)
      if (node.type === "Identifier" && !this.#locals.has(node) && this.#isUse(node)) this.#use(node);
  }

  /** The names that a module declares at its top are `free`, as they are to a class in it. */
  get isModule(): boolean {
    return this.root.type === "Program";
  }

  /** Whether a node is in a class other than the one whose code this is. */
  isInOtherClass(node: t.Node): boolean {
    return this.ancestorsOf(node).some((each) => each.type === "ClassBody" && each !== this.root);
  }

  parentOf(node: t.Node): t.Node | undefined {
    return this.#parents.get(node);
  }

  /** From the parent outwards. */
  ancestorsOf(node: t.Node): t.Node[] {
    const ancestors: t.Node[] = [];
    for (let each = this.parentOf(node); each; each = this.parentOf(each)) ancestors.push(each);
    return ancestors;
  }

  /** An expression with the assertions around it. */
  dressed(node: t.Node): t.Node {
    const parent = this.parentOf(node);
    return parent && WRAPPERS.test(parent.type) ? this.dressed(parent) : node;
  }

  isFree(node: t.Node): boolean {
    return (this.#free ??= new Set(this.free)).has(node);
  }

  /** The variable that a name declares or uses. */
  localOf(node: t.Node): Local | undefined {
    return this.#locals.get(node);
  }

  /** All the nodes in one, itself included. */
  within(node: t.Node): t.Node[] {
    const found = [node];
    for (const each of found) found.push(...childrenOf(each));
    return found;
  }

  /** The function or the field whose `this` a node has. */
  thisOwnerOf(node: t.Node): t.Node | undefined {
    return this.ancestorsOf(node).find(
      (each) =>
        (isFunction(each) && each.type !== "ArrowFunctionExpression") || this.parentOf(each)?.type === "ClassBody",
    );
  }

  /** Whether `this`, where a node stands, is an instance of the class. */
  hasInstance(node: t.Node): boolean {
    const owner = this.thisOwnerOf(node);
    return (
      owner !== undefined &&
      !this.isModule &&
      this.parentOf(owner) === this.root &&
      owner.type !== "StaticBlock" &&
      !(owner as t.ClassMethod).static
    );
  }

  /** The member of the class, or the statement of the module, that a node is in. */
  memberOf(node: t.Node): t.Node {
    return [node, ...this.ancestorsOf(node)].at(-2)!;
  }

  #declareIn(node: t.Node): void {
    const around = (test: (each: t.Node) => boolean): t.Node => this.ancestorsOf(node).find(test) ?? this.root;
    const block = (): t.Node => around((each) => BLOCKS.test(each.type) || isFunction(each));
    if (isFunction(node)) for (const parameter of node.params) this.#declare(parameter, node, node, true);
    if (node.type === "VariableDeclaration") {
      const scope = node.kind === "var" ? around((each) => isFunction(each) || each.type === "StaticBlock") : block();
      for (const declarator of node.declarations) this.#declare(declarator.id, declarator, scope);
    } else if (node.type === "CatchClause") this.#declare(node.param ?? null, node, node);
    else if (/^(?:Function|Class|TSEnum)Declaration$/.test(node.type) && node !== this.root)
      this.#declare((node as t.FunctionDeclaration).id!, node, block());
    else if (node.type === "FunctionExpression" || node.type === "ClassExpression")
      this.#declare(node.id ?? null, node, node);

    const assigned =
      node.type === "UpdateExpression"
        ? node.argument
        : /^(?:AssignmentExpression|For(?:In|Of)Statement)$/.test(node.type)
          ? (node as t.AssignmentExpression).left
          : null;
    for (const target of namesIn(assigned)) this.targets.add(target);
  }

  #declare(pattern: t.Node | null, declaration: t.Node, scope: t.Node, isParameter = false): void {
    if (scope === this.root && this.isModule) return;
    const locals = this.#scopes.get(scope) ?? this.#scopes.set(scope, new Map()).get(scope)!;
    for (const id of namesIn(pattern) as t.Identifier[]) {
      // A second `var` of one name assigns the first.
      locals.get(id.name)?.writes.push(id);
      if (!locals.has(id.name)) locals.set(id.name, { id, declaration, isParameter, scope, uses: [], writes: [] });
      this.#locals.set(id, locals.get(id.name)!);
    }
  }

  #isUse(node: t.Identifier): boolean {
    const parent = this.parentOf(node)!;
    if (isMember(parent)) return parent.object === node || parent.computed;
    if ("key" in parent && parent.key === node) return "computed" in parent && parent.computed === true;
    return (
      !/^(?:PrivateName|MetaProperty|LabeledStatement|BreakStatement|ContinueStatement|TSEnumMember)$/.test(
        parent.type,
      ) && !("id" in parent && parent.id === node)
    );
  }

  #use(node: t.Identifier): void {
    let local: Local | undefined;
    for (let scope = this.parentOf(node); scope && !local; scope = this.parentOf(scope))
      local = this.#scopes.get(scope)?.get(node.name);
    if (!local) return void this.free.push(node);
    this.#locals.set(node, local);
    local.uses.push(node);
    if (this.targets.has(node)) local.writes.push(node);
  }
}
