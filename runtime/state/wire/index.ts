// The types of a description that is written by hand, as `wire.array(u8)`. The scalars are exported by themselves.

export { array, tuple } from "./arrays.js";
export { binary } from "./buffers.js";
export { lazy, nullable, nullValue, oneOf, optional, undefinedValue, union } from "./choices.js";
export { cast, converted } from "./convert.js";
export { counted } from "./counted.js";
export { map, record, set } from "./keyed.js";
export { list, pointer } from "./links.js";
export { bool } from "./numbers.js";
export { date, object } from "./objects.js";
export { state } from "./state.js";
export { bigInt, text } from "./text.js";
export { transparent } from "./transparent.js";
