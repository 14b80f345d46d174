import { withBql } from "../cells/bql.js";
import { DeviceState } from "../qdev/device.js";
import { postInitialize, registerType, type TypeInfo } from "../qom/object.js";
import { Clock } from "./clock.js";
import { InterruptSource, type InterruptSink } from "./irq.js";
import type { MemoryRegion } from "./memory-region.js";
import { PARTS } from "./parts.js";

/** A device that a board maps into memory and wires up directly. Its regions and lines are numbered as it declares them. */
export abstract class SysBusDevice extends DeviceState {
  static override readonly typeInfo: TypeInfo = registerType(SysBusDevice, { name: "sys-bus-device", abstract: true });

  readonly #regions: MemoryRegion[] = [];
  readonly #lines: InterruptSource[] = [];
  readonly #inputs: InterruptSink[] = [];

  /** One of the device's register regions. */
  mmio(index = 0): MemoryRegion {
    return this.#declared(this.#regions, index, "memory region");
  }

  /** @internal All that it has declared. */
  get [PARTS](): { regions: readonly MemoryRegion[]; lines: readonly InterruptSource[] } {
    postInitialize(this);
    return { regions: this.#regions, lines: this.#lines };
  }

  /** Sends one of the device's interrupt lines to `sink`. */
  connectIrq(index: number, sink: InterruptSink): void {
    this.#declared(this.#lines, index, "interrupt line").connect(sink);
  }

  /** One of the device's GPIO inputs. Call it with a level, or connect another device's interrupt line to it. */
  gpioIn(index: number): InterruptSink {
    return this.#declared(this.#inputs, index, "GPIO input");
  }

  /** Feeds the clock input of that name from `source`. */
  connectClockIn(name: string, source: Clock): void {
    postInitialize(this);
    const input = this.children.get(name);
    if (!(input instanceof Clock)) throw new Error(`A '${this.objectType.name}' has no clock input '${name}'.`);
    input.connect(source);
  }

  /** Declares the next register region, and gives it back. */
  protected initMmio(region: MemoryRegion): MemoryRegion {
    this.#regions.push(region);
    return region;
  }

  /** Declares the next interrupt line. */
  protected initIrq(): InterruptSource {
    const line = new InterruptSource();
    this.#lines.push(line);
    return line;
  }

  /** Declares the next `count` GPIO inputs. `handle` runs under the big lock, and its `line` counts from 0. */
  protected initGpioIn(count: number, handle: (line: number, level: boolean) => void): void {
    for (let line = 0; line < count; line++) this.#inputs.push((level) => withBql(() => handle(line, level)));
  }

  /** Declares a clock input, as a child of that name. */
  protected initClockIn(name: string, onChange?: () => void): Clock {
    return this.addChild(name, new Clock(onChange));
  }

  #declared<Item>(items: readonly Item[], index: number, what: string): Item {
    // A device may declare them in `onPostInit`, which a plain `new` has not run.
    if (!items[index]) postInitialize(this);
    const item = items[index];
    if (!item) throw new RangeError(`A '${this.objectType.name}' has no ${what} ${index}: it has ${items.length}.`);
    return item;
  }
}
