import { DeviceState, RESET_BUS } from "../../qdev/device.js";
import { postInitialize, registerType, type TypeInfo } from "../../qom/object.js";
import type { VMStateDescription } from "../../state/description.js";
import { restoreSnapshot, takeSnapshot } from "../../state/formats/snapshot/snapshot.js";
import { stateOf } from "../../state/state-of.js";
import { binary } from "../../state/wire/buffers.js";
import { bool } from "../../state/wire/numbers.js";
import { DeviceError } from "../error.js";
import { InterruptSource } from "../irq.js";
import { log } from "../log.js";
import type { MemoryRegion } from "../memory-region.js";
import { PARTS } from "../parts.js";
import { CACHE_LINE, COMMAND, CONFIG_SIZE, ConfigSpace, FIRST_BAR, INTERRUPT_LINE } from "./config-space.js";
import { REVISION, STATUS, SUBSYSTEM_VENDOR, VENDOR } from "./config-space.js";
import { Dma } from "./dma.js";
import { BUS_MASTER, Messages, type PciMessage } from "./messages.js";

/** What a guest knows a device by. */
export interface PciIdentity {
  readonly vendor: number;
  readonly device: number;
  /** Its class, subclass and programming interface, a byte each. */
  readonly class: number;
  readonly revision?: number;
  readonly subsystemVendor?: number;
  readonly subsystem?: number;
}

/** How a region appears to the guest. A `memory64` takes the next BAR too. */
export interface BarOptions {
  readonly kind?: "memory" | "memory64" | "io";
  readonly prefetchable?: boolean;
}

/** What `PciDevice` itself saves. */
export interface PciDeviceMigration {
  pciConfig: Uint8Array;
  pciMsix: Uint8Array;
  pciIntx: boolean;
}

/** @internal */
export interface Bar {
  readonly region: MemoryRegion;
  /** A power of two. */
  readonly size: number;
}

const BAR_COUNT = 6;
/** Decoding of I/O and of memory, bus mastering, error reporting, and the bit that disables the pin. */
const COMMAND_BITS = 0x0507;
const INTX_DISABLE = 0x0400;
const INTX_STATUS = 0x08;
const IDENTITY_BITS = { vendor: 16, device: 16, class: 24, revision: 8, subsystemVendor: 16, subsystem: 16 } as const;

/** What `onPostInit` has shaped, which a plain `new` has not run. */
const DECLARED = { fixed: true, origin: "made", deferred: true } as const;

/** The pin is high while the device asks for that, and the guest has neither disabled it nor chosen messages. */
class Pin extends InterruptSource {
  readonly #isEnabled: () => boolean;
  isAsked = false;

  constructor(isEnabled: () => boolean) {
    super();
    this.#isEnabled = isEnabled;
  }

  override get level(): boolean {
    return this.isAsked && this.#isEnabled();
  }

  override set(level: boolean): void {
    this.isAsked = level;
    super.set(level && this.#isEnabled());
  }
}

/** A PCI function. Its configuration space is saved with it, and it needs no QEMU and no Node. */
export abstract class PciDevice extends DeviceState {
  static override readonly typeInfo: TypeInfo = registerType(PciDevice, { name: "pci-device", abstract: true });
  static readonly vmstate: VMStateDescription = stateOf(PciDevice, {
    name: "pci-device",
    fields: [
      {
        name: "pciConfig",
        type: binary("Uint8Array", { length: CONFIG_SIZE, pinned: true }),
        get: (device) => device[PARTS].config.written,
        ...DECLARED,
      },
      {
        name: "pciMsix",
        type: binary("Uint8Array", { pinned: true }),
        get: (device) => device[PARTS].messages.table,
        ...DECLARED,
      },
      {
        name: "pciIntx",
        type: bool,
        get: (device) => device.#pin.isAsked,
        set: (device, level) => device.#pin.set(level),
      },
    ],
  });

  readonly #config = new ConfigSpace();
  readonly #messages = new Messages(this.#config);
  /** The upper half of a BAR of 64 bits is `null`. */
  readonly #bars: (Bar | null | undefined)[] = [];
  readonly #dma = new Dma(() => (this.#config.read(COMMAND, 1) & BUS_MASTER) !== 0);
  readonly #pin = new Pin(() => !(this.#config.read(COMMAND, 2) & INTX_DISABLE) && !this.messagesEnabled);

  constructor(identity: PciIdentity) {
    super();
    const all = { revision: 0, subsystemVendor: 0x1af4, subsystem: 0x1100, ...identity };
    for (const [key, bits] of Object.entries(IDENTITY_BITS)) {
      const value = all[key as keyof PciIdentity];
      if (!Number.isInteger(value) || value < 0 || value >= 2 ** bits)
        throw new DeviceError(`A PCI device's '${key}' is a number of ${bits} bits, not ${value}`);
    }
    this.#config.define(VENDOR, 4, all.vendor | (all.device << 16));
    this.#config.define(COMMAND, 2, 0, COMMAND_BITS);
    this.#config.define(REVISION, 4, all.revision | (all.class << 8));
    this.#config.define(CACHE_LINE, 1, 0, 0xff);
    this.#config.define(SUBSYSTEM_VENDOR, 4, all.subsystemVendor | (all.subsystem << 16));
    // The line is the guest's to fill in, and the pin is INTA.
    this.#config.define(INTERRUPT_LINE, 2, 0x0100, 0xff);
  }

  /** The interrupt pin. It stays low while the guest has disabled it, or has enabled MSI or MSI-X. */
  get intx(): InterruptSource {
    return this.#pin;
  }

  /** Guest memory. */
  get dma(): Dma {
    return this.#dma;
  }

  /** Whether the guest has enabled MSI or MSI-X. */
  get messagesEnabled(): boolean {
    return this.#messages.msiEnabled || this.#messages.msixEnabled;
  }

  /** @internal Its parts, once it has declared them. */
  get [PARTS](): { config: ConfigSpace; messages: Messages; bars: readonly (Bar | null | undefined)[] } {
    postInitialize(this);
    return { config: this.#config, messages: this.#messages, bars: this.#bars };
  }

  /** Sends a message. It gives false, and does nothing, where the guest has enabled neither MSI nor MSI-X. */
  notify(vector = 0): boolean {
    return this.#messages.notify(vector);
  }

  /** Sends the device's messages to `sink`. */
  connectMessages(sink: ((message: PciMessage) => void) | undefined): void {
    this.#messages.sink = sink;
  }

  /** The region behind a BAR. */
  bar(index: number): MemoryRegion {
    const bar = this.#bars[index] ?? this[PARTS].bars[index];
    if (!bar) throw new RangeError(`A '${this.objectType.name}' has no BAR ${index}.`);
    return bar.region;
  }

  /** Reads configuration space as a guest does. A subclass may override it, for a capability that acts. */
  readConfig(offset: number, size: 1 | 2 | 4): number {
    if (!this.#allows("read", offset, size)) return 2 ** (8 * size) - 1;
    const value = this.#config.read(offset, size);
    const hasStatus = this.#pin.isAsked && offset <= STATUS && STATUS < offset + size;
    return hasStatus ? (value | (INTX_STATUS << (8 * (STATUS - offset)))) >>> 0 : value;
  }

  writeConfig(offset: number, value: number, size: 1 | 2 | 4): void {
    if (!this.#allows("write", offset, size)) return;
    this.#config.write(offset, value, size);
    if (this.#pin.isAsked) this.#pin.raise();
    this.#messages.sendPending();
  }

  /** A copy of the state. */
  toMigrationState(): PciDeviceMigration {
    return takeSnapshot(this);
  }

  /** Copies the state into `target`. */
  snapshotMigrationState(target: PciDeviceMigration): void {
    takeSnapshot(this, target);
  }

  /** Restores the state. */
  restoreMigratedState(source: PciDeviceMigration, versionId?: number): void {
    restoreSnapshot(this, source, versionId);
  }

  /** Puts a region behind a BAR, whose size is the next power of two. It gives the region back. */
  protected initBar(index: number, region: MemoryRegion, options: BarOptions = {}): MemoryRegion {
    const { kind = "memory", prefetchable = false } = options;
    const refuse = (reason: string): never => {
      throw new DeviceError(`BAR ${index} cannot be '${region.name}': ${reason}`);
    };
    const limit = { memory: 2 ** 31, memory64: 2 ** 52, io: 256 }[kind] ?? refuse(`there is no kind '${kind}'`);
    const indexes = kind === "memory64" ? [index, index + 1] : [index];
    if (!indexes.every((each) => Number.isInteger(each) && each >= 0 && each < BAR_COUNT))
      refuse("a device has BARs 0 to 5, and one of 64 bits takes two");
    if (indexes.some((each) => this.#bars[each] !== undefined)) refuse("it is taken");
    if (!(region.size >= 1 && region.size <= limit)) refuse(`one of the kind '${kind}' has 1 to ${limit} bytes`);
    if (kind === "io" && prefetchable) refuse("only memory can be prefetchable");
    let size = kind === "io" ? 4 : 16;
    while (size < region.size) size *= 2;

    const flags = kind === "io" ? 1 : (kind === "memory64" ? 4 : 0) | (prefetchable ? 8 : 0);
    indexes.forEach((each, half) => {
      const writable = Number(BigInt.asUintN(32, -BigInt(size) >> BigInt(32 * half)));
      this.#config.define(FIRST_BAR + 4 * each, 4, half ? 0 : flags, writable);
      this.#bars[each] = half ? null : { region, size };
    });
    return region;
  }

  /** Adds the capability MSI, with a power of two of vectors, up to 32. */
  protected initMsi(count: number): void {
    this.#messages.initMsi(count);
  }

  /** Adds the capability MSI-X. Its table takes a BAR of its own. */
  protected initMsix(count: number, { bar }: { readonly bar: number }): void {
    this.initBar(bar, this.#messages.initMsix(count, bar));
  }

  /**
   * Adds a capability, and gives its offset. `bytes` follow its ID and its link. `writable` has, for each of them, the bits that the
   * guest may change.
   */
  protected addCapability(id: number, bytes: ArrayLike<number>, writable: ArrayLike<number> = []): number {
    return this.#config.addCapability(id, bytes, writable);
  }

  /** @internal */
  override [RESET_BUS](): void {
    this.#config.reset();
    this.#messages.reset();
    this.#pin.lower();
  }

  #allows(access: string, offset: number, size: number): boolean {
    postInitialize(this);
    if (Number.isInteger(offset) && offset >= 0 && offset + size <= CONFIG_SIZE && [1, 2, 4].includes(size))
      return true;
    log(
      "guest-error",
      `${this.objectType.name}: invalid ${access} of ${size} bytes at ${offset} in configuration space`,
    );
    return false;
  }
}
