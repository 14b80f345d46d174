// Which function of today's source a save means by a name. Save files and `qderive schema` both ask here.

import type { ConstantPath, GraphSpec, NamedFunction } from "../class-spec.js";

/** As much of today's classes as the question needs. */
export interface Today {
  /** The functions that some class may store. */
  readonly named: readonly NamedFunction[];
  has(path: ConstantPath): boolean;
  renamedIn(className: string): GraphSpec<never>["renamed"];
  /** The saved names of a class's bases, nearest first. */
  basesOf(className: string): readonly string[];
}

export const isSamePath = (a: ConstantPath, b: ConstantPath): boolean =>
  a.length === b.length && a.every((key, at) => key === b[at]);

/** What a function is known by beside its path: its shape, and for one in an array how many functions that has. */
export function markOf([shape, ...path]: NamedFunction, named: readonly NamedFunction[]): string {
  if (!path.some((key) => typeof key === "number")) return shape;
  const table = named.filter(([, className, name]) => className === path[0] && name === path[1]);
  return `${shape}/${table.length}`;
}

/** Where a path leads today by names alone: it may have been `renamed`, and a method may have moved to a base. */
export function pathToday(saved: ConstantPath, today: Today): ConstantPath | undefined {
  const [className, first, ...rest] = saved as [string, string, ...ConstantPath];
  const [, prefix = "", name] = /^(method |static )?(.*)$/s.exec(first)!;
  const key = prefix + (today.renamedIn(className)?.find(({ from }) => from === name)?.to ?? name!);
  return [className, ...today.basesOf(className)].map((owner) => [owner, key, ...rest]).find((each) => today.has(each));
}

/** The same for a function, which is also found by its shape. An index counts only while its table has its size. */
export function functionToday(saved: ConstantPath, mark: string | undefined, today: Today): ConstantPath | undefined {
  const path = pathToday(saved, today);
  const [shape, size] = mark?.split("/") ?? [];
  const there = path && today.named.find(([, ...each]) => isSamePath(each, path));
  if (shape === undefined || (path && (size === undefined || there?.[0] === shape))) return path;
  const owners = [saved[0], ...today.basesOf(saved[0] as string)];
  const [first, ...others] = today.named.flatMap(([each, ...at]) =>
    each === shape && owners.includes(at[0]) ? [at] : [],
  );
  if (first && others.every((each) => isSamePath(each, first))) return first;
  return there && !first && markOf(there, today.named).endsWith(`/${size}`) ? path : undefined;
}
