import { encodePayload, Flags, fromJson, toJson } from "qderive";
import { asArray, asDict, asF64, asOneOf, asString, asTuple, assignField, cloneBy, cloneConstructed, cloneContents, cloneInside, cloneInstance, cloneInto, cloneOthers, cloneValue, compareBy, compareContents, compareInside, compareInstances, compareValues, debugContents, debugStruct, debugValue, equalBy, equalContents, equalInside, equalInstances, equalValues, hasGetters, hasKeys, hashContents, hashInside, hashInstance, hashNumber, hashString, hashValue, isCloning, isList, isRecord, isUncopied, jsonInParts, jsonNumber, jsonOf, jsonOfInstance, jsonString, mixHash, printQObject, remember, restoreSnapshot, stateOf, tagOf, takeSnapshot, unexpected, unknownTag, wideBitSet, within, writeInstance, } from "qderive/generated";
export class Decimal {
    text;
    constructor(text) {
        this.text = text;
    }
    order(other) {
        return Number(this.text) - Number(other.text);
    }
}
export class Point {
    x;
    y;
    constructor(x, y) {
        this.x = x;
        this.y = y;
    }
    /** A deep copy. */
    clone() {
        if (this.constructor !== Point)
            return cloneInstance(this);
        for (const key in this)
            if (key !== "x" && key !== "y")
                return cloneInstance(this);
        const copy1 = new Point(this.x, this.y);
        if (isCloning())
            return cloneInto(this, copy1);
        return copy1;
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        this.x = source.x;
        this.y = source.y;
    }
    /** Whether `other` is of the same class and has equal fields. */
    equals(other) {
        if (this.constructor === Point && other?.constructor === Point)
            return this.equalFields(other);
        return equalInstances(this, other);
    }
    equalFields(other) {
        return ((this.x === other.x || equalValues(this.x, other.x)) &&
            (this.y === other.y || equalValues(this.y, other.y)));
    }
    /** A 32-bit integer that is the same for equal objects. */
    hashCode() {
        return this.hashFields();
    }
    hashFields() {
        let hash = 1;
        hash = mixHash(hash, hashNumber(this.x));
        hash = mixHash(hash, hashNumber(this.y));
        return hash;
    }
    /** -1 where this comes before `other`, 1 where it comes after, and 0 where they are equal. */
    compare(other) {
        if (this.constructor === Point && other?.constructor === Point)
            return this.compareFields(other);
        return compareInstances(this, other);
    }
    compareFields(other) {
        return ((this.x === other.x ? 0 : compareValues(this.x, other.x)) ||
            (this.y === other.y ? 0 : compareValues(this.y, other.y)));
    }
    static serialize(value, key, depth = 0) {
        return writeInstance(value, key, depth, "Point");
    }
    static serializeJson(value, depth) {
        if (!(value instanceof Point) || value.constructor !== Point || depth > 1000)
            return printQObject(Point.serialize(value, undefined, depth));
        const source = value;
        return ("{\"x\":" + jsonNumber(source.x) +
            (",\"y\":" + jsonNumber(source.y)) +
            "}");
    }
    serializeFields(dict, _depth) {
        dict["x"] = asF64(this.x, "x");
        dict["y"] = asF64(this.y, "y");
        return "Point";
    }
    static deserialize(value, key, depth = 0) {
        const dict = value?.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
        try {
            const result = new Point(asF64(dict["x"], "x"), asF64(dict["y"], "y"));
            result.deserializeFields(dict, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    }
    deserializeFields(_dict, _depth) { }
}
export const Drawing = {
    clone(value) {
        return cloneInside(value, cloneDrawingFields);
    },
    equals(a, b) {
        return equalInside(a, b, equalDrawingFields);
    },
    hash(value) {
        return hashInside(value, hashDrawingFields);
    },
    compare(a, b) {
        return compareInside(a, b, compareDrawingFields);
    },
    serialize(value, key, depth = 0) {
        const source = asDict(value, key, depth, value?.constructor);
        try {
            const dict = {};
            dict["figure"] = source["figure"] === null ? null : writeFigure(source["figure"], "figure", depth + 1);
            return dict;
        }
        catch (error) {
            throw within(error, key);
        }
    },
    serializeJson(value, depth) {
        const source = asDict(value, undefined, depth, value?.constructor);
        return ("{\"figure\":" + (source["figure"] === null ? "null" : printFigure(source["figure"], depth + 1)) +
            "}");
    },
    deserialize(value, key, depth = 0) {
        const dict = value?.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
        try {
            const result = {
                figure: dict["figure"] === null ? null : readFigure(dict["figure"], "figure", depth + 1),
            };
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    },
};
function isFigure(value) {
    if (!isRecord(value, value?.constructor))
        return false;
    for (const key in value)
        if (key !== "kind" && key !== "at")
            return false;
    return true;
}
function isFigure1(value) {
    if (!isRecord(value, value?.constructor))
        return false;
    for (const key in value)
        if (key !== "kind" && key !== "id" && key !== "parts" && key !== "size")
            return false;
    return true;
}
function isDrawing(value) {
    if (!isRecord(value, value?.constructor))
        return false;
    for (const key in value)
        if (key !== "figure")
            return false;
    return true;
}
function cloneDrawingFields(value) {
    if (!(isDrawing(value) && isUncopied(value)))
        return cloneOthers(value, { figure: cloneFigure });
    const copy5 = remember(value, { ...value });
    if (value["figure"] !== undefined)
        copy5["figure"] = cloneFigure(value["figure"]);
    return copy5;
}
function cloneFigure(value) {
    switch (value?.["kind"]) {
        case "dot": return cloneFigure1(value);
        case "group": return cloneFigure2(value);
        default: return cloneValue(value);
    }
}
function cloneFigure1(value) {
    if (!(isFigure(value) && isUncopied(value)))
        return cloneValue(value);
    const copy5 = remember(value, { ...value });
    if (typeof value["kind"] === "object")
        copy5["kind"] = cloneValue(value["kind"]);
    if (value["at"] !== undefined)
        copy5["at"] = cloneValue(value["at"]);
    return copy5;
}
function cloneFigure2(value) {
    if (!(isFigure1(value) && !hasGetters(value, ["id"]) && isUncopied(value)))
        return cloneValue(value, { fields: { parts: cloneParts, size: cloneSize } });
    const copy5 = remember(value, { ...value });
    if (typeof value["kind"] === "object")
        copy5["kind"] = cloneValue(value["kind"]);
    if (typeof value["id"] === "object")
        copy5["id"] = cloneValue(value["id"]);
    if (value["parts"] !== undefined)
        copy5["parts"] = cloneParts(value["parts"]);
    if (value["size"] !== undefined)
        copy5["size"] = cloneSize(value["size"]);
    return copy5;
}
function cloneParts(value) {
    if (!(isList(value, value?.constructor) && isUncopied(value)))
        return cloneValue(value, { item: cloneFigure3 });
    const copy5 = remember(value, value.slice());
    for (let index = 0; index < value.length; index++) {
        const item = value[index];
        if (item !== undefined)
            copy5[index] = cloneFigure3(item);
    }
    return copy5;
}
function cloneFigure3(value) {
    switch (value?.["kind"]) {
        case "dot": return cloneFigure1(value);
        case "group": return cloneInside(value, cloneFigure2);
        default: return cloneValue(value);
    }
}
function cloneSize(value) {
    if (!(isList(value, value?.constructor) && value.length === 2 && isUncopied(value)))
        return cloneValue(value);
    const copy5 = remember(value, value.slice());
    if (typeof value[0] === "object")
        copy5[0] = cloneValue(value[0]);
    if (typeof value[1] === "object")
        copy5[1] = cloneValue(value[1]);
    return copy5;
}
function equalDrawingFields(a, b) {
    return (a.figure === b.figure || equalFigure(a.figure, b.figure));
}
function equalFigure(a, b) {
    const key = a?.["kind"];
    switch (key === b?.["kind"] ? key : undefined) {
        case "dot": return equalFigure1(a, b);
        case "group": return equalFigure2(a, b);
        default: return equalValues(a, b);
    }
}
function equalFigure1(a, b) {
    if (!(isFigure(a) && isFigure(b)))
        return equalValues(a, b, { fields: { at: equalPoint } });
    return ((a["kind"] === b["kind"] || equalValues(a["kind"], b["kind"])) &&
        equalPoint(a["at"], b["at"]));
}
function equalPoint(a, b) {
    return a?.constructor === Point && b?.constructor === Point
        ? a.equals(b)
        : equalValues(a, b);
}
function equalFigure2(a, b) {
    if (!(isFigure1(a) && isFigure1(b)))
        return equalValues(a, b, { fields: { parts: equalParts, size: equalSize } });
    return ((a["kind"] === b["kind"] || equalValues(a["kind"], b["kind"])) &&
        (a["id"] === b["id"] || equalValues(a["id"], b["id"])) &&
        equalParts(a["parts"], b["parts"]) &&
        equalSize(a["size"], b["size"]));
}
function equalParts(a, b) {
    if (!(isList(a, a?.constructor) && isList(b, b?.constructor)))
        return equalValues(a, b, { item: equalFigure3 });
    if (a.length !== b.length)
        return false;
    for (let index = 0; index < a.length; index++) {
        if (!(a[index] === b[index] || equalFigure3(a[index], b[index])))
            return false;
    }
    return true;
}
function equalFigure3(a, b) {
    const key = a?.["kind"];
    switch (key === b?.["kind"] ? key : undefined) {
        case "dot": return equalFigure1(a, b);
        case "group": return equalInside(a, b, equalFigure2);
        default: return equalValues(a, b);
    }
}
function equalSize(a, b) {
    if (!(isList(a, a?.constructor) && a.length === 2 && isList(b, b?.constructor) && b.length === 2))
        return equalValues(a, b);
    return ((a[0] === b[0] || equalValues(a[0], b[0])) &&
        (a[1] === b[1] || equalValues(a[1], b[1])));
}
function hashDrawingFields(value) {
    let hash = 1;
    hash = mixHash(hash, hashFigure(value.figure));
    return hash;
}
function hashFigure(value) {
    switch (value?.["kind"]) {
        case "dot": return hashFigure1(value);
        case "group": return hashFigure2(value);
        default: return hashValue(value);
    }
}
function hashFigure1(value) {
    if (!isRecord(value, value?.constructor))
        return hashValue(value);
    let hash = 1;
    hash = mixHash(hash, hashString(value["kind"]));
    hash = mixHash(hash, hashPoint(value["at"]));
    return hash;
}
function hashPoint(value) {
    return value?.constructor === Point
        ? value.hashCode()
        : hashValue(value);
}
function hashFigure2(value) {
    if (!isRecord(value, value?.constructor))
        return hashValue(value);
    let hash = 1;
    hash = mixHash(hash, hashString(value["kind"]));
    hash = mixHash(hash, hashString(value["id"]));
    hash = mixHash(hash, hashParts(value["parts"]));
    hash = mixHash(hash, hashSize(value["size"]));
    return hash;
}
function hashParts(value) {
    if (!isList(value, value?.constructor))
        return hashValue(value, { item: hashFigure3 });
    let hash = value.length;
    for (let index = 0; index < value.length; index++) {
        const item = value[index];
        if (item !== undefined)
            hash = mixHash(hash, hashFigure3(item));
    }
    return hash;
}
function hashFigure3(value) {
    switch (value?.["kind"]) {
        case "dot": return hashFigure1(value);
        case "group": return hashInside(value, hashFigure2);
        default: return hashValue(value);
    }
}
function hashSize(value) {
    if (!(isList(value, value?.constructor) && value.length === 2))
        return hashValue(value);
    let hash = 1;
    hash = mixHash(hash, hashNumber(value[0]));
    hash = mixHash(hash, hashNumber(value[1]));
    return hash;
}
function compareDrawingFields(a, b) {
    return (a.figure === b.figure ? 0 : compareFigure(a.figure, b.figure));
}
function compareFigure(a, b) {
    const key = a?.["kind"];
    switch (key === b?.["kind"] ? key : undefined) {
        case "dot": return compareFigure1(a, b);
        case "group": return compareFigure2(a, b);
        default: return compareValues(a, b);
    }
}
function compareFigure1(a, b) {
    if (!(isFigure(a) && isFigure(b)))
        return compareValues(a, b, { fields: { at: comparePoint } });
    return (comparePoint(a["at"], b["at"]) ||
        (a["kind"] === b["kind"] ? 0 : compareValues(a["kind"], b["kind"])));
}
function comparePoint(a, b) {
    return a?.constructor === Point && b?.constructor === Point
        ? a.compare(b)
        : compareValues(a, b);
}
function compareFigure2(a, b) {
    if (!(isFigure1(a) && isFigure1(b)))
        return compareValues(a, b, { fields: { parts: compareParts, size: compareSize } });
    return ((a["id"] === b["id"] ? 0 : compareValues(a["id"], b["id"])) ||
        (a["kind"] === b["kind"] ? 0 : compareValues(a["kind"], b["kind"])) ||
        compareParts(a["parts"], b["parts"]) ||
        compareSize(a["size"], b["size"]));
}
function compareParts(a, b) {
    if (!(isList(a, a?.constructor) && isList(b, b?.constructor)))
        return compareValues(a, b, { item: compareFigure3 });
    for (let index = 0; index < a.length && index < b.length; index++) {
        const order = (a[index] === b[index] ? 0 : compareFigure3(a[index], b[index]));
        if (order !== 0)
            return order;
    }
    return Math.sign(a.length - b.length);
}
function compareFigure3(a, b) {
    const key = a?.["kind"];
    switch (key === b?.["kind"] ? key : undefined) {
        case "dot": return compareFigure1(a, b);
        case "group": return compareInside(a, b, compareFigure2);
        default: return compareValues(a, b);
    }
}
function compareSize(a, b) {
    if (!(isList(a, a?.constructor) && a.length === 2 && isList(b, b?.constructor) && b.length === 2))
        return compareValues(a, b);
    return ((a[0] === b[0] ? 0 : compareValues(a[0], b[0])) ||
        (a[1] === b[1] ? 0 : compareValues(a[1], b[1])));
}
function writeFigure(value, key, depth) {
    const dict = asDict(value, key, depth, value?.constructor);
    switch (dict["kind"]) {
        case "dot": {
            return writeFigure1(value, key, depth);
        }
        case "group": {
            return writeFigure2(value, key, depth);
        }
    }
    return unknownTag(dict, key, "kind", ["dot", "group"]);
}
function writeFigure1(value, key, depth) {
    const source = asDict(value, key, depth, value?.constructor);
    try {
        const dict = {};
        dict["kind"] = asOneOf(source["kind"], "kind", ["dot"]);
        dict["at"] = writeInstance(source["at"], "at", depth + 1, "Point");
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeFigure2(value, key, depth) {
    const source = asDict(value, key, depth, value?.constructor);
    try {
        const dict = {};
        dict["kind"] = asOneOf(source["kind"], "kind", ["group"]);
        dict["id"] = asString(source["id"], "id");
        dict["parts"] = writeParts(source["parts"], "parts", depth + 1);
        if (source["size"] !== undefined)
            dict["size"] = asTuple(source["size"], "size", depth + 1, [asF64, asF64]);
        return dict;
    }
    catch (error) {
        throw within(error, key);
    }
}
function writeParts(value, key, depth) {
    const source = asArray(value, key, depth);
    const result = new Array(source.length);
    try {
        for (let index = 0; index < source.length; index++) {
            const item = source[index];
            result[index] = writeFigure(item, index, depth + 1);
        }
    }
    catch (error) {
        throw within(error, key);
    }
    return result;
}
function printFigure(value, depth) {
    const source = asDict(value, undefined, depth, value?.constructor);
    switch (source["kind"]) {
        case "dot": return printFigure1(value, depth);
        case "group": return printFigure2(value, depth);
    }
    return unexpected("a member of the union", value, undefined);
}
function printFigure1(value, depth) {
    const source = asDict(value, undefined, depth, value?.constructor);
    return ("{\"kind\":" + (source["kind"] === "dot" ? "\"dot\"" : printQObject(asOneOf(source["kind"], undefined, ["dot"]))) +
        (",\"at\":" + jsonOfInstance(source["at"], depth + 1, "Point")) +
        "}");
}
function printFigure2(value, depth) {
    const source = asDict(value, undefined, depth, value?.constructor);
    return ("{\"kind\":" + (source["kind"] === "group" ? "\"group\"" : printQObject(asOneOf(source["kind"], undefined, ["group"]))) +
        (",\"id\":\"" + jsonString(source["id"])) +
        ("\",\"parts\":" + printParts(source["parts"], depth + 1)) +
        (source["size"] === undefined ? "" : ",\"size\":" + printQObject(asTuple(source["size"], undefined, depth + 1, [asF64, asF64]))) +
        "}");
}
function printParts(value, depth) {
    const source = asArray(value, undefined, depth);
    if (source.length > 32)
        return jsonInParts(source, 32, (part) => printParts(part, depth));
    let result = "[";
    for (let index = 0; index < source.length; index++) {
        result += (index > 0 ? "," : "") + printFigure(source[index], depth + 1);
    }
    return result + "]";
}
function readFigure(value, key, depth) {
    const dict = value?.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
    switch (dict["kind"]) {
        case "dot": {
            return readFigure1(value, key, depth);
        }
        case "group": {
            return readFigure2(value, key, depth);
        }
    }
    return unknownTag(dict, key, "kind", ["dot", "group"]);
}
function readFigure1(value, key, depth) {
    const dict = value?.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
    try {
        const { kind: $kind } = dict;
        const result = {
            kind: $kind === "dot" ? $kind : asOneOf($kind, "kind", ["dot"]),
            at: Point.deserialize(dict["at"], "at", depth + 1),
        };
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readFigure2(value, key, depth) {
    const dict = value?.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
    try {
        const { kind: $kind, id: $id } = dict;
        const result = {
            kind: $kind === "group" ? $kind : asOneOf($kind, "kind", ["group"]),
            id: typeof $id === "string" ? $id : asString($id, "id"),
            parts: readParts(dict["parts"], "parts", depth + 1),
        };
        if (dict["size"] !== undefined)
            result["size"] = asTuple(dict["size"], "size", depth + 1, [asF64, asF64]);
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readParts(value, key, depth) {
    const source = Array.isArray(value) && depth < 1024 ? value : asArray(value, key, depth);
    const result = new Array(source.length);
    try {
        for (let index = 0; index < source.length; index++) {
            const item = source[index];
            result[index] = readFigure(item, index, depth + 1);
        }
    }
    catch (error) {
        throw within(error, key);
    }
    return result;
}
export const Offer = {
    clone(value) {
        return cloneInside(value, cloneOfferFields);
    },
    equals(a, b) {
        return equalInside(a, b, equalOfferFields);
    },
};
function clonePrice(value) {
    return cloneBy(value, (price) => new Decimal(price.text));
}
function cloneCaseOfGoods(value) {
    if (tagOf(value) === "Map")
        return 0;
    if (isRecord(value, value?.constructor)) {
        return 1;
    }
    return -1;
}
function isGoods(value) {
    if (!isRecord(value, value?.constructor))
        return false;
    for (const key in value)
        if (key !== "count")
            return false;
    return true;
}
function isOffer(value) {
    if (!isRecord(value, value?.constructor))
        return false;
    for (const key in value)
        if (key !== "price" && key !== "goods")
            return false;
    return true;
}
function cloneOfferFields(value) {
    if (!(isOffer(value) && isUncopied(value)))
        return cloneOthers(value, { price: clonePrice, goods: cloneGoods });
    const copy9 = remember(value, { ...value });
    if ("price" in value)
        copy9["price"] = clonePrice(value["price"]);
    if (value["goods"] !== undefined)
        copy9["goods"] = cloneGoods(value["goods"]);
    return copy9;
}
function cloneGoods(value) {
    switch (cloneCaseOfGoods(value)) {
        case 0: return cloneGoods1(value);
        case 1: return cloneGoods3(value);
        default: return cloneValue(value);
    }
}
function cloneGoods1(value) {
    return cloneValue(value, { item: cloneGoods2 });
}
function cloneGoods2(value) {
    if (!(isList(value, value?.constructor) && isUncopied(value)))
        return cloneValue(value);
    const copy9 = remember(value, value.slice());
    for (let index = 0; index < value.length; index++) {
        const item = value[index];
        if (item !== undefined)
            copy9[index] = cloneValue(item);
    }
    return copy9;
}
function cloneGoods3(value) {
    if (!(isGoods(value) && isUncopied(value)))
        return cloneValue(value);
    const copy9 = remember(value, { ...value });
    if (typeof value["count"] === "object")
        copy9["count"] = cloneValue(value["count"]);
    return copy9;
}
function equalPrice(a, b) {
    return equalBy(a, b, (a, b) => a.order(b));
}
function equalCaseOfGoods(value) {
    if (tagOf(value) === "Map")
        return 0;
    if (isRecord(value, value?.constructor)) {
        return 1;
    }
    return -1;
}
function equalOfferFields(a, b) {
    return (equalPrice(a.price, b.price) &&
        (a.goods === b.goods || equalGoods(a.goods, b.goods)));
}
function equalGoods(a, b) {
    const index = equalCaseOfGoods(a);
    switch (index === equalCaseOfGoods(b) ? index : -1) {
        case 0: return equalGoods1(a, b);
        case 1: return equalGoods3(a, b);
        default: return equalValues(a, b);
    }
}
function equalGoods1(a, b) {
    return equalValues(a, b, { item: equalGoods2 });
}
function equalGoods2(a, b) {
    if (!(isList(a, a?.constructor) && isList(b, b?.constructor)))
        return equalValues(a, b);
    if (a.length !== b.length)
        return false;
    for (let index = 0; index < a.length; index++) {
        if (!equalValues(a[index], b[index]))
            return false;
    }
    return true;
}
function equalGoods3(a, b) {
    if (!(isGoods(a) && isGoods(b)))
        return equalValues(a, b);
    return (a["count"] === b["count"] || equalValues(a["count"], b["count"]));
}
export class Bill extends Array {
    total = new Decimal("0");
    /** A deep copy. */
    clone() {
        return cloneInstance(this, () => Reflect.construct(this.constructor, []));
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        cloneContents(this, source);
        this.total = cloneBy(source.total, (total) => new Decimal(total.text));
    }
    /** Whether `other` is of the same class and has equal fields. */
    equals(other) {
        if (this.constructor === Bill && other?.constructor === Bill)
            return this.equalFields(other);
        return equalInstances(this, other);
    }
    equalFields(other) {
        return (equalContents(this, other) &&
            equalBy(this.total, other.total, (a, b) => a.order(b)));
    }
    uncomparedFields() {
        return ["total"];
    }
    /** A 32-bit integer that is the same for equal objects. */
    hashCode() {
        return this.hashFields();
    }
    hashFields() {
        let hash = 1;
        hash = mixHash(hash, hashContents(this));
        return hash;
    }
    /** -1 where this comes before `other`, 1 where it comes after, and 0 where they are equal. */
    compare(other) {
        if (this.constructor === Bill && other?.constructor === Bill)
            return this.compareFields(other);
        return compareInstances(this, other);
    }
    compareFields(other) {
        return (compareContents(this, other) ||
            compareBy(this.total, other.total, (a, b) => a.order(b)));
    }
    debugFields() {
        return [
            ["super", debugContents(this)],
            ["total", debugValue(this.total)],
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
}
export class Seat {
    row;
    #number;
    constructor(row) {
        this.row = row;
        this.#number = row.push(this);
    }
    get number() {
        return this.#number;
    }
    /** A deep copy. */
    clone() {
        return cloneConstructed(this, [this.row], [0]);
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        this.row = cloneInside(source.row, cloneRow);
        this.#number = source.#number;
    }
}
function cloneRow(value) {
    if (!(isList(value, value?.constructor) && isUncopied(value)))
        return cloneValue(value);
    const copy16 = remember(value, value.slice());
    for (let index = 0; index < value.length; index++) {
        const item = value[index];
        if (item !== undefined)
            copy16[index] = cloneValue(item);
    }
    return copy16;
}
export class Percent {
    value;
    constructor(value) {
        this.value = Math.round(value);
        Object.freeze(this);
    }
    static deserialize(value, key, depth = 0) {
        const dict = value?.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
        try {
            const result = new Percent(asF64(dict["value"], "value"));
            result.deserializeFields(dict, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    }
    deserializeFields(dict, _depth) {
        assignField(this, "value", asF64(dict["value"], "value"));
    }
}
/** @repr(u64) */
var Wide;
(function (Wide) {
    Wide[Wide["High"] = 1099511627776] = "High";
})(Wide || (Wide = {}));
Object.defineProperty(Wide, Symbol.for("qderive.statics"), { value: {
        flags: [
            ["High", 0x10000000000],
        ],
    } });
class Register {
    bits = Wide.High;
    /** @stateName "Register" */
    static vmstate = stateOf(Register, {
        name: "Register",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "bits", type: wideBitSet },
        ],
        constructible: true,
        graph: { complete: true },
        encode(self, output, fields) {
            output.field(fields[0], self.bits);
        },
        decode(self, input, fields) {
            const bitsValue = input.field(fields[0], self, self.bits);
            return () => {
                self.bits = bitsValue;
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
class Chain {
    next = null;
    /** A deep copy. */
    clone() {
        if (this.constructor !== Chain || !hasKeys(this, ["next"], true))
            return cloneInstance(this);
        const copy17 = Object.create(Chain.prototype);
        return cloneInto(this, copy17);
    }
    /** Makes this object a deep copy of `source`. */
    cloneFrom(source) {
        this.next = cloneValue(source.next);
    }
    /** Whether `other` is of the same class and has equal fields. */
    equals(other) {
        return equalInstances(this, other);
    }
    equalFields(other) {
        return (this.next === other.next || equalValues(this.next, other.next));
    }
    /** A 32-bit integer that is the same for equal objects. */
    hashCode() {
        return hashInstance(this);
    }
    hashFields() {
        let hash = 1;
        hash = mixHash(hash, hashValue(this.next));
        return hash;
    }
}
const Album = {
    serialize(value, key, depth = 0) {
        const source = asDict(value, key, depth, value?.constructor);
        try {
            const dict = {};
            dict["drawings"] = writeDrawings(source["drawings"], "drawings", depth + 1);
            return dict;
        }
        catch (error) {
            throw within(error, key);
        }
    },
    serializeJson(value, depth) {
        const source = asDict(value, undefined, depth, value?.constructor);
        return ("{\"drawings\":" + printDrawings(source["drawings"], depth + 1) +
            "}");
    },
};
function writeDrawings(value, key, depth) {
    const source = asArray(value, key, depth);
    const result = new Array(source.length);
    try {
        for (let index = 0; index < source.length; index++) {
            const item = source[index];
            result[index] = Drawing.serialize(item, index, depth + 1);
        }
    }
    catch (error) {
        throw within(error, key);
    }
    return result;
}
function printDrawings(value, depth) {
    const source = asArray(value, undefined, depth);
    if (source.length > 32)
        return jsonInParts(source, 32, (part) => printDrawings(part, depth));
    let result = "[";
    for (let index = 0; index < source.length; index++) {
        result += (index > 0 ? "," : "") + jsonOf(Drawing, source[index], depth + 1);
    }
    return result + "]";
}
const drawing = { figure: { kind: "group", id: "g", parts: [{ kind: "dot", at: new Point(1, 2.5) }], size: [3, 4] } };
const copy = Drawing.clone(fromJson(Drawing, toJson(Drawing, drawing)));
console.log(Drawing.equals(copy, drawing), Drawing.compare({ figure: null }, copy), Drawing.hash(copy) === Drawing.hash(drawing));
console.log(toJson(Album, { drawings: [copy] }), toJson(Album, { drawings: Array(40).fill({ figure: null }) }).length);
const offer = { price: new Decimal("1.50"), goods: new Map([["a", [1]]]), note: [] };
console.log(Offer.equals(Offer.clone(offer), { ...offer, price: new Decimal("1.5") }));
const bill = new Bill();
bill.push("tea");
console.log(bill.clone().toDebugString(), bill.equals(new Bill()), bill.compare(bill.clone()), bill.hashCode() === bill.clone().hashCode());
const chain = new Chain();
chain.next = chain;
console.log(chain.clone().equals(chain), chain.clone().hashCode() === chain.hashCode(), new Seat([]).clone().row.length);
console.log(fromJson(Percent, '{"value":3}').value, encodePayload(new Register()).join(), Flags.format(Wide, Wide.High));
