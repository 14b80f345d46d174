// The constants and functions of a running program, by the paths that save files have.

import type { ConstantPath, NamedFunction } from "../class-spec.js";
import type { Names } from "../owners/names.js";
import { functionToday, markOf, pathToday, type Today } from "./renames.js";

function namedIn({ levels }: Names): NamedFunction[] {
  const all = levels.flatMap(({ graph }) => graph?.named ?? []);
  return [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
}

/** The mark of each of some paths. It is empty where none has one. */
export function marksOf(paths: readonly ConstantPath[], names: Names): (string | null)[] {
  const named = paths.length > 0 ? namedIn(names) : [];
  if (named.length === 0) return [];
  const byPath = new Map(named.map((each) => [JSON.stringify(each.slice(1)), each]));
  const marks = paths
    .map((path) => byPath.get(JSON.stringify(path)))
    .map((each) => (each ? markOf(each, named) : null));
  return marks.some(Boolean) ? marks : [];
}

/** What a saved path stands for today. */
export function constantAt(path: ConstantPath, mark: string | null | undefined, names: Names): object | undefined {
  if (typeof path[0] !== "string" || typeof path[1] !== "string") return undefined;
  const today: Today = {
    get named() {
      return namedIn(names);
    },
    has: (each) => names.valueAt(each) !== undefined,
    renamedIn: (name) => names.classesNamed(name).flatMap(({ graph }) => graph?.renamed ?? []),
    basesOf: (name) => names.classesNamed(name).flatMap((each) => each.names.toReversed()),
  };
  const found = pathToday(path, today);
  const sure = (found && !mark?.includes("/")) || !mark ? found : functionToday(path, mark, today);
  return sure && names.valueAt(sure);
}
