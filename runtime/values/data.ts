/** An object whose keys are all data. */
export type Data = Record<string, unknown>;

export function isObject(value: unknown): value is Data {
  return typeof value === "object" && value !== null;
}

/** `Array`, `Map`, `Uint8Array`, `Number`, `Null` and so on. Unlike `instanceof`, it holds across realms, as under Jest. */
export function tagOf(value: unknown): string {
  const tag = isObject(value) && (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  if (typeof tag === "string") return tag;
  const text = Object.prototype.toString.call(value);
  // A slice is a new string, which is slow to compare.
  return text === "[object Object]" ? "Object" : text.slice(8, -1);
}

/** Whether an object is no instance of a class, in any realm. */
export function isPlain(object: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Reads a key that may be named like something of `Object.prototype`. */
export function own(object: Data, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Writes a key that may be `__proto__`. */
export function put(object: Data, key: string, value: unknown): void {
  if (key === "__proto__")
    Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
  else object[key] = value;
}

/** The bytes of a buffer or of a view, without a copy. */
export function bytesOf(value: ArrayBufferView | ArrayBuffer): Uint8Array {
  return "buffer" in value ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : new Uint8Array(value);
}

/** The size of a binary. A `DataView` would throw once its buffer is detached. */
export function byteSizeOf(value: Binary): number {
  return "buffer" in value && value.buffer.byteLength === 0 ? 0 : value.byteLength;
}

/** The indexes that an array with holes has, or `undefined` where it has no hole. Its length may be in the billions. */
export function indexesOf(array: readonly unknown[]): number[] | undefined {
  for (let index = 0; index < array.length; index++) {
    if (array[index] === undefined && !(index in array))
      return Object.keys(array)
        .map(Number)
        .filter((key) => key >>> 0 === key);
  }
  return undefined;
}

export function isSameList(a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return true;
}

/** A typed array, a `DataView` or an `ArrayBuffer`. */
export type Binary = ArrayBufferView | ArrayBuffer;

/** `Object.is`, with a test of its own for each kind of value, which V8 can then inline. */
export function isSame(now: unknown, then: unknown): boolean {
  if (typeof then === "number")
    return typeof now === "number" && (now === then ? now !== 0 || 1 / now === 1 / then : now !== now && then !== then);
  if (typeof then === "string") return typeof now === "string" && now === then;
  if (typeof then === "boolean") return then ? now === true : now === false;
  return now === then;
}

/** The memory that a binary is, or is a view of. */
export function bufferOf(binary: Binary): ArrayBufferLike {
  return ArrayBuffer.isView(binary) ? binary.buffer : binary;
}

/** The property of a name that a prototype has, or else the nearest one above it. */
export function inheritedProperty(prototype: object | null, name: string): PropertyDescriptor | undefined {
  if (!prototype) return undefined;
  return (
    Object.getOwnPropertyDescriptor(prototype, name) ??
    inheritedProperty(Object.getPrototypeOf(prototype) as object | null, name)
  );
}
