import { Cursor, WINDOW } from "./cursor.js";
import { readDescription, sizeOf, type DescribedDevice, type Description } from "./description.js";
import { skipDirtyBitmaps } from "./dirty-bitmaps.js";
import { readHeader } from "./header.js";
import { RamWalker, type IndexedBlock } from "./ram.js";
import type { Source } from "./source.js";

const [END_OF_STREAM, DEVICE, COMMAND, FOOTER] = [0x00, 0x04, 0x08, 0x7e];
const KINDS = [undefined, "start", "part", "end", "device"] as const;
const MAX_SECTIONS = 1 << 20;
const POSTCOPY_ADVISE = 3;
/** The sections that come in parts, and their versions. */
const IN_PARTS = new Map([
  ["ram", 4],
  ["dirty-bitmap", 1],
  ["s390-storage_attributes", 0],
]);

/** By their numbers. Those that only talk to the other end leave the rest of the stream as it is, and have no name here. */
const COMMANDS = new Map([
  ...[1, 2, 11].map((code) => [code, undefined] as const),
  ...[3, 4, 5, 6, 7, 9, 10].map((code) => [code, "postcopy"] as const),
  [8, "COLO"],
]);

/** One section of a stream. Offsets are those of the file as it was opened. */
export interface StreamSection {
  /** RAM comes as a `start`, any number of `part`s and an `end`. A `device` is whole. */
  readonly kind: "start" | "part" | "end" | "device";
  readonly id: number;
  readonly name: string;
  readonly instance: number;
  readonly version: number;
  readonly offset: number;
  readonly payloadOffset: number;
  readonly payloadLength: number;
}

/** All that there is to know of a stream but its payloads. */
export interface Index {
  /** Its offset in its file. */
  readonly start: number;
  readonly machine: string | undefined;
  readonly description: Description;
  readonly ramBlocks: ReadonlyMap<string, IndexedBlock>;
  readonly sections: readonly StreamSection[];
  readonly devices: ReadonlyMap<StreamSection, DescribedDevice>;
}

/** Walks a whole stream, and checks its framing. */
export function scan(source: Source, start: number, onMove?: (offset: number) => void): Index {
  return new Scanner(Object.assign(new Cursor(source, onMove), { at: start })).run();
}

class Scanner {
  readonly #cursor: Cursor;
  readonly #start: number;
  readonly #machine: string | undefined;
  readonly #ram: RamWalker;
  readonly #sections: StreamSection[] = [];
  readonly #devices = new Map<StreamSection, DescribedDevice>();
  readonly #started = new Map<number, StreamSection>();
  #hasFooters: boolean | undefined;
  #known: Description | undefined;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
    this.#start = cursor.at;
    const { machine, capabilities } = readHeader(cursor);
    this.#machine = machine;
    this.#ram = new RamWalker(capabilities);
  }

  /** It is read late, so that a feature that leaves it out is refused under its own name. */
  get #description(): Description {
    const { source } = this.#cursor;
    this.#known ??= readDescription(source, this.#start);
    if (this.#known) return this.#known;
    const isDevicesAlone =
      this.#machine === undefined &&
      source.read(this.#start + 8, 1)[0] === DEVICE &&
      source.read(source.size - 1, 1)[0] === END_OF_STREAM;
    return this.#cursor.fail(
      isDevicesAlone
        ? "this is what xen-save-devices-state writes, which has no description and so cannot be read: use migrate"
        : "the stream does not end with its description of at most 64 MiB: it is cut short, or was saved with suppress-vmdesc",
      source.size,
    );
  }

  run(): Index {
    const cursor: Cursor = this.#cursor;
    for (;;) {
      const offset = cursor.at;
      cursor.inside = "the list of sections";
      const tag = cursor.u8();
      if (tag === END_OF_STREAM) break;
      if (tag === COMMAND) this.#skipCommand(offset);
      else
        this.#readSection(
          KINDS[tag] ?? cursor.fail(`no section starts with the byte 0x${tag.toString(16)}`, offset),
          offset,
        );
    }
    const { offset, devices } = this.#description;
    if (cursor.at !== offset || this.#devices.size < devices.length)
      cursor.fail("the end marker comes before the end of the sections", cursor.at - 1);
    return {
      start: this.#start,
      machine: this.#machine,
      description: this.#description,
      ramBlocks: this.#ram.blocks,
      sections: this.#sections,
      devices: this.#devices,
    };
  }

  #skipCommand(offset: number): void {
    const cursor: Cursor = this.#cursor;
    const code = cursor.u16();
    const length = cursor.u16();
    if (!COMMANDS.has(code)) cursor.fail(`the migration command ${code} is not supported`, offset);
    // With no page sizes after it, that command is for dirty bitmaps alone.
    if (COMMANDS.get(code) && !(code === POSTCOPY_ADVISE && length === 0))
      cursor.fail(`the migration feature ${COMMANDS.get(code)} is not supported`, offset);
    cursor.skip(length);
  }

  #readSection(kind: StreamSection["kind"], offset: number): void {
    const cursor: Cursor = this.#cursor;
    if (this.#sections.length >= MAX_SECTIONS) cursor.fail(`there are more than ${MAX_SECTIONS} sections`, offset);
    const id = cursor.u32();
    const header =
      kind === "start" || kind === "device"
        ? { id, name: cursor.text(), instance: cursor.u32(), version: cursor.u32() }
        : this.#started.get(id);
    if (!header) cursor.fail(`this continues section ${id}, which has not started`, offset);
    const { name, instance, version } = header;
    const title = (cursor.inside = `the section ${JSON.stringify(name)}`);
    const payloadOffset = cursor.at;

    const device = kind === "device" ? this.#description.devices[this.#devices.size] : undefined;
    if (kind === "device") {
      if (device?.section !== name || device.instance !== instance)
        cursor.fail(`${title} is not the one that the description has here`, offset);
      this.#skipDevice(device, id);
    } else {
      const supported =
        IN_PARTS.get(name) ??
        cursor.fail(`${title} is sent in parts, which is supported for RAM and dirty bitmaps alone`, offset);
      if (version !== supported)
        cursor.fail(`version ${version} of ${title} is not supported, only ${supported}`, offset);
      if (name === "ram") this.#ram.skipPayload(cursor, this.#description.pageSize);
      else if (name === "dirty-bitmap") skipDirtyBitmaps(cursor);
      else skipStorageAttributes(cursor);
    }

    const section = {
      kind,
      id,
      name,
      instance,
      version,
      offset,
      payloadOffset,
      payloadLength: cursor.at - payloadOffset,
    };
    const end = cursor.at;
    // The oldest machine types have no footers, and do not name themselves either.
    this.#hasFooters ??= this.#machine !== undefined || cursor.peek() === FOOTER;
    if (this.#hasFooters) {
      if (cursor.u8() !== FOOTER) cursor.fail(`${title} has no footer`, end);
      const closed = cursor.u32();
      if (closed !== id) cursor.fail(`the footer of ${title} has the id ${closed}, not ${id}`, end);
    }
    this.#sections.push(section);
    if (device) this.#devices.set(section, device);
    if (kind === "start") this.#started.set(id, section);
  }

  /** Moves to the footer, or to where it should be. */
  #skipDevice(device: DescribedDevice, id: number): void {
    const cursor = this.#cursor;
    const { source, at: start } = cursor;
    const limit = this.#description.offset;
    const described = Math.min(start + sizeOf(device), limit);
    const footer = Buffer.of(FOOTER, id >>> 24, id >>> 16, id >>> 8, id);
    cursor.at = described;
    if (this.#hasFooters === false || footer.equals(source.read(described, footer.length))) return;

    // A section that another program has replaced may have another length than the description says, and QEMU does not mind.
    for (let from = start; from < limit; from += WINDOW) {
      const bytes = Buffer.from(source.read(from, Math.min(WINDOW + footer.length, limit - from)));
      for (let at = bytes.indexOf(footer); at >= 0; at = bytes.indexOf(footer, at + 1)) {
        if (!this.#nextStartsAt(from + at + footer.length)) continue;
        cursor.at = from + at;
        return;
      }
    }
  }

  #nextStartsAt(offset: number): boolean {
    const { devices, offset: end } = this.#description;
    const next = devices[this.#devices.size + 1];
    if (!next) return offset === end - 1;
    const name = Buffer.from(next.section);
    if (offset + 6 + name.length > end) return false;
    const found = this.#cursor.source.read(offset, 6 + name.length);
    return found[0] === DEVICE && found[5] === name.length && name.equals(found.subarray(6));
  }
}

/** Without KVM an s390x guest has none, and its section has only the words that say "done" and "end". */
function skipStorageAttributes(cursor: Cursor): void {
  const [END, DONE] = [0x01, 0x08];
  for (let word; (word = cursor.u64()) !== END;)
    if (word !== DONE)
      cursor.fail("the storage attributes of an s390x guest under KVM are not supported", cursor.at - 8);
}
