import { QomObject, registerType, type TypeInfo } from "./object.js";

class Container extends QomObject {
  static override readonly typeInfo: TypeInfo = registerType(Container, { name: "container" });
}

let root: QomObject | undefined;

/** The object at an absolute path, making plain containers for the parts that are missing. `/` is the root of the tree. */
export function objectContainer(path: string): QomObject {
  let object = (root ??= new Container());
  for (const name of path.split("/").filter(Boolean))
    object = object.children.get(name) ?? object.addChild(name, new Container());
  return object;
}

/** An object's absolute path, or `undefined` while it is not under the root. */
export function objectPath(object: QomObject): string | undefined {
  if (object === root) return "/";
  const owner = object.parentObject;
  const above = owner && objectPath(owner);
  if (!owner || above === undefined) return undefined;
  const [name] = [...owner.children].find(([, child]) => child === object)!;
  return `${owner === root ? "" : above}/${name}`;
}

/**
 * The object at a path. A path that does not start with a slash may start anywhere under `from`, and it is an error if
 * more than one object matches it.
 */
export function objectResolve(path: string, from: QomObject = objectContainer("/")): QomObject | undefined {
  const names = path.split("/").filter(Boolean);
  const follow = (start: QomObject): QomObject | undefined =>
    names.reduce<QomObject | undefined>((object, name) => object?.children.get(name), start);
  if (path.startsWith("/")) return follow(objectContainer("/"));
  const matches = names.length > 0 ? subtreeOf(from).flatMap((start) => follow(start) ?? []) : [];
  if (matches.length > 1) throw new Error(`The path '${path}' is ambiguous: ${matches.length} objects match it.`);
  return matches[0];
}

/** An object and all under it, children before their parent. */
export function subtreeOf(object: QomObject): QomObject[] {
  return [...[...object.children.values()].flatMap(subtreeOf), object];
}
