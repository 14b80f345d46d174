// A file has only the size and the hash of a ROM. This finds its bytes before the load starts.

import { bytesOf, byteSizeOf, type Binary } from "../../../values/data.js";
import type { Memory } from "../../engine/graph.js";
import { kindOf } from "../../engine/kinds.js";
import { romsIn } from "../../memory/roms.js";
import { refuse } from "../../invalid-error.js";
import { sumOf } from "./sum.js";

/** `parts` has all that is in the live machine. Bytes that are not marked there are only copied, since the program may change them. */
export function findRom(memory: Memory, parts: readonly object[], given: readonly Binary[], format: number): void {
  const rom = memory.rom!;
  const search = (binaries: readonly Binary[]): Uint8Array | undefined => {
    for (const binary of binaries)
      for (const bytes of candidatesIn(binary, memory))
        if (sumOf(bytes, bytes.length, format) === rom.hash) return bytes;
    return undefined;
  };
  rom.found = search([...parts.flatMap((each) => (kindOf(each) === "instance" ? romsIn(each) : [])), ...given]);
  const bytes = rom.found ?? search(parts.filter((each) => kindOf(each) === "binary") as Binary[]);
  const hash = rom.hash.toString(16).padStart(8, "0");
  if (!bytes)
    refuse(`the save needs a ROM of ${memory.size} bytes with the hash ${hash}: insert it, or give it in \`roms\``);
  (memory.pieces as Uint8Array[]).push(rom.found ?? bytes.slice());
}

/** A binary itself, and the part of it or of its buffer that lies where the saved ROM lay in its own. */
function candidatesIn(binary: Binary, { size, offset, bufferSize }: Memory): Uint8Array[] {
  if (byteSizeOf(binary) === 0) return [];
  const bytes = bytesOf(binary);
  const wholes = [bytes, new Uint8Array(bytes.buffer)].filter(({ length }) => length === (bufferSize || size));
  return bytes.length === size ? [bytes] : wholes.map((whole) => whole.subarray(offset, offset + size));
}
