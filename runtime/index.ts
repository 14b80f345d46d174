export {
  Bitfield,
  Clone,
  Debug,
  Default,
  Device,
  DeviceProperties,
  Hash,
  Ord,
  PartialEq,
  ToMigrationState,
  TryInto,
  Wrapper,
  bits,
  clone,
  comptime,
  moduleState,
  debug,
  defaults,
  derive,
  migrationState,
  objectType,
  partialEq,
  property,
  repr,
  vmstate,
} from "./macros.js";
export { f32, f64, i16, i32, i64, i8, size, u16, u32, u64, u8 } from "./scalars.js";
export { staticsOf } from "./statics.js";

export { objectCast, objectDynamicCast } from "./qom/cast.js";
export {
  QomObject,
  defineInterface,
  listTypes,
  typeByName,
  type InterfaceInfo,
  type ObjectClass,
  type TypeInfo,
} from "./qom/object.js";
export { objectContainer, objectPath, objectResolve } from "./qom/tree.js";

export { objectNew } from "./qdev/create.js";
export { DeviceState, type ResetType } from "./qdev/device.js";
export { deviceFromString, deviceHelp } from "./qdev/from-string.js";
export { linkProperty } from "./qdev/property-types.js";
export type { PropertyInfo, PropertyType } from "./qdev/property.js";

export { Migratable, describeState, type StateDescription } from "./state/builder.js";
export type { MigrationHooks, VMStateDescription } from "./state/description.js";
export type { ModuleState } from "./state/module.js";
export { loadState, type LoadOptions } from "./state/formats/file/load.js";
export { saveState } from "./state/formats/file/save.js";
export { InvalidError } from "./state/invalid-error.js";
export { decodePayload, encodePayload, encodePayloadInto } from "./state/formats/payload/payload.js";
export { auditState, type AuditFinding, type AuditOptions } from "./state/rewind/audit.js";
export { Timeline, type Moment, type TimelineOptions } from "./state/rewind/timeline.js";
export type { Migrated } from "./state/formats/snapshot/snapshot.js";
export type { WireType } from "./state/wire-type.js";
export type { Conversion } from "./state/wire/convert.js";
export * as wire from "./state/wire/index.js";
export type { SavedAs } from "./state/wire/transparent.js";

export { Flags } from "./registers/flags.js";
export { TryFromError, isMember, tryFrom } from "./registers/try-into.js";

export { BorrowError } from "./cells/borrow-error.js";
export { bqlLocked, withBql } from "./cells/bql.js";
export { BqlCell } from "./cells/cell.js";
export { Mutex, type MutexGuard } from "./cells/mutex.js";
export { Opaque } from "./cells/opaque.js";
export { BqlRefCell } from "./cells/ref-cell.js";

export { Deserialize, JsonSchema, Serialize, serde } from "./macros.js";
export {
  fromJson,
  fromQObject,
  fromQObject as fromData,
  toJson,
  toQObject,
  toQObject as toData,
  type Deserializer,
  type Serializer,
} from "./serde/convert.js";
export { SerdeError, type IssueCode } from "./serde/error.js";
export { toJsonSchema, toJsonSchemas, type JsonSchemaTarget } from "./serde/json-schema/schemas.js";
export { JsonSyntaxError, parseQObject } from "./serde/parse.js";
export type { QDict, QObject } from "./serde/qobject.js";
export type { Serialized } from "./serde/serialized.js";
export { stringifyQObject } from "./serde/stringify.js";
export type { Validated } from "./serde/validate/check.js";
export type { Issue } from "./serde/validate/issues.js";
export { schemaOf, standardSchema, type StandardSchema, type TypeSchema } from "./serde/validate/standard-schema.js";
export { validate, type ValidateOptions } from "./serde/validate/validate.js";
