import type * as t from "@babel/types";
import type { Attribute } from "../macro/attribute.js";
import type { CallMacro } from "../macro/call.js";
import type { Decorator } from "../macro/decorator.js";
import type { Derive } from "../macro/derive.js";
import { spanOfNode } from "../quote/syntax-node.js";
import type { Diagnostics } from "./diagnostics.js";
import { Declaration } from "./input/declaration.js";
import { MacroFinder } from "./input/find-macro.js";
import { isMacroModule } from "./input/macro-signs.js";
import type { Mapping } from "./output/edits.js";
import { mappingAt } from "./output/source-map.js";
import { TypeAsker } from "./resolve/checker/ask.js";
import { Evaluator } from "./resolve/evaluate.js";
import { TypeInferrer } from "./resolve/infer-type.js";
import type { Project } from "./resolve/project.js";
import { NameResolver } from "./resolve/resolve-name.js";
import { TypeResolver } from "./resolve/resolve-type.js";
import type { Resolvers } from "./resolve/resolvers.js";
import type { LocalBinding, TypeNode } from "./source/scope.js";

/** What a host can ask of an expansion. */
export interface Settings {
  /** Macros that the file can use by name, with no import. A derive brings its attributes. */
  readonly macros?: readonly (Derive | Attribute | CallMacro | Decorator)[] | undefined;
  /** The build reloads modules, as a dev server does, so a class may register its type again. */
  readonly reloadable?: boolean | undefined;
  /** @internal The text is for an editor, and never runs. It keeps its imports and a copy of each annotation. */
  readonly forEditor?: boolean | undefined;
  /** @internal The text is about to be run by the engine, which has the real `quote`. */
  readonly isToRun?: boolean | undefined;
  /** @internal The specifiers in the file that lead to a macro module, although they do not end in `.macro`. */
  readonly importsMacros?: ReadonlySet<string> | undefined;
  /** @internal Runs TypeScript that has no import, and gives its exports. For `comptime` outside Node. */
  readonly runModule?: ((code: string) => Readonly<Record<string, unknown>>) | undefined;
  /** @internal Is shown each pass in which derives have run. */
  readonly afterDerives?: ((analysis: Analysis) => void) | undefined;
}

/** What the passes over one file share. */
export interface Passes {
  /** From the text of this pass to the user's. The first pass has none. */
  readonly mappings: readonly Mapping[] | undefined;
  /** How many macros have been run. */
  runs: number;
  /** The macros that were stopped for their time, and are not run again. */
  readonly stopped: Set<object>;
  /** Expands a file that is about to be run. */
  readonly expandOther: (text: string, fileName: string) => string;
}

const ONE_PASS = (): Passes => ({ mappings: undefined, runs: 0, stopped: new Set(), expandOther: (text) => text });

/** All that one expansion has learned of the program. */
export class Analysis implements Resolvers<Declaration> {
  readonly names: NameResolver;
  readonly constants: Evaluator;
  readonly types: TypeResolver;
  readonly inferred: TypeInferrer;
  readonly checker: TypeAsker;
  readonly macros: MacroFinder;
  #isInMacroModule: boolean | undefined;
  readonly #declarations = new Map<t.Node, Declaration>();

  constructor(
    readonly project: Project,
    readonly diagnostics: Diagnostics,
    readonly settings: Settings,
    readonly passes: Passes = ONE_PASS(),
  ) {
    this.names = new NameResolver(project);
    this.constants = new Evaluator(this.names);
    this.types = new TypeResolver(this);
    this.inferred = new TypeInferrer(this);
    this.checker = new TypeAsker(this);
    this.macros = new MacroFinder(this.names, settings.macros ?? [], passes.expandOther);
  }

  get isInMacroModule(): boolean {
    return (this.#isInMacroModule ??= isMacroModule(this.project.text));
  }

  originOf(node: t.Node): Mapping | undefined {
    const { mappings } = this.passes;
    return mappings && this.diagnostics.isLocal(spanOfNode(node)) ? mappingAt(mappings, node.start!) : undefined;
  }

  isGenerated(node: t.Node): boolean {
    return this.originOf(node)?.kind === "generated";
  }

  declarationOf(binding: LocalBinding): Declaration {
    let declaration = this.#declarations.get(binding.node);
    if (!declaration) {
      declaration = new Declaration(this, binding, binding.node as TypeNode);
      this.#declarations.set(binding.node, declaration);
    }
    return declaration;
  }
}
