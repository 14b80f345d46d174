import { loadFormat1 } from "../../../compat/format-1/load.js";
import { descriptionOf } from "../../description.js";
import { Budget } from "../../engine/budget.js";
import { withGraph } from "../../engine/graph.js";
import { Load } from "../../engine/load.js";
import { runLoad } from "../../engine/run.js";
import { mismatch } from "../../invalid-error.js";
import { Machine } from "../../machine/machine.js";
import { Walk } from "../../walk.js";
import { Input } from "../payload/input.js";
import { checkBytes } from "../payload/output.js";
import { ANY_STATE } from "../snapshot/read.js";
import { Decoder } from "./decode.js";
import { checkByteOrder, HEADER_SIZE, unseal } from "./envelope.js";
import { Planner } from "./plan.js";
import { FileReader } from "./read.js";
import { parseTable, type GraphTable, type Table } from "./table.js";

/** What `loadState` can be told. */
export interface LoadOptions {
  /**
   * The most memory that a load may allocate for what a file does not spell out: repeated bytes, and the holes of arrays. Memory
   * that is restored in place does not count. The default is 256 MiB.
   */
  readonly maxBytes?: number | undefined;
}

export const DEFAULT_MAX_BYTES = 256 << 20;

/** The last small table that was read. A program that loads often mostly loads files of one kind. */
let last: { readonly format: number; readonly bytes: Uint8Array; readonly table: Table } | undefined;

function isSameBytes(a: Uint8Array, b: Uint8Array): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at === a.length && at === b.length;
}

function tableOf(bytes: Uint8Array, format: number): Table {
  if (last?.format === format && isSameBytes(last.bytes, bytes)) return last.table;
  const table = parseTable(bytes, format);
  last = bytes.length <= 1 << 16 ? { format, bytes: new Uint8Array(bytes), table } : undefined;
  return table;
}

/** @internal A file's frame and table, checked, and a walk that stands at the start of its body. */
export function openFile(
  root: object,
  bytes: Uint8Array,
): { format: number; checksum: number; table: Table; input: Input } {
  checkByteOrder();
  const { format, checksum, payloadEnd, table } = unseal(checkBytes(bytes));
  const input = new Input(root, bytes.subarray(0, payloadEnd));
  input.at = HEADER_SIZE;
  return { format, checksum, table: tableOf(table, format), input };
}

const planners = /* @__PURE__ */ new WeakMap<Table, Planner>();

/** Restores an object in place from a save file of this or an earlier version. A file that is refused leaves it as it was. */
export function loadState(object: object, bytes: Uint8Array, options?: LoadOptions): void {
  const maxBytes = options?.maxBytes ?? DEFAULT_MAX_BYTES;
  let file: ReturnType<typeof openFile>;
  try {
    if (typeof maxBytes !== "number" || !(maxBytes >= 0)) mismatch("a number of bytes for maxBytes", maxBytes);
    file = openFile(object, bytes);
    descriptionOf(object);
  } catch (error) {
    throw new Walk(object).failure(error);
  }
  const { format, checksum, table, input } = file;
  const budget = new Budget(maxBytes);
  if (format === 1) return loadFormat1(input, table, budget);
  withGraph((graph) => {
    const load = new Load(object, graph);
    new FileReader(load, planners.get(table) ?? planners.set(table, new Planner(table)).get(table)!, budget);
    runLoad(load, ANY_STATE, object, () => {
      const { constants, sparse } = new Decoder(input, table as GraphTable, graph);
      const machine = (load.owners = new Machine(load, table as GraphTable, constants, checksum));
      machine.findWiring();
      load.checks.push(() => {
        for (const node of sparse.filter((each) => graph.lives[each])) {
          load.lookAt(node);
          budget.spendOnHoles(graph, node, (graph.lives[node] as unknown[]).length);
        }
      });
    });
  });
}
