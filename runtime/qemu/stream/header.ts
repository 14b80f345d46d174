import { SUBSECTION } from "../../state/formats/payload/output.js";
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
  ["QFI\xfb", "a qcow2 disk image"],
];

/** The capabilities that a stream names, as they change the format of its RAM. */
const CAPABILITIES = ["x-ignore-shared", "mapped-ram"] as const;

export interface Header {
  /** Old machine types send none. */
  readonly machine: string | undefined;
  readonly capabilities: ReadonlySet<(typeof CAPABILITIES)[number]>;
}

/** Reads the magic, the version and the configuration. */
export function readHeader(cursor: Cursor): Header {
  const origin = cursor.at;
  const capabilities = new Set<(typeof CAPABILITIES)[number]>();
  const magic = String.fromCharCode(cursor.u8(), cursor.u8(), cursor.u8(), cursor.u8());
  if (magic !== "QEVM")
    cursor.fail(
      `this is ${OTHER_FILES.find(([start]) => magic.startsWith(start))?.[1] ?? "not a QEMU migration stream"}`,
      origin,
    );
  const version = cursor.u32();
  if (version !== 3) cursor.fail(`version ${version} of the stream format is not supported, only 3`, origin + 4);
  if (cursor.peek() !== CONFIGURATION) return { machine: undefined, capabilities };

  cursor.inside = "the configuration";
  cursor.skip(1);
  const length = cursor.u32();
  if (length > MAX_MACHINE_NAME) cursor.fail(`the machine's name cannot be ${length} bytes long`, cursor.at - 4);
  const machine = cursor.text(length);
  while (cursor.peek() === SUBSECTION) {
    const start = cursor.at++;
    const name = cursor.text();
    cursor.skip(4);
    if (name !== "configuration/capabilities") {
      cursor.skip(HARMLESS.get(name) ?? cursor.fail(`the subsection ${JSON.stringify(name)} is not supported`, start));
      continue;
    }
    for (let count = cursor.u32(); count > 0; count--) {
      const capability = cursor.text();
      capabilities.add(
        CAPABILITIES.find((each) => each === capability) ??
          cursor.fail(`the migration capability ${JSON.stringify(capability)} is not supported`, start),
      );
    }
  }
  return { machine, capabilities };
}
