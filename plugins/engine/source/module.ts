import type * as t from "@babel/types";
import type { Source } from "../../quote/token.js";
import { isDeclarationFile, isFailure, parseFile, type ParseFailure } from "./parse.js";
import { modeOf, nameOf, Scope, type Export, type LocalBinding, type Module, type Request } from "./scope.js";

const EMPTY: t.Program = { type: "Program", body: [], directives: [], sourceType: "module" };

/** Parses a file, and reads its exports. */
export class ParsedModule implements Module {
  readonly program: t.Program;
  readonly failure: ParseFailure | undefined;
  readonly scope: Scope;
  readonly exports = new Map<string, Export>();
  readonly starExports: Request[] = [];
  readonly typeOnlyExports = new Set<string>();
  readonly ambient: boolean;

  constructor(
    readonly source: Source,
    readonly builtin?: string,
  ) {
    const parsed = parseFile(source);
    this.failure = isFailure(parsed) ? parsed : undefined;
    this.program = isFailure(parsed) ? EMPTY : parsed;
    this.ambient = isDeclarationFile(source.fileName);
    this.scope = new Scope(this, this.program);
    for (const statement of this.program.body) this.#collectExports(statement);
  }

  exportedNameOf({ name, node, scope }: LocalBinding): string | undefined {
    if (scope !== this.scope) return undefined;
    const own = this.exports.get(name);
    if (own?.kind === "local" && own.name === name) return name;
    for (const [exported, entry] of this.exports) {
      if (entry.kind === "local" ? entry.name === name : entry.kind === "anonymous" && entry.binding.node === node) {
        return exported;
      }
    }
    return undefined;
  }

  #collectExports(statement: t.Statement): void {
    if (statement.type === "ExportAllDeclaration") {
      this.starExports.push({ specifier: statement.source.value, mode: modeOf(statement) });
      if (statement.exportKind === "type") this.typeOnlyExports.add(statement.source.value);
    } else if (statement.type === "ExportDefaultDeclaration") {
      const node = statement.declaration;
      const id =
        node.type === "Identifier" ? node : node.type.endsWith("Declaration") && "id" in node ? node.id : undefined;
      const binding: LocalBinding = { kind: "local", name: "default", node, statement, scope: this.scope };
      this.exports.set("default", id ? { kind: "local", name: id.name } : { kind: "anonymous", binding });
    } else if (statement.type === "ExportNamedDeclaration") {
      for (const name of declaredNames(statement)) this.exports.set(name, { kind: "local", name });
      for (const each of statement.specifiers) {
        const name = each.type === "ExportSpecifier" ? nameOf(each.local) : "*";
        const specifier = statement.source?.value;
        const entry: Export = specifier
          ? { kind: "reexport", specifier, mode: modeOf(statement), imported: name }
          : { kind: "local", name };
        this.exports.set(nameOf(each.exported), entry);
        const isType = statement.exportKind === "type" || ("exportKind" in each && each.exportKind === "type");
        if (isType) this.typeOnlyExports.add(nameOf(each.exported));
      }
    }
  }
}

/** The names that a statement declares. */
export function declaredNames(statement: t.Node): string[] {
  const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
  const declarations: readonly t.Node[] = node?.type === "VariableDeclaration" ? node.declarations : node ? [node] : [];
  return declarations.flatMap((each) => ("id" in each ? namesIn(each.id) : []));
}

function namesIn(pattern: t.Node | null | undefined): string[] {
  if (pattern?.type === "Identifier") return [pattern.name];
  if (pattern?.type === "ArrayPattern") return pattern.elements.flatMap(namesIn);
  if (pattern?.type === "ObjectPattern") return pattern.properties.flatMap(namesIn);
  if (pattern?.type === "ObjectProperty") return namesIn(pattern.value);
  return pattern?.type === "AssignmentPattern"
    ? namesIn(pattern.left)
    : pattern?.type === "RestElement"
      ? namesIn(pattern.argument)
      : [];
}

/** The files that were parsed lately, the latest last. Trees are large, so few are kept. */
class Recent extends Map<string, Module> {
  constructor(readonly limit: number) {
    super();
  }

  keep(fileName: string, module: Module): void {
    this.delete(fileName);
    if (this.set(fileName, module).size > this.limit) this.delete(this.keys().next().value!);
  }
}

const imported = new Recent(256);
// Most files that are expanded are imported by no other that is, or by one of the next few.
const expanded = new Recent(4);

/** Parses a file, unless it was parsed lately with the same text. `isMain` is for the one that is being expanded. */
export function cachedModule(fileName: string, text: string, isMain: boolean): Module {
  const cached = [imported.get(fileName), expanded.get(fileName)].find((each) => each?.source.text === text);
  const module = cached ?? new ParsedModule({ fileName, text });
  (isMain ? expanded : imported).keep(fileName, module);
  return module;
}
