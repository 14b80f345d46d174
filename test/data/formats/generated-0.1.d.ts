import { BqlCell, DeviceState } from "qderive";
import { u8 } from "qderive";
import { CharBackend } from "qderive/hw";
import { type Data as Data1, type Key } from "qderive/generated";
import type { PropertyInfo, QDict, QObject as QObject1, TypeInfo, VMStateDescription } from "qderive";
import type { Chardev } from "qderive/hw";
/** @repr(u8) @serde({ renameAll: "lowercase" }) */
export declare enum Mode {
    Off = 0,
    Fast = 2
}
export declare class Control {
    get mode(): Mode;
    set mode(value: Mode);
    get count(): number;
    set count(value: number);
    /** One that has these bits. */
    static fromRaw(raw: u8): Control;
    static fromSavedValue(raw: u8): Control;
    /** All of its bits. The first field is the lowest. */
    raw: u8;
    /** In a save state, it stands as its bits. */
    toSavedValue(): u8;
    loadSavedValue(raw: u8): void;
}
export declare class Lamp extends DeviceState {
    count: u8;
    on: boolean;
    ratio: number;
    title: string;
    tint: "red" | "blue";
    next?: Lamp;
    readonly line: CharBackend;
    lit: boolean;
    readonly levels: Uint16Array<ArrayBuffer>;
    /** @qomType "lamp" */
    static readonly typeInfo: TypeInfo;
    static readonly properties: readonly PropertyInfo[];
    /** Makes a device with these properties. It is not yet realized. */
    static create(properties?: LampProperties): Lamp;
    /** @stateName "lamp-state" */
    static readonly vmstate: VMStateDescription;
    /** A copy of the state that shares no memory with this object. */
    toMigrationState(): LampMigration;
    /** Copies the state into `target`, whose buffers are reused where they fit. */
    snapshotMigrationState(target: LampMigration): void;
    /** Restores the state in place, wholly or not at all. */
    restoreMigratedState(source: LampMigration, versionId?: number): void;
}
/** The properties of `Lamp`, for its `create`. */
export interface LampProperties {
    count?: number;
    on?: boolean;
    ratio?: number;
    title?: string;
    tint?: "red" | "blue";
    next?: Lamp | string;
    line?: Chardev | string;
}
/** The state of `Lamp`, as plain data. */
export interface LampMigration {
    lit: boolean;
    levels: Uint16Array;
}
export declare class Animal {
    readonly legs: BqlCell<number>;
    /** @serdeTag "type" */
    static serialize(value: Animal, key?: Key, depth?: number): QObject1;
    protected serializeFields(dict: QDict, _depth: number): string;
    /** @serdeTag "type" */
    static deserialize(value: unknown, key?: Key, depth?: number): Animal;
    static readonly serdeTag: string;
    protected deserializeFields(dict: Data1, _depth: number): void;
}
