import { defineDerive, type Derive } from "../macro/api.js";
import { ToMigrationState } from "./migration/index.js";
import { ObjectDerive } from "./object.js";
import { DeviceProperties } from "./properties/index.js";

export const Device: Derive = defineDerive({
  name: "Device",
  provides: ["Device"],
  on: ["class"],
  includes: [ObjectDerive, DeviceProperties, ToMigrationState],
});
