import { encodePayload, fromJson, toJson } from "qderive";
import { asCompound, asDict, asF64, asMatching, asOpenTuple, asPresent, asQObject, asString, asU8, cloneFunction, cloneInstance, cloneValue, compareInstances, compareValues, constrain, copyOthers, equalInstances, equalValues, firstOf, hashAll, hashValue, keepHomes, numberFromKey, object, readMap, readText, redeclared, restoreSnapshot, shareViews, stateOf, takeSnapshot, textValue, uint8, wired, within, writeInstance, writeMap, writeText, } from "qderive/generated";
class Settings {
    address = "0x10";
    range = [1];
    labels = { name: "a", more: 1 };
    ports = new Map([[80, new URL("file:///a")]]);
    present = 0;
    compound = [1];
    either = { b: 2 };
    count = 0;
    up = () => ++this.count;
    /** A deep copy. */
    clone() {
        return cloneInstance(this, () => Reflect.construct(this.constructor, []));
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        this.address = source.address;
        this.range = cloneValue(source.range);
        this.labels = cloneValue(source.labels);
        this.ports = cloneValue(source.ports);
        this.present = cloneValue(source.present);
        this.compound = cloneValue(source.compound);
        this.either = cloneValue(source.either);
        this.count = source.count;
        this.up = cloneFunction(source.up, this.up);
    }
    static serialize(value, key, depth = 0) {
        return writeInstance(value, key, depth, "Settings");
    }
    serializeFields(dict, depth) {
        dict["address"] = asMatching(this.address, "address", "0x[^]*", "`0x${string}`");
        dict["range"] = asOpenTuple(this.range, "range", depth, [asU8, asU8], 1);
        dict["labels"] = writeLabels(this.labels, "labels", depth);
        dict["ports"] = writeMap(this.ports, "ports", depth, (value, key) => writeText(value, key, "URL"), (value, key) => String(asU8(value, key)));
        dict["present"] = asPresent(this.present, "present", depth);
        dict["compound"] = asCompound(this.compound, "compound", depth);
        dict["either"] = writeEither(this.either, "either", depth);
        dict["count"] = asF64(this.count, "count");
        return "Settings";
    }
    static deserialize(value, key, depth = 0) {
        const dict = asDict(value, key, depth);
        try {
            const result = new Settings();
            result.deserializeFields(dict, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    }
    deserializeFields(dict, depth) {
        this.address = asMatching(dict["address"], "address", "0x[^]*", "`0x${string}`");
        this.range = asOpenTuple(dict["range"], "range", depth, [asU8, asU8], 1);
        this.labels = readLabels(dict["labels"], "labels", depth);
        this.ports = readMap(dict["ports"], "ports", depth, (value, key) => readText(value, key, "URL"), (value, key) => asU8(numberFromKey(value, key), key));
        this.present = asPresent(dict["present"], "present", depth);
        this.compound = asCompound(dict["compound"], "compound", depth);
        this.either = readEither(dict["either"], "either", depth);
        this.count = asF64(dict["count"], "count");
    }
}
function writeLabels(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        dict["name"] = asString(source["name"], "name");
        copyOthers(source, dict, ["name"], depth + 1, [[(value, key, depth) => value === undefined ? undefined : asQObject(value, key, depth)]]);
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeEither1(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        if (source["a"] !== undefined)
            dict["a"] = asU8(source["a"], "a");
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeEither2(value, key, depth) {
    const source = asDict(value, key, depth);
    try {
        const dict = {};
        if (source["b"] !== undefined)
            dict["b"] = asU8(source["b"], "b");
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeEither(value, key, depth) {
    return firstOf(value, key, depth, "{ … } or { … }", [
        [writeEither1, [], ["a"]],
        [writeEither2, [], ["b"]],
    ]);
}
function readLabels(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {
            name: asString(dict["name"], "name"),
        };
        copyOthers(dict, result, ["name"], depth + 1, [[(value, key, depth) => value === undefined ? undefined : asQObject(value, key, depth)]]);
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readEither1(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {};
        if (dict["a"] !== undefined)
            result["a"] = asU8(dict["a"], "a");
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readEither2(value, key, depth) {
    const dict = asDict(value, key, depth);
    try {
        const result = {};
        if (dict["b"] !== undefined)
            result["b"] = asU8(dict["b"], "b");
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readEither(value, key, depth) {
    return firstOf(value, key, depth, "{ … } or { … }", [
        [readEither1, [], ["a"]],
        [readEither2, [], ["b"]],
    ]);
}
class Filter {
    pattern = /a/g;
    /** @stateName "Filter" */
    static vmstate = stateOf(Filter, {
        name: "Filter",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "pattern", type: textValue("RegExp") },
        ],
        constructible: true,
        keepHomes: keepHomes,
        shareViews: shareViews,
        graph: { complete: true },
        encode(self, output, fields) {
            output.field(fields[0], self.pattern);
        },
        decode(self, input, fields) {
            const patternValue = input.field(fields[0], self, self.pattern);
            return () => {
                self.pattern = patternValue;
            };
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
class Port {
    line = { id: 1 };
    constructor() {
        wired(this, Port);
    }
    /** @stateName "Port" */
    static vmstate = stateOf(Port, {
        name: "Port",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "line", type: object([
                    ["id", uint8],
                ]), origin: "made" },
        ],
        constructible: true,
        keepHomes: keepHomes,
        graph: { complete: true },
        encode(self, output, fields) {
            output.field(fields[0], self.line);
        },
        decode(self, input, fields) {
            const lineValue = input.field(fields[0], self, self.line);
            return () => {
                self.line = lineValue;
            };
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
class Serial extends Port {
    line = { id: 1, baud: 96 };
    /** @stateName "Serial" */
    static vmstate = stateOf(Serial, {
        name: "Serial",
        version: 1,
        minimumVersion: 1,
        fields: [],
        constructible: true,
        keepHomes: keepHomes,
        graph: { complete: true },
        redeclared: redeclared({ line: object([
                ["id", uint8],
                ["baud", uint8],
            ]) }),
        encode() { },
        decode() {
            return () => { };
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
class Level {
    value = 1;
    /** Whether `other` is of the same class and has equal fields. */
    equals(other) {
        return equalInstances(this, other, (same) => this.equalFields(same));
    }
    equalFields(other) {
        return equalValues(this.value, other.value);
    }
    /** A 32-bit integer that is the same for equal objects. */
    hashCode() {
        return this.hashFields();
    }
    hashFields() {
        return hashAll([
            hashValue(this.value),
        ]);
    }
    /** -1 where this comes before `other`, 1 where it comes after, and 0 where they are equal. */
    compare(other) {
        return compareInstances(this, other, (same) => this.compareFields(same));
    }
    compareFields(other) {
        return compareValues(this.value, other.value);
    }
    static deserialize(value, key, depth = 0) {
        const dict = asDict(value, key, depth);
        try {
            const result = new Level();
            result.deserializeFields(dict, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    }
    deserializeFields(dict, _depth) {
        this.value = constrain(asF64(dict["value"], "value"), "value", { max: 9 });
    }
}
console.log(fromJson(Level, '{"value":2}').compare(new Level()), new Level().hashCode() === new Level().hashCode());
const settings = fromJson(Settings, toJson(Settings, new Settings()));
const copy = settings.clone();
copy.up();
console.log(toJson(Settings, copy), settings.count, encodePayload(new Filter()).join(), encodePayload(new Serial()).join());
