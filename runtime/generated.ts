// What generated code imports, as "qderive/generated". It is not for people to import, but users' compiled code holds these
// calls, so each has to keep working in every later version.

export { chardevProperty } from "./hw/chardev.js";
export { createDevice, type PropertiesOf } from "./qdev/create.js";
export {
  boolProperty,
  enumProperty,
  integerProperty,
  linkProperty,
  numberProperty,
  stringProperty,
} from "./qdev/property-types.js";
export { propertiesOf } from "./qdev/property.js";
export { registerType } from "./qom/object.js";

export { flatStateOf } from "./state/formats/snapshot/flat.js";
export { functionSupport } from "./state/machine/code/index.js";
export { plainStateOf } from "./state/plain-state-of.js";
export { stateOf } from "./state/state-of.js";
export { genericStateOf } from "./state/generic.js";
export { type Untyped } from "./state/class-spec.js";
export { binding, closure, methodOf } from "./state/machine/marks.js";
export { wired } from "./state/machine/wired.js";
export { cloneFunction, cloneInstance } from "./compat/clone.js";
export { borrowed, keepHomes, shareViews } from "./compat/helpers.js";
export { variable, type Variable } from "./state/machine/variables.js";
export { describeModule, moduleOf } from "./state/module.js";
export { wasmMemory } from "./state/wire/wasm.js";
export { checkBoolean } from "./state/invalid-error.js";
export { redeclared } from "./state/redeclared.js";
export { restoreSnapshot, takeSnapshot } from "./state/formats/snapshot/snapshot.js";
export type { WireType } from "./state/wire-type.js";
export { anyData } from "./state/wire/any-data.js";
export { array, tuple } from "./state/wire/arrays.js";
export { binary, checkBinary } from "./state/wire/buffers.js";
export {
  bitSet,
  flagsOf,
  lateAssigned,
  lazy,
  nullValue,
  nullable,
  oneOf,
  optional,
  undefinedValue,
  union,
  wideBitSet,
  wideEnum,
} from "./state/wire/choices.js";
export { callable, nodeBuffer, open, untyped } from "./state/wire/code.js";
export { cast, converted } from "./state/wire/convert.js";
export { counted } from "./state/wire/counted.js";
export { map, record, set } from "./state/wire/keyed.js";
export * from "./state/wire/numbers.js";
export { date, object } from "./state/wire/objects.js";
export { state } from "./state/wire/state.js";
export { textValue } from "./state/wire/text-values.js";
export { bigInt, text } from "./state/wire/text.js";
export { transparent } from "./state/wire/transparent.js";

export { checkMember, refuseBits } from "./registers/bitfield.js";

export { cloneBy, cloneContents, cloneOthers, cloneValue } from "./traits/clone.js";
export { cloneConstructed, cloneInto, cloneSelf, keepOwnFunction } from "./traits/clone-instance.js";
export { argumentsOf, noteFunctions } from "./traits/functions.js";
export { cloneInside, isCloning, isUncopied, remember } from "./traits/copies.js";
export { debugContents, debugStruct, debugValue } from "./traits/debug.js";
export { equalBy, equalContents, equalInside, equalInstances, equalValues } from "./traits/equal.js";
export { hasGetters, hasKeys, isList, isRecord } from "./traits/guards.js";

export { Lent } from "./values/lent.js";
export { own, put, tagOf, type Data } from "./values/data.js";
export { link, list as markedList, pointer } from "./state/wire/links.js";
export { asCompound, asPresent, asQObject } from "./serde/any.js";
export { beforeConstructor, registerTag, taggedClass, writeInstance } from "./serde/classes.js";
export {
  asArray,
  asDict,
  asList,
  asNumberKey,
  asOpenTuple,
  asRecord,
  asTuple,
  numberFromKey,
  readMap,
  readSet,
  writeBinary,
  writeMap,
  writeSet,
} from "./serde/collections.js";
export { constrain, withMessage } from "./serde/constraints.js";
export { toJsonData } from "./serde/convert.js";
export {
  dateFormat,
  dateTimeFormat,
  emailFormat,
  hostnameFormat,
  ipv4Format,
  ipv6Format,
  uriFormat,
  uuidFormat,
} from "./serde/formats.js";
export { leaf, member, unspoiled, type Converter } from "./serde/member.js";
export type { JsonType } from "./serde/serialized.js";
export { jsonInParts, jsonNumber, jsonOf, jsonOfInstance, jsonString } from "./serde/json-text.js";
export { unexpected, within, type Key } from "./serde/error.js";
export {
  asBoolean,
  asF32,
  asF64,
  asFlags,
  asI16,
  asI32,
  asI8,
  asMatching,
  asNull,
  asOneOf,
  asRenamed,
  asString,
  asU16,
  asU32,
  asU8,
  readBigInt,
  readDate,
  readI64,
  readText,
  readU64,
  writeBigInt,
  writeDate,
  writeI64,
  writeText,
  writeU64,
} from "./serde/leaves.js";
export { absent, otherArguments } from "./serde/qapi.js";
export { printQObject } from "./serde/stringify.js";
export {
  assignField,
  converting,
  copyOthers,
  denyUnknown,
  flatten,
  hasAny,
  heldValue,
  restOf,
} from "./serde/structs.js";
export { firstOf, readContent, unknownTag, withTag } from "./serde/unions.js";
export { compareBy, compareContents, compareInside, compareInstances, compareValues } from "./traits/compare.js";
export {
  hashAll,
  hashContents,
  hashInside,
  hashInstance,
  hashNumber,
  hashString,
  hashValue,
  mixHash,
} from "./traits/hash.js";
