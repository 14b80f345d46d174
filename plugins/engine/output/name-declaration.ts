import { dirname, relative } from "pathe";
import { type ScalarName, SCALARS } from "../../macro/scalars.js";
import { ident } from "../../quote/names.js";
import { quote, raw } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import type { Declaration } from "../input/declaration.js";
import type { Survey } from "../input/survey.js";
import { builtinName } from "../resolve/resolve-name.js";
import type { Meaning, Scope } from "../source/scope.js";
import type { FileNames } from "./file-names.js";

/** Finds the code by which one place in the main file can refer to a declaration in any file. */
export class DeclarationNamer {
  constructor(
    readonly analysis: Analysis,
    readonly names: FileNames,
    readonly uses: Survey["uses"],
    readonly scope: Scope,
  ) {}

  /** Its name as a type. Where the file has none, one is imported from a module that exports it. */
  asType(declaration: Declaration): Tokens | undefined {
    const spelling = this.#spelling(declaration, "type");
    if (spelling) return dotted(spelling);
    const { module } = declaration.scope;
    const exported = module.exportedNameOf(declaration.binding);
    if (exported === undefined || module === this.scope.module) return undefined;
    const { fileName } = module.source;
    if (module.builtin) return this.names.import(module.builtin, exported, true);
    if (!fileName.includes("/node_modules/")) {
      const path = relative(dirname(this.scope.module.source.fileName), fileName).replace(
        /(?:\.d)?\.([cm]?)tsx?$/,
        ".$1js",
      );
      return this.names.import(path.startsWith("../") ? path : `./${path}`, exported, true);
    }
    const name = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(fileName)![1]!;
    const entity = this.analysis.names.imported({ specifier: name }, declaration.name, this.scope.module, "type");
    return entity.kind === "local" && entity.node === declaration.node
      ? this.names.import(name, declaration.name, true)
      : undefined;
  }

  /** A scalar by its own name where the file has imported that, and otherwise its primitive type. */
  scalar(name: ScalarName): Tokens {
    const isNamed = builtinName(this.analysis.names.resolve([name], this.scope, "type")) === name;
    return raw(isNamed ? name : SCALARS[name].primitive);
  }

  /** Its name as a value, where using it changes nothing about the order in which modules load. */
  asValue(declaration: Declaration): Tokens | undefined {
    // An interface or an alias has a value only by its derives, which the resolver does not see.
    const meaning = declaration.kind === "class" || declaration.kind === "enum" ? "value" : "type";
    const spelling = this.#spelling(declaration, meaning);
    if (!spelling) return undefined;
    const { names, project } = this.analysis;
    const binding = this.scope.lookUp(spelling[0]!, spelling.length > 1 ? "value" : meaning);
    if (binding?.kind !== "import") return dotted(spelling);
    if (!names.existsAtRunTime(binding, meaning)) return undefined;
    // TypeScript drops an import that is used only as a type, so the first use as a value adds an edge to the module graph.
    const isLoadedAlready = this.uses.get(spelling[0]!)?.some(({ inType }) => !inType);
    const path =
      isLoadedAlready || declaration.builtin ? undefined : project.pathOf(binding.specifier, project.fileName);
    return path !== undefined && project.leadsBackToMain(path) ? undefined : dotted(spelling);
  }

  #spelling(declaration: Declaration, meaning: Meaning): readonly string[] | undefined {
    const { names } = this.analysis;
    if (!declaration.node.id && declaration.scope === this.scope.module.scope) return [declaration.name];
    return [[declaration.name], names.spellings.get(declaration.node)].find((path) => {
      const entity = path && names.resolve(path, this.scope, meaning);
      return entity?.kind === "local" && entity.node === declaration.node;
    });
  }
}

function dotted(path: readonly string[]): Tokens {
  return quote`#(${path.map((name) => ident(name))}).*`;
}
