import type * as t from "@babel/types";
import type { Module, Request } from "../source/scope.js";
import { hasMeaning, type Binding, type LocalBinding, type Meaning, type Scope } from "../source/scope.js";
import { isAmbient } from "./ambient.js";
import type { Project } from "./project.js";

/** What a name turns out to mean. */
export type Entity =
  | LocalBinding
  | { readonly kind: "module"; readonly module: Module }
  | { readonly kind: "global"; readonly name: string }
  /** `reason` is a clause for a message. Where the module was found and the name was not, `within` has both. */
  | {
      readonly kind: "missing";
      readonly reason: string;
      /** It is of a module that is not there. */
      readonly isAbsent?: true;
      /** It is declared in a way that only the checker follows. */
      readonly isUnsure?: true;
      readonly within?: { readonly module: Module; readonly name: string };
    };

/** The parts of `a.b.c`, in an expression or in a type. Anything else has none. */
export function pathOf(node: t.Node): string[] | undefined {
  if (node.type === "Identifier") return [node.name];
  const [left, right] =
    node.type === "TSQualifiedName"
      ? [node.left, node.right]
      : node.type === "MemberExpression" && !node.computed
        ? [node.object, node.property]
        : [];
  const head = left && right?.type === "Identifier" ? pathOf(left) : undefined;
  return head && right?.type === "Identifier" ? [...head, right.name] : undefined;
}

/** The name under which qderive's entry point `specifier` exports an entity, if it does. */
export function builtinName(entity: Entity, specifier = "qderive"): string | undefined {
  return entity.kind === "local" && entity.scope.module.builtin === specifier ? entity.name : undefined;
}

/** The way that a name took through imports and exports. */
export class Trail {
  readonly exports = new Set<string>();
  typeOnly = false;
  /** The last import on the way that named a package. */
  packageImport: { readonly specifier: string; readonly importer: string; readonly name: string } | undefined;
}

/** Follows names through scopes, imports, re-exports and namespaces. */
export class NameResolver {
  /** For each declaration that the main file has named, how it did so. */
  readonly spellings = new Map<t.Node, readonly string[]>();

  constructor(readonly project: Project) {}

  resolve(path: readonly string[], scope: Scope, meaning: Meaning, trail = new Trail()): Entity {
    const [head = "", ...rest] = path;
    const headMeaning = rest.length > 0 && meaning === "type" ? "namespace" : meaning;
    const binding = scope.lookUp(head, headMeaning);
    if (!binding) return { kind: "global", name: (head === "globalThis" && rest.length > 0 ? rest : path).join(".") };
    const entity = this.members(this.follow(binding, headMeaning, trail), rest, meaning);
    if (entity.kind === "local" && scope.module === this.project.main) this.spellings.set(entity.node, path);
    return entity;
  }

  /** What a binding stands for, at the end of its imports. */
  follow(binding: Binding, meaning: Meaning, trail = new Trail()): Entity {
    if (binding.kind === "import") {
      trail.typeOnly ||= binding.typeOnly;
      return this.imported(binding, binding.imported, binding.scope.module, meaning, trail);
    }
    const alias = binding.node.type === "TSImportEqualsDeclaration" ? pathOf(binding.node.moduleReference) : undefined;
    return alias && alias[0] !== binding.name ? this.resolve(alias, binding.scope, meaning) : binding;
  }

  /** Whether a binding is there at run time: no `import type` or `export type` stands on its way. */
  existsAtRunTime(binding: Binding, meaning: Meaning): boolean {
    const trail = new Trail();
    return this.follow(binding, meaning, trail).kind !== "missing" && !trail.typeOnly;
  }

  /** What `importer` gets when it imports `name`. */
  imported(
    { specifier, mode }: Request,
    name: string,
    importer: Module,
    meaning: Meaning,
    trail = new Trail(),
  ): Entity {
    const module = this.project.import(specifier, importer, mode);
    if (isAmbient(specifier, module, meaning, this.project))
      return { kind: "missing", reason: `the module "${specifier}" is only declared`, isUnsure: true };
    if (!module) return { kind: "missing", reason: `the module "${specifier}" was not found`, isAbsent: true };
    if (specifier[0] !== ".") trail.packageImport = { specifier, importer: importer.source.fileName, name };
    return name === "*" ? { kind: "module", module } : this.#export(module, name, meaning, trail);
  }

  /** What `path` means inside a module or a namespace. */
  members(owner: Entity, path: readonly string[], meaning: Meaning): Entity {
    let entity = owner;
    for (const [index, name] of path.entries()) {
      entity = this.#member(entity, name, index < path.length - 1 && meaning === "type" ? "namespace" : meaning);
    }
    return entity;
  }

  #member(owner: Entity, name: string, meaning: Meaning): Entity {
    if (owner.kind === "module") return this.#export(owner.module, name, meaning, new Trail());
    if (owner.kind !== "local") return owner;
    for (const { node, scope } of owner.scope.own(owner.name)) {
      if (node.type !== "TSModuleDeclaration") continue;
      const inner = scope.child(node.body?.type === "TSModuleBlock" ? node.body : node);
      const binding = inner.own(name).find((each) => hasMeaning(each, meaning));
      if (binding) return this.follow(binding, meaning);
    }
    return { kind: "missing", reason: `\`${owner.name}\` has no member \`${name}\`` };
  }

  #export(module: Module, name: string, meaning: Meaning, trail: Trail): Entity {
    const { fileName } = module.source;
    const key = `${fileName}\0${name}`;
    if (trail.exports.has(key)) return { kind: "missing", reason: `\`${name}\` is re-exported in a cycle` };
    trail.exports.add(key);
    trail.typeOnly ||= module.typeOnlyExports.has(name);

    const entry = module.exports.get(name);
    if (entry?.kind === "anonymous") return entry.binding;
    if (entry?.kind === "reexport") return this.imported(entry, entry.imported, module, meaning, trail);
    const binding = entry && module.scope.lookUp(entry.name, meaning);
    if (binding) return this.follow(binding, meaning, trail);
    let isUnsure = /\.[cm]?jsx?$/.test(fileName) && module.source.text.includes("@typedef");
    for (const request of name === "default" ? [] : module.starExports) {
      const entity = this.imported(request, name, module, meaning, trail);
      isUnsure ||= entity.kind === "missing" && entity.isUnsure === true;
      if (entity.kind === "missing") continue;
      trail.typeOnly ||= module.typeOnlyExports.has(request.specifier);
      return entity;
    }
    const shortName = module.builtin ?? fileName.slice(fileName.lastIndexOf("/") + 1);
    const reason = module.failure ? `${shortName} has a syntax error` : `${shortName} does not export \`${name}\``;
    return { kind: "missing", reason, within: { module, name }, ...(isUnsure && { isUnsure }) };
  }
}
