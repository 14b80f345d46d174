import type * as t from "@babel/types";
import type { Attribute } from "../macro/attribute.js";
import type { Derive } from "../macro/derive.js";
import type { Diagnostics } from "./diagnostics.js";
import { Declaration } from "./input/declaration.js";
import { MacroFinder } from "./input/find-macro.js";
import { TypeAsker } from "./resolve/checker/ask.js";
import { Evaluator } from "./resolve/evaluate.js";
import { TypeInferrer } from "./resolve/infer-type.js";
import type { Project } from "./resolve/project.js";
import { NameResolver } from "./resolve/resolve-name.js";
import { TypeResolver } from "./resolve/resolve-type.js";
import type { LocalBinding, TypeNode } from "./source/scope.js";

/** What a host can ask of an expansion. */
export interface Settings {
  /** Derives and attributes that the file can use by name, with no import. A derive brings its attributes. */
  readonly macros?: readonly (Derive | Attribute)[] | undefined;
  /** The build reloads modules, as a dev server does, so a class may register its type again. */
  readonly reloadable?: boolean | undefined;
  /** @internal The text is for an editor, and never runs. It keeps its imports and a copy of each annotation. */
  readonly forEditor?: boolean | undefined;
}

/** All that one expansion has learned of the program. Its parts call each other, as names, values and types do. */
export class Analysis {
  readonly names: NameResolver;
  readonly constants: Evaluator;
  readonly types: TypeResolver;
  readonly inferred: TypeInferrer;
  readonly checker: TypeAsker;
  readonly macros: MacroFinder;
  readonly #declarations = new Map<t.Node, Declaration>();

  constructor(
    readonly project: Project,
    readonly diagnostics: Diagnostics,
    readonly settings: Settings,
  ) {
    this.names = new NameResolver(project);
    this.constants = new Evaluator(this.names);
    this.types = new TypeResolver(this);
    this.inferred = new TypeInferrer(this);
    this.checker = new TypeAsker(this);
    this.macros = new MacroFinder(this.names, settings.macros ?? []);
  }

  /** The one `Declaration` of a class, an interface, an enum or an alias. */
  declarationOf(binding: LocalBinding): Declaration {
    let declaration = this.#declarations.get(binding.node);
    if (!declaration) {
      declaration = new Declaration(this, binding, binding.node as TypeNode);
      this.#declarations.set(binding.node, declaration);
    }
    return declaration;
  }
}
