// Which closure of today's source a saved one is. Save files and `qderive schema` both ask here.

import type { Description } from "../description.js";
import type { Site } from "../class-spec.js";
import { CAPTURES } from "../engine/kinds.js";

/** What tells one site from another. */
export type SiteName = Pick<Site, "place" | "code" | "shape" | "captures" | "binds">;

/** The saved name of a class, and all of its sites in the order of the source. */
export type SavedSites = readonly [className: string, sites: readonly SiteName[]];

/** One site of a saved class. */
export interface SavedSite {
  readonly of: SavedSites;
  readonly index: number;
}

const namesOfSites = /* @__PURE__ */ new WeakMap<SiteName, readonly string[]>();

/** The names of what a closure holds after its `this`. A bound function holds its target and the arguments of `bind`. */
export function captureNames(site: SiteName): readonly string[] {
  let names = namesOfSites.get(site);
  if (names) return names;
  const { captures = [], binds } = site;
  names = binds
    ? ["function", ...Array.from({ length: binds[0] }, (_, index) => (index ? `argument${index}` : "receiver"))]
    : captures.map((capture) => capture.split(":")[0]!);
  namesOfSites.set(site, names);
  return names;
}

function isSameCode(a: SiteName, b: SiteName | undefined): boolean {
  return a.shape && b?.shape ? a.shape === b.shape : a.code === b?.code;
}

/** The same code in two places may mean two things, so it tells only where it is alone on both sides. */
export function onlySite<Current extends SiteName>(
  saved: SiteName,
  then: readonly SiteName[],
  now: readonly Current[],
): Current | undefined {
  const [found, other] = now.filter((each) => isSameCode(saved, each));
  return !other && then.filter((each) => isSameCode(saved, each)).length === 1 ? found : undefined;
}

/**
 * The site that a saved one has become, if that is certain. It is so where its place has changed in one site's code at most, or
 * else where its own code is still there.
 */
export function matchSite<Current extends SiteName>(
  savedSites: readonly SiteName[],
  index: number,
  sites: readonly Current[],
): Current | undefined {
  const saved = savedSites[index]!;
  const isNear = ({ place }: SiteName): boolean => place === saved.place;
  const isSame = (each: SiteName): boolean => isSameCode(saved, each);
  const [before, now] = [savedSites.filter(isNear), sites.filter(isNear)];
  const edited = now.filter((each, at) => !isSameCode(each, before[at]));
  const inPlace = now.length === before.length && edited.length <= 1 ? now[before.indexOf(saved)] : undefined;
  if (inPlace && isSame(inPlace)) return inPlace;
  // Where its code has gone to another place and other code has come here, it may have been edited or moved.
  const hasMoved = sites.filter(isSame).length >= savedSites.filter(isSame).length;
  if (inPlace) return hasMoved ? undefined : inPlace;
  // Those that have one code are told apart by their order, while the place has as many of them.
  const [alike, alikeNow] = [before.filter(isSame), now.filter(isSame)];
  return alike.length === alikeNow.length ? alikeNow[alike.indexOf(saved)] : onlySite(saved, savedSites, sites);
}

/** The names of the variables that a closure captures as a `Variable`. */
export function assignedCaptures({ captures = [] }: SiteName): string[] {
  return captures.flatMap((capture) => (capture.endsWith(":let") ? capture.slice(0, -4) : []));
}

/** What a live closure tells of itself. */
export interface Captured {
  readonly description: Description;
  readonly site: Site;
  /** Its `this`, and then each of `captureNames`. */
  readonly values: unknown[];
}

/** Gives `undefined` for a function that no derived class has made. */
export function capturesOf(fn: unknown): Captured | undefined {
  const read = typeof fn === "function" ? (fn as { [CAPTURES]?: () => unknown[] })[CAPTURES] : undefined;
  let told: unknown[];
  try {
    told = read?.() ?? [];
  } catch {
    // It captures a variable whose declaration has not run.
    return undefined;
  }
  const [type, index, ...values] = told as [{ vmstate?: Description } | undefined, number, ...unknown[]];
  const site = type?.vmstate?.graph?.closures?.[index];
  return site && { description: type.vmstate!, site, values };
}
