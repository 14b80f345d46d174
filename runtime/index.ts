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

export { Migratable, describeState, type StateDescription } from "./migration/builder.js";
export type { MigrationHooks, VMStateDescription } from "./migration/description.js";
export { loadState, type LoadOptions } from "./migration/file/load.js";
export { saveState } from "./migration/graph/save.js";
export { InvalidError } from "./migration/invalid-error.js";
export { decodePayload, encodePayload, encodePayloadInto } from "./migration/payload.js";
export { auditState, type AuditFinding, type AuditOptions } from "./migration/rewind/audit.js";
export { Timeline, type Moment, type TimelineOptions } from "./migration/rewind/timeline.js";
export type { Migrated } from "./migration/snapshot.js";
export type { WireType } from "./migration/wire-type.js";
export type { Conversion } from "./migration/wire/convert.js";
export * as wire from "./migration/wire/index.js";
export type { SavedAs } from "./migration/wire/transparent.js";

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
  toJson,
  toJsonSchema,
  toQObject,
  type Deserializer,
  type Serializer,
} from "./serde/convert.js";
export { SerdeError } from "./serde/error.js";
export { JsonSyntaxError, parseQObject } from "./serde/parse.js";
export type { QDict, QObject } from "./serde/qobject.js";
export { standardSchema, type StandardSchema } from "./serde/standard-schema.js";
export { stringifyQObject } from "./serde/stringify.js";
