import type * as t from "@babel/types";
import type { Source } from "../../quote/token.js";
import { nodesIn } from "./nodes.js";
import type { ParseFailure } from "./parse.js";

/** TypeScript keeps values and types apart: one name can mean one of each. A namespace is whatever has members. */
export type Meaning = "value" | "type" | "namespace";

/** A declaration that a derive can stand on. */
export type TypeNode = t.ClassDeclaration | t.TSInterfaceDeclaration | t.TSEnumDeclaration | t.TSTypeAliasDeclaration;

/** Which of a package's conditions an import takes, where it says so itself. */
export type Mode = "import" | "require";

/** What `resolution-mode` says in an import, an export or an `import()` type. */
export function modeOf(node: t.ImportDeclaration | t.ExportDeclaration | t.TSImportType): Mode | undefined {
  const inner = (object: t.Node | null | undefined): t.ObjectProperty[] =>
    object?.type === "ObjectExpression" ? object.properties.filter((each) => each.type === "ObjectProperty") : [];
  const attributes =
    node.type === "TSImportType"
      ? inner(inner(node.options)[0]?.value)
      : ((node as t.ImportDeclaration).attributes ?? []);
  const value = attributes.find(({ key }) => (key as t.StringLiteral).value === "resolution-mode")?.value;
  return value?.type === "StringLiteral" ? (value.value as Mode) : undefined;
}

/** A name that another module provides. `imported` is `*` for the whole module. */
export interface ImportBinding {
  readonly kind: "import";
  readonly specifier: string;
  readonly mode?: Mode | undefined;
  readonly imported: string;
  readonly typeOnly: boolean;
  readonly node: t.Node;
  readonly scope: Scope;
}

/** A name that is declared here. `statement` is the declaration with its `export`, if it has one. */
export interface LocalBinding {
  readonly kind: "local";
  readonly name: string;
  readonly node: t.Node;
  readonly statement: t.Node;
  readonly scope: Scope;
}

export type Binding = ImportBinding | LocalBinding;

/** Whether a node is a class, an interface, an enum or an alias. */
export function isTypeNode(node: t.Node): node is TypeNode {
  const { type } = node;
  return (
    type === "ClassDeclaration" ||
    type === "TSInterfaceDeclaration" ||
    type === "TSEnumDeclaration" ||
    type === "TSTypeAliasDeclaration"
  );
}

/** The name in an import or export specifier, which can be a string. */
export function nameOf(node: t.Identifier | t.StringLiteral): string {
  return node.type === "Identifier" ? node.name : node.value;
}

/** Whether a binding gives its name that meaning. What an import means shows only once it is followed. */
export function hasMeaning(binding: Binding, meaning: Meaning): boolean {
  if (binding.kind === "import") return true;
  switch (binding.node.type) {
    case "TSInterfaceDeclaration":
    case "TSTypeAliasDeclaration":
    case "TSTypeParameter":
      return meaning === "type";
    case "ClassDeclaration":
      return meaning !== "namespace";
    case "TSEnumDeclaration":
    case "TSImportEqualsDeclaration":
      return true;
    case "TSModuleDeclaration":
      return meaning !== "type";
    default:
      return meaning === "value";
  }
}

/** The names that a file, a block or a function declares. They are collected when the first one is looked up. */
export class Scope {
  #bindings: Map<string, Binding[]> | undefined;
  #children: Map<t.Node, Scope> | undefined;

  constructor(
    readonly module: Module,
    readonly node: t.Node,
    readonly parent?: Scope,
  ) {}

  /** The scope of a node inside this one. */
  child(node: t.Node): Scope {
    let scope = (this.#children ??= new Map<t.Node, Scope>()).get(node);
    if (!scope) this.#children.set(node, (scope = new Scope(this.module, node, this)));
    return scope;
  }

  /** All declarations of a name in this scope itself. */
  own(name: string): readonly Binding[] {
    if (!this.#bindings) {
      this.#bindings = new Map();
      this.#collect();
    }
    return this.#bindings.get(name) ?? [];
  }

  /** The nearest declaration that gives a name that meaning. */
  lookUp(name: string, meaning: Meaning): Binding | undefined {
    const found = this.own(name).filter((binding) => hasMeaning(binding, meaning));
    // An interface can be merged into a class, which is then the one that matters.
    return found.find(({ node }) => node.type === "ClassDeclaration") ?? found[0] ?? this.parent?.lookUp(name, meaning);
  }

  #collect(): void {
    const { node } = this;
    if ("params" in node) for (const parameter of node.params) this.#declarePattern(parameter, node);
    const generics = "typeParameters" in node ? (node.typeParameters as t.Node | null | undefined) : undefined;
    if (generics?.type === "TSTypeParameterDeclaration") {
      for (const parameter of generics.params) this.#declare(parameter.name, parameter, node);
    }
    if (node.type === "CatchClause" && node.param) this.#declarePattern(node.param, node);
    for (const statement of statementsOf(node)) this.#collectStatement(statement, statement);
    if (("params" in node || /^(?:Program|StaticBlock|TSModuleBlock)$/.test(node.type)) && this.#mayHaveVar)
      this.#collectVars();
    if (
      (node.type === "FunctionExpression" || node.type === "ClassExpression") &&
      node.id &&
      !this.#bindings!.has(node.id.name)
    )
      this.#declare(node.id.name, node.id, node);
  }

  get #mayHaveVar(): boolean {
    return /\bvar\b/.test(this.module.source.text.slice(this.node.start ?? 0, this.node.end ?? 0));
  }

  /** A `var` in a block belongs to the function or the file around it. */
  #collectVars(): void {
    const { node } = this;
    const own = new Set("params" in node && "body" in node ? statementsOf(node.body) : statementsOf(node));
    const isStatement = (each: t.Node): boolean =>
      each === node || /Statement$|^SwitchCase$|^CatchClause$/.test(each.type);
    for (const each of nodesIn(node, isStatement))
      if (each.type === "VariableDeclaration" && each.kind === "var" && !own.has(each))
        this.#collectStatement(each, each);
  }

  #collectStatement(node: t.Node, statement: t.Node): void {
    if (node.type === "ExportNamedDeclaration" || node.type === "ExportDefaultDeclaration") {
      if (node.declaration) this.#collectStatement(node.declaration, statement);
    } else if (node.type === "ImportDeclaration") {
      for (const each of node.specifiers) {
        const named = each.type === "ImportSpecifier";
        const imported = named ? nameOf(each.imported) : each.type === "ImportDefaultSpecifier" ? "default" : "*";
        const typeOnly = node.importKind === "type" || (named && each.importKind === "type");
        this.#add(each.local.name, {
          kind: "import",
          specifier: node.source.value,
          mode: modeOf(node),
          imported,
          typeOnly,
          node: each,
          scope: this,
        });
      }
    } else if (node.type === "TSImportEqualsDeclaration" && node.moduleReference.type === "TSExternalModuleReference") {
      const specifier = node.moduleReference.expression.value;
      const typeOnly = node.importKind === "type";
      this.#add(node.id.name, {
        kind: "import",
        specifier,
        mode: "require",
        imported: "*",
        typeOnly,
        node,
        scope: this,
      });
    } else if (node.type === "VariableDeclaration") {
      for (const declarator of node.declarations) {
        if (declarator.id.type === "Identifier") this.#declare(declarator.id.name, declarator, statement);
        else if (!this.#declarePairs(declarator, statement)) this.#declarePattern(declarator.id, statement);
      }
    } else if ("id" in node && node.id?.type === "Identifier") {
      this.#declare(node.id.name, node, statement);
    }
  }

  /** `const [a, b] = [1, 2]` is two declarations, each with its value. */
  #declarePairs(declarator: t.VariableDeclarator, statement: t.Node): boolean {
    const { id, init } = declarator;
    if (id.type !== "ArrayPattern" || id.typeAnnotation || init?.type !== "ArrayExpression") return false;
    const pairs = id.elements.map((name, index) => [name, init.elements[index]] as const);
    if (
      !pairs.every(
        (pair): pair is readonly [t.Identifier, t.Expression] =>
          pair[0]?.type === "Identifier" && Boolean(pair[1]) && pair[1]?.type !== "SpreadElement",
      )
    )
      return false;
    for (const [name, value] of pairs) this.#declare(name.name, { ...declarator, id: name, init: value }, statement);
    return true;
  }

  #declarePattern(node: t.Node | null, statement: t.Node): void {
    if (node?.type === "Identifier") this.#declare(node.name, node, statement);
    else if (node?.type === "AssignmentPattern") this.#declarePattern(node.left, statement);
    else if (node?.type === "RestElement") this.#declarePattern(node.argument, statement);
    else if (node?.type === "TSParameterProperty") this.#declarePattern(node.parameter, statement);
    else if (node?.type === "ObjectProperty") this.#declarePattern(node.value, statement);
    else if (node?.type === "ArrayPattern") for (const each of node.elements) this.#declarePattern(each, statement);
    else if (node?.type === "ObjectPattern") for (const each of node.properties) this.#declarePattern(each, statement);
  }

  #declare(name: string, node: t.Node, statement: t.Node): void {
    this.#add(name, { kind: "local", name, node, statement, scope: this });
  }

  #add(name: string, binding: Binding): void {
    this.#bindings!.set(name, [...(this.#bindings!.get(name) ?? []), binding]);
  }
}

function statementsOf(node: t.Node): readonly t.Node[] {
  switch (node.type) {
    case "Program":
    case "BlockStatement":
    case "StaticBlock":
    case "TSModuleBlock":
      return node.body;
    case "TSModuleDeclaration":
      return node.body ? [node.body] : [];
    case "SwitchStatement":
      return node.cases.flatMap(({ consequent }) => consequent);
    case "ForStatement":
      return node.init ? [node.init] : [];
    case "ForInStatement":
    case "ForOfStatement":
      return [node.left];
    default:
      return [];
  }
}

const OPENS_A_SCOPE = new Set(
  (
    "BlockStatement StaticBlock TSModuleBlock SwitchStatement ForStatement ForInStatement ForOfStatement CatchClause " +
    "ClassExpression FunctionDeclaration FunctionExpression ArrowFunctionExpression ObjectMethod ClassMethod ClassPrivateMethod"
  ).split(" "),
);

/** Whether the code inside a node has names of its own. */
export function opensScope(node: t.Node): boolean {
  return OPENS_A_SCOPE.has(node.type);
}

/** How a module is asked for. */
export type Request = Pick<ImportBinding, "specifier" | "mode">;

/** What a module exports under one name. */
export type Export =
  | { readonly kind: "local"; readonly name: string }
  | { readonly kind: "anonymous"; readonly binding: LocalBinding }
  | {
      readonly kind: "reexport";
      readonly specifier: string;
      readonly mode?: Mode | undefined;
      readonly imported: string;
    };

/** One parsed file. It knows nothing of other files, so it stays right for as long as its text is the same. */
export interface Module {
  readonly source: Source;
  /** For the summary of one of qderive's own entry points, its specifier. */
  readonly builtin?: string | undefined;
  readonly program: t.Program;
  readonly failure: ParseFailure | undefined;
  readonly scope: Scope;
  readonly exports: ReadonlyMap<string, Export>;
  /** Its `export *` statements. */
  readonly starExports: readonly Request[];
  /** The names that `export type` keeps out of the JavaScript, and the specifiers of `export type *`. */
  readonly typeOnlyExports: ReadonlySet<string>;
  /** It is a `.d.ts` file. */
  readonly ambient: boolean;
  /** The name under which a top-level declaration is exported, if it is. */
  exportedNameOf(binding: LocalBinding): string | undefined;
}
