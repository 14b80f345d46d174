// The inner loop of the checksum in WebAssembly, which takes its four lanes in one vector. That needs 60% of the time.

import { P1, P2 } from "../../checksum.js";

/** The bytes that are summed at a time. They stay in the processor's cache. */
export const WINDOW = 1 << 15;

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
const vector = (operation: number, ...operands: Code[]): Code => [...operands.flat(), 0xfd, operation, 1];
const add = (a: Code, b: Code): Code => vector(0xae, a, b);
const multiply = (a: Code, b: Code): Code => vector(0xb5, a, b);
const shiftRight = (a: Code, bits: number): Code => vector(0xad, a, constant(bits));
const splat = (value: number): Code => [...constant(value), 0xfd, 0x11];
const load = (address: Code): Code => [...address, 0xfd, 0x00, 4, 0];
const store = (address: Code, value: Code): Code => [...address, ...value, 0xfd, 0x0b, 4, 0];

/** A round is `rotate(lane + word * P2, 13) * P1`. A lane is kept as the two halves of that product, which do not wait for each other. */
function body(): Code {
  const [AT, SUM, HIGH, LOW, FIRST, SECOND, SHIFTED] = [0, 1, 2, 3, 4, 5, 6];
  const [I32, V128, LOOP, VOID, ADD, IS_BELOW, REPEAT_IF, END] = [0x7f, 0x7b, 0x03, 0x40, 0x6a, 0x49, 0x0d, 0x0b];
  return [
    [2, 1, I32, 6, V128],
    set(FIRST, splat(P1)),
    set(SECOND, splat(P2)),
    set(SHIFTED, splat(P1 << 13)),
    set(HIGH, load(constant(WINDOW))),
    [LOOP, VOID],
    set(SUM, add(add(get(HIGH), multiply(load(get(AT)), get(SECOND))), get(LOW))),
    set(HIGH, multiply(get(SUM), get(SHIFTED))),
    set(LOW, multiply(shiftRight(get(SUM), 19), get(FIRST))),
    set(AT, [...get(AT), ...constant(16), ADD]),
    [...get(AT), ...constant(WINDOW), IS_BELOW, REPEAT_IF, 0, END],
    store(constant(WINDOW), add(get(HIGH), get(LOW))),
    [END],
  ].flat();
}

/** One function with no parameters and one page of memory, exported as `f` and `m`. */
function assemble(): Uint8Array {
  const [TYPES, FUNCTIONS, MEMORIES, EXPORTS, CODE] = [1, 3, 5, 7, 10];
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(TYPES, 1, 0x60, 0, 0),
    ...section(FUNCTIONS, 1, 0),
    ...section(MEMORIES, 1, 1, 1, 1),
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
    return { window: new Uint8Array(m.buffer, 0, WINDOW), lanes: new Int32Array(m.buffer, WINDOW, 4), add: f };
  } catch {
    return undefined;
  }
}
