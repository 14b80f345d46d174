import type { QomObject } from "./object.js";

/** A class of objects, abstract or not. */
export interface ObjectClass<Instance extends QomObject = QomObject> {
  readonly prototype: Instance;
  readonly typeInfo: TypeInfo;
}

/** A registered type. */
export interface TypeInfo {
  readonly name: string;
  readonly parent: TypeInfo | undefined;
  readonly abstract: boolean;
  /** The interfaces that it names itself. Those of its ancestors hold too. */
  readonly interfaces: readonly InterfaceInfo<never>[];
  /** Its class. An interface has none. */
  readonly class: ObjectClass | undefined;
}

/** A registered interface, whose implementations have the members of `Shape`. */
export interface InterfaceInfo<Shape> extends TypeInfo {
  /** Never set. It lets the type checker see that a class has the members. */
  readonly implementedBy?: (object: Shape) => void;
}

/** What the derive says of a type. */
export interface TypeSpec<Instance> {
  readonly name: string;
  readonly abstract?: boolean;
  /** Its constructor needs arguments, so `objectNew` cannot make it. */
  readonly needsArguments?: boolean;
  /** A function, so that an interface may be declared after the class. */
  readonly interfaces?: () => readonly InterfaceInfo<Instance>[];
  /** Names the declaration in a build that reloads modules. The same declaration may then register its name again. */
  readonly origin?: string;
}

const registry = /* @__PURE__ */ new Map<string, { readonly type: TypeInfo; readonly spec: TypeSpec<never> }>();

function register(spec: TypeSpec<never>, parent: TypeInfo | undefined, objectClass: ObjectClass | undefined): TypeInfo {
  const { name, abstract = false, interfaces = () => [], origin } = spec;
  const earlier = registry.get(name);
  if (earlier && (origin === undefined || earlier.spec.origin !== origin)) {
    throw new Error(
      `The type '${name}' is registered twice. Give one of the two another name, with @objectType({ name }).`,
    );
  }
  const type: TypeInfo = {
    name,
    parent,
    abstract,
    class: objectClass,
    get interfaces() {
      return interfaces();
    },
  };
  registry.set(name, { type, spec });
  return type;
}

/** Registers a class under its parent's type. */
export function registerType<Instance extends QomObject>(
  objectClass: { readonly prototype: Instance },
  spec: TypeSpec<Instance>,
): TypeInfo {
  return register(
    spec,
    (Object.getPrototypeOf(objectClass) as Partial<ObjectClass>).typeInfo,
    objectClass as ObjectClass<Instance>,
  );
}

/** Registers an interface, which classes name in `@objectType({ interfaces })`. It may extend another. */
export function defineInterface<Shape>(name: string, parent?: InterfaceInfo<Shape>): InterfaceInfo<Shape> {
  return register({ name, abstract: true }, parent, undefined);
}

/** The type of that name, if its module has been loaded. */
export function typeByName(name: string): TypeInfo | undefined {
  return registry.get(name)?.type;
}

/** The registered types by name, or only those that extend or implement `ancestor`. */
export function listTypes(ancestor?: string): TypeInfo[] {
  const names = [...registry.keys()].sort();
  return names.map((name) => typeByName(name)!).filter((type) => ancestor === undefined || typeIs(type, ancestor));
}

/** Whether a type is the one of that name, extends it or implements it. */
export function typeIs(type: TypeInfo | undefined, name: string): boolean {
  if (!type) return false;
  return type.name === name || type.interfaces.some((each) => typeIs(each, name)) || typeIs(type.parent, name);
}

/** The class that can make objects of the type of that name. */
export function concreteClass(name: string): new () => QomObject {
  const entry = registry.get(name);
  if (!entry) throw new Error(`There is no type '${name}'. A type is registered when its module is imported.`);
  if (entry.type.abstract) throw new Error(`The type '${name}' is abstract.`);
  if (entry.spec.needsArguments)
    throw new Error(`The type '${name}' cannot be made by name: its constructor needs arguments.`);
  return entry.type.class as unknown as new () => QomObject;
}
