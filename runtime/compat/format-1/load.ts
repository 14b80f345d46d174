// Loads a file of format 1, which holds a tree of values with no functions.

import type { Description, Origin, Section } from "../../state/description.js";
import type { Budget } from "../../state/memory/budget.js";
import { withGraph, type View } from "../../state/engine/graph.js";
import { Load } from "../../state/engine/load.js";
import { Owners } from "../../state/owners/owners.js";
import { resolved } from "../../state/formats/file/classes.js";
import { checkType, Matcher, subsectionFor } from "../../state/formats/file/match.js";
import { placeSaved } from "../../state/formats/file/binaries.js";
import type { Table } from "../../state/formats/file/table.js";
import type { Input } from "../../state/formats/payload/input.js";
import { ANY_STATE, TreeReader } from "../../state/formats/snapshot/read.js";
import { isMarkedShared, markShared } from "../../state/formats/snapshot/sharing.js";
import { refuse } from "../../state/invalid-error.js";
import { put, type Binary, type Data } from "../../values/data.js";
import { Reader, type SavedObject } from "./read.js";
import { runSteps } from "./steps.js";

/** Reads all of a payload. */
export function readPayload(input: Input, table: Table): { reader: Reader; state: Data } {
  const reader = new Reader(input, table);
  const state = runSteps(reader.read("state")) as Data;
  if (input.at < input.bytes.length) refuse("the file is corrupt: its payload has bytes that no field owns");
  return { reader, state };
}

export function loadFormat1(input: Input, table: Table, budget: Budget): void {
  let read: ReturnType<typeof readPayload>;
  try {
    read = readPayload(input, table);
  } catch (error) {
    throw input.failure(error);
  }
  const { reader, state } = read;
  const matcher = new Matcher(table, resolved);
  const origins = new Map(Array.from(reader.objects, ([source, saved]) => [source, originOf(source, saved, matcher)]));
  for (const source of reader.shared) markShared(source);

  const holders = new Map<object, object>();

  /** Unlike a snapshot, the file says which views shared memory. */
  class WithViews extends TreeReader {
    protected override viewOf(source: Binary, name: string): View {
      return { ...super.viewOf(source, name), ...reader.views.get(source) };
    }

    /** The file has only what a holder holds, so those that hold one object are taken to be one. */
    protected override holderMark(_holder: number, _slot: number, source: unknown): object | undefined {
      if (!isMarkedShared(source)) return undefined;
      return holders.get(source) ?? holders.set(source, {}).get(source);
    }

    override placeBinaries(nodes: readonly number[]): void {
      placeSaved(this.load, nodes, budget);
    }
  }
  withGraph((graph) => {
    const load = new Load(input.root, graph);
    load.owners = new Owners(load, true);
    new WithViews(load, origins).run(ANY_STATE, input.root, state);
  });
}

function originOf(source: Data, { type, sections }: SavedObject, matcher: Matcher): Origin {
  return {
    names: type.map(({ name }) => name),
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
          for (const { name, movedTo } of section.dropped)
            if (movedTo !== undefined && values.has(name)) put(source, name, values.get(name));
          versions.set(section, saved.version);
        }
      }
      return versions;
    },
  };
}
