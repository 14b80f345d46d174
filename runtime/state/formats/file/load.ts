import { loadFormat1 } from "../../../compat/format-1/load.js";
import { isObject, type Binary } from "../../../values/data.js";
import { descriptionOf } from "../../description.js";
import { Budget } from "../../memory/budget.js";
import { withGraph, type View } from "../../engine/graph.js";
import { kindOf } from "../../engine/kinds.js";
import { Load } from "../../engine/load.js";
import { runLoad } from "../../engine/run.js";
import { mismatch } from "../../invalid-error.js";
import { Machine } from "../../machine/machine.js";
import { Walk } from "../../walk.js";
import { Input } from "../payload/input.js";
import { checkBytes, viewOf } from "../payload/output.js";
import { ANY_STATE } from "../snapshot/read.js";
import { Decoder } from "./decode.js";
import { checkByteOrder, HEADER_SIZE, unseal, type Frame } from "./envelope.js";
import { Planner } from "./plan.js";
import { FileReader } from "./read.js";
import { findRom } from "./roms.js";
import { parseTable, type GraphTable, type Table } from "./table.js";

/** What `loadState` can be told. */
export interface LoadOptions {
  /**
   * The most memory that a load may allocate for what a file does not spell out: repeated bytes, and the holes of arrays. Memory
   * that is restored in place does not count. The default is 256 MiB.
   */
  readonly maxBytes?: number | undefined;
  /** Where to look for the bytes of a field that is marked `rom`, if the live machine does not have them. */
  readonly roms?: readonly (ArrayBufferView | ArrayBuffer)[] | undefined;
}

export const DEFAULT_MAX_BYTES = 256 << 20;

/** The last small table that was read. A program that loads often mostly loads files of one kind. */
let last: { readonly format: number; readonly bytes: DataView; readonly table: Table } | undefined;

/** Whether a file has just some bytes from `start` to `end`. */
function hasBytes(file: DataView, start: number, end: number, bytes: DataView): boolean {
  const size = bytes.byteLength;
  let at = 0;
  if (start + size !== end) return false;
  while (at + 4 <= size && file.getInt32(start + at, true) === bytes.getInt32(at, true)) at += 4;
  while (at < size && file.getUint8(start + at) === bytes.getUint8(at)) at++;
  return at === size;
}

function tableOf(file: Uint8Array, view: DataView, { format, payloadEnd }: Frame): Table {
  if (last?.format === format && hasBytes(view, payloadEnd, file.length - 4, last.bytes)) return last.table;
  const bytes = file.subarray(payloadEnd, -4);
  const table = parseTable(bytes, format);
  last = bytes.length <= 1 << 16 ? { format, bytes: viewOf(new Uint8Array(bytes)), table } : undefined;
  return table;
}

/** @internal A file's frame and table, checked, and a walk that stands at the start of its body. */
export function openFile(
  root: object,
  bytes: Uint8Array,
): { format: number; checksum: number; table: Table; input: Input } {
  checkByteOrder();
  const view = viewOf(checkBytes(bytes));
  const frame = unseal(bytes, view);
  const { format, checksum, payloadEnd } = frame;
  const input = new Input(root, bytes.subarray(0, payloadEnd));
  input.at = HEADER_SIZE;
  return { format, checksum, table: tableOf(bytes, view, frame), input };
}

const planners = /* @__PURE__ */ new WeakMap<Table, Planner>();

/** Restores an object in place from a save file of this or an earlier version. A file that is refused leaves it as it was. */
export function loadState(object: object, bytes: Uint8Array, options?: LoadOptions): void {
  const maxBytes = options?.maxBytes ?? DEFAULT_MAX_BYTES;
  const given = options?.roms ?? [];
  let file: ReturnType<typeof openFile>;
  try {
    if (typeof maxBytes !== "number" || !(maxBytes >= 0)) mismatch("a number of bytes for maxBytes", maxBytes);
    if (!Array.isArray(given) || !given.every((each) => isObject(each) && kindOf(each) === "binary"))
      mismatch("a list of buffers for roms", given);
    file = openFile(object, bytes);
    descriptionOf(object);
  } catch (error) {
    throw new Walk(object).failure(error);
  }
  if (file.format === 1) return loadFormat1(file.input, file.table, new Budget(maxBytes));
  // A memory that had to grow has new views, so the load starts again.
  while (withGraph((graph) => loadGraph(new Load(object, graph), file, new Budget(maxBytes), given)))
    file.input.at = HEADER_SIZE;
}

/** Gives whether it has only made room. */
function loadGraph(load: Load, file: ReturnType<typeof openFile>, budget: Budget, given: readonly Binary[]): boolean {
  const { checksum, table, input } = file;
  const { graph } = load;
  new FileReader(load, planners.get(table) ?? planners.set(table, new Planner(table)).get(table)!, budget);
  runLoad(load, ANY_STATE, load.root, () => {
    const { constants, sparse, roms } = new Decoder(input, table as GraphTable, graph);
    const machine = (load.owners = new Machine(load, table as GraphTable, constants, checksum));
    const parts = roms.length > 0 ? [...machine.reachable()] : [];
    for (const node of roms) findRom((graph.heads[node] as View).memory, parts, given, file.format);
    machine.findWiring();
    load.checks.push(() => {
      for (const node of sparse.filter((each) => graph.lives[each])) {
        load.lookAt(node);
        budget.spendOnHoles(graph, node, (graph.lives[node] as unknown[]).length);
      }
    });
  });
  return load.growth !== undefined;
}
