export {
  derive,
  Device,
  DeviceProperties,
  migrationState,
  objectType,
  property,
  ToMigrationState,
  vmstate,
} from "./macros.js";
export { clone, Clone, debug, Debug, Default, defaults, partialEq, PartialEq } from "./macros.js";
export { staticsOf } from "./statics.js";
export { f32, f64, i16, i32, i64, i8, size, u16, u32, u64, u8 } from "./scalars.js";

export { objectCast, objectDynamicCast } from "./qom/cast.js";
export { QomObject } from "./qom/object.js";
export { objectContainer, objectPath, objectResolve } from "./qom/tree.js";
export {
  defineInterface,
  listTypes,
  typeByName,
  type InterfaceInfo,
  type ObjectClass,
  type TypeInfo,
} from "./qom/type-info.js";

export { objectNew } from "./qdev/create.js";
export { DeviceState, type ResetType } from "./qdev/device.js";
export { deviceFromString, deviceHelp } from "./qdev/from-string.js";
export { linkProperty } from "./qdev/property-types.js";
export type { PropertyInfo, PropertyType } from "./qdev/property.js";

export { describeState, Migratable, type StateDescription } from "./migration/builder.js";
export { loadState } from "./migration/file/load.js";
export { saveState } from "./migration/file/write.js";
export * as wire from "./migration/wire/index.js";
export type { WireType } from "./migration/wire-type.js";
export type { MigrationHooks, VMStateDescription } from "./migration/description.js";
export { InvalidError } from "./migration/invalid-error.js";
export { decodePayload, encodePayload, encodePayloadInto } from "./migration/payload.js";
export type { Migrated } from "./migration/snapshot.js";
export type { Conversion } from "./migration/wire/convert.js";
