import toMigrationState from "text:../examples/to-migration-state.ts";
import object from "text:../examples/object.ts";
import deviceProperties from "text:../examples/device-properties.ts";
import device from "text:../examples/device.ts";
import debug from "text:../examples/debug.ts";
import clone from "text:../examples/clone.ts";
import partialEq from "text:../examples/partial-eq.ts";
import defaults from "text:../examples/default.ts";
import tryInto from "text:../examples/try-into.ts";
import bitfield from "text:../examples/bitfield.ts";
import flags from "text:../examples/flags.ts";
import wrapper from "text:../examples/wrapper.ts";
import serialize from "text:../examples/serialize.ts";
import deserialize from "text:../examples/deserialize.ts";
import hash from "text:../examples/hash.ts";
import ord from "text:../examples/ord.ts";
import jsonSchema from "text:../examples/json-schema.ts";
import calls from "text:../examples/calls.ts";
import callsMacro from "text:../examples/calls.macro.ts";
import macro from "text:../examples/macro.ts";
import methods from "text:../examples/methods.ts";
import methodsMacro from "text:../examples/methods.macro.ts";
import validation from "text:../examples/validation.ts";
import own from "text:../examples/own.ts";
import type { Program } from "./messages.js";

/** By their names in the menu. */
export const EXAMPLES: ReadonlyMap<string, Program> = new Map([
  ["ToMigrationState", { source: toMigrationState }],
  ["Object", { source: object }],
  ["DeviceProperties", { source: deviceProperties }],
  ["Device", { source: device }],
  ["Debug", { source: debug }],
  ["Clone", { source: clone }],
  ["PartialEq", { source: partialEq }],
  ["Hash", { source: hash }],
  ["Ord", { source: ord }],
  ["Default", { source: defaults }],
  ["TryInto", { source: tryInto }],
  ["Bitfield", { source: bitfield }],
  ["Flags", { source: flags }],
  ["Wrapper", { source: wrapper }],
  ["Serialize", { source: serialize }],
  ["Deserialize", { source: deserialize }],
  ["JsonSchema", { source: jsonSchema }],
  ["Validation", { source: validation }],
  ["A macro of your own", { source: own, macro }],
  ["A macro that reads methods", { source: methods, macro: methodsMacro }],
  ["Call and attribute macros", { source: calls, macro: callsMacro }],
]);
