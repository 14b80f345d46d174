import { concreteClass, typeByName, typeIs } from "../qom/object.js";
import { construct } from "./create.js";
import { forProperty, propertyNamed, type DeviceState } from "./device.js";
import { boolProperty } from "./property-types.js";
import type { Property } from "./property.js";

/** Splits `name,key=value,…`. In a value, two commas stand for one. A later value of a key replaces an earlier one. */
function parseOptions(text: string): Map<string, string> {
  const options = new Map<string, string>();
  const option = /([^=,]*)(?:=((?:[^,]|,,)*))?,?/y;
  while (option.lastIndex < text.length) {
    const { 1: key = "", 2: value, index } = option.exec(text)!;
    if (value !== undefined) options.set(key, value.replaceAll(",,", ","));
    else if (index === 0) options.set("driver", key);
    // QEMU still takes `flag` and `noflag` for `flag=on` and `flag=off`.
    else if (key.startsWith("no")) options.set(key.slice(2), "off");
    else options.set(key, "on");
  }
  return options;
}

function checkIsDevice(name: string): void {
  if (!typeIs(typeByName(name), "device")) {
    throw new Error(`'${name}' is not a valid device model name. A type is registered when its module is imported.`);
  }
}

/** Makes a device from the text of QEMU's `-device` option, such as `blinker,lamp-count=0x10,fast=off`. It is not yet realized. */
export function deviceFromString(text: string): DeviceState {
  const options = parseOptions(text);
  const [driver, id] = [options.get("driver"), options.get("id")];
  options.delete("driver");
  options.delete("id");
  if (!driver) throw new Error("Parameter 'driver' is missing: start the text with the name of a device type.");
  checkIsDevice(driver);
  if (id !== undefined && !/^[a-z][\w.-]*$/i.test(id)) {
    throw new Error("Parameter 'id' expects an identifier: a letter, and then letters, digits, '-', '.' or '_'.");
  }

  return construct(concreteClass(driver) as new () => DeviceState, (device) => {
    device.deviceId = id;
    for (const [name, value] of options) {
      const property = propertyNamed(device, name);
      device.setProperty(
        name,
        forProperty(device, name, () => kindOf(property).parse(value)),
      );
    }
  });
}

function kindOf(property: Property): ReturnType<Property["kind"]> {
  return property.bit === undefined ? property.kind() : boolProperty;
}

/** What QEMU prints for `-device NAME,help`: each property with its type, its doc comment and its default. */
export function deviceHelp(name: string): string {
  checkIsDevice(name);
  const { properties } = typeByName(name)!.class as unknown as { properties: readonly Property[] };
  if (properties.length === 0) return `There are no options for ${name}.`;
  const lines = properties.map((property) => {
    const value = property.default === undefined ? undefined : (kindOf(property).print ?? String)(property.default);
    const note = [property.description?.replace(/\s*\n\s*/g, " "), value !== undefined && `(default: ${value || '""'})`]
      .filter(Boolean)
      .join(" ");
    const head = `  ${property.name}=<${property.type}>`;
    return note ? `${head.padEnd(24)} - ${note}` : head;
  });
  return [`${name} options:`, ...lines.sort()].join("\n");
}
