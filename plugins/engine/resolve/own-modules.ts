import { SCALARS } from "../../macro/scalars.js";
import { ParsedModule } from "../source/module.js";
import type { Module } from "../source/scope.js";

/** What stands before a scalar's name in the checker's copy of it. */
export const SCALAR_BRAND = "qderiveScalar_";

const constants = (names: readonly string[]): string =>
  `export const ${names.map((name) => `${name}: unknown`).join(", ")};`;

// What the engine has to know of qderive's own entry points, so that it needs no file to know it. A class lists its
// generated members alone. A test holds these to the real exports.
const SUMMARIES: Readonly<Record<string, (macros: readonly string[]) => string>> = {
  qderive: (macros) => `
    ${constants(["derive", ...macros.filter((name) => name !== "moduleState"), ...Object.keys(SCALARS)])}
    ${Object.keys(SCALARS)
      .map((name) => `export type ${name} = unknown;`)
      .join(" ")}
    export function comptime<Value>(compute: () => Value): Value;
    export interface ToMigrationState<State = unknown> { toMigrationState(): State }
    export interface ModuleState { toMigrationState(): Record<string, unknown> }
    export function moduleState(options: unknown): ModuleState;
    export interface Conversion<Live, Saved> { into(value: Live): Saved; from(saved: Saved): Live }
    export abstract class QomObject { /** @qomType "object" */ static typeInfo }
    export abstract class DeviceState extends QomObject { /** @qomType "device" */ static typeInfo; static properties }
    export class Migratable<Value, State = Record<string, unknown>> { constructor(value, description?) }
    export class InvalidError {} export class BorrowError {} export class TryFromError {} export class Opaque<Value> {}
    export class JsonSyntaxError {} export class SerdeError {} export class Timeline { constructor(root, options?) }
    export type QObject = null | boolean | number | bigint | string | QObject[] | QDict;
    export interface QDict { [key: string]: QObject }
    ${["BqlCell", "BqlRefCell", "Mutex"].map((name) => `export class ${name}<Value> { constructor(value: Value); toSavedValue(): Value }`).join(" ")}`,
  "qderive/hw": () => `
    import { DeviceState, QomObject, type i64 } from "qderive";
    export abstract class SysBusDevice extends DeviceState { /** @qomType "sys-bus-device" */ static typeInfo }
    export abstract class PciDevice extends DeviceState {
      /** @qomType "pci-device" */ static typeInfo; /** @stateName "pci-device" */ static vmstate; constructor(identity);
      toMigrationState(); snapshotMigrationState(); restoreMigratedState();
    }
    export class Dma {}
    export abstract class Chardev extends QomObject { /** @qomType "chardev" */ static typeInfo }
    export class BufferChardev extends Chardev { /** @qomType "chardev-buffer" */ static typeInfo }
    export class Clock extends QomObject {
      /** @qomType "clock" */ static typeInfo; /** @stateName "clock" */ static vmstate;
      toMigrationState(); snapshotMigrationState(); restoreMigratedState();
    }
    export class StreamChardev extends Chardev { /** @qomType "chardev-stream" */ static typeInfo; constructor(streams) }
    export class VirtualClock { toSavedValue(): i64 }
    export class Timer { constructor(clock, callback); toSavedValue(): i64 }
    export const virtualClock: VirtualClock;
    export class AddressSpace {}
    export class CharBackend {}
    export class DeviceError { constructor(message) }
    export class InterruptSource {}
    export class MemoryRegion { constructor(name, size, ops) }`,
  "qderive/macro": () => `
    ${constants(["quote", "quoteSpanned", "defineDerive", "defineAttribute", "defineDecorator"])}
    export function defineMacro<Signature>(definition: unknown): Signature;`,
};

const summaries = new WeakMap<object, Map<string, Module>>();

/** The summary of one of qderive's entry points, which exports the keys of `builtins` among others. */
export function ownModule(specifier: string, builtins: object): Module | undefined {
  if (!Object.hasOwn(SUMMARIES, specifier)) return undefined;
  const modules = summaries.get(builtins) ?? summaries.set(builtins, new Map()).get(builtins)!;
  if (!modules.has(specifier)) {
    const text = SUMMARIES[specifier]!(Object.keys(builtins));
    modules.set(specifier, new ParsedModule({ fileName: `${specifier}.d.ts`, text }, specifier));
  }
  return modules.get(specifier);
}
