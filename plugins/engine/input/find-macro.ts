import { BUILTIN_MACROS } from "../../derives/index.js";
import type { Attribute } from "../../macro/attribute.js";
import type { Derive } from "../../macro/derive.js";
import { builtinName, type Entity, type NameResolver } from "../resolve/resolve-name.js";
import type { Scope } from "../source/scope.js";

/** A derive, an attribute, or `derive` itself. */
export type Macro = Derive | Attribute | { readonly macro: "marker" };

/** Macros that are not built in. */
export interface MacroSource {
  /** Macros by name, which a file can use without importing them. */
  readonly given: ReadonlyMap<string, Derive | Attribute>;
}

const MARKER: Macro = { macro: "marker" };

function builtin(name: string | undefined): Macro | undefined {
  if (name === "derive") return MARKER;
  return name !== undefined && Object.hasOwn(BUILTIN_MACROS, name) ? BUILTIN_MACROS[name] : undefined;
}

/** Tells which macro a name means. */
export class MacroFinder {
  readonly #names: NameResolver;
  readonly #source: MacroSource;

  constructor(names: NameResolver, source: MacroSource) {
    this.#names = names;
    this.#source = source;
  }

  /** The macro that a decorator, a tag or an argument of `derive` names. Only in a comment do built-ins need no import. */
  find(path: readonly string[], scope: Scope, inComment: boolean): Macro | undefined {
    const entity = this.#names.resolve(path, scope, "value");
    if (entity.kind !== "global")
      return this.of(entity) ?? (entity.kind === "missing" ? this.#source.given.get(path.at(-1)!) : undefined);
    return (
      this.#source.given.get(entity.name) ?? (inComment || entity.name === "Object" ? builtin(entity.name) : undefined)
    );
  }

  /** The macro that an entity is. */
  of(entity: Entity): Macro | undefined {
    return builtin(builtinName(entity));
  }
}
