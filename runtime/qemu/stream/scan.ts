import { Cursor, WINDOW } from "./cursor.js";
import { readDescription, sizeOf, type DescribedDevice, type Description } from "./description.js";
import { readHeader } from "./header.js";
import { RamWalker, type RamBlock } from "./ram.js";
import type { Source } from "./source.js";

const [END_OF_STREAM, DEVICE, COMMAND, FOOTER] = [0x00, 0x04, 0x08, 0x7e];
const KINDS = [undefined, "start", "part", "end", "device"] as const;
const MAX_SECTIONS = 1 << 20;

/** By their numbers. Those that only talk to the other end leave the rest of the stream as it is, and have no name here. */
const COMMANDS = new Map([
  ...[1, 2, 11].map((code) => [code, undefined] as const),
  ...[3, 4, 5, 6, 7, 9, 10].map((code) => [code, "postcopy"] as const),
  [8, "COLO"],
]);

/** One section of a stream. Offsets are those of the stream as it was opened. */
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
  readonly machine: string | undefined;
  readonly pageSize: number;
  readonly ramBlocks: readonly RamBlock[];
  readonly sections: readonly StreamSection[];
  readonly devices: ReadonlyMap<StreamSection, DescribedDevice>;
}

/** Walks a whole stream, and checks its framing. */
export function scan(source: Source): Index {
  return new Scanner(source).run();
}

class Scanner {
  readonly #cursor: Cursor;
  readonly #ram = new RamWalker();
  readonly #sections: StreamSection[] = [];
  readonly #devices = new Map<StreamSection, DescribedDevice>();
  #ramStart: StreamSection | undefined;
  #known: Description | undefined;

  constructor(source: Source) {
    this.#cursor = new Cursor(source);
  }

  /** It is read late, so that a feature that leaves it out is refused under its own name. */
  get #description(): Description {
    return (this.#known ??= readDescription(this.#cursor.source));
  }

  run(): Index {
    const cursor: Cursor = this.#cursor;
    const machine = readHeader(cursor);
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
    const { offset, pageSize, devices } = this.#description;
    if (cursor.at !== offset || this.#devices.size < devices.length)
      cursor.fail("the end marker comes before the end of the sections", cursor.at - 1);
    return {
      machine,
      pageSize,
      ramBlocks: [...this.#ram.blocks.values()],
      sections: this.#sections,
      devices: this.#devices,
    };
  }

  #skipCommand(offset: number): void {
    const cursor: Cursor = this.#cursor;
    const code = cursor.u16();
    if (!COMMANDS.has(code)) cursor.fail(`the migration command ${code} is not supported`, offset);
    if (COMMANDS.get(code)) cursor.fail(`the migration feature ${COMMANDS.get(code)} is not supported`, offset);
    cursor.skip(cursor.u16());
  }

  #readSection(kind: StreamSection["kind"], offset: number): void {
    const cursor: Cursor = this.#cursor;
    if (this.#sections.length >= MAX_SECTIONS) cursor.fail(`there are more than ${MAX_SECTIONS} sections`, offset);
    const id = cursor.u32();
    const header =
      kind === "start" || kind === "device"
        ? { id, name: cursor.text(), instance: cursor.u32(), version: cursor.u32() }
        : this.#ramStart;
    if (header?.id !== id) cursor.fail(`this continues section ${id}, which has not started`, offset);
    const { name, instance, version } = header;
    const title = (cursor.inside = `the section ${JSON.stringify(name)}`);
    const payloadOffset = cursor.at;

    const device = kind === "device" ? this.#description.devices[this.#devices.size] : undefined;
    if (kind === "device") {
      if (device?.section !== name || device.instance !== instance)
        cursor.fail(`${title} is not the one that the description has here`, offset);
      this.#skipDevice(device, id);
    } else {
      if (name !== "ram") cursor.fail(`${title} is sent in parts, which is supported for RAM alone`, offset);
      if (version !== 4) cursor.fail(`version ${version} of ${title} is not supported, only 4`, offset);
      this.#ram.skipPayload(cursor, this.#description.pageSize);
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
    if (cursor.u8() !== FOOTER) cursor.fail(`${title} has no footer`, end);
    const closed = cursor.u32();
    if (closed !== id) cursor.fail(`the footer of ${title} has the id ${closed}, not ${id}`, end);
    this.#sections.push(section);
    if (device) this.#devices.set(section, device);
    if (kind === "start") this.#ramStart = section;
  }

  /** Moves to the footer, or to where it should be. */
  #skipDevice(device: DescribedDevice, id: number): void {
    const cursor = this.#cursor;
    const { source, at: start } = cursor;
    const limit = this.#description.offset;
    const described = Math.min(start + sizeOf(device), limit);
    const footer = Buffer.of(FOOTER, id >>> 24, id >>> 16, id >>> 8, id);
    cursor.at = described;
    if (footer.equals(source.read(described, footer.length))) return;

    // A section that has been replaced may have another length than the description says, and QEMU does not mind.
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
