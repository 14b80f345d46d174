import { bytesOf, fromText, isObject, isTextClass, put, tagOf, type Data } from "../migration/values.js";

/** The copies of the clone that is under way. With them, what was shared or cyclic is so in the copy too. */
let copies: Map<object, unknown> | undefined;

function tracking<Value>(original: object, copy: (remember: <Copy>(copy: Copy) => Copy) => unknown): Value {
  const isOutermost = !copies;
  const known = (copies ??= new Map<object, unknown>());
  try {
    return (known.get(original) ?? copy((made) => (known.set(original, made), made))) as Value;
  } finally {
    if (isOutermost) copies = undefined;
  }
}

/** What a generated `clone` does. Without `make`, no constructor runs. */
export function cloneInstance<Instance extends { cloneFrom(source: Instance): void }>(
  original: Instance,
  make?: () => unknown,
): Instance {
  return tracking(original, (remember) => {
    const copy = (make?.() ??
      Object.assign(Object.create(Object.getPrototypeOf(original) as object), original)) as Instance;
    if (make) pairFunctions(original, copy, 0);
    remember(copy).cloneFrom(original);
    return copy;
  });
}

/**
 * A function that a constructor made belongs to its object, so the copy's own stands for the original's. The two are told by
 * their place and their code.
 */
function pairFunctions(original: unknown, made: unknown, depth: number): void {
  if (typeof original === "function" && typeof made === "function") {
    const isSameCode = original.name === made.name && String(original) === String(made);
    if (isSameCode && !copies!.has(original)) copies!.set(original, made);
  } else if (isObject(original) && isObject(made) && original !== made && depth < 4 && !ArrayBuffer.isView(made)) {
    const valuesOf = (object: Data): Data =>
      /^(?:Map|Set)$/.test(tagOf(object)) ? { ...[...(object as unknown as Set<unknown>).values()] } : object;
    const [from, to] = [valuesOf(original), valuesOf(made)];
    if (depth === 0 || typeof made["clone"] !== "function")
      for (const key of Object.keys(to)) pairFunctions(from[key], to[key], depth + 1);
  }
}

/** The function that a field of a copy is to have. `own` is what the copy's constructor has put there. */
export function cloneFunction<Fn>(value: Fn, own: Fn): Fn {
  if (typeof value !== "function") return value;
  const isTwin = typeof own === "function" && own.name === value.name && String(own) === String(value);
  return (copies?.get(value) as Fn | undefined) ?? (isTwin ? own : value);
}

/** Views of one buffer are views of one copy of it. A `Buffer` may be cut from a pool, which is not copied whole. */
function cloneView(view: ArrayBufferView): unknown {
  const { buffer, byteOffset, byteLength } = view;
  if ("readUInt8" in view && byteLength < buffer.byteLength)
    return Reflect.apply(Reflect.get(Uint8Array.prototype, "slice"), view, []);
  const whole = tagOf(buffer) === "ArrayBuffer" ? cloneValue(buffer) : new Uint8Array(buffer).slice().buffer;
  if ("readUInt8" in view) return (view.constructor as unknown as { from(buffer: unknown): unknown }).from(whole);
  const type = view.constructor as new (buffer: unknown, at: number, length: number) => unknown;
  return new type(whole, byteOffset, (view as Partial<Uint8Array>).length ?? byteLength);
}

/** A deep copy. `plain` copies the plain objects in it, where their type has a derive of its own. */
export function cloneValue<Value>(value: Value, plain?: (value: never) => unknown): Value {
  if (!isObject(value)) return (typeof value === "function" && (copies?.get(value) as Value | undefined)) || value;
  const inner = (part: unknown): unknown => cloneValue(part, plain);
  return tracking(value, (remember) => {
    if (typeof value["clone"] === "function") return remember((value as unknown as { clone(): unknown }).clone());
    const tag = tagOf(value);
    if (tag === "Date") return remember(new Date(+value));
    if (isTextClass(tag)) return remember(fromText(tag, String(value)));
    if (tag === "ArrayBuffer") return remember(bytesOf(value as unknown as ArrayBuffer).slice().buffer);
    if (ArrayBuffer.isView(value)) return remember(cloneView(value));
    if (Array.isArray(value)) return Object.assign(remember([]), value.map(inner));
    if (tag === "Set") return fill(remember(new Set()), value, (copy, each) => copy.add(inner(each)));
    if (tag === "Map")
      return fill(remember(new Map()), value, (copy, each) =>
        copy.set(...((each as unknown[]).map(inner) as [unknown, unknown])),
      );

    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype && Object.getPrototypeOf(prototype))
      throw new TypeError(
        `A ${value.constructor.name} cannot be cloned: derive Clone on it, or mark its field @clone({ share: true }).`,
      );
    if (plain) return remember(plain(value as never));
    return fill(remember(Object.create(prototype) as Data), Object.keys(value), (copy, key) =>
      put(copy, key as string, inner(value[key as string])),
    );
  });
}

function fill<Copy>(copy: Copy, parts: object, add: (copy: Copy, part: unknown) => unknown): Copy {
  for (const part of parts as Iterable<unknown>) add(copy, part);
  return copy;
}
