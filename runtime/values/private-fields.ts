/** The build puts their names on a subclass whose `#private` fields no derive covers. */
const PRIVATE_FIELDS = /* @__PURE__ */ Symbol.for("qderive.privateFields");

/** The `#private` instance fields of a class and its bases, up to `base` and without it. */
export function privateFieldsOf(type: unknown, base?: unknown): string[] {
  const names: string[] = [];
  for (let each = type; typeof each === "function" && each !== base; each = Object.getPrototypeOf(each))
    if (Object.hasOwn(each, PRIVATE_FIELDS)) names.push(...(Reflect.get(each, PRIVATE_FIELDS) as string[]));
  return names;
}
