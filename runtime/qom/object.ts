// Objects, and the registry of their types.

import { withBql } from "../cells/bql.js";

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

const initializedClasses = /* @__PURE__ */ new WeakSet<object>();
const postInitialized = /* @__PURE__ */ new WeakSet<QomObject>();

/** The objects of a prototype chain that have `key` of their own, the most derived first. */
function ownersOf(start: object, key: string): Record<string, () => void>[] {
  const owners: Record<string, () => void>[] = [];
  for (let each: unknown = start; each; each = Object.getPrototypeOf(each)) {
    if (Object.hasOwn(each, key)) owners.push(each as Record<string, () => void>);
  }
  return owners;
}

function initializeClass(objectClass: object): void {
  if (initializedClasses.has(objectClass)) return;
  for (const owner of ownersOf(objectClass, "onClassInit").reverse()) {
    if (initializedClasses.has(owner)) continue;
    initializedClasses.add(owner);
    owner["onClassInit"]!();
  }
  initializedClasses.add(objectClass);
}

/** Runs an object's `onPostInit` hooks, unless they have run, and then those of its children. */
export function postInitialize(object: QomObject): void {
  if (!postInitialized.has(object)) {
    postInitialized.add(object);
    for (const owner of ownersOf(object, "onPostInit").reverse()) withBql(() => owner["onPostInit"]!.call(object));
  }
  for (const child of object.children.values()) postInitialize(child);
}

/**
 * The base of every registered type: an object with a type, a life cycle and a place in the composition tree.
 *
 * The three life-cycle hooks are called for each class that has one, so they never call `super`.
 */
export abstract class QomObject {
  static readonly typeInfo: TypeInfo = registerType(QomObject, { name: "object", abstract: true });

  /** Runs once for a class, before its first object is made, and after its parent's. */
  protected static onClassInit(): void {}

  readonly #children = new Map<string, QomObject>();
  #owner: QomObject | undefined;
  #childName: string | undefined;
  #finalized = false;

  constructor() {
    initializeClass(new.target);
  }

  /** The type of this object. */
  get objectType(): TypeInfo {
    return (this.constructor as typeof QomObject).typeInfo;
  }

  /** The object that has this one as a child. */
  get parentObject(): QomObject | undefined {
    return this.#owner;
  }

  /** Its children by name, in the order in which they were added. */
  get children(): ReadonlyMap<string, QomObject> {
    return this.#children;
  }

  /** Whether `finalize` has run. */
  get finalized(): boolean {
    return this.#finalized;
  }

  /** Makes `child` a part of this object, and gives it back. A name that ends in `[*]` gets the first free index. */
  addChild<Child extends QomObject>(name: string, child: Child): Child {
    let chosen = name;
    for (let index = 0; name.endsWith("[*]") && (index === 0 || this.#children.has(chosen)); index++) {
      chosen = `${name.slice(0, -3)}[${index}]`;
    }
    const refuse = (reason: string): never => {
      throw new Error(`Cannot add the child '${chosen}' to a '${this.objectType.name}': ${reason}.`);
    };
    if (chosen === "" || chosen.includes("/")) refuse("a name has to be non-empty, with no slash");
    if (this.#children.has(chosen)) refuse("it has a child of that name");
    if (child.#owner) refuse(`the object is already the child '${child.#childName}' of another`);
    if (this.#finalized || child.#finalized) refuse("one of the two is finalized");
    if (this.#isWithin(child)) refuse("an object cannot be a part of itself");
    this.#children.set(chosen, child);
    child.#owner = this;
    child.#childName = chosen;
    return child;
  }

  /** Takes this object out of its parent. It stays alive. */
  unparent(): void {
    if (this.#owner) this.#owner.#children.delete(this.#childName!);
    this.#owner = this.#childName = undefined;
  }

  /** Ends the object's life, once: its children's first, last added first, and then its own, from subclass to base. */
  finalize(): void {
    if (this.#finalized) return;
    this.#finalized = true;
    for (const child of [...this.#children.values()].reverse()) child.finalize();
    for (const owner of ownersOf(this, "onFinalize")) withBql(() => owner["onFinalize"]!.call(this));
    this.unparent();
  }

  /** Runs when the whole object has been constructed, parents first: in `objectNew`, or else in `realize`. */
  protected onPostInit(): void {}

  /** Runs in `finalize`, subclasses first. */
  protected onFinalize(): void {}

  #isWithin(object: QomObject): boolean {
    return this === object || (this.#owner !== undefined && this.#owner.#isWithin(object));
  }
}
