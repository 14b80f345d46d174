// `exports`, `imports` and `typesVersions` in a package.json, and `paths` in a tsconfig.

import { isRecord, stringsIn } from "./json-file.js";

/** The compiler's version, for a range in a condition or in `typesVersions`. */
const VERSION = 6;

/** The value under the key that fits a name best, and what the key's `*` stands for. */
function bestMatch(map: Readonly<Record<string, unknown>>, name: string): { value: unknown; star: string } | undefined {
  if (Object.hasOwn(map, name) && !name.includes("*")) return { value: map[name], star: "" };
  const matches = Object.keys(map).flatMap((key) => {
    const [prefix = "", suffix] = key.split("*");
    const fits =
      suffix !== undefined && name.length >= key.length - 1 && name.startsWith(prefix) && name.endsWith(suffix);
    return fits ? { key, prefix, star: name.slice(prefix.length, name.length - suffix.length) } : [];
  });
  const best = matches.sort((a, b) => b.prefix.length - a.prefix.length || b.key.length - a.key.length)[0];
  return best && { value: map[best.key], star: best.star };
}

/** What a map in the style of `paths` gives for a name. */
export function mappedNames(map: unknown, name: string): string[] {
  const match = isRecord(map) ? bestMatch(map, name) : undefined;
  return stringsIn(match?.value).map((target) => target.replace("*", () => match!.star));
}

/** What `typesVersions` gives for a path in its package. */
export function versionedNames(typesVersions: unknown, name: string): string[] {
  const entry = Object.entries(isRecord(typesVersions) ? typesVersions : {}).find(([range]) => isInRange(range));
  return mappedNames(entry?.[1], name);
}

/** The targets of an entry of `exports` or `imports`, best first. Unlike Node, TypeScript goes on where one is missing. */
export function targetsOf(map: unknown, entry: string, conditions: readonly string[]): string[] {
  const hasEntries = isRecord(map) && Object.keys(map).some((key) => /^[.#]/.test(key));
  const match = bestMatch(hasEntries ? map : { ".": map }, entry);
  function listed(value: unknown): (string | null)[] {
    if (typeof value === "string") return [value.replaceAll("*", () => match!.star)];
    if (Array.isArray(value)) return value.flatMap(listed);
    if (!isRecord(value)) return [null];
    const holds = (key: string): boolean =>
      key === "default" ||
      conditions.includes(key) ||
      (key.startsWith("types@") && isInRange(key.slice("types@".length)));
    return Object.entries(value).flatMap(([key, inner]) => (holds(key) ? listed(inner) : []));
  }
  const targets = [...listed(match?.value), null];
  return targets.slice(0, targets.indexOf(null)) as string[];
}

function isInRange(range: string): boolean {
  return range.split("||").some((alternative) =>
    [...alternative.matchAll(/([<>]?=?)\s*(\d+)(?:\.(\d+))?[\d.]*/g)].every(([, sign, major, minor]) => {
      const order = VERSION - Number(major) || -Number(minor ?? 0);
      return order === 0 ? sign !== "<" && sign !== ">" : sign!.startsWith(order > 0 ? ">" : "<");
    }),
  );
}
