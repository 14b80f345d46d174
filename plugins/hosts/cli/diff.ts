import { bytesOf, isObject, own } from "../../../runtime/values/data.js";
import { pathTo } from "../../../runtime/qemu/stream/edit.js";
import { StreamError } from "../../../runtime/qemu/stream/error.js";
import type { MigrationStream } from "../../../runtime/qemu/stream/migration-stream.js";
import { inspectSave } from "./inspect-save.js";
import { withInput } from "./open-input.js";
import { InputError, printable, reportError, withProgress } from "./terminal.js";

const PIECE = 1 << 20;
/** Differences that are closer than this are one range. */
const GAP = 64;
/** Of one buffer or block. The rest are counted. */
const MAX_RANGES = 100;

type Print = (line: string) => void;

/** Prints what differs between two streams or two save files. As with `diff`, the status is 1 where something does, and 2 for trouble. */
export async function diffCommand(first: string, second: string, { offset }: { offset?: number }): Promise<void> {
  const print: Print = (line) => {
    process.exitCode = 1;
    console.log(printable(line));
  };
  try {
    await withInput(first, offset, async (a) => {
      // A fault in the first file is not to be blamed on the second.
      const state = a instanceof Uint8Array ? inspectSave(a, true) : undefined;
      await withInput(second, offset, (b) => {
        if (a instanceof Uint8Array && b instanceof Uint8Array) return compare(state, inspectSave(b, true), "", print);
        if (a instanceof Uint8Array || b instanceof Uint8Array)
          throw new InputError(`Only one of ${first} and ${second} is a migration stream.`);
        compareStreams(a, b, print);
      });
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reportError(error.message);
    process.exitCode = 2;
  }
}

function compareStreams(a: MigrationStream, b: MigrationStream, print: Print): void {
  const several = new Set([...a.sections, ...b.sections].flatMap(({ name, instance }) => (instance === 0 ? [] : name)));
  const [ours, theirs] = [a, b].map((stream) => {
    const devices = stream.sections
      .filter(({ kind }) => kind === "device")
      .map((section): [string, unknown] => {
        const name = several.has(section.name) ? `${section.name}#${section.instance}` : section.name;
        try {
          return [name, { $version: section.version, ...stream.decode(section) }];
        } catch (error) {
          if (!(error instanceof StreamError)) throw error;
          return [name, { $version: section.version, $payload: stream.payload(section) }];
        }
      });
    const sizes = stream.ramBlocks.map(({ name, size }): [string, string] => [
      `ram ${name}`,
      `${size} bytes${stream.hasRam(name) ? "" : ", not in the stream"}`,
    ]);
    return Object.fromEntries([["$machine", stream.machine], ["$pageSize", stream.pageSize], ...devices, ...sizes] as [
      string,
      unknown,
    ][]);
  });
  compare(ours, theirs, "", print);

  const buffers = [new Uint8Array(PIECE), new Uint8Array(PIECE)];
  for (const { name, size: whole } of a.ramBlocks) {
    const size = Math.min(whole, b.ramBlocks.find((each) => each.name === name)?.size ?? 0);
    if (size === 0) continue;
    if (!a.hasRam(name) || !b.hasRam(name)) {
      console.error(`warning: ${printable(name)} was not compared, as a stream leaves it out.`);
      continue;
    }
    const ranges = new Ranges();
    withProgress(`Comparing ${name}`, (report) => {
      for (let at = 0; at < size; at += PIECE) {
        const length = Math.min(PIECE, size - at);
        const [left, right] = [a, b].map((stream, side) =>
          stream.readRam(name, at, length, buffers[side]!.subarray(0, length)),
        );
        ranges.add(left!, right!, at);
        report(at, size);
      }
    });
    ranges.print(`ram ${name}`, print);
  }
}

function compare(a: unknown, b: unknown, path: string, print: Print): void {
  if (ArrayBuffer.isView(a) && ArrayBuffer.isView(b)) {
    const subject = path.replace(/\.values$/, "");
    if (a.byteLength !== b.byteLength) print(`${subject}: ${a.byteLength} bytes -> ${b.byteLength} bytes`);
    const length = Math.min(a.byteLength, b.byteLength);
    new Ranges().add(bytesOf(a).subarray(0, length), bytesOf(b).subarray(0, length), 0).print(subject, print);
  } else if (
    isObject(a) &&
    isObject(b) &&
    Array.isArray(a) === Array.isArray(b) &&
    !ArrayBuffer.isView(a) &&
    !ArrayBuffer.isView(b)
  ) {
    for (const key of new Set([...Object.keys(a), ...Object.keys(b)]))
      compare(own(a, key), own(b, key), pathTo(path, a, key), print);
  } else if (a !== b) {
    print(`${path}: ${shown(a)} -> ${shown(b)}`);
  }
}

function shown(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bytes`;
  if (isObject(value)) return Array.isArray(value) ? `a list of ${value.length}` : "an object";
  return value === undefined ? "absent" : typeof value === "bigint" ? String(value) : JSON.stringify(value);
}

/** The ranges in which two runs of bytes differ. */
class Ranges {
  readonly #ranges: [first: number, last: number][] = [];
  #count = 0;
  #last = -Infinity;

  add(a: Uint8Array, b: Uint8Array, offset: number): this {
    for (let start = 0; start < a.length; start += 4096) {
      const end = Math.min(start + 4096, a.length);
      if (Buffer.compare(a.subarray(start, end), b.subarray(start, end)) === 0) continue;
      for (let at = start; at < end; at++) {
        if (a[at] === b[at]) continue;
        if (offset + at - this.#last > GAP && ++this.#count <= MAX_RANGES) this.#ranges.push([offset + at, 0]);
        this.#last = offset + at;
        if (this.#count <= MAX_RANGES) this.#ranges[this.#count - 1]![1] = this.#last;
      }
    }
    return this;
  }

  print(subject: string, print: Print): void {
    for (const [first, last] of this.#ranges)
      print(`${subject}: bytes 0x${first.toString(16)} to 0x${last.toString(16)} differ`);
    if (this.#count > MAX_RANGES)
      print(`${subject}: ${this.#count - MAX_RANGES} more ranges differ, up to 0x${this.#last.toString(16)}`);
  }
}
