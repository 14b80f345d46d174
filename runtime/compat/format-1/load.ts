// Loads a file of format 1, which holds a tree of values with no functions.

import { descriptionOf, subjectOf, type Description, type Section } from "../../state/description.js";
import { resolved } from "../../state/formats/file/classes.js";
import type { Input } from "../../state/formats/payload/input.js";
import { refuse } from "../../state/invalid-error.js";
import type { Origin } from "../../state/engine/commit.js";
import { SHARED } from "../../state/saver.js";
import { put, type Data } from "../../values/data.js";

import { checkType, Matcher, subsectionFor } from "../../state/formats/file/match.js";
import { Reader, type SavedObject } from "./read.js";
import type { Placer, SavedRegion } from "../../state/engine/regions.js";
import { runSteps } from "./steps.js";
import type { Table } from "../../state/formats/file/table.js";

/** Reads all of a payload. */
export function readPayload(input: Input, table: Table): { reader: Reader; state: Data } {
  const reader = new Reader(input, table);
  const state = runSteps(reader.read("state")) as Data;
  if (input.at < input.bytes.length) refuse("the file is corrupt: its payload has bytes that no field owns");
  return { reader, state };
}

/** Checks the whole load, in the last walk that `start` gives. */
export function checkTree(start: () => Input, table: Table): void {
  const regions = check(start(), table, []);
  // A view that came before the buffer it shares was loaded on a guess. Now that the buffer's place is known, it can follow.
  if (regions.some(({ misplaced }) => misplaced)) check(start(), table, regions);
}

/** One pass that checks the whole load, and writes nothing. */
function check(input: Input, table: Table, earlier: readonly SavedRegion[]): SavedRegion[] {
  const { reader, state } = readPayload(input, table);
  const matcher = new Matcher(table, resolved);
  input.origins = new Map(Array.from(reader.objects, ([source, saved]) => [source, originOf(source, saved, matcher)]));
  for (const source of reader.shared) SHARED.add(source);
  const placers = new Map<unknown, Placer>();
  input.placeBinary = (source, live, pinned) => placers.get(source)?.(live, pinned);
  for (const [index, region] of reader.regions.entries()) {
    region.anchor = earlier[index]?.anchor;
    for (const source of region.members.keys()) placers.set(source, region.placerOf(source));
  }
  input.restoreObject(subjectOf(input.root), descriptionOf(input.root), state);
  return reader.regions;
}

function originOf(source: Data, { type, sections }: SavedObject, matcher: Matcher): Origin {
  return {
    name: type.at(-1)!.name,
    versions(description: Description) {
      checkType(type, description);
      const versions = new Map<Section, number>();
      for (const [index, level] of description.levels.entries()) {
        for (const saved of [type[index]!, ...type[index]!.subsections]) {
          const values = sections.get(saved);
          if (!values) continue;
          const section = saved === type[index] ? level : subsectionFor(saved, level);
          for (const [field, [key, widen]] of matcher.planOf(saved, section))
            if (values.has(field)) put(source, key, widen(values.get(field) as never));
          versions.set(section, saved.version);
        }
      }
      return versions;
    },
  };
}
