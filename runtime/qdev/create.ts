import { concreteClass, postInitialize, type ObjectClass, type QomObject } from "../qom/object.js";
import { DeviceState, propertyNamed } from "./device.js";
import type { Property } from "./property.js";

/** Makes an object and configures it. One that cannot be configured is finalized, so that it holds on to nothing. */
export function construct<Instance extends QomObject>(
  objectClass: new () => Instance,
  configure: (object: Instance) => void,
): Instance {
  const object = new objectClass();
  try {
    postInitialize(object);
    configure(object);
    return object;
  } catch (error) {
    object.finalize();
    throw error;
  }
}

/** Makes an object of a registered type, by its name or its class, and sets properties by their names. It is not yet realized. */
export function objectNew<Instance extends QomObject = DeviceState>(
  type: string | ObjectClass<Instance>,
  properties: Readonly<Record<string, unknown>> = {},
): Instance {
  const byName = concreteClass(typeof type === "string" ? type : type.typeInfo.name);
  return construct((typeof type === "string" ? byName : type) as new () => Instance, (object) => {
    for (const [name, value] of Object.entries(properties)) {
      if (object instanceof DeviceState) object.setProperty(name, value);
      else propertyNamed(object, name);
    }
  });
}

/** What a generated `create` does: the same as `objectNew`, with the keys of the `…Properties` type. */
export function createDevice<Device extends DeviceState>(
  deviceClass: ObjectClass<Device>,
  values: object = {},
): Device {
  if (Object.hasOwn(deviceClass, "typeInfo")) concreteClass(deviceClass.typeInfo.name);
  return construct(deviceClass as unknown as new () => Device, (device) => {
    const properties = (device.constructor as typeof DeviceState).properties as readonly Property[];
    for (const [key, value] of Object.entries(values)) {
      if (value !== undefined) device.setProperty(properties.find((each) => each.key === key)?.name ?? key, value);
    }
  });
}

/** The type of the argument of a device class's `create`. */
export type PropertiesOf<Class> = Class extends { create(properties?: infer Properties): unknown }
  ? NonNullable<Properties>
  : object;
