// The parts of a graph's load that go the way of a snapshot: a field that the save lacks, or has in an older form.

import { readField, type Section, type VMStateField } from "../description.js";
import type { Loader } from "./commit.js";
import { own, put, type Data } from "../../values/data.js";
import { isReference } from "./kinds.js";
import type { Machine } from "../machine/machine.js";
import type { Node, Step } from "./graph.js";
import type { Sources } from "./sources.js";

/** The loaded value of a field that holds another's length. */
export function lengthIn({ binding, keys, values }: Node, name: string): unknown {
  return own(binding!.sources ?? {}, name) ?? values[keys!.indexOf(name)];
}

/** Gives the job that checks a field which is absent or older. There is none where the field keeps its value. */
export function olderField(
  { loader, machine, sources: all }: { readonly loader: Loader; readonly machine: Machine; readonly sources: Sources },
  node: Node,
  { field, section, index, widen }: Step,
  isAbsent: boolean,
): (() => void) | undefined {
  const { self, plan } = node.binding!;
  const sources = (node.binding!.sources ??= {});
  const alone: Section = { ...section, fields: [field as VMStateField<Data>] };
  const saved: Data = {};
  if (!isAbsent) {
    const name = field.was!.find(({ until }) => plan!.versions.get(section)! <= until)!.name ?? field.name;
    put(saved, name, widen!(all.of(node.values[index]) as never));
  }
  if (field.lengthField !== undefined) put(sources, field.lengthField, lengthIn(node, field.lengthField));
  const live = readField(self!, field);
  // What is another's has to stay as it is.
  if (isReference(live) && (machine.taken.has(live) || machine.names.has(live)))
    (loader.claims ??= new Map()).set(live, () => undefined);
  const versions = new Map(isAbsent ? [] : [[alone, plan!.versions.get(section)!]]);
  if (isAbsent && field.keep && !self!["validateMigratedState"]) return undefined;
  return () => loader.restoreFields(self!, alone, saved, sources, versions);
}
