import { validate } from "qderive";
import { asArray, asDict, asF64, asString, beforeConstructor, constrain, converting, dateFormat, dateTimeFormat, emailFormat, hostnameFormat, ipv4Format, ipv6Format, jsonString, leaf, member, printQObject, readDate, toJsonData, unspoiled, uriFormat, uuidFormat, withMessage, within, writeDate, writeInstance, } from "qderive/generated";
const Formats = {
    deserialize(value, key, depth = 0) {
        return readFormats(value, key, depth);
    },
};
function checkFormats(value, key, depth) {
    const dict = value !== undefined && value !== null && value.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
    try {
        const result = {
            date: leaf((value, key) => constrain(asString(value, key), key, { format: dateFormat }), dict["date"], "date", depth + 1),
            time: leaf((value, key) => constrain(asString(value, key), key, { format: dateTimeFormat }), dict["time"], "time", depth + 1),
            email: leaf((value, key) => withMessage("Give an address.", () => constrain(asString(value, key), key, { format: emailFormat })), dict["email"], "email", depth + 1),
            host: leaf((value, key) => constrain(asString(value, key), key, { format: hostnameFormat }), dict["host"], "host", depth + 1),
            ipv4: leaf((value, key) => constrain(asString(value, key), key, { format: ipv4Format }), dict["ipv4"], "ipv4", depth + 1),
            ipv6: leaf((value, key) => constrain(asString(value, key), key, { format: ipv6Format }), dict["ipv6"], "ipv6", depth + 1),
            uri: leaf((value, key) => constrain(asString(value, key), key, { format: uriFormat }), dict["uri"], "uri", depth + 1),
            id: leaf((value, key) => constrain(asString(value, key), key, { format: uuidFormat }), dict["id"], "id", depth + 1),
        };
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readFormats(value, key, depth) {
    if (value !== undefined && value !== null && value.constructor === Object && depth < 1024) {
        const { date: $date, time: $time, email: $email, host: $host, ipv4: $ipv4, ipv6: $ipv6, uri: $uri, id: $id } = value;
        if (typeof $date === "string" && dateFormat.test($date) && typeof $time === "string" && dateTimeFormat.test($time) && typeof $email === "string" && emailFormat.test($email) && typeof $host === "string" && hostnameFormat.test($host) && typeof $ipv4 === "string" && ipv4Format.test($ipv4) && typeof $ipv6 === "string" && ipv6Format.test($ipv6) && typeof $uri === "string" && uriFormat.test($uri) && typeof $id === "string" && uuidFormat.test($id)) {
            return { date: $date, time: $time, email: $email, host: $host, ipv4: $ipv4, ipv6: $ipv6, uri: $uri, id: $id };
        }
    }
    return member(checkFormats, value, key, depth);
}
class User {
    name;
    born;
    hash = "secret";
    tags = [];
    constructor(name, born) {
        this.name = name;
        this.born = born;
    }
    static serialize(value, key, depth = 0) {
        return writeInstance(value, key, depth, "User");
    }
    static serializeJson(value, depth) {
        if (!(value instanceof User) || value.constructor !== User || depth > 1000)
            return printQObject(User.serialize(value, undefined, depth));
        const source = value;
        return ("{\"tags\":" + printQObject(constrain(writeTags(source.tags, undefined, depth + 1), undefined, { minLength: 1 }, source.tags)) +
            (",\"name\":\"" + jsonString(source.name)) +
            ("\",\"born\":" + printQObject(writeDate(source.born, undefined))) +
            "}");
    }
    /** Only its type exists, which `Serialized` reads. */
    static serdeJson = undefined;
    serializeFields(dict, depth) {
        dict["tags"] = constrain(writeTags(this.tags, "tags", depth), "tags", { minLength: 1 }, this.tags);
        dict["name"] = asString(this.name, "name");
        dict["born"] = writeDate(this.born, "born");
        return "User";
    }
    toJSON() {
        return toJsonData(this);
    }
    static deserialize(value, key, depth = 0) {
        const dict = value !== undefined && value !== null && value.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
        try {
            const source = [leaf(asString, dict["name"], "name", depth + 1), leaf(readDate, dict["born"], "born", depth + 1)];
            beforeConstructor(User, dict, depth, ["tags", "name", "born"]);
            const result = new User(source[0], source[1]);
            result.deserializeFields(dict, depth + 1);
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    }
    deserializeFields(dict, depth) {
        this.tags = member((value, key, depth) => constrain(readTags(value, key, depth), key, { minLength: 1 }), dict["tags"], "tags", depth);
    }
}
function writeTags(value, key, depth) {
    const source = asArray(value, key, depth);
    const result = new Array(source.length);
    try {
        for (let index = 0; index < source.length; index++) {
            const item = source[index];
            result[index] = asString(item, index);
        }
    }
    catch (error) {
        throw within(error, key);
    }
    return result;
}
function readTags(value, key, depth) {
    const source = Array.isArray(value) && depth < 1024 ? value : asArray(value, key, depth);
    const result = new Array(source.length);
    try {
        for (let index = 0; index < source.length; index++) {
            const item = source[index];
            result[index] = typeof item === "string" ? item : leaf(asString, item, index, depth + 1);
        }
    }
    catch (error) {
        throw within(error, key);
    }
    return result;
}
const asList = { into: (set) => [...set], from: (list) => new Set(list) };
const Range = {
    deserialize(value, key, depth = 0) {
        return constrain(readRange(value, key, depth), key, { check: ((range) => range.from.length <= range.to.length) });
    },
    /** Only its type exists, which `Serialized` reads. */
    serdeJson: undefined,
};
function readRange(value, key, depth) {
    const dict = value !== undefined && value !== null && value.constructor === Object && depth < 1024 ? value : asDict(value, key, depth);
    try {
        const result = {
            from: depth < 0 ? member(readFrom, dict["from"], "from", depth + 1) : readFrom(dict["from"], "from", depth + 1),
            to: depth < 0 ? member(readFrom, dict["to"], "to", depth + 1) : readFrom(dict["to"], "to", depth + 1),
        };
        if (dict["owner"] !== undefined)
            result["owner"] = depth < 0 ? member(User.deserialize, dict["owner"], "owner", depth + 1) : User.deserialize(dict["owner"], "owner", depth + 1);
        if (dict["marks"] !== undefined)
            result["marks"] = member((value, key, depth) => converting(key, () => asList.from(unspoiled(readFrom(value, undefined, depth)))), dict["marks"], "marks", depth + 1);
        return result;
    }
    catch (error) {
        throw within(error, key);
    }
}
function readFrom(value, key, depth) {
    const source = Array.isArray(value) && depth < 1024 ? value : asArray(value, key, depth);
    const result = new Array(source.length);
    try {
        for (let index = 0; index < source.length; index++) {
            const item = source[index];
            result[index] = typeof item === "number" && Math.abs(item) < 2 ** 53 ? item : leaf(asF64, item, index, depth + 1);
        }
    }
    catch (error) {
        throw within(error, key);
    }
    return result;
}
const good = { date: "2024-02-29", time: "2024-02-29T10:00:00Z", email: "a@b.org", host: "b.org", ipv4: "10.0.0.1", ipv6: "::1", uri: "https://b.org/", id: "00000000-0000-4000-8000-000000000000" };
console.log(JSON.stringify(validate(Formats, good)));
console.log(JSON.stringify(validate(Formats, Object.fromEntries(Object.keys(good).map((key) => [key, "?"])))));
console.log(JSON.stringify(validate(User, { name: "a", born: "2000-01-01T00:00:00.000Z", tags: ["b"] })));
console.log(JSON.stringify(validate(User, { name: 1, tags: [] })));
console.log(JSON.stringify(validate(Range, { from: [1], to: [] })));
console.log(JSON.stringify(validate(Range, { from: ["1"], to: [], owner: {}, marks: [1, null] })));
