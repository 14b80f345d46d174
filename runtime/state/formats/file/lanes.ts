// The inner loop of the wide checksum. In WebAssembly it takes four lanes at a time.
import { P1, P2 } from "../../checksum.js";

export const LANES = 32;
/** The bytes that are summed at a time. They stay in the processor's cache. */
export const WINDOW = 1 << 16;
/** Where the window is in the memory, after the lanes. A copy is slower by half if it goes to just after the same place in another page. */
const START = 2048;

export interface Summer {
  readonly memory: ArrayBuffer;
  /** Adds the bytes of the window to the lanes, which are at the start of the memory. */
  readonly add: () => void;
}

export function windowOf({ memory }: Summer): Uint8Array {
  return new Uint8Array(memory, START, WINDOW);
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
const load = (address: Code, offset: number): Code => [...address, 0xfd, 0x00, 4, ...number(offset)];
const store = (address: number, value: Code): Code => [...constant(address), ...value, 0xfd, 0x0b, 4, 0];
const add = (a: Code, b: Code): Code => [...a, ...b, 0xfd, 0xae, 1];
const shift = (a: Code, bits: number): Code => [...a, ...constant(Math.abs(bits)), 0xfd, bits > 0 ? 0xab : 0xad, 1];
const rotate = (a: Code, bits: number): Code => [...shift(a, bits), ...shift(a, bits - 32), 0xfd, 0x50];
const multiply = (a: Code, b: Code): Code => [...a, ...b, 0xfd, 0xb5, 1];
const fourOf = (value: number): Code => [...constant(value), 0xfd, 0x11];

/** Each vector is a local of four lanes, and the others have their rounds while it waits for its own. */
function body(): Code {
  const [I32, V128, LOOP, VOID, PLUS, IS_BELOW, REPEAT_IF, END] = [0x7f, 0x7b, 0x03, 0x40, 0x6a, 0x49, 0x0d, 0x0b];
  const vectors = Array.from({ length: LANES / 4 }, (_, index) => index);
  const [FIRST, SECOND, AT] = [vectors.length, vectors.length + 1, vectors.length + 2];
  const round = (vector: number): Code => [
    ...set(vector, add(get(vector), multiply(load(get(AT), START + 16 * vector), get(SECOND)))),
    ...set(vector, multiply(rotate(get(vector), 13), get(FIRST))),
  ];
  return [
    [2, vectors.length + 2, V128, 1, I32],
    set(FIRST, fourOf(P1)),
    set(SECOND, fourOf(P2)),
    ...vectors.map((vector) => set(vector, load(constant(0), 16 * vector))),
    [LOOP, VOID],
    ...vectors.map(round),
    set(AT, [...get(AT), ...constant(4 * LANES), PLUS]),
    [...get(AT), ...constant(WINDOW), IS_BELOW, REPEAT_IF, 0, END],
    ...vectors.map((vector) => store(16 * vector, get(vector))),
    [END],
  ].flat();
}

/** A function with no parameters, exported as `f`, and a memory, as `m`. */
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

function addWords(words: Int32Array): void {
  for (let at = 0; at < WINDOW / 4; at++) {
    const lane = (words[at & (LANES - 1)]! + Math.imul(words[START / 4 + at]!, P2)) | 0;
    words[at & (LANES - 1)] = Math.imul((lane << 13) | (lane >>> 19), P1);
  }
}

/** It is in JavaScript where the platform has no WebAssembly, has no vectors in it, or forbids it. */
export function makeSummer(): Summer {
  try {
    const { Module, Instance } = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
    const { f, m } = new Instance(new Module(assemble())).exports;
    return { memory: m.buffer, add: f };
  } catch {
    const words = new Int32Array((START + WINDOW) / 4);
    return { memory: words.buffer, add: () => addWords(words) };
  }
}
