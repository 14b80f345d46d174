import { descriptionOf } from "../../migration/description.js";
import { InvalidError } from "../../migration/invalid-error.js";
import { checkBytes } from "../../migration/output.js";
import { decodePayload, encodePayload } from "../../migration/payload.js";
import { writeWholeFile } from "../write-file.js";
import { WINDOW } from "./cursor.js";
import { decodeState, type DecodedState } from "./decode.js";
import { StreamError } from "./error.js";
import type { RamBlock } from "./ram.js";
import { scan, type Index, type StreamSection } from "./scan.js";
import { fileSource, memorySource, type Source } from "./source.js";

/** The largest device that is read into memory. */
const MAX_PAYLOAD = 256 << 20;

/** A device's section: its name, with its instance where the machine has several of that name. */
export type SectionName = string | { readonly name: string; readonly instance: number };

/** What `MigrationStream.open` takes. */
export interface StreamOptions {
  /** Refuses a stream of any other machine type, as QEMU does. */
  readonly machine?: string;
}

/** A whole migration stream of QEMU's. A file stays on the disk, and open until `close`. */
export class MigrationStream {
  readonly #source: Source;
  readonly #index: Index;
  readonly #replaced = new Map<StreamSection, { readonly payload: Uint8Array; readonly version: number }>();

  /** Walks the stream in a file or in bytes, and throws a `StreamError` if it is damaged or not supported. */
  static open(input: string | URL | Uint8Array, { machine }: StreamOptions = {}): MigrationStream {
    const source =
      typeof input === "string" || input instanceof URL ? fileSource(input) : memorySource(checkBytes(input));
    try {
      const index = scan(source);
      if (machine !== undefined && index.machine !== machine)
        throw new StreamError(
          `the machine type is ${JSON.stringify(index.machine)}, not ${JSON.stringify(machine)}`,
          8,
        );
      return new MigrationStream(source, index);
    } catch (error) {
      source.close();
      throw error;
    }
  }

  private constructor(source: Source, index: Index) {
    this.#source = source;
    this.#index = index;
  }

  /** The machine type, such as `virt-7.2`. */
  get machine(): string | undefined {
    return this.#index.machine;
  }

  get pageSize(): number {
    return this.#index.pageSize;
  }

  get ramBlocks(): readonly RamBlock[] {
    return this.#index.ramBlocks;
  }

  /** In the order of the stream, as it was opened. */
  get sections(): readonly StreamSection[] {
    return this.#index.sections;
  }

  /** A copy of a device's bytes. */
  payload(name: SectionName): Uint8Array {
    const section = this.#find(name);
    const { payloadOffset, payloadLength } = section;
    const replaced = this.#replaced.get(section);
    if (!replaced && payloadLength > MAX_PAYLOAD) this.#fail(section, "is larger than 256 MiB");
    return new Uint8Array(replaced?.payload ?? this.#source.read(payloadOffset, payloadLength));
  }

  /** Any device's fields, by the stream's own description. That does not change when a section is replaced. */
  decode(name: SectionName): DecodedState {
    const section = this.#find(name);
    return (
      decodeState(this.#index.devices.get(section)!, this.payload(section)) ??
      this.#fail(section, "does not match the stream's description of it")
    );
  }

  /** Restores an object from a device's section. If that is refused, the object is as it was. */
  load(name: SectionName, object: object): void {
    const section = this.#find(name);
    try {
      decodePayload(object, this.payload(section), (this.#replaced.get(section) ?? section).version);
    } catch (error) {
      if (!(error instanceof InvalidError)) throw error;
      this.#fail(section, `cannot be loaded: ${error.message}`, { cause: error });
    }
  }

  /** Puts the state that an object has now, with its class's version, in the place of a device's. */
  replace(name: SectionName, object: object): void {
    this.replacePayload(name, encodePayload(object), descriptionOf(object).version);
  }

  /** The same for bare bytes. The default `version` is the one that the section came with. */
  replacePayload(name: SectionName, payload: Uint8Array, version?: number): void {
    const section = this.#find(name);
    if (version !== undefined && version >>> 0 !== version) throw new RangeError(`${version} is not a version.`);
    this.#replaced.set(section, { payload: new Uint8Array(checkBytes(payload)), version: version ?? section.version });
  }

  /** The stream with its replacements, in small pieces, for a socket or a file. All else is as it was, byte for byte. */
  *chunks(): Generator<Uint8Array, void, undefined> {
    let at = 0;
    for (const [section, { payload, version }] of [...this.#replaced].sort(([a], [b]) => a.offset - b.offset)) {
      // The version is the last word of the header.
      yield* this.#range(at, section.payloadOffset - 4);
      yield Uint8Array.of(version >>> 24, version >>> 16, version >>> 8, version);
      yield payload;
      at = section.payloadOffset + section.payloadLength;
    }
    yield* this.#range(at, this.#source.size);
  }

  /** All of `chunks` in one buffer. */
  toBytes(): Uint8Array {
    return Buffer.concat([...this.chunks()]);
  }

  /** Writes `chunks` to a file, whole or not at all. It may be the file that was opened. */
  writeFile(path: string | URL): void {
    writeWholeFile(path, this.chunks());
  }

  close(): void {
    this.#source.close();
  }

  *#range(start: number, end: number): Generator<Uint8Array, void, undefined> {
    for (let at = start; at < end; at += WINDOW) yield this.#source.read(at, Math.min(WINDOW, end - at));
  }

  #find(wanted: SectionName): StreamSection {
    if (this.#index.devices.has(wanted as StreamSection)) return wanted as StreamSection;
    const { name, instance } = typeof wanted === "string" ? { name: wanted, instance: undefined } : wanted;
    const devices = [...this.#index.devices.keys()];
    const named = devices.filter((section) => section.name === name);
    const [found, other] = named.filter((section) => (instance ?? section.instance) === section.instance);
    if (found && !other) return found;
    throw new RangeError(
      named.length > 0
        ? `The stream has ${JSON.stringify(name)} with the instances ${named.map((section) => section.instance).join(", ")}. Give one as { name, instance }.`
        : `The stream has no device ${JSON.stringify(name)}. It has: ${[...new Set(devices.map((section) => section.name))].join(", ")}.`,
    );
  }

  #fail({ name, offset }: StreamSection, reason: string, options?: { readonly cause?: unknown }): never {
    throw new StreamError(`the section ${JSON.stringify(name)} ${reason}`, offset, options);
  }
}
