// The inner loop of the checksum in WebAssembly. It needs half the instructions of JavaScript's, which tells on a busy processor.

import { addStripes, P1, P2 } from "../../checksum.js";

/** The bytes that are summed at a time. They stay in the processor's cache. */
export const WINDOW = 1 << 18;
/** How many sums can go on side by side, and how many bytes each takes at a time. */
export const ABREAST = 16;
export const SLICE = WINDOW / ABREAST;
/** From the start of one slice to that of the next. At just a slice apart, all would compete for one place in the cache. */
export const PITCH = SLICE + 64;
/** Where the bytes are in the memory, after the lanes. A copy is slower by half if it goes to just after the same place in another page. */
const START = 2048;

export interface Summer {
  readonly window: Uint8Array;
  /** Four for each sum. */
  readonly lanes: Int32Array;
  /** Adds the first `WINDOW` bytes to the first sum. */
  readonly add: () => void;
  /** Adds each slice to its own sum. */
  readonly addAbreast?: () => void;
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
const loadFour = (address: Code, offset = 0): Code => [...address, 0xfd, 0x00, 4, ...number(offset)];
const storeFour = (address: number, value: Code): Code => [...constant(address), ...value, 0xfd, 0x0b, 4, 0];
const addFour = (a: Code, b: Code): Code => [...a, ...b, 0xfd, 0xae, 1];
const shiftFour = (a: Code, bits: number): Code => [...a, ...constant(Math.abs(bits)), 0xfd, bits > 0 ? 0xab : 0xad, 1];
const rotateFour = (a: Code, bits: number): Code => [...shiftFour(a, bits), ...shiftFour(a, bits - 32), 0xfd, 0x50];
const multiplyFour = (a: Code, b: Code): Code => [...a, ...b, 0xfd, 0xb5, 1];
const fourOf = (value: number): Code => [...constant(value), 0xfd, 0x11];
const oneOf = (vector: Code, lane: number): Code => [...vector, 0xfd, 0x1b, lane];

const [I32, V128, END] = [0x7f, 0x7b, 0x0b];

/** Runs some code with the address of each 16 bytes in a local. */
function forEachStripe(local: number, size: number, code: readonly Code[]): Code {
  const [LOOP, VOID, IS_BELOW, REPEAT_IF] = [0x03, 0x40, 0x49, 0x0d];
  const next = [...set(local, add(get(local), constant(16))), ...get(local), ...constant(START + size), IS_BELOW];
  return [...set(local, constant(START)), LOOP, VOID, ...code.flat(), ...next, REPEAT_IF, 0, END];
}

/**
 * A round is `rotate(lane + word * P2, 13) * P1`. The first products wait for nothing, and are made four at a time. The rest waits for
 * the round before, and that wait is shorter outside a vector.
 */
function oneSum(): Code {
  const [LANES, AT, FACTOR, PRODUCTS] = [[0, 1, 2, 3], 4, 5, 6];
  const round = (lane: number): Code => multiply(rotate(add(get(lane), oneOf(get(PRODUCTS), lane)), 13), constant(P1));
  return [
    [2, 5, I32, 2, V128],
    set(FACTOR, fourOf(P2)),
    ...LANES.map((lane) => set(lane, load(4 * lane))),
    forEachStripe(AT, WINDOW, [
      set(PRODUCTS, multiplyFour(loadFour(get(AT)), get(FACTOR))),
      ...LANES.map((lane) => set(lane, round(lane))),
    ]),
    ...LANES.map((lane) => store(4 * lane, get(lane))),
    [END],
  ].flat();
}

/** Each sum is one vector, and the others have their rounds while it waits. */
function manySums(): Code {
  const SUMS = Array.from({ length: ABREAST }, (_, index) => index);
  const [FIRST, SECOND, AT] = [ABREAST, ABREAST + 1, ABREAST + 2];
  const round = (sum: number): Code => [
    ...set(sum, addFour(get(sum), multiplyFour(loadFour(get(AT), sum * PITCH), get(SECOND)))),
    ...set(sum, multiplyFour(rotateFour(get(sum), 13), get(FIRST))),
  ];
  return [
    [2, ABREAST + 2, V128, 1, I32],
    set(FIRST, fourOf(P1)),
    set(SECOND, fourOf(P2)),
    ...SUMS.map((sum) => set(sum, loadFour(constant(16 * sum)))),
    forEachStripe(AT, SLICE, SUMS.map(round)),
    ...SUMS.map((sum) => storeFour(16 * sum, get(sum))),
    [END],
  ].flat();
}

/** Two functions with no parameters, exported as `f` and `g`, and a memory, as `m`. */
function assemble(): Uint8Array {
  const [TYPES, FUNCTIONS, MEMORIES, EXPORTS, CODE] = [1, 3, 5, 7, 10];
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(TYPES, 1, 0x60, 0, 0),
    ...section(FUNCTIONS, 2, 0, 0),
    ...section(MEMORIES, 1, 0, Math.ceil((START + ABREAST * PITCH) / 2 ** 16)),
    ...section(EXPORTS, 3, 1, 0x66, 0, 0, 1, 0x67, 0, 1, 1, 0x6d, 2, 0),
    ...section(CODE, 2, ...sized(oneSum()), ...sized(manySums())),
  ]);
}

/** As much of `WebAssembly` as is used here. The runtime is built without the platform's types. */
interface Wasm {
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object) => {
    exports: Record<"f" | "g", () => void> & { m: { buffer: ArrayBuffer } };
  };
}

/** It is in JavaScript where the platform has no WebAssembly, has no vectors in it, or forbids it. */
export function makeSummer(): Summer {
  try {
    const { Module, Instance } = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
    const { f, g, m } = new Instance(new Module(assemble())).exports;
    const [window, lanes] = [new Uint8Array(m.buffer, START), new Int32Array(m.buffer, 0, 4 * ABREAST)];
    return { window, lanes, add: f, addAbreast: g };
  } catch {
    const [window, lanes] = [new Uint8Array(WINDOW), new Int32Array(4)];
    return { window, lanes, add: () => addStripes(lanes, new DataView(window.buffer), WINDOW) };
  }
}
