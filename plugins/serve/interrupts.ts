// Signals a device's interrupts to the client, on the event descriptors that it has handed over.

import { NONBLOCK, type Libc } from "./libc.js";

/** The kinds, as VFIO numbers them. The fourth is for errors: it is never signalled, and QEMU warns where it is missing. */
export const [INTX, MSI, MSIX, KINDS] = [0, 1, 2, 5];

const ONE = Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0);
const F_SETFL = 4;

interface Vector {
  descriptor: number | undefined;
  isMasked: boolean;
  isPending: boolean;
}

export class Interrupts {
  readonly #vectors: Vector[][] = Array.from({ length: KINDS }, () => []);

  constructor(readonly libc: Libc) {}

  #at(kind: number, index: number): Vector {
    return (this.#vectors[kind]![index] ??= { descriptor: undefined, isMasked: false, isPending: false });
  }

  /** The pin is pending for as long as it is high. It masks itself each time that it is signalled. */
  setPin(level: boolean): void {
    this.#at(INTX, 0).isPending = level;
    this.#deliver(INTX, 0);
  }

  /** A message waits until its vector has a descriptor, and is not masked. */
  send(kind: number, index: number): void {
    this.#at(kind, index).isPending = true;
    this.#deliver(kind, index);
  }

  #deliver(kind: number, index: number): void {
    const vector = this.#at(kind, index);
    if (!vector.isPending || vector.isMasked || vector.descriptor === undefined) return;
    if (kind === INTX) vector.isMasked = true;
    else vector.isPending = false;
    this.signal(kind, index);
  }

  signal(kind: number, index: number): void {
    const { descriptor } = this.#at(kind, index);
    if (descriptor !== undefined) this.libc.write(descriptor, ONE, ONE.length);
  }

  assign(kind: number, index: number, descriptor: number | undefined): void {
    const vector = this.#at(kind, index);
    if (vector.descriptor !== undefined) this.libc.close(vector.descriptor);
    // A client that never reads it is not to stop the server.
    if (descriptor !== undefined) this.libc.fcntl(descriptor, F_SETFL, NONBLOCK);
    vector.descriptor = descriptor;
    this.mask(kind, index, false);
  }

  mask(kind: number, index: number, isMasked: boolean): void {
    this.#at(kind, index).isMasked = isMasked;
    this.#deliver(kind, index);
  }

  disable(kind: number): void {
    this.#vectors[kind]?.forEach((_, index) => this.assign(kind, index, undefined));
    if (kind === MSI || kind === MSIX) this.#vectors[kind] = [];
  }

  /** Forgets the messages that wait. */
  reset(): void {
    for (const kind of [MSI, MSIX]) this.#vectors[kind]!.forEach((vector) => (vector.isPending = false));
  }
}
