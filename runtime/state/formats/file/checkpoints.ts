// The checkpoints of a large file's checksum, as the last key of its table. Readers that do not know the key pass over it.

import type { Output } from "../payload/output.js";
import { checkpointsBefore, type Checkpoint } from "./sum.js";

const [KEY, CLOSE] = [',"lanes":"', '"}'];
/** A lane is eight letters from `a` to `p`, each for four of its bits, highest first. */
const FIRST_LETTER = 0x61;
const LETTERS = 4 * 8;

/** Ends a table with room for the checkpoints, if the file is to have any. Gives what writes one there. */
export function addCheckpoints(output: Output, bodyEnd: number): Checkpoint | undefined {
  const count = checkpointsBefore(bodyEnd);
  if (count === 0) return undefined;
  // The key takes the place of the table's last brace.
  const start = --output.length + KEY.length;
  for (const letter of KEY) output.byte(letter.charCodeAt(0));
  output.reserve(LETTERS * count);
  for (const letter of CLOSE) output.byte(letter.charCodeAt(0));
  const { bytes } = output;
  return (index, lanes) => {
    for (let letter = 0; letter < LETTERS && index < count; letter++)
      bytes[start + LETTERS * index + letter] = FIRST_LETTER + ((lanes[letter >> 3]! << (4 * letter)) >>> 28);
  };
}

/** The checkpoints of the table from `bodyEnd` to `end`, if it has them, and where the rest of that table ends. */
export function readCheckpoints(file: Uint8Array, bodyEnd: number, end: number): [number[] | undefined, number] {
  const count = checkpointsBefore(bodyEnd);
  const start = end - CLOSE.length - LETTERS * count;
  const textAt = (from: number, to: number): string => String.fromCharCode(...file.subarray(from, to));
  if (count === 0 || start - KEY.length < bodyEnd || textAt(start - KEY.length, start) !== KEY) return [undefined, end];
  // After a large buffer, V8 collects garbage for each new typed array. The file would live through that, and then stay for long.
  const lanes: number[] = [];
  let bits = 0;
  for (let letter = 0, lane = 0; letter < LETTERS * count; letter++) {
    const digit = file[start + letter]! - FIRST_LETTER;
    lane = (lane << 4) | digit;
    bits |= digit;
    if (letter % 8 === 7) lanes.push(lane);
  }
  return bits >>> 4 === 0 && textAt(end - CLOSE.length, end) === CLOSE ? [lanes, start - KEY.length] : [undefined, end];
}
