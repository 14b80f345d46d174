import { checkGraph } from "../../engine/load.js";
import { Input } from "../payload/input.js";
import { isSameList } from "../../../values/data.js";
import { mismatch } from "../../invalid-error.js";
import { checkBytes } from "../payload/output.js";
import { checkByteOrder, HEADER_SIZE, unseal } from "./envelope.js";
import { checkTree } from "../../../compat/format-1/load.js";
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

function tableOf(bytes: Uint8Array, format: number): Table {
  if (last?.format === format && isSameList(last.bytes, bytes)) return last.table;
  const table = parseTable(bytes, format);
  last = bytes.length <= 1 << 16 ? { format, bytes: new Uint8Array(bytes), table } : undefined;
  return table;
}

/** A file's frame and table, checked, and a walk that stands at the start of its payload. */
export function openFile(root: object, bytes: Uint8Array): { format: number; table: Table; start: () => Input } {
  checkByteOrder();
  const { format, payloadEnd, table } = unseal(checkBytes(bytes));
  return {
    format,
    table: tableOf(table, format),
    start: () => Object.assign(new Input(root, bytes.subarray(0, payloadEnd)), { at: HEADER_SIZE }),
  };
}

/** Restores an object in place from a save file of this or an earlier version. A file that is refused leaves it as it was. */
export function loadState(object: object, bytes: Uint8Array, options?: LoadOptions): void {
  let input = new Input(object, new Uint8Array(0));
  try {
    const maxBytes = options?.maxBytes ?? DEFAULT_MAX_BYTES;
    if (typeof maxBytes !== "number" || !(maxBytes >= 0)) mismatch("a number of bytes for maxBytes", maxBytes);
    const { format, table, start } = openFile(object, bytes);
    if (format === 1) checkTree(() => (input = start()), table);
    else {
      const checksum = new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - 4);
      checkGraph((input = start()), table as GraphTable, checksum, maxBytes);
    }
    input.commit();
  } catch (error) {
    throw input.failure(error);
  }
}
