import { SUBSECTION } from "../../migration/output.js";
import type { Cursor } from "./cursor.js";

const CONFIGURATION = 7;
const MAX_MACHINE_NAME = 256;

/** The subsections of the configuration that change nothing of the format, and their sizes. */
const HARMLESS = new Map([
  ["configuration/target-page-bits", 4],
  ["configuration/uuid", 16],
]);

/** What other files that people have at hand start with. */
const OTHER_FILES: readonly (readonly [start: string, what: string])[] = [
  ["\x1f\x8b", "compressed with gzip: unpack it first"],
  ["Libv", "a libvirt save image, whose stream starts after libvirt's own header"],
  ["QFI\xfb", "a qcow2 disk image"],
];

/** Reads the magic, the version and the configuration, and gives the machine's type. Old machine types send none. */
export function readHeader(cursor: Cursor): string | undefined {
  const magic = String.fromCharCode(cursor.u8(), cursor.u8(), cursor.u8(), cursor.u8());
  if (magic !== "QEVM")
    cursor.fail(
      `this is ${OTHER_FILES.find(([start]) => magic.startsWith(start))?.[1] ?? "not a QEMU migration stream"}`,
      0,
    );
  const version = cursor.u32();
  if (version !== 3) cursor.fail(`version ${version} of the stream format is not supported, only 3`, 4);
  if (cursor.peek() !== CONFIGURATION) return undefined;

  cursor.inside = "the configuration";
  cursor.skip(1);
  const length = cursor.u32();
  if (length > MAX_MACHINE_NAME) cursor.fail(`the machine's name cannot be ${length} bytes long`, cursor.at - 4);
  const machine = cursor.text(length);
  while (cursor.peek() === SUBSECTION) {
    const start = cursor.at++;
    const name = cursor.text();
    cursor.skip(4);
    if (name === "configuration/capabilities" && cursor.u32() > 0)
      cursor.fail(`the migration capability ${JSON.stringify(cursor.text())} is not supported`, start);
    cursor.skip(HARMLESS.get(name) ?? cursor.fail(`the subsection ${JSON.stringify(name)} is not supported`, start));
  }
  return machine;
}
