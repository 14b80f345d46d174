// Makes the names in generated types mean the same in a declaration file.

import type * as t from "@babel/types";
import { dirname, relative, resolve } from "pathe";
import { nodesIn } from "../engine/source/nodes.js";
import type { Binding, Meaning, Module } from "../engine/source/scope.js";

/** Thrown for a name that no other file can spell. */
class Unnameable extends Error {}

/** The imports and the private types at the top of one declaration file. */
export class Prelude {
  readonly #names = new Map<string, string>();
  /** The text of each, by its name. */
  readonly #imports = new Map<string, string>();
  readonly #copies = new Map<string, string>();
  #depth = 0;

  /** `taken` has the names that mean something else there. With `keepsExtensions`, a file is imported by its own name. */
  constructor(
    readonly fileName: string,
    private readonly taken: Set<string>,
    private readonly keepsExtensions = false,
  ) {}

  /** What the given declarations need. Some types were spelled and then not used. */
  textFor(declarations: string): string {
    const wordsIn = (text: string): string[] =>
      text.replace(/\/\*\*[^]*?\*\//g, "").match(/[\p{ID_Continue}$]+/gu) ?? [];
    const globals = [...this.#copies].flatMap(([name, text]) => (text.startsWith("declare global") ? name : []));
    const used = new Set([...wordsIn(declarations), ...globals]);
    for (const name of used) for (const word of wordsIn(this.#copies.get(name) ?? "")) used.add(word);
    const kept = (all: Map<string, string>): string[] =>
      [...all].flatMap(([name, text]) => (used.has(name) ? text : []));
    return [kept(this.#imports).sort().join("\n"), ...kept(this.#copies)].filter(Boolean).join("\n\n");
  }

  specifierOf(path: string): string {
    const written = relative(
      dirname(this.fileName),
      this.keepsExtensions ? path : path.replace(/\.([cm]?)tsx?$/, ".$1js"),
    );
    return written.startsWith("../") ? written : `./${written}`;
  }

  /** The name under which this file has an export of another. `imported` is `*` for all of it. */
  import(specifier: string, imported: string, wanted: string): string {
    const key = JSON.stringify([specifier, imported]);
    if (!this.#names.has(key)) {
      const name = this.#fresh(key, wanted, /^qderive(?:\/|$)/.test(specifier));
      const exported = /^[\w$]+$/.test(imported) ? imported : JSON.stringify(imported);
      const clause = imported === "*" ? `* as ${name}` : `{ ${name === exported ? name : `${exported} as ${name}`} }`;
      this.#imports.set(name, `import type ${clause} from ${JSON.stringify(specifier)};`);
    }
    return this.#names.get(key)!;
  }

  /** The name of a copy of a type, which `write` gives once. */
  copy(key: string, wanted: string, write: (name: string) => string): string {
    if (this.#names.has(key)) return this.#names.get(key)!;
    this.#depth++;
    try {
      const name = this.#fresh(key, wanted);
      this.#copies.set(name, write(name));
    } finally {
      this.#depth--;
    }
    return this.#names.get(key)!;
  }

  /** Whether the text that is being written will stand here, at the top of the file. */
  get isCopying(): boolean {
    return this.#depth > 0;
  }

  /** A user's name always gets a suffix, as it could hide a global type from another module's declarations. */
  #fresh(key: string, wanted: string, isOurs = false): string {
    let name = isOurs ? wanted : `${wanted}$`;
    for (let suffix = 1; this.taken.has(name); suffix++) name = `${wanted}$${suffix}`;
    this.taken.add(name);
    this.#names.set(key, name);
    return name;
  }
}

/** Spells the types of one expanded file for a declaration file. */
export class TypeSpeller {
  /** `isInScope` says which of the module's own declarations the declaration file sees by their names. */
  constructor(
    private readonly module: Module,
    private readonly prelude: Prelude,
    private readonly isInScope: (binding: Binding) => boolean,
    private readonly onLoss: (node: t.Node, name: string) => void,
    /** The type of a constant that is not exported, where that can be told. */
    private readonly typeOfConstant: (node: t.VariableDeclarator) => string | undefined,
    /** The members that a class's instances have gained. */
    private readonly gainsOf: (node: t.ClassDeclaration) => readonly string[],
  ) {}

  /** A type, or `unknown` where a name in it cannot be reached. `bound` has the type parameters around it. */
  type(node: t.Node, bound: readonly string[]): string {
    return this.orLost(node, bound) ?? "unknown";
  }

  /** With `isBase`, a class that is no export is taken for what it has gained, so that no link drops out of a chain of bases. */
  orLost(node: t.Node, bound: readonly string[], isBase = false): string | undefined {
    try {
      return this.#spell(node, bound, isBase);
    } catch (error) {
      if (!(error instanceof Unnameable)) throw error;
      this.onLoss(node, error.message);
      return undefined;
    }
  }

  #spell(root: t.Node, outer: readonly string[], isBase: boolean): string {
    const nodes = nodesIn(root);
    const bound = [...outer, ...nodes.flatMap((node) => (node.type === "TSTypeParameter" ? node.name : []))];
    const changes = nodes.flatMap((node): [t.Node, string][] => {
      if (node.type === "TSImportType") return [[node.argument, JSON.stringify(this.#moved(node.argument.value))]];
      let [name, meaning] = referenceIn(node) ?? [];
      while (name?.type === "TSQualifiedName" || name?.type === "MemberExpression")
        [name, meaning] = ["left" in name ? name.left : name.object, meaning === "value" ? meaning : "namespace"];
      return name?.type === "Identifier" && !bound.includes(name.name)
        ? [[name, this.#name(name.name, meaning!, isBase)]]
        : [];
    });
    let text = this.module.source.text.slice(root.start!, root.end!);
    for (const [{ start, end }, name] of changes.sort(([a], [b]) => b.start! - a.start!))
      text = text.slice(0, start! - root.start!) + name + text.slice(end! - root.start!);
    return text.replaceAll("\r\n", "\n");
  }

  #moved(specifier: string): string {
    if (!specifier.startsWith(".")) return specifier;
    const path = relative(dirname(this.prelude.fileName), resolve(dirname(this.module.source.fileName), specifier));
    return /^\.\.(?:\/|$)/.test(path) ? path : `./${path}`;
  }

  #name(name: string, meaning: Meaning, isBase: boolean): string {
    const { module, prelude } = this;
    const binding = module.scope.lookUp(name, meaning);
    if (!binding || this.isInScope(binding)) return name;
    if (binding.kind === "import") return prelude.import(this.#moved(binding.specifier), binding.imported, name);
    const exported = module.exportedNameOf(binding);
    if (exported !== undefined) return prelude.import(prelude.specifierOf(module.source.fileName), exported, name);
    const { node } = binding;
    const type = node.type === "VariableDeclarator" ? this.typeOfConstant(node) : undefined;
    if (type)
      return prelude.copy(`${module.source.fileName} typeof ${name}`, name, (own) => `declare const ${own}: ${type};`);
    if (node.type === "ClassDeclaration" && isBase && meaning === "type")
      return prelude.copy(`${module.source.fileName} class ${name}`, name, (own) => {
        const base = baseOf(node) && this.orLost(baseOf(node)!, parameterNames(node), true);
        const head = own + this.typeParameters(node, []) + (base ? ` extends ${base}` : "");
        return `interface ${head} ${block(this.gainsOf(node).map(indent))}`;
      });
    if (node.type !== "TSInterfaceDeclaration" && node.type !== "TSTypeAliasDeclaration") throw new Unnameable(name);
    return prelude.copy(`${module.source.fileName} ${name}`, name, (own) =>
      module.scope
        .own(name)
        .flatMap((each) => (each.node.type === node.type ? this.declaration(each.node, own) : []))
        .join("\n"),
    );
  }

  /** An interface or an alias, under a name. */
  declaration(node: t.TSInterfaceDeclaration | t.TSTypeAliasDeclaration, name = node.id.name): string {
    const bound = parameterNames(node);
    const head = name + this.typeParameters(node, []);
    if (node.type === "TSTypeAliasDeclaration") return `type ${head} = ${this.type(node.typeAnnotation, bound)};`;
    const bases = (node.extends ?? []).flatMap((base) => this.orLost(base, bound, true) ?? []);
    const members = node.body.body.flatMap((member) => {
      const key = "key" in member ? this.module.source.text.slice(member.key.start!, member.key.end!) : undefined;
      const text =
        this.orLost(member, bound) ?? (key && !(member as t.TSPropertySignature).computed ? `${key}?: unknown` : "");
      return text ? indent(`${docOf(member)}${text.replace(/[;,]?$/, ";")}`) : [];
    });
    return `interface ${head}${bases.length > 0 ? ` extends ${bases.join(", ")}` : ""} ${block(members)}`;
  }

  /** The type parameters of a declaration or a method, with their brackets. */
  typeParameters(node: t.Node, bound: readonly string[]): string {
    const { typeParameters } = node as t.TSInterfaceDeclaration;
    return typeParameters ? (this.orLost(typeParameters, bound) ?? `<${parameterNames(node).join(", ")}>`) : "";
  }
}

function referenceIn(node: t.Node): [t.Node, Meaning] | undefined {
  if (node.type === "TSTypeReference") return [node.typeName, "type"];
  if (node.type === "TSExpressionWithTypeArguments") return [node.expression, "type"];
  if (node.type === "TSTypeQuery") return [node.exprName, "value"];
  if (node.type === "Identifier" || node.type === "MemberExpression") return undefined;
  return "computed" in node && node.computed && "key" in node ? [node.key, "value"] : undefined;
}

/** What a class extends, as a type. */
export function baseOf({ superClass, superTypeParameters }: t.ClassDeclaration): t.Node | undefined {
  if (!superClass) return undefined;
  const [start, end] = [superClass.start, (superTypeParameters ?? superClass).end];
  return {
    type: "TSExpressionWithTypeArguments",
    expression: superClass,
    typeParameters: superTypeParameters,
    start,
    end,
  } as t.Node;
}

export function parameterNames(node: t.Node): string[] {
  return (node as t.TSInterfaceDeclaration).typeParameters?.params.map(({ name }) => name) ?? [];
}

/** A node's doc comment, with its line end. */
export function docOf({ leadingComments }: t.Node): string {
  const comment = leadingComments?.at(-1);
  return comment?.type === "CommentBlock" && comment.value[0] === "*"
    ? `/*${comment.value.replace(/\r?\n\s*/g, "\n ")}*/\n`
    : "";
}

export function indent(text: string): string {
  // A line end inside a template literal type is a part of it.
  return text.replace(/`(?:[^`\\]|\\[^])*`|^(?=.)/gm, (match) => match || "  ");
}

export function block(lines: readonly string[]): string {
  return lines.length > 0 ? `{\n${lines.join("\n")}\n}` : "{}";
}
