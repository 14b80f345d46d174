// Holds the device. All that goes in or comes out passes here, whether a client or a trace is on the other side.

import { Chardev, virtualClock, type AccessSize } from "../../runtime/hw/index.js";
import { PARTS } from "../../runtime/hw/parts.js";
import type { DmaAccess } from "../../runtime/hw/pci/dma.js";
import { loadState, saveState, withBql } from "../../runtime/index.js";
import { backendOf, looksOther, makeCard, type Card } from "./card.js";
import { ServeError } from "./errors.js";

/** The region that is configuration space. Those below 6 are the BARs. */
export const CONFIG = 7;

interface Access {
  readonly region: number;
  readonly offset: number;
  readonly size: number;
}

/** `clock` only lets time pass, and `unplug` is a client that has gone. */
export type Input =
  | ({ readonly op: "read" } & Access)
  | ({ readonly op: "write"; readonly value: bigint } & Access)
  | { readonly op: "receive"; readonly data: Uint8Array }
  | { readonly op: "reset" | "clock" | "unplug" };

export type Output =
  | { readonly op: "intx"; readonly level: boolean }
  | { readonly op: "msi" | "msix"; readonly vector: number }
  | { readonly op: "send"; readonly data: Uint8Array };

/** The other side. */
export interface Port {
  /** Gives the time at which an input happens. */
  begin(input: Input): bigint;
  memory(address: bigint, length: number, access: DmaAccess): Uint8Array | undefined;
  emit(output: Output): void;
  /** `result` is what a read has given, or what the device has thrown. */
  end(result: { readonly value: bigint } | { readonly error: unknown } | undefined): void;
}

/** What `chardev=stdio` connects a device to. */
class Terminal extends Chardev {
  constructor(readonly port: Port) {
    super("stdio");
  }

  override write(bytes: Uint8Array): void {
    this.port.emit({ op: "send", data: bytes.slice() });
  }
}

let isTaken = false;

export class Slot {
  readonly terminal: Chardev;
  #card: Card;
  #level = false;

  constructor(
    readonly spec: string,
    readonly port: Port,
  ) {
    if (isTaken) throw new ServeError("A process serves one device at a time, since that has all of `virtualClock`.");
    this.terminal = new Terminal(port);
    try {
      this.#card = makeCard(spec);
    } catch (error) {
      this.terminal.finalize();
      throw error;
    }
    isTaken = true;
    this.#connect();
  }

  get card(): Card {
    return this.#card;
  }

  get usesTerminal(): boolean {
    return backendOf(this.#card, this.terminal) !== undefined;
  }

  /** For each kind of interrupt. */
  get vectorCounts(): readonly number[] {
    const { msiCount, msixCount } = this.#card.pci[PARTS].messages;
    return [1, msiCount, msixCount, 1];
  }

  sizeOf(region: number): number {
    const { config, bars } = this.#card.pci[PARTS];
    return region === CONFIG ? config.fixed.length : (bars[region]?.size ?? 0);
  }

  /** Gives what was read, or else 0; and `undefined` where the device has thrown. */
  perform(input: Input): bigint | undefined {
    const { port } = this;
    const time = port.begin(input);
    try {
      const value = withBql(() => {
        virtualClock.advanceTo(time > virtualClock.now ? time : virtualClock.now);
        return this.#dispatch(input);
      });
      port.end(value === undefined ? undefined : { value });
      return value ?? 0n;
    } catch (error) {
      port.end({ error });
      return undefined;
    }
  }

  #dispatch(input: Input): bigint | undefined {
    const { pci, device } = this.#card;
    if (input.op === "read") {
      const { region, offset, size } = input;
      return region === CONFIG
        ? BigInt.asUintN(8 * size, BigInt(pci.readConfig(offset, size as 4)))
        : pci.bar(region).read(offset, size as AccessSize);
    }
    if (input.op === "write") {
      const { region, offset, value, size } = input;
      if (region === CONFIG) pci.writeConfig(offset, Number(value), size as 4);
      else pci.bar(region).write(offset, value, size as AccessSize);
    }
    if (input.op === "receive") this.terminal.send(input.data);
    // The next client is another machine, so the device is powered off and on.
    if (input.op === "unplug") {
      device.unrealize();
      device.realize();
    }
    if (input.op === "reset" || input.op === "unplug") pci.reset();
    return undefined;
  }

  #connect(): void {
    const { port } = this;
    const { pci } = this.#card;
    const { messages } = pci[PARTS];
    const setPin = (level: boolean): void => {
      if (level !== this.#level) port.emit({ op: "intx", level: (this.#level = level) });
    };
    messages.isMaskedOutside = true;
    pci.connectMessages(({ vector }) => port.emit({ op: messages.msixEnabled ? "msix" : "msi", vector }));
    pci.dma.memory = (address, length, access) => port.memory(address, length, access);
    pci.intx.connect(setPin);
    setPin(pci.intx.level);
  }

  /** Moves the state into a device of today's code. If that throws, the old one goes on as it was. Gives what the old one's end has thrown. */
  replace(): unknown[] {
    const old = this.#card;
    const partsOf = ({ pci, device }: Card): object[] => [...new Set([pci, device])];
    const saves = partsOf(old).map((part) => saveState(part));
    const [timers, backend] = [virtualClock.pending, backendOf(old, this.terminal)];
    let next: Card | undefined;
    backend?.attach(undefined);
    try {
      next = makeCard(this.spec);
      if (looksOther(old, next))
        throw new ServeError(
          "The device's IDs, BARs or capabilities have changed, which a running guest would not learn of.",
        );
      partsOf(next).forEach((part, index) => loadState(part, saves[index]!));
    } catch (error) {
      if (next) retire(next);
      for (const timer of virtualClock.pending) if (!timers.includes(timer)) timer.delete();
      backend?.attach(this.terminal);
      throw error;
    }
    for (const timer of timers) timer.delete();
    this.#card = next;
    const errors = retire(old);
    this.#connect();
    return errors;
  }

  /** Gives what the device's end has thrown. */
  close(): unknown[] {
    const errors = retire(this.#card);
    for (const timer of virtualClock.pending) timer.delete();
    this.terminal.finalize();
    isTaken = false;
    return errors;
  }
}

/** A card's callbacks may still run, and then reach nothing. */
function retire({ pci }: Card): unknown[] {
  pci.intx.connect(undefined);
  pci.connectMessages(undefined);
  pci.dma.memory = () => undefined;
  try {
    pci.finalize();
    return [];
  } catch (error) {
    return [error];
  }
}
