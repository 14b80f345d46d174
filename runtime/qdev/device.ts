import { withBql } from "../cells/bql.js";
import { postInitialize, QomObject, registerType, type TypeInfo } from "../qom/object.js";
import { subtreeOf } from "../qom/tree.js";
import type { Property, PropertyInfo } from "./property.js";

/** Why a device is reset. */
export type ResetType = "cold" | "snapshot-load" | "wakeup";

/** @internal */
export const RESET_BUS: unique symbol = /* @__PURE__ */ Symbol("resetBus");

/** The property of that name. */
export function propertyNamed(object: QomObject, name: string): Property {
  const { properties = [] } = object.constructor as { properties?: readonly Property[] };
  const property = properties.find((each) => each.name === name);
  if (property) return property;
  const known =
    properties.length > 0 ? `Its properties are: ${properties.map((each) => each.name).join(", ")}.` : "It has none.";
  throw new Error(`Property '${object.objectType.name}.${name}' not found. ${known}`);
}

/** Runs a step of setting a property, and puts the names of the device and the property into its error. */
export function forProperty<Result>(object: QomObject, name: string, step: () => Result): Result {
  try {
    return step();
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    const Kind = cause instanceof RangeError ? RangeError : cause instanceof TypeError ? TypeError : Error;
    throw new Kind(
      `${object.objectType.name}: Parameter '${name}'${reason.startsWith("expects ") ? "" : ":"} ${reason}`,
      { cause },
    );
  }
}

/** The base of every device: an object with properties, which is configured and then realized. */
export abstract class DeviceState extends QomObject {
  static override readonly typeInfo: TypeInfo = registerType(DeviceState, { name: "device", abstract: true });
  /** The properties of the class, its parent's first. */
  static readonly properties: readonly PropertyInfo[] = [];

  #state: "unrealized" | "realizing" | "realized" = "unrealized";
  #deviceId: string | undefined;

  /** The name that `id=` gave it in `-device` text. */
  get deviceId(): string | undefined {
    return this.#deviceId;
  }

  set deviceId(id: string | undefined) {
    this.#deviceId = id;
  }

  /** Whether `realize` has succeeded. */
  get realized(): boolean {
    return this.#state === "realized";
  }

  /** The value of a property. */
  getProperty(name: string): unknown {
    const property = propertyNamed(this, name);
    const value = property.read(this);
    const kind = property.kind();
    return kind.get ? kind.get(value) : value;
  }

  /** Sets a property, after checking the value. Properties are read-only once the device is realized. */
  setProperty(name: string, value: unknown): void {
    const property = propertyNamed(this, name);
    if (this.realized)
      throw new Error(`Attempt to set property '${name}' on a '${this.objectType.name}' after it was realized.`);
    forProperty(this, name, () => property.write(this, value));
  }

  /** Makes the device ready for use, unless it is. If `onRealize` throws, it stays unrealized and can be configured again. */
  realize(): void {
    if (this.finalized) throw new Error(`A '${this.objectType.name}' cannot be realized after it was finalized.`);
    if (this.#state !== "unrealized") return;
    this.#state = "realizing";
    try {
      postInitialize(this);
      withBql(() => this.onRealize());
      this.#state = "realized";
    } finally {
      if (this.#state === "realizing") this.#state = "unrealized";
    }
  }

  /** Undoes `realize`. */
  unrealize(): void {
    if (!this.realized) return;
    this.#state = "unrealized";
    withBql(() => this.onUnrealize());
  }

  /** Resets this device and those under it. Each of the three phases runs for all of them, children first, before the next. */
  reset(type: ResetType = "cold"): void {
    const devices = subtreeOf(this).filter((object) => object instanceof DeviceState);
    withBql(() => {
      for (const device of devices) device[RESET_BUS]();
      for (const device of devices) device.onResetEnter(type);
      for (const device of devices) device.onResetHold(type);
      for (const device of devices) device.onResetExit(type);
    });
  }

  override finalize(): void {
    if (this.finalized) return;
    this.unrealize();
    super.finalize();
    for (const property of (this.constructor as typeof DeviceState).properties as readonly Property[]) {
      property.kind().release?.(property.read(this));
    }
  }

  /** Checks the properties and takes what the device needs. It may throw. */
  protected onRealize(): void {}

  /** Gives back what `onRealize` took. */
  protected onUnrealize(): void {}

  /** @internal Resets what a base class keeps for its bus, whichever phases a subclass overrides. */
  [RESET_BUS](): void {}

  /** The first phase of a reset: reset the device's own state, and touch no other object. */
  protected onResetEnter(_type: ResetType): void {}

  /** The second phase: drive interrupt lines and other outputs to their reset values. */
  protected onResetHold(_type: ResetType): void {}

  /** The third phase: start running again. */
  protected onResetExit(_type: ResetType): void {}
}
