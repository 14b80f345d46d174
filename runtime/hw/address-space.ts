import { log } from "./log.js";
import type { AccessSize, MemoryRegion } from "./memory-region.js";

interface Mapping {
  readonly region: MemoryRegion;
  readonly base: bigint;
  readonly end: bigint;
  readonly priority: number;
}

const hex = (address: bigint): string => `0x${address.toString(16)}`;

/** Memory regions at addresses of up to 64 bits. An access goes to the region that holds its first byte. */
export class AddressSpace {
  /** The highest priority first. */
  #mappings: Mapping[] = [];

  constructor(readonly name = "memory") {}

  /** Puts a region at `base`. Regions may overlap only where their priorities differ, and the higher one hides the other. */
  map(base: number | bigint, region: MemoryRegion, priority = 0): void {
    const mapping = { region, priority, base: BigInt(base), end: BigInt(base) + BigInt(region.size) };
    const place = `${this.name}: ${region.name} at ${hex(mapping.base)}`;
    if (mapping.base < 0n || mapping.end > 1n << 64n) throw new RangeError(`${place} lies outside 64 bits.`);
    const other = this.#mappings.find(
      (each) => each.priority === priority && each.base < mapping.end && mapping.base < each.end,
    );
    if (other)
      throw new RangeError(`${place} overlaps ${other.region.name} at ${hex(other.base)}. Give one a higher priority.`);
    this.#mappings.push(mapping);
    this.#mappings.sort((a, b) => b.priority - a.priority);
  }

  /** Takes a region out, wherever it is mapped. */
  unmap(region: MemoryRegion): void {
    this.#mappings = this.#mappings.filter((mapping) => mapping.region !== region);
  }

  /** An address with no region is logged as a guest error, and gives 0. */
  read(address: number | bigint, size: AccessSize): bigint {
    const at = BigInt(address);
    const mapping = this.#find("read", at);
    return mapping ? mapping.region.read(Number(at - mapping.base), size) : 0n;
  }

  /** An address with no region is logged as a guest error. */
  write(address: number | bigint, value: bigint, size: AccessSize): void {
    const at = BigInt(address);
    const mapping = this.#find("write", at);
    mapping?.region.write(Number(at - mapping.base), value, size);
  }

  #find(access: string, address: bigint): Mapping | undefined {
    const mapping = this.#mappings.find(({ base, end }) => base <= address && address < end);
    if (!mapping) log("guest-error", `${this.name}: ${access} at ${hex(address)}, where nothing is mapped`);
    return mapping;
  }
}
