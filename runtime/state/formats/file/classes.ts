// The classes of a graph, as the table of its file describes them.

import { REST_KEY, type Description, type Section } from "../../description.js";
import type { SavedLayout, SavedSection, SavedType } from "./table.js";
import { refuse } from "../../invalid-error.js";
import { resolveLazy } from "../../wire/choices.js";
import { isAnyData, type LiveLayout } from "../../wire-type.js";
import type { SavedSites, SiteName } from "../../machine/sites.js";

/** A live layout, past the links at its top. */
export function resolved(layout: LiveLayout): Exclude<LiveLayout, () => unknown> {
  return typeof layout === "function" ? resolved(resolveLazy(layout).layout) : layout;
}

/** The same for a file of format 2, in which a value of any type has a layout of its own. */
export function resolvedInGraph(layout: LiveLayout): Exclude<LiveLayout, () => unknown> {
  return isAnyData(layout)
    ? "any"
    : typeof layout === "function"
      ? resolvedInGraph(resolveLazy(layout).layout)
      : layout;
}

export class ClassTable {
  readonly layouts: SavedLayout[] = [];
  readonly closures = new Map<object, SavedSites>();
  readonly #types = new Map<Description, SavedType>();
  readonly #links = new Map<unknown, number>();
  readonly #classes = new Map<string, object>();

  typeOf(description: Description): SavedType {
    let saved = this.#types.get(description);
    if (saved) return saved;
    for (const { name, type, graph } of description.levels) {
      const sites = graph?.closures?.map(
        ({ place, code, shape, captures, binds }) => ({ place, code, shape, captures, binds }) as SiteName,
      );
      if (sites && !this.closures.has(type)) this.closures.set(type, [name, sites]);
      const other = this.#classes.get(name) ?? type;
      // A subclass may keep its base's name.
      if (other !== type && !isRelated(other, type))
        refuse(`two classes are saved as "${name}": give one another name with @vmstate({ name })`);
      this.#classes.set(name, type);
    }
    const sectionOf = ({ name, version, fields }: Section): SavedSection => ({
      name,
      version,
      fields: fields.map(({ name: key, wireName = key, type, when }) =>
        when ? [wireName, this.#saved(type.layout), true] : [wireName, this.#saved(type.layout)],
      ),
    });
    saved = description.levels.map((level) => ({
      ...sectionOf(level),
      subsections: level.optional.map(sectionOf),
      ...functionsOf(level, level === description && description.isOpen),
    }));
    this.#types.set(description, saved);
    return saved;
  }

  /** A layout with its recursive types as indexes. */
  #saved(layout: LiveLayout): SavedLayout {
    if (typeof layout === "string") return layout;
    if (isAnyData(layout)) return "any";
    if (typeof layout === "function") {
      if (!this.#links.has(layout)) {
        const index = this.#links.size;
        this.#links.set(layout, index);
        this.layouts[index] = this.#saved(resolvedInGraph(layout));
      }
      return this.#links.get(layout)!;
    }
    if (layout[0] === "object") return ["object", layout[1].map(([name, part]) => [name, this.#saved(part)])];
    if (layout[0] === "tuple" || layout[0] === "union") return [layout[0], layout[1].map((part) => this.#saved(part))];
    return [layout[0], ...(layout.slice(1) as LiveLayout[]).map((part) => this.#saved(part))] as unknown as SavedLayout;
  }
}

/** A load matches these by their names alone, so the properties that no field declares stand among them. */
function functionsOf({ graph }: Description, hasRest: boolean): { functions?: string[] } {
  const functions = [...(graph?.functions ?? []).map(({ name }) => name), ...(hasRest ? [REST_KEY] : [])];
  return functions.length > 0 ? { functions } : {};
}

function isRelated(a: object, b: object): boolean {
  return Object.prototype.isPrototypeOf.call(a, b) || Object.prototype.isPrototypeOf.call(b, a);
}
