import { descriptionOf } from "../../state/description.js";
import { InvalidError } from "../../state/invalid-error.js";
import { checkBytes } from "../../state/formats/payload/output.js";
import { decodePayload } from "../../state/formats/payload/payload.js";
import type { Data } from "../../values/data.js";
import { writeWholeFile } from "../write-file.js";
import { WINDOW } from "./cursor.js";
import { decodeState, treeOf, type DecodedState, type DecodedValue } from "./decode.js";
import { describedPayload, opaque, refitted } from "./describe.js";
import { deviceOf, writeDescription, type DescribedDevice } from "./description.js";
import { applyChanges } from "./edit.js";
import { StreamError } from "./error.js";
import { pastLibvirtHeader } from "./libvirt.js";
import { Memory } from "./memory.js";
import type { Patch } from "./pages.js";
import type { RamBlock } from "./ram.js";
import { scan, type Index, type StreamSection } from "./scan.js";
import { fileSource, memorySource, type Source } from "./source.js";

/** The largest device that is read into memory. */
const MAX_PAYLOAD = 256 << 20;
const MISMATCH = "does not match the stream's description of it";

/** A device's section: its name, with its instance where the machine has several of that name. */
export type SectionName = string | { readonly name: string; readonly instance: number };

/** What `MigrationStream.open` takes. */
export interface StreamOptions {
  /** Refuses a stream of any other machine type, as QEMU does. */
  readonly machine?: string;
  /** Where the stream starts in the file, as with QEMU's `file:PATH,offset=…`. */
  readonly offset?: number;
  /** Is told now and then how many of the file's bytes have been walked. */
  readonly onProgress?: (done: number, total: number) => void;
}

interface Replacement {
  readonly payload: Uint8Array;
  readonly version: number;
  readonly device: DescribedDevice;
}

/** A whole migration stream of QEMU's. A file stays on the disk, and open until `close`. */
export class MigrationStream {
  readonly #source: Source;
  readonly #index: Index;
  readonly #replaced = new Map<StreamSection, Replacement>();
  readonly #memory: Memory;

  /** Walks the stream in a file or in bytes, and throws a `StreamError` if it is damaged or not supported. */
  static open(
    input: string | URL | Uint8Array,
    { machine, offset = 0, onProgress }: StreamOptions = {},
  ): MigrationStream {
    if (!Number.isSafeInteger(offset) || offset < 0) throw new RangeError(`${offset} is not an offset.`);
    const source =
      typeof input === "string" || input instanceof URL ? fileSource(input) : memorySource(checkBytes(input));
    try {
      if (offset > source.size) throw new StreamError(`the file ends before the offset ${offset}`, source.size);
      const index = scan(
        source,
        pastLibvirtHeader(source, offset),
        onProgress && ((at) => onProgress(at, source.size)),
      );
      if (machine !== undefined && index.machine !== machine)
        throw new StreamError(
          `the machine type is ${JSON.stringify(index.machine)}, not ${JSON.stringify(machine)}`,
          index.start + 8,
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
    this.#memory = new Memory(source, index.ramBlocks, this.pageSize);
  }

  /** The machine type, such as `virt-7.2`. */
  get machine(): string | undefined {
    return this.#index.machine;
  }

  get pageSize(): number {
    return this.#index.description.pageSize;
  }

  get ramBlocks(): readonly RamBlock[] {
    return Array.from(this.#index.ramBlocks.values(), ({ name, size }) => ({ name, size }));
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

  /** Whether the stream holds a block. With `x-ignore-shared`, it holds none of a shared one. */
  hasRam(block: string): boolean {
    return this.#memory.has(block);
  }

  /** The guest's memory, as it is after the last pass. Give a `target` of that length to spare the allocation. */
  readRam(block: string, offset: number, length: number, target?: Uint8Array): Uint8Array {
    const found = this.#memory.check(block, offset, length);
    if (target && checkBytes(target).length !== length)
      throw new RangeError(`The target has ${target.length} bytes, not ${length}.`);
    const bytes = target ?? new Uint8Array(length);
    this.#memory.read(found, offset, bytes);
    return bytes;
  }

  /** Changes the guest's memory. The pages that this touches are held until the stream is dropped. */
  writeRam(block: string, offset: number, bytes: Uint8Array): void {
    this.#memory.write(this.#memory.check(block, offset, checkBytes(bytes).length), offset, bytes);
  }

  /** Any device's fields, by the stream's own description. */
  decode(name: SectionName): DecodedState {
    const section = this.#find(name);
    return decodeState(this.#deviceOf(section), this.payload(section)) ?? this.#fail(section, MISMATCH);
  }

  /** Changes some fields of any device, by the paths that `decode` shows, such as `timer[1].cmp`. It changes all of them or none. */
  edit(name: SectionName, changes: Readonly<Record<string, DecodedValue>>): void {
    const section = this.#find(name);
    const [device, payload] = [this.#deviceOf(section), this.payload(section)];
    applyChanges(
      treeOf(device, payload, (leaf) => leaf) ?? this.#fail(section, MISMATCH),
      changes,
      `The section ${JSON.stringify(section.name)}`,
    );
    this.#replaced.set(section, { payload, device, version: (this.#replaced.get(section) ?? section).version });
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
    const section = this.#find(name);
    const { payload, entry } = describedPayload(object);
    this.#replace(section, payload, descriptionOf(object).version, entry);
  }

  /** The same for bare bytes. The default `version` is the one that the section came with. */
  replacePayload(name: SectionName, payload: Uint8Array, version?: number): void {
    const section = this.#find(name);
    if (version !== undefined && version >>> 0 !== version) throw new RangeError(`${version} is not a version.`);
    const entry = opaque(
      this.#deviceOf(section).name || section.name,
      version ?? section.version,
      checkBytes(payload).length,
    );
    this.#replace(section, new Uint8Array(payload), version ?? section.version, entry);
  }

  /** The stream with its changes, in small pieces, for a socket or a file. All else is as it was, byte for byte. */
  chunks(): Generator<Uint8Array, void, undefined> {
    return this.#patched(this.#index.start, this.#index.description.end);
  }

  /** All of `chunks` in one buffer. */
  toBytes(): Uint8Array {
    return Buffer.concat([...this.chunks()]);
  }

  /** Writes a file, whole or not at all, with `chunks` and what stood around the stream. It may be the file that was opened. */
  writeFile(path: string | URL): void {
    writeWholeFile(path, this.#patched(0, this.#source.size));
  }

  close(): void {
    this.#source.close();
  }

  #deviceOf(section: StreamSection): DescribedDevice {
    return this.#replaced.get(section)?.device ?? this.#index.devices.get(section)!;
  }

  /** QEMU's own names are kept wherever they still fit. `entry` describes the payload otherwise. */
  #replace(section: StreamSection, payload: Uint8Array, version: number, entry: Data): void {
    const old = this.#index.devices.get(section)!;
    const kept = version === section.version ? refitted(old, old.entry, payload) : undefined;
    const isSame = JSON.stringify(kept) === JSON.stringify(old.entry);
    const device = isSame
      ? old
      : deviceOf(kept ?? { name: old.section, instance_id: old.entry["instance_id"], ...entry });
    this.#replaced.set(section, { payload, version, device });
  }

  *#patched(start: number, end: number): Generator<Uint8Array, void, undefined> {
    const { description, devices } = this.#index;
    const patches: Patch[] = this.#memory.patches;
    const described = new Map<DescribedDevice, DescribedDevice>();
    for (const [section, { payload, version, device }] of this.#replaced) {
      const { payloadOffset: at, payloadLength } = section;
      // The version is the last word of the header.
      patches.push({
        start: at - 4,
        end: at,
        bytes: Uint8Array.of(version >>> 24, version >>> 16, version >>> 8, version),
      });
      patches.push({ start: at, end: at + payloadLength, bytes: payload });
      if (device !== devices.get(section)) described.set(devices.get(section)!, device);
    }
    if (described.size > 0)
      patches.push({
        start: description.offset,
        end: description.end,
        bytes: writeDescription(description, described),
      });
    let at = start;
    for (const patch of patches.sort((a, b) => a.start - b.start)) {
      yield* this.#range(at, patch.start);
      yield patch.bytes;
      at = patch.end;
    }
    yield* this.#range(at, end);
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
