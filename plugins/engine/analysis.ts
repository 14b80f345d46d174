import type * as t from "@babel/types";
import type { Diagnostics } from "./diagnostics.js";
import { Declaration } from "./input/declaration.js";
import { MacroFinder, type MacroSource } from "./input/find-macro.js";
import { Evaluator } from "./resolve/evaluate.js";
import { TypeInferrer } from "./resolve/infer-type.js";
import type { Project } from "./resolve/project.js";
import { NameResolver } from "./resolve/resolve-name.js";
import { TypeResolver } from "./resolve/resolve-type.js";
import type { LocalBinding, TypeNode } from "./source/scope.js";

/** All that one expansion has learned of the program. Its parts call each other, as names, values and types do. */
export class Analysis {
  readonly names: NameResolver;
  readonly constants: Evaluator;
  readonly types: TypeResolver;
  readonly inferred: TypeInferrer;
  readonly macros: MacroFinder;
  readonly #declarations = new Map<t.Node, Declaration>();

  constructor(
    readonly project: Project,
    readonly diagnostics: Diagnostics,
    macroSource: MacroSource,
  ) {
    this.names = new NameResolver(project);
    this.constants = new Evaluator(this.names);
    this.types = new TypeResolver(this);
    this.inferred = new TypeInferrer(this);
    this.macros = new MacroFinder(this.names, macroSource);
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
