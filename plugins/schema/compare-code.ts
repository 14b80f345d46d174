// Each function that an old save may hold has to be found again, with all that it needs. The questions are those that a load asks.

import type { NamedFunction } from "../../runtime/state/class-spec.js";
import { functionToday, isSamePath, markOf, type Today } from "../../runtime/state/machine/renames.js";
import {
  assignedCaptures,
  captureNames,
  matchSite,
  onlySite,
  type SiteName,
} from "../../runtime/state/machine/sites.js";
import { basesOf, entryOf, type Fault, type Schema, type SchemaType } from "./model.js";

/** The methods of today's classes, by the saved names of those, where the source is at hand. */
export type Methods = ReadonlyMap<string, readonly string[]>;

function storedIn({ types }: Schema): NamedFunction[] {
  const all = Object.values(types).flatMap(({ stored = [] }) => stored);
  return [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
}

export class CodeComparer {
  readonly #saved: readonly NamedFunction[];
  readonly #today: Today;

  constructor(
    old: Schema,
    readonly current: Schema,
    methods: Methods | undefined,
  ) {
    const named = storedIn(current);
    this.#saved = storedIn(old);
    this.#today = {
      named,
      has: (path) =>
        named.some(([, ...each]) => isSamePath(each, path)) ||
        (path.length === 2 && methods?.get(path[0] as string)?.includes(path[1] as string) === true),
      renamedIn: (name) => entryOf(current.types, name)?.renamed,
      basesOf: (name) => basesOf(name, current),
    };
  }

  compare(name: string, { closures = [] }: SchemaType, after: SchemaType): Fault[] {
    return [
      ...closures.flatMap((_, index) => this.#closure(name, closures, index, after)),
      ...this.#saved.filter(([, owner]) => owner === name).flatMap((each) => this.#named(name, each)),
    ];
  }

  #named(name: string, saved: NamedFunction): Fault[] {
    const [, ...path] = saved;
    if (functionToday(path, markOf(saved, this.#saved), this.#today)) return [];
    const old = (path[1] as string).replace(/^(?:method|static) /, "");
    const message = `A save may hold \`${[old, ...path.slice(2)].join(".")}\`, which "${name}" no longer names, and no function that it names has the same code.`;
    const help =
      path.length > 2
        ? `put it back where it was in \`${old}\`. Either add and move the functions of a table, or edit them, but not both at once.`
        : `if it has another name, add \`renamed: [{ from: ${JSON.stringify(old)}, to: "…" }]\` to the \`@vmstate\` or the \`moduleState\` of "${name}".`;
    return [{ message, help }];
  }

  #closure(name: string, sites: readonly SiteName[], index: number, after: SchemaType): Fault[] {
    const site = sites[index]!;
    const { place } = site;
    const inBase = (base: string): SiteName | undefined =>
      onlySite(site, sites, entryOf(this.current.types, base)?.closures ?? []);
    const match =
      matchSite(sites, index, after.closures ?? []) ?? basesOf(name, this.current).map(inBase).find(Boolean);
    const fault = (says: string, help: string): Fault[] => [
      { field: place, message: `The closure at \`${place}\` in "${name}" ${says}.`, help },
    ];
    if (!match)
      return fault(
        "is gone, or has changed together with others there, so a save that holds it cannot tell which one it is",
        "keep its code as it was. Closures that each have a name of their own, as in `const done = () => …`, can be edited freely.",
      );
    const settled = assignedCaptures(site).find(
      (each) => captureNames(match).includes(each) && !assignedCaptures(match).includes(each),
    );
    if (settled !== undefined)
      return fault(`captures \`${settled}\`, which is no longer assigned again`, "keep an assignment to it.");
    // A constructor makes its own closures again, with all that they capture.
    if (/^constructor(?: > [^>]*)?$/.test(place)) return [];
    const lacking = captureNames(match).find((each) => !captureNames(site).includes(each));
    if (lacking === undefined) return [];
    return fault(
      `captures \`${lacking}\`, which an old save of it lacks`,
      "work that value out inside the closure, or keep the variable's old name.",
    );
  }
}
