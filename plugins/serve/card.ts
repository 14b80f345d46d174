// A device as something that fits a PCI slot.

import { PciDevice, SysBusDevice, type CharBackend, type Chardev } from "../../runtime/hw/index.js";
import { PARTS } from "../../runtime/hw/parts.js";
import { deviceFromString, type DeviceState } from "../../runtime/index.js";
import type { Property } from "../../runtime/qdev/property.js";
import { ServeError } from "./errors.js";

export interface Card {
  readonly pci: PciDevice;
  /** The user's device. A `SysBusDevice` is a child of `pci`. */
  readonly device: DeviceState;
}

/** Its regions are the BARs, and its first line is the pin. */
class Adapter extends PciDevice {
  constructor(device: SysBusDevice) {
    super({ vendor: 0x1234, device: 0x11ea, class: 0xff0000 });
    const { regions, lines } = device[PARTS];
    regions.forEach((region, index) => this.initBar(index, region));
    lines[0]?.connect((level) => this.intx.set(level));
    this.addChild("device", device);
  }
}

/** Makes a device, realizes it and resets it. */
export function makeCard(spec: string): Card {
  const device = deviceFromString(spec);
  try {
    if (!(device instanceof PciDevice || device instanceof SysBusDevice))
      throw new ServeError(`A '${device.objectType.name}' is neither a PciDevice nor a SysBusDevice.`);
    device.realize();
    const pci = device instanceof PciDevice ? device : new Adapter(device);
    pci.reset();
    return { pci, device };
  } catch (error) {
    device.finalize();
    throw error;
  }
}

/** The property through which a device has a character device. */
export function backendOf({ device }: Card, chardev: Chardev): CharBackend | undefined {
  const properties = (device.constructor as typeof DeviceState).properties as readonly Property[];
  return properties
    .map((each) => each.read(device) as CharBackend | undefined)
    .find((each) => each?.chardev === chardev);
}

/** Whether a guest that has set up one card could tell that the other is in its place. */
export function looksOther(a: Card, b: Card): boolean {
  const [ours, theirs] = [a, b].map(({ pci }) => [...pci[PARTS].config.fixed, ...pci[PARTS].config.writable].join());
  return ours !== theirs;
}
