/** A kind of property: how its values are checked, and how they are read from text. The option `info` takes one. */
export interface PropertyType<Value = unknown> {
  /** Its name in help text, such as `uint8`. */
  readonly name: string;
  /** Gives what the field is to hold for a value that was set, or throws. `current` is what it holds now. */
  check(value: unknown, current: Value): Value;
  /** Turns `-device` text into a value for `check`, or throws. */
  parse(text: string): unknown;
  /** A value as `-device` text. The default is `String`. */
  print?(this: void, value: Value): string;
  /** What `getProperty` gives for the field's value. The default is that value. */
  get?(value: Value): unknown;
  /** Lets go of what the field holds, when the device is finalized. */
  release?(value: Value): void;
}

/** One property of a device class. */
export interface PropertyInfo {
  readonly name: string;
  /** QEMU's name for its type: `uint8`, `bool`, `str`, `size`, `link<…>`. */
  readonly type: string;
  readonly default: unknown;
  /** For a boolean that is one bit of an integer field, that bit's number. */
  readonly bit: number | undefined;
  /** The field's doc comment. */
  readonly description: string | undefined;
}

/** What the derive says of a property. */
export interface PropertySpec<Device, Value> {
  readonly name: string;
  /** Its key in the argument of `create`, if that is not `field`. */
  readonly key?: string;
  readonly field: string;
  /** A function, so that a user's own type may be declared after the class. */
  readonly type: PropertyType<Value> | (() => PropertyType<Value>);
  readonly default?: unknown;
  readonly bit?: number;
  readonly description?: string;
  /** How to reach a `#private` field. */
  readonly get?: (device: Device) => unknown;
  readonly set?: (device: Device, value: never) => void;
}

/** A property, with the means to read and write it. */
export interface Property extends PropertyInfo {
  readonly key: string;
  readonly field: string;
  readonly kind: () => PropertyType;
  readonly read: (device: object) => unknown;
  readonly write: (device: object, value: unknown) => void;
}

/** A class's properties, after its parent's. */
export function propertiesOf<Device extends object>(
  deviceClass: { readonly prototype: Device; readonly name: string },
  specs: readonly PropertySpec<Device, unknown>[],
): readonly PropertyInfo[] {
  const inherited = (Object.getPrototypeOf(deviceClass) as { properties?: readonly PropertyInfo[] }).properties ?? [];
  // The compiler cannot see the properties of a parent that comes as a `.d.ts` file.
  const repeated = specs.find(({ name }) => inherited.some((each) => each.name === name));
  if (repeated)
    throw new Error(
      `${deviceClass.name} and a parent both have the property '${repeated.name}'. Give one of them \`rename\`.`,
    );
  return Object.freeze([...inherited, ...specs.map((spec) => propertyOf(spec as PropertySpec<object, unknown>))]);
}

function propertyOf(spec: PropertySpec<object, unknown>): PropertyInfo {
  const { name, field, key = field, type, bit, description } = spec;
  const kind = typeof type === "function" ? type : (): PropertyType => type;
  const get = spec.get ?? ((device: object): unknown => Reflect.get(device, field));
  const set = spec.set ?? ((device: object, value: unknown): unknown => Reflect.set(device, field, value));

  function read(device: object): unknown {
    const value = get(device);
    return bit === undefined ? value : ((BigInt(value as number) >> BigInt(bit)) & 1n) === 1n;
  }

  function write(device: object, value: unknown): void {
    if (bit === undefined) return void set(device, kind().check(value, get(device)) as never);
    if (typeof value !== "boolean") throw new TypeError("expects 'on' or 'off'");
    // The kind of a bit property is that of its field, which tells the width and the sign.
    const [, unsigned, width] = /^(u?)int(\d+)$/.exec(kind().name) ?? ["", "u", "64"];
    const mask = 1n << BigInt(bit);
    const bits = value ? BigInt(get(device) as number) | mask : BigInt(get(device) as number) & ~mask;
    set(
      device,
      kind().check(
        unsigned ? BigInt.asUintN(Number(width), bits) : BigInt.asIntN(Number(width), bits),
        undefined,
      ) as never,
    );
  }

  const info: PropertyInfo = {
    name,
    get type() {
      return bit === undefined ? kind().name : "bool";
    },
    default: spec.default,
    bit,
    description,
  };
  // Not enumerable, so that the list prints and compares as the plain data that it is to users.
  for (const [part, value] of Object.entries({ key, field, kind, read, write }))
    Object.defineProperty(info, part, { value });
  return Object.freeze(info);
}
