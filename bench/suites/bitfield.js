import assert from "node:assert/strict";
import { Control } from "../dist/states.js";
import { race, report } from "../support/measure.js";
import { times } from "../support/tools.js";

class Word {
  raw = 0;
}

// The registers live in arrays, so that each access is a real load or store.
const [controls, words] = [times(64, () => new Control()), times(64, () => new Word())];
const LOOPS = {
  ours(count) {
    let sum = 0;
    for (let call = 0; call < count; call++) {
      controls[call & 63].divisor = call & 0x7f;
      sum = (sum + controls[(call + 7) & 63].divisor) | 0;
    }
    return sum;
  },
  hand(count) {
    let sum = 0;
    for (let call = 0; call < count; call++) {
      const word = words[call & 63];
      word.raw = ((word.raw & ~0xfe) | ((call & 0x7f) << 1)) >>> 0;
      sum = (sum + ((words[(call + 7) & 63].raw >>> 1) & 0x7f)) | 0;
    }
    return sum;
  },
};

assert.equal(LOOPS.ours(1000), LOOPS.hand(1000));
const { ours, hand } = race(LOOPS);
report("A `Bitfield` accessor, set and get", ours, "a shift and mask by hand", hand, 1.1);
