import { repr } from "../macro/api.js";
import type { Attribute, Derive } from "../macro/api.js";
import { bits, defaults, property } from "./attributes.js";
import { Device } from "./device.js";
import { migrationState, vmstate } from "./migration/attributes.js";
import { ToMigrationState } from "./migration/index.js";
import { moduleState } from "./migration/module/index.js";
import { ObjectDerive, objectType } from "./object.js";
import { DeviceProperties } from "./properties/index.js";
import { Bitfield } from "./registers/bitfield.js";
import { Flags, TryInto } from "./registers/enums.js";
import { Wrapper } from "./registers/wrapper.js";
import { serde } from "./serde/attribute.js";
import { Deserialize, Serialize } from "./serde/index.js";
import { JsonSchema } from "./serde/json-schema.js";
import { clone } from "./traits/clone-code.js";
import { Clone } from "./traits/clone.js";
import { partialEq } from "./traits/compared.js";
import { debug } from "./traits/debug-code.js";
import { Debug } from "./traits/debug.js";
import { Default } from "./traits/default.js";
import { Hash } from "./traits/hash.js";
import { Ord } from "./traits/ord.js";
import { PartialEq } from "./traits/partial-eq.js";

/** The derives and attributes of `qderive`, by the names that it exports. `Object` is the global. */
export const BUILTIN_MACROS: Readonly<Record<string, Derive | Attribute>> = {
  Object: ObjectDerive,
  objectType,
  DeviceProperties,
  property,
  ToMigrationState,
  migrationState,
  vmstate,
  moduleState,
  Device,
  Debug,
  debug,
  Clone,
  clone,
  PartialEq,
  partialEq,
  Hash,
  Ord,
  Default,
  defaults,
  TryInto,
  Flags,
  Bitfield,
  Wrapper,
  repr,
  bits,
  Serialize,
  Deserialize,
  JsonSchema,
  serde,
};
