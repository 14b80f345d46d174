// The frame of a save file. docs/save-states/save-files.md has the format.

import { refuse } from "../../invalid-error.js";
import { IS_BIG_ENDIAN } from "../../wire/buffers.js";
import { checksum } from "../../checksum.js";
import type { FileOutput } from "./output.js";
import { isWide, sumOf, WIDE_FORMAT } from "./sum.js";

/** "QDSV". */
const MAGIC = 0x51445356;
/** The newest format. */
const FORMAT = WIDE_FORMAT;
/** The magic, the format, the two lengths, their checksum, and four zeros that align the payload. */
export const HEADER_SIZE = 24;

/** A save file holds memory as a little-endian machine has it. */
export function checkByteOrder(): void {
  if (IS_BIG_ENDIAN) refuse("save files need a little-endian machine");
}

/** A file has the oldest format that can hold it, so that earlier releases read most. */
function formatFor(size: number, romSizes: readonly number[]): number {
  return isWide(size) || romSizes.some((each) => isWide(each)) ? WIDE_FORMAT : romSizes.length > 0 ? 3 : 2;
}

/** Gives the file, and its checksum. Its payload stands after `HEADER_SIZE` reserved bytes. */
export function seal(
  output: FileOutput,
  table: Uint8Array,
  romSizes: readonly number[],
): [file: Uint8Array<ArrayBuffer>, checksum: number] {
  const payloadEnd = output.size;
  output.append(table);
  if (output.size >= 2 ** 32) refuse("a save file cannot be larger than 4 GiB");
  output.view.setUint32(0, MAGIC);
  output.view.setUint32(4, formatFor(output.size, romSizes));
  output.view.setUint32(8, payloadEnd - HEADER_SIZE);
  output.view.setUint32(12, output.size - payloadEnd);
  output.view.setUint32(16, checksum(output.view, 16));
  output.view.setUint32(20, 0);
  return output.finish();
}

/** The payload stands from `HEADER_SIZE` to `payloadEnd`, and the table from there to the last four bytes. */
export interface Frame {
  readonly format: number;
  readonly checksum: number;
  readonly payloadEnd: number;
}

/** Checks the frame. */
export function unseal(bytes: Uint8Array, view: DataView): Frame {
  const { length } = bytes;
  if (length >= 4 ? view.getUint32(0) !== MAGIC : bytes.some((byte, index) => byte !== "QDSV".charCodeAt(index)))
    refuse("this is not a save file");
  if (length < HEADER_SIZE)
    refuse(`the file is truncated: it has ${length} bytes, and its header alone has ${HEADER_SIZE}`);
  if (view.getUint32(16) !== checksum(view, 16))
    refuse("the file is corrupt: the checksum of its header does not match");
  const format = view.getUint32(4);
  if (format < 1 || format > FORMAT)
    refuse(`the file has format ${format}, and this version of qderive reads formats 1 to ${FORMAT}`);

  const payloadEnd = HEADER_SIZE + view.getUint32(8);
  const end = payloadEnd + view.getUint32(12);
  if (length < end + 4) refuse(`the file is truncated: it has ${length} bytes of ${end + 4}`);
  if (length > end + 4) refuse(`the file has ${length - end - 4} trailing bytes`);
  if (view.getUint32(end) !== sumOf(bytes, end, format)) refuse("the file is corrupt: its checksum does not match");
  return { format, checksum: view.getUint32(end), payloadEnd };
}
