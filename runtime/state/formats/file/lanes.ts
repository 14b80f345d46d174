// The inner loop of the checksum in WebAssembly. It needs half the instructions of JavaScript's, which tells on a busy processor.

import { P1, P2 } from "../../checksum.js";

/** The bytes that are summed at a time. They stay in the processor's cache. */
export const WINDOW = 1 << 18;
/** Where they are in the memory, after the lanes. A copy is slower by half if it goes to just after the same place in another page. */
const START = 2048;

export interface Summer {
  readonly window: Uint8Array;
  readonly lanes: Int32Array;
  /** Adds all of the window to the lanes. */
  readonly add: () => void;
}

type Code = readonly number[];

/** A signed number, in five bytes of seven bits. */
const number = (value: number): Code =>
  [0, 7, 14, 21, 28].map((bit) => ((value >> bit) & 0x7f) | (bit < 28 ? 0x80 : 0));
const sized = (code: Code): Code => [...number(code.length), ...code];
const section = (id: number, ...code: Code): Code => [id, ...sized(code)];

const constant = (value: number): Code => [0x41, ...number(value)];
const get = (local: number): Code => [0x20, local];
const set = (local: number, value: Code): Code => [...value, 0x21, local];
const add = (a: Code, b: Code): Code => [...a, ...b, 0x6a];
const multiply = (a: Code, b: Code): Code => [...a, ...b, 0x6c];
const rotate = (a: Code, bits: number): Code => [...a, ...constant(bits), 0x77];
const load = (address: number): Code => [...constant(address), 0x28, 2, 0];
const store = (address: number, value: Code): Code => [...constant(address), ...value, 0x36, 2, 0];
const loadFour = (address: Code): Code => [...address, 0xfd, 0x00, 4, 0];
const multiplyFour = (a: Code, b: Code): Code => [...a, ...b, 0xfd, 0xb5, 1];
const fourOf = (value: number): Code => [...constant(value), 0xfd, 0x11];
const oneOf = (vector: Code, lane: number): Code => [...vector, 0xfd, 0x1b, lane];

/**
 * A round is `rotate(lane + word * P2, 13) * P1`. The first products wait for nothing, and are made four at a time. The rest waits for
 * the round before, and that wait is shorter outside a vector.
 */
function body(): Code {
  const [LANES, AT, FACTOR, PRODUCTS] = [[0, 1, 2, 3], 4, 5, 6];
  const [I32, V128, LOOP, VOID, IS_BELOW, REPEAT_IF, END] = [0x7f, 0x7b, 0x03, 0x40, 0x49, 0x0d, 0x0b];
  const round = (lane: number): Code => multiply(rotate(add(get(lane), oneOf(get(PRODUCTS), lane)), 13), constant(P1));
  return [
    [2, 5, I32, 2, V128],
    set(FACTOR, fourOf(P2)),
    ...LANES.map((lane) => set(lane, load(4 * lane))),
    set(AT, constant(START)),
    [LOOP, VOID],
    set(PRODUCTS, multiplyFour(loadFour(get(AT)), get(FACTOR))),
    ...LANES.map((lane) => set(lane, round(lane))),
    set(AT, add(get(AT), constant(16))),
    [...get(AT), ...constant(START + WINDOW), IS_BELOW, REPEAT_IF, 0, END],
    ...LANES.map((lane) => store(4 * lane, get(lane))),
    [END],
  ].flat();
}

/** One function with no parameters and a memory, exported as `f` and `m`. */
function assemble(): Uint8Array {
  const [TYPES, FUNCTIONS, MEMORIES, EXPORTS, CODE] = [1, 3, 5, 7, 10];
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(TYPES, 1, 0x60, 0, 0),
    ...section(FUNCTIONS, 1, 0),
    ...section(MEMORIES, 1, 0, Math.ceil((START + WINDOW) / 2 ** 16)),
    ...section(EXPORTS, 2, 1, 0x66, 0, 0, 1, 0x6d, 2, 0),
    ...section(CODE, 1, ...sized(body())),
  ]);
}

/** As much of `WebAssembly` as is used here. The runtime is built without the platform's types. */
interface Wasm {
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object) => { exports: { f: () => void; m: { buffer: ArrayBuffer } } };
}

/** `undefined` where the platform has no WebAssembly, has no vectors in it, or forbids it. */
export function makeSummer(): Summer | undefined {
  try {
    const { Module, Instance } = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
    const { f, m } = new Instance(new Module(assemble())).exports;
    return { window: new Uint8Array(m.buffer, START, WINDOW), lanes: new Int32Array(m.buffer, 0, 4), add: f };
  } catch {
    return undefined;
  }
}
