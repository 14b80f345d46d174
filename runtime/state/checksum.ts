// XXH32, with seed 0. In JavaScript it is several times faster than a CRC. Each step is a bijection, so a change within any one word
// always changes the result.

export const P1 = 0x9e3779b1 | 0;
export const P2 = 0x85ebca77 | 0;
const P3 = 0xc2b2ae3d | 0;
const P4 = 0x27d4eb2f;
const P5 = 0x165667b1;

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

/** The engine compiles a function that is called often better than one long loop. */
const CHUNK = 1 << 15;
const SEEDS: readonly number[] = [P1 + P2, P2, 0, -P1];
const lanes = /* @__PURE__ */ new Int32Array(4);

function addChunk(view: DataView, from: number, to: number): void {
  let a = lanes[0]!;
  let b = lanes[1]!;
  let c = lanes[2]!;
  let d = lanes[3]!;
  for (let at = from; at < to; at += 16) {
    a = (a + Math.imul(view.getInt32(at, true), 0x85ebca77)) | 0;
    a = Math.imul((a << 13) | (a >>> 19), 0x9e3779b1);
    b = (b + Math.imul(view.getInt32(at + 4, true), 0x85ebca77)) | 0;
    b = Math.imul((b << 13) | (b >>> 19), 0x9e3779b1);
    c = (c + Math.imul(view.getInt32(at + 8, true), 0x85ebca77)) | 0;
    c = Math.imul((c << 13) | (c >>> 19), 0x9e3779b1);
    d = (d + Math.imul(view.getInt32(at + 12, true), 0x85ebca77)) | 0;
    d = Math.imul((d << 13) | (d >>> 19), 0x9e3779b1);
  }
  lanes[0] = a;
  lanes[1] = b;
  lanes[2] = c;
  lanes[3] = d;
}

/** Of the first `length` bytes of a view. */
export function checksum(view: DataView, length = view.byteLength): number {
  let at = length - (length % 16);
  for (let lane = 0; lane < 4; lane++) lanes[lane] = SEEDS[lane]!;
  for (let from = 0; from < at; from += CHUNK) addChunk(view, from, Math.min(from + CHUNK, at));
  const merged = rotate(lanes[0]!, 1) + rotate(lanes[1]!, 7) + rotate(lanes[2]!, 12) + rotate(lanes[3]!, 18);
  let hash = ((length < 16 ? P5 : merged) + length) | 0;
  for (; at + 4 <= length; at += 4)
    hash = Math.imul(rotate((hash + Math.imul(view.getInt32(at, true), P3)) | 0, 17), P4);
  for (; at < length; at++) hash = Math.imul(rotate((hash + Math.imul(view.getUint8(at), P5)) | 0, 11), P1);
  hash = Math.imul(hash ^ (hash >>> 15), P2);
  hash = Math.imul(hash ^ (hash >>> 13), P3);
  return (hash ^ (hash >>> 16)) >>> 0;
}
