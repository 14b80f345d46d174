import { bytesOf, isObject, put, tagOf, type Data } from "../migration/values.js";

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
    remember(copy).cloneFrom(original);
    return copy;
  });
}

/** A deep copy. `plain` copies the plain objects in it, where their type has a derive of its own. */
export function cloneValue<Value>(value: Value, plain?: (value: never) => unknown): Value {
  if (!isObject(value)) return value;
  const inner = (part: unknown): unknown => cloneValue(part, plain);
  return tracking(value, (remember) => {
    if (typeof value["clone"] === "function") return remember((value as unknown as { clone(): unknown }).clone());
    const tag = tagOf(value);
    if (tag === "Date") return remember(new Date(+value));
    if (tag === "RegExp") return remember(new RegExp(value as unknown as RegExp));
    if (tag === "ArrayBuffer") return remember(bytesOf(value as unknown as ArrayBuffer).slice().buffer);
    if (tag === "DataView") return remember(new DataView(bytesOf(value as unknown as DataView).slice().buffer));
    // A `Buffer` has a `slice` of its own, which makes no copy.
    if (ArrayBuffer.isView(value))
      return remember(Reflect.apply(Reflect.get(Uint8Array.prototype, "slice"), value, []) as unknown);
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
