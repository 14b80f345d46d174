import type { Graph } from "../engine/graph.js";
import type { Load, Ownership } from "../engine/load.js";
import type { ConstantPath } from "../class-spec.js";
import type { GraphTable } from "../formats/file/table.js";
import type { Wiring } from "./wiring.js";

/** What the parts of a save file's load know of the machine that it loads into. */
export interface LiveMachine extends Ownership {
  readonly load: Load;
  readonly graph: Graph;
  readonly table: GraphTable;
  readonly constants: ReadonlyMap<number, ConstantPath>;
  readonly wiring: Wiring;
}
