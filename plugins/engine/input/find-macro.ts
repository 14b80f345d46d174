import { basename, normalize } from "pathe";
import type { Attribute, BuiltinAttribute, OptionSpecs } from "../../macro/attribute.js";
import type { CallMacro } from "../../macro/call.js";
import type { Decorator } from "../../macro/decorator.js";
import type { BuiltinDerive, Derive } from "../../macro/derive.js";
import { shared, SPLICED_MACRO } from "../../quote/shared.js";
import { unwrap } from "../resolve/evaluate.js";
import { builtinName, pathOf, Trail, type Entity, type NameResolver } from "../resolve/resolve-name.js";
import type { Module, Scope } from "../source/scope.js";
import { loadMacroModule, resolvePackage, runnableFile, type ExpandOther } from "./load-macro.js";
import { isMacroModule } from "./macro-signs.js";

/** What stands in for a macro whose module could not be loaded. `reason` is a clause for a message. */
export interface BrokenMacro {
  readonly macro: "broken";
  readonly reason: string;
  readonly help: string;
}

type Defined = Derive | Attribute | CallMacro | Decorator;

/** A macro of any kind, or `derive` or `comptime` itself. */
export type Macro = Defined | BrokenMacro | { readonly macro: "marker" } | { readonly macro: "comptime" };

const MARKER: Macro = { macro: "marker" };
const COMPTIME: Macro = { macro: "comptime" };

/** Tells which macro a name means, and runs the module that defines it. No other module is ever run. */
export class MacroFinder {
  readonly #names: NameResolver;
  readonly #given: ReadonlyMap<string, Defined>;
  readonly #loaded = new Map<string, Readonly<Record<string, unknown>> | BrokenMacro>();

  constructor(
    names: NameResolver,
    given: readonly Defined[],
    private readonly expandOther: ExpandOther,
  ) {
    this.#names = names;
    this.#given = new Map(given.flatMap((macro) => this.#withParts(macro)).map((macro) => [macro.name, macro]));
  }

  /** The macro that a decorator, a tag or an argument of `derive` names. Only in a comment do built-ins need no import. */
  find(path: readonly string[], scope: Scope, inComment: boolean): Macro | undefined {
    const trail = new Trail();
    const entity = this.#names.resolve(path, scope, "value", trail);
    if (entity.kind === "global") {
      if (entity.name.startsWith(SPLICED_MACRO)) return this.#asMacro(shared.macros.get(entity.name));
      const needsNoImport = inComment || entity.name === "Object" || this.#given.size > 0;
      return this.#given.get(entity.name) ?? (needsNoImport ? this.#builtin(entity.name) : undefined);
    }
    const given = entity.kind === "missing" ? this.#given.get(path.at(-1)!) : undefined;
    return given ?? this.of(entity, trail, path.at(-1));
  }

  /** The derive that a macro module means when it imports one from `qderive`. */
  realDerive(derive: Derive | BuiltinDerive): Derive {
    return "builtin" in derive ? (this.#builtin(derive.builtin) as Derive) : derive;
  }

  /** The same for an attribute. */
  realAttribute<Specs extends OptionSpecs>(attribute: Attribute<Specs> | BuiltinAttribute<Specs>): Attribute<Specs> {
    return "builtin" in attribute ? (this.#builtin(attribute.builtin) as Attribute<Specs>) : attribute;
  }

  /** Whether a derive reads an attribute. */
  reads(derive: Derive, attribute: Attribute): boolean {
    return derive.attributes.some((each) => this.realAttribute(each) === attribute);
  }

  #builtin(name: string | undefined): Macro | undefined {
    if (name === "derive" || name === "comptime") return name === "derive" ? MARKER : COMPTIME;
    const { builtins } = this.#names.project;
    return name !== undefined && Object.hasOwn(builtins, name) ? builtins[name] : undefined;
  }

  /** The macro that a value is. */
  #asMacro(value: Partial<Macro> | undefined): Macro | undefined {
    if (value?.macro === "derive") return this.realDerive(value as Derive);
    if (value?.macro === "attribute") return this.realAttribute(value as Attribute);
    return value?.macro === "call" || value?.macro === "decorator" ? (value as Macro) : undefined;
  }

  /** A macro, after the derives that it includes and the attributes that those read. */
  #withParts(macro: Defined): Defined[] {
    const parts = new Set([macro]);
    for (const part of parts) {
      if (part.macro !== "derive") continue;
      for (const each of part.attributes) parts.add(this.realAttribute(each));
      for (const each of part.includes) parts.add(this.realDerive(each));
    }
    return [...parts].reverse();
  }

  /** Whether the host has handed in a macro of this name, which then stands for an import that is not found. */
  isGiven(name: string): boolean {
    return this.#given.has(name);
  }

  /** The macro that an entity is. */
  of(entity: Entity, trail = new Trail(), lastName?: string): Macro | undefined {
    const module = this.#definingModule(entity);
    if (!module) return this.#builtin(builtinName(entity));
    if (module === this.#names.project.main) {
      return entity.kind === "local" && this.#isMadeByMacroApi(entity)
        ? {
            macro: "broken",
            reason: "it is defined in the file that uses it",
            help: "move it to a module of its own, which can run at compile time.",
          }
        : undefined;
    }
    const name =
      entity.kind === "local"
        ? module.exportedNameOf(entity)
        : entity.kind === "missing"
          ? entity.within?.name
          : undefined;
    const file = runnableFile(this.#names.project, module.source.fileName);
    const { packageImport } = trail;
    // A package may keep its declarations apart from its code.
    if (file || !packageImport) return this.#load(() => file ?? module.source.fileName, name);
    return this.#load(
      () => normalize(resolvePackage(packageImport.specifier, packageImport.importer)),
      packageImport.name === "*" ? lastName : packageImport.name,
    );
  }

  /** Whether an import of this entity that nothing uses has to go, because its module is not to be loaded at run time. */
  isCompileTimeOnly(entity: Entity): boolean {
    const module = entity.kind === "module" ? entity.module : undefined;
    if (module) return !module.builtin && isMacroModule(module.source.text);
    return this.#builtin(builtinName(entity)) !== undefined || this.#definingModule(entity) !== undefined;
  }

  /** The module that would have to run, for an entity that may be a macro. */
  #definingModule(entity: Entity): Module | undefined {
    if (entity.kind === "missing") {
      // What a CommonJS file exports shows only when it runs.
      const module = entity.within?.module;
      return module && isMacroModule(module.source.text) && (module.failure ?? module.exports.size === 0)
        ? module
        : undefined;
    }
    if (entity.kind !== "local" || entity.scope.module.builtin) return undefined;
    if (
      entity.node.type !== "VariableDeclarator" &&
      entity.node.type !== "CallExpression" &&
      entity.node.type !== "Identifier"
    )
      return undefined;
    const { module } = entity.scope;
    return isMacroModule(module.source.text) || this.#isMadeByMacroApi(entity) ? module : undefined;
  }

  /** Whether a constant is the result of `defineDerive`, of `defineAttribute`, or of a function of a macro module. */
  #isMadeByMacroApi({ node, scope }: Entity & { kind: "local" }): boolean {
    const value = node.type === "VariableDeclarator" ? node.init && unwrap(node.init) : node;
    const path = value?.type === "CallExpression" ? pathOf(value.callee) : undefined;
    const callee = path && this.#names.resolve(path, scope, "value");
    if (callee?.kind !== "local") return false;
    const { module } = callee.scope;
    return module.builtin
      ? callee.name.startsWith("define") && module.builtin === "qderive/macro"
      : module !== scope.module && isMacroModule(module.source.text);
  }

  #load(locate: () => string, name: string | undefined): Macro | undefined {
    let file = "its package";
    try {
      file = locate();
      if (!this.#loaded.has(file)) this.#loaded.set(file, loadMacroModule(this.#names.project, file, this.expandOther));
    } catch (error) {
      const [cause = ""] = (error instanceof Error ? error.message : String(error))
        .replace(/\s*\n\s*(?=\/|\w:)/, " at ")
        .split("\n");
      const help = "mend that module. It is run at compile time, by `require`, so it cannot use top-level `await`.";
      this.#loaded.set(file, {
        macro: "broken",
        reason: `${basename(file)} failed: ${cause.replace(/\.$/, "")}`,
        help,
      });
    }
    const loaded = this.#loaded.get(file)!;
    if (loaded.macro === "broken") return loaded as BrokenMacro;
    return this.#asMacro((loaded as Record<string, Partial<Macro> | undefined>)[name ?? ""]);
  }
}
