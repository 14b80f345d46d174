import { BqlCell, decodePayload, DeviceState, encodePayload, } from "qderive";
import { Flags, fromJson, loadState, saveState, } from "qderive";
import { toJson, tryFrom } from "qderive";
import { CharBackend } from "qderive/hw";
import { ident, quote } from "qderive/macro";
import { anyData, array, asBoolean, asDict, asF32, asF64, asFlags, asI16, asI32, asI8, asList, asNull, asNumberKey, asOneOf, asQObject, asRecord, asRenamed, asString, asTuple, asU16, asU32, asU8, bigInt, binary, bitSet, bool, boolProperty, cast, chardevProperty, checkBinary, checkBoolean, checkMember, cloneInstance, cloneValue, converted, converting, counted, createDevice, date, debugStruct, debugValue, denyUnknown, enumProperty, equalInstances, equalValues, firstOf, flagsOf, flatten, float32, float64, genericStateOf, hasAny, heldValue, int16, int32, int64, int8, integerProperty, lateAssigned, lazy, linkProperty, map as map1, nullValue, nullable, numberProperty, object as object1, oneOf, optional, own, propertiesOf, put, readBigInt, readContent, readDate, readI64, readMap, readSet, readU64, record, refuseBits, registerTag, registerType, restOf, restoreSnapshot, set, state as state1, stateOf, stringProperty, tagOf, taggedClass, takeSnapshot, text as text1, transparent, tuple, uint16, uint32, uint64, uint8, undefinedValue, unexpected, union, unknownTag, wideEnum, withTag, within, writeBigInt, writeBinary, writeDate, writeI64, writeInstance, writeMap, writeSet, writeU64, } from "qderive/generated";
const template = ["f", "(", ["", ",*", [0]], [" ", "?", [",", 1]], ")", ";"];
/** @repr(u8) @serde({ renameAll: "lowercase" }) */
export var Mode;
(function (Mode) {
    Mode[Mode["Off"] = 0] = "Off";
    Mode[Mode["Fast"] = 2] = "Fast";
})(Mode || (Mode = {}));
Object.defineProperty(Mode, Symbol.for("qderive.statics"), { value: {
        tryInto: { name: "Mode", values: new Set([0, 2]) },
        serialize(value, key, _depth = 0) {
            return asRenamed(value, key, [0, 2], ["off", "fast"]);
        },
        deserialize(value, key, _depth = 0) {
            return asRenamed(value, key, ["off", "fast"], [0, 2]);
        },
    } });
/** @repr(u64) */
var Wide;
(function (Wide) {
    Wide[Wide["Far"] = 1099511627776] = "Far";
})(Wide || (Wide = {}));
Object.defineProperty(Wide, Symbol.for("qderive.statics"), { value: {
        tryInto: { name: "Wide", values: new Set([1099511627776]) },
    } });
var Access;
(function (Access) {
    Access[Access["Read"] = 1] = "Read";
    Access[Access["Locked"] = -2147483648] = "Locked";
})(Access || (Access = {}));
Object.defineProperty(Access, Symbol.for("qderive.statics"), { value: {
        flags: [
            ["Read", 0x1],
            ["Locked", 0x80000000],
        ],
    } });
var Loose;
(function (Loose) {
    Loose[Loose["A"] = 1] = "A";
    Loose[Loose["B"] = 2] = "B";
})(Loose || (Loose = {}));
export class Control {
    get mode() {
        return checkMember(this.raw & 0x3, "Mode", [0, 2]);
    }
    set mode(value) {
        checkMember(value, "Mode", [0, 2]);
        this.raw = ((this.raw & ~0x3) | value) >>> 0;
    }
    get count() {
        return (this.raw >>> 2) & 0x3f;
    }
    set count(value) {
        if ((value & 0x3f) !== value)
            refuseBits("Control.count", "0 to 63", value);
        this.raw = ((this.raw & ~0xfc) | (value << 2)) >>> 0;
    }
    /** One that has these bits. */
    static fromRaw(raw) {
        if ((raw & 0xff) !== raw)
            refuseBits("Control.fromRaw", "0 to 255", raw);
        const result = new Control();
        result.raw = raw;
        return result;
    }
    static fromSavedValue(raw) {
        return Control.fromRaw(raw);
    }
    /** All of its bits. The first field is the lowest. */
    raw = 0x16;
    /** In a save state, it stands as its bits. */
    toSavedValue() {
        return this.raw;
    }
    loadSavedValue(raw) {
        this.raw = raw;
    }
}
class Address {
    value = 7;
    /** Wraps `raw`, without copying it. */
    static fromRaw(raw) {
        const wrapper = new Address();
        wrapper.value = raw;
        return wrapper;
    }
    static fromSavedValue(raw) {
        return Address.fromRaw(raw);
    }
    /** What it wraps. */
    asRaw() {
        return this.value;
    }
    /** In a save state, it stands as its field. */
    toSavedValue() {
        return this.value;
    }
    loadSavedValue(raw) {
        this.value = raw;
    }
}
export class Lamp extends DeviceState {
    count = 3;
    on = true;
    ratio = 0.5;
    title = "";
    tint = "red";
    next;
    line = new CharBackend();
    lit = true;
    levels = Uint16Array.of(1, 2);
    /** @qomType "lamp" */
    static typeInfo = registerType(Lamp, { name: "lamp" });
    static properties = propertiesOf(Lamp, [
        { name: "count", field: "count", type: integerProperty("uint8"), default: 3 },
        { name: "on", field: "on", type: boolProperty, default: true },
        { name: "ratio", field: "ratio", type: numberProperty, default: 0.5 },
        { name: "title", field: "title", type: stringProperty, default: "" },
        { name: "tint", field: "tint", type: enumProperty("str", [["red", "red"], ["blue", "blue"]]), default: "red" },
        { name: "next", field: "next", type: linkProperty("lamp") },
        { name: "line", field: "line", type: chardevProperty },
    ]);
    /** Makes a device with these properties. It is not yet realized. */
    static create(properties) {
        return createDevice(this, properties);
    }
    /** @stateName "lamp-state" */
    static vmstate = stateOf(Lamp, {
        name: "lamp-state",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "lit", type: bool },
            { name: "levels", type: binary("Uint16Array", { length: 2, pinned: true }) },
        ],
        omitted: ["count", "on", "ratio", "title", "tint", "next", "line"],
        constructible: true,
        flat: {
            size: 5,
            encode(self, view, at) {
                view.setUint8(at, bool.check(self.lit, "lit") ? 1 : 0);
                const levelsValue = checkBinary(self.levels, "Uint16Array", 2, "levels");
                for (let i = 0; i < 2; i++)
                    view.setUint16(at + 1 + 2 * i, levelsValue[i]);
            },
            check(self, view, at) {
                checkBoolean(view.getUint8(at), "lit");
                checkBinary(self.levels, "Uint16Array", 2, "levels");
            },
            decode(self, view, at) {
                self.lit = view.getUint8(at) === 1;
                const levelsValue = self.levels;
                for (let i = 0; i < 2; i++)
                    levelsValue[i] = view.getUint16(at + 1 + 2 * i);
            },
        },
    });
    /** A copy of the state that shares no memory with this object. */
    toMigrationState() {
        return takeSnapshot(this);
    }
    /** Copies the state into `target`, whose buffers are reused where they fit. */
    snapshotMigrationState(target) {
        takeSnapshot(this, target);
    }
    /** Restores the state in place, wholly or not at all. */
    restoreMigratedState(source, versionId) {
        restoreSnapshot(this, source, versionId);
    }
}
const asText = { into: ({ source }) => source, from: (text) => new RegExp(text) };
class Box {
    item;
    unsaved;
    constructor(item) {
        this.item = item;
    }
    /** @stateName "Box" */
    static vmstate = genericStateOf(Box, (typeArgument) => {
        return {
            name: "Box",
            version: 1,
            minimumVersion: 1,
            fields: [
                { name: "item", type: typeArgument(0) },
            ],
            omitted: ["unsaved"],
            encode(self, output, fields) {
                output.field(fields[0], self.item);
            },
            decode(self, input, fields) {
                const itemValue = input.field(fields[0], self, self.item);
                return () => {
                    self.item = itemValue;
                };
            },
        };
    });
    /** A copy of the state that shares no memory with this object. */
    toMigrationState() {
        return takeSnapshot(this);
    }
    /** Copies the state into `target`, whose buffers are reused where they fit. */
    snapshotMigrationState(target) {
        takeSnapshot(this, target);
    }
    /** Restores the state in place, wholly or not at all. */
    restoreMigratedState(source, versionId) {
        restoreSnapshot(this, source, versionId);
    }
}
class State {
    numbers = [-1, -2, -3, -4n, 5, 6n, 0.5, 0.1, 7n];
    pair = Uint32Array.of(8, 9);
    on = true;
    text = "é";
    maybe = new Date(1);
    late;
    mixed = 1;
    tree = { children: [{ children: [] }] };
    keyed = [new Map([[1, true]]), new Set(["s"]), { r: 2 }];
    enums = [Mode.Fast, Wide.Far, Access.Locked, Loose.A | Loose.B];
    control = new Control();
    address = new Address();
    lamp = new Lamp();
    box = new Box(4);
    narrow = 5;
    pattern = /a+/;
    extra = 1;
    /** @stateName "State" */
    static vmstate = stateOf(State, () => {
        const treeType = lazy(() => object1([
            ["children", array(treeType)],
        ]));
        return {
            name: "State",
            version: 2,
            minimumVersion: 1,
            fields: [
                { name: "numbers", type: tuple([int8, int16, int32, int64, uint32, uint64, float32, float64, bigInt]) },
                { name: "pair", type: binary("Uint32Array", { length: 2, pinned: true }) },
                { name: "on", type: bool },
                { name: "text", type: nullable(text1) },
                { name: "maybe", type: optional(date), optional: true },
                { name: "late", type: lateAssigned(uint8) },
                { name: "mixed", type: union([
                        { is: "Null", type: nullValue },
                        { is: "Undefined", type: undefinedValue },
                        { is: "Number", type: uint8 },
                        { is: "String", type: text1 },
                    ]) },
                { name: "tree", type: treeType },
                { name: "keyed", type: tuple([map1(uint8, bool), set(text1), record(uint8)]) },
                { name: "enums", type: tuple([oneOf(uint8, [0, 2]), wideEnum([1099511627776]), bitSet(uint32), flagsOf(int32, 3)]) },
                { name: "control", type: transparent(uint8, { class: () => Control }) },
                { name: "address", type: transparent(uint16, { class: () => Address }) },
                { name: "lamp", type: state1({ name: "lamp-state" }) },
                { name: "box", type: state1({ name: "Box", typeArguments: [uint16, anyData] }) },
                { name: "narrow", type: cast(float64, int8) },
                { name: "pattern", type: converted(text1, () => asText) },
            ],
            subsections: [
                {
                    name: "State/extra",
                    version: 1,
                    minimumVersion: 1,
                    fields: [
                        { name: "extra", type: uint8, default: () => 1 },
                    ],
                },
            ],
            constructible: true,
            encode(self, output, fields) {
                output.field(fields[0], self.numbers);
                const at = output.reserve(9);
                const pairValue = checkBinary(self.pair, "Uint32Array", 2, "pair");
                for (let i = 0; i < 2; i++)
                    output.view.setUint32(at + 4 * i, pairValue[i]);
                output.view.setUint8(at + 8, bool.check(self.on, "on") ? 1 : 0);
                output.field(fields[3], self.text);
                output.field(fields[4], self.maybe);
                output.field(fields[5], self.late);
                output.field(fields[6], self.mixed);
                output.field(fields[7], self.tree);
                output.field(fields[8], self.keyed);
                output.field(fields[9], self.enums);
                output.field(fields[10], self.control);
                output.field(fields[11], self.address);
                output.field(fields[12], self.lamp);
                output.field(fields[13], self.box);
                output.field(fields[14], self.narrow);
                output.field(fields[15], self.pattern);
            },
            decode(self, input, fields) {
                const numbersValue = input.field(fields[0], self, self.numbers);
                const at = input.take(9);
                checkBinary(self.pair, "Uint32Array", 2, "pair");
                checkBoolean(input.view.getUint8(at + 8), "on");
                const textValue = input.field(fields[3], self, self.text);
                const maybeValue = input.field(fields[4], self, self.maybe);
                const lateValue = input.field(fields[5], self, self.late);
                const mixedValue = input.field(fields[6], self, self.mixed);
                const treeValue = input.field(fields[7], self, self.tree);
                const keyedValue = input.field(fields[8], self, self.keyed);
                const enumsValue = input.field(fields[9], self, self.enums);
                const controlValue = input.field(fields[10], self, self.control);
                const addressValue = input.field(fields[11], self, self.address);
                const lampValue = input.field(fields[12], self, self.lamp);
                const boxValue = input.field(fields[13], self, self.box);
                const narrowValue = input.field(fields[14], self, self.narrow);
                const patternValue = input.field(fields[15], self, self.pattern);
                return () => {
                    self.numbers = numbersValue;
                    const pairValue = self.pair;
                    for (let i = 0; i < 2; i++)
                        pairValue[i] = input.view.getUint32(at + 4 * i);
                    self.on = input.view.getUint8(at + 8) === 1;
                    self.text = textValue;
                    self.maybe = maybeValue;
                    self.late = lateValue;
                    self.mixed = mixedValue;
                    self.tree = treeValue;
                    self.keyed = keyedValue;
                    self.enums = enumsValue;
                    self.control = controlValue;
                    self.address = addressValue;
                    self.lamp = lampValue;
                    self.box = boxValue;
                    self.narrow = narrowValue;
                    self.pattern = patternValue;
                };
            },
        };
    });
    /** A copy of the state that shares no memory with this object. */
    toMigrationState() {
        return takeSnapshot(this);
    }
    /** Copies the state into `target`, whose buffers are reused where they fit. */
    snapshotMigrationState(target) {
        takeSnapshot(this, target);
    }
    /** Restores the state in place, wholly or not at all. */
    restoreMigratedState(source, versionId) {
        restoreSnapshot(this, source, versionId);
    }
}
class Counted {
    count = 1;
    items = [9];
    /** @stateName "Counted" */
    static vmstate = stateOf(Counted, {
        name: "Counted",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "count", type: uint8 },
            { name: "items", type: counted((length) => array(uint8, { length: length })), lengthField: "count" },
        ],
        constructible: true,
    });
    /** A copy of the state that shares no memory with this object. */
    toMigrationState() {
        return takeSnapshot(this);
    }
    /** Copies the state into `target`, whose buffers are reused where they fit. */
    snapshotMigrationState(target) {
        takeSnapshot(this, target);
    }
    /** Restores the state in place, wholly or not at all. */
    restoreMigratedState(source, versionId) {
        restoreSnapshot(this, source, versionId);
    }
}
class Point {
    x = 1;
    tags = ["t"];
    debugFields() {
        return [
            ["x", debugValue(this.x)],
            ["tags", debugValue(this.tags)],
        ];
    }
    /** The class's name and its fields, as text. */
    toDebugString() {
        return debugStruct(this, this.constructor.name, () => this.debugFields());
    }
    toString() {
        return this.toDebugString();
    }
    [Symbol.for("nodejs.util.inspect.custom")]() {
        return this.toDebugString();
    }
    /** A deep copy. */
    clone() {
        return cloneInstance(this);
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        this.x = source.x;
        this.tags = cloneValue(source.tags);
    }
    /** Whether `other` is of the same class and has equal fields. */
    equals(other) {
        return equalInstances(this, other, (same) => this.equalFields(same));
    }
    equalFields(other) {
        return (equalValues(this.x, other.x) &&
            equalValues(this.tags, other.tags));
    }
    /** A new object, with the default of each field's type where its class gives it no value. */
    static default() {
        return new Point().assignDefaults();
    }
    assignDefaults() {
        return this;
    }
}
export class Animal {
    legs = new BqlCell(4);
    /** @serdeTag "type" */
    static serialize(value, key, depth = 0) {
        return writeInstance(value, key, depth, undefined);
    }
    serializeFields(dict, _depth) {
        dict["type"] = "Animal";
        dict["legs"] = asU8(heldValue(this.legs, "legs"), "legs");
        return "Animal";
    }
    /** @serdeTag "type" */
    static deserialize(value, key, depth = 0) {
        const dict = asDict(value, key, depth);
        try {
            if (taggedClass(Animal, dict, "type") !== Animal)
                return taggedClass(Animal, dict, "type").deserialize(dict, undefined, depth);
            const result = new Animal();
            result.deserializeFields(dict, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    }
    static serdeTag = registerTag(Animal, "Animal");
    deserializeFields(dict, _depth) {
        this.legs = converting("legs", () => BqlCell.fromSavedValue(asU8(dict["legs"], undefined)));
    }
}
const Data = {
    serialize(value, key, depth = 0) {
        const source = asDict(value, key, depth);
        try {
            const dict = {};
            dict["numbers"] = asTuple(source["numbers"], "numbers", depth + 1, [asU8, asU16, asU32, writeU64, asI8, asI16, asI32, writeI64, asF32, asF64, writeBigInt]);
            dict["others"] = asTuple(source["others"], "others", depth + 1, [asString, asBoolean, asNull, writeDate, (value, key) => asOneOf(value, key, ["a", "b"]), (value, key) => asRenamed(value, key, [0, 2], ["off", "fast"]), (value, key) => asFlags(value, key, 4294967295), asQObject, (value, key, depth) => writeBinary(value, key, depth, asU8, "Uint8Array")]);
            dict["keyed"] = asTuple(source["keyed"], "keyed", depth + 1, [(value, key, depth) => writeMap(value, key, depth, asU8, asString), (value, key, depth) => writeSet(value, key, depth, asU8), (value, key, depth) => asRecord(value, key, depth, asU8, asNumberKey)]);
            dict["unions"] = asTuple(source["unions"], "unions", depth + 1, [writeShape, writeUnions, writeUnions1]);
            dict["animal"] = writeInstance(source["animal"], "animal", depth + 1, undefined);
            if (own(source, "__proto__") !== undefined)
                put(dict, "__proto__", asU8(own(source, "__proto__"), "__proto__"));
            dict["pattern"] = converting("pattern", () => asString(asText.into(source["pattern"]), undefined));
            if (source["circle"] !== undefined)
                flatten(dict, writeCircle(source["circle"], undefined, depth + 1), ["numbers", "others", "keyed", "unions", "animal", "__proto__", "pattern"]);
            return dict;
        }
        catch (error) {
            throw within(error, key);
        }
    },
    deserialize(value, key, depth = 0) {
        const dict = asDict(value, key, depth);
        try {
            denyUnknown(dict, ["numbers", "others", "keyed", "unions", "animal", "__proto__", "pattern", "radius"]);
            const result = {
                numbers: asTuple(dict["numbers"], "numbers", depth + 1, [asU8, asU16, asU32, readU64, asI8, asI16, asI32, readI64, asF32, asF64, readBigInt]),
                others: asTuple(dict["others"], "others", depth + 1, [asString, asBoolean, asNull, readDate, (value, key) => asOneOf(value, key, ["a", "b"]), (value, key) => asRenamed(value, key, ["off", "fast"], [0, 2]), (value, key) => asFlags(value, key, 4294967295), asQObject, (value, key, depth) => new Uint8Array(asList(value, key, depth, asU8))]),
                keyed: asTuple(dict["keyed"], "keyed", depth + 1, [(value, key, depth) => readMap(value, key, depth, asU8, asString), (value, key, depth) => readSet(value, key, depth, asU8), (value, key, depth) => asRecord(value, key, depth, asU8, asNumberKey)]),
                unions: asTuple(dict["unions"], "unions", depth + 1, [readShape, readUnions, readUnions1]),
                animal: Animal.deserialize(dict["animal"], "animal", depth + 1),
                pattern: converting("pattern", () => asText.from(asString(dict["pattern"], undefined))),
            };
            if (own(dict, "__proto__") !== undefined)
                put(result, "__proto__", asU8(own(dict, "__proto__"), "__proto__"));
            if (hasAny(dict, ["radius"]))
                result["circle"] = readCircle(restOf(dict, ["numbers", "others", "keyed", "unions", "animal", "__proto__", "pattern"]), undefined, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    },
};
function writeCircle(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        dict["radius"] = asF64(source["radius"], "radius");
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeSquare(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        dict["side"] = asF64(source["side"], "side");
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeShape(value, key, depth) {
    return firstOf(value, key, depth, "Circle or Square", [
        [(value, key, depth) => withTag("t", "Circle", writeCircle(value, key, depth), "c"), ["radius"]],
        [(value, key, depth) => withTag("t", "Square", writeSquare(value, key, depth), "c"), ["side"]],
    ]);
}
function writeUnions(value, key, depth) {
    if (typeof value === "string") {
        return asString(value, key);
    }
    if (tagOf(value) === "Array") {
        return asList(value, key, depth, asString);
    }
    return unexpected("a string or a list", value, key);
}
function writeUnions2(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        dict["kind"] = asOneOf(source["kind"], "kind", ["a"]);
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeUnions3(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        dict["kind"] = asOneOf(source["kind"], "kind", ["b"]);
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeUnions1(value, key, depth) {
    const dict = asDict(value, key, depth);
    switch (dict["kind"]) {
        case "a": {
            return writeUnions2(value, key, depth);
        }
        case "b": {
            return writeUnions3(value, key, depth);
        }
    }
    return unknownTag(dict, key, "kind", ["a", "b"]);
}
function readCircle(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {
            radius: asF64(dict["radius"], "radius"),
        };
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readSquare(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {
            side: asF64(dict["side"], "side"),
        };
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readShape(value, key, depth) {
    const dict = asDict(value, key, depth);
    switch (dict["t"]) {
        case "Circle": {
            return readContent(value, key, depth, "c", readCircle);
        }
        case "Square": {
            return readContent(value, key, depth, "c", readSquare);
        }
    }
    return unknownTag(dict, key, "t", ["Circle", "Square"]);
}
function readUnions(value, key, depth) {
    if (typeof value === "string") {
        return asString(value, key);
    }
    if (tagOf(value) === "Array") {
        return asList(value, key, depth, asString);
    }
    return unexpected("a string or a list", value, key);
}
function readUnions2(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {
            kind: asOneOf(dict["kind"], "kind", ["a"]),
        };
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readUnions3(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {
            kind: asOneOf(dict["kind"], "kind", ["b"]),
        };
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readUnions1(value, key, depth) {
    const dict = asDict(value, key, depth);
    switch (dict["kind"]) {
        case "a": {
            return readUnions2(value, key, depth);
        }
        case "b": {
            return readUnions3(value, key, depth);
        }
    }
    return unknownTag(dict, key, "kind", ["a", "b"]);
}
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const state = Object.assign(new State(), { late: 3 });
for (const object of [state, new Counted(), new Lamp()]) {
    const copy = new object.constructor();
    decodePayload(copy, encodePayload(object));
    loadState(copy, saveState(object));
    copy.restoreMigratedState(object.toMigrationState());
    console.log(hex(encodePayload(copy)));
}
console.log(Lamp.properties.map(({ name, type }) => `${name}:${type}`).join(), Lamp.create({ count: 4 }).getProperty("count"));
console.log(tryFrom(Mode, 2), Flags.format(Access, -1 << 31), new Control().mode, Address.fromRaw(1).asRaw());
try {
    new Control().count = 64;
}
catch (error) {
    console.log(error instanceof RangeError);
}
console.log(String(Point.default().clone()), new Point().equals(new Point()));
const json = '{"numbers":[1,2,3,18446744073709551615,-1,-2,-3,-4,0.5,0.1,7],"others":["s",true,null,"1970-01-01T00:00:00.000Z","b","fast",1,{"a":[]},[1]],' +
    '"keyed":[{"k":1},[2],{"3":4}],"unions":[{"t":"Square","c":{"side":1}},["x"],{"kind":"b"}],"animal":{"type":"Animal","legs":2},"__proto__":1,"pattern":"b+","radius":2}';
console.log(toJson(Data, fromJson(Data, json)));
console.log(String(quote(template, ["a", "b"].map((name) => ident(name)), 1)));
