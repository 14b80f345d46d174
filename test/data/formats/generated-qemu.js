import { encodePayload, fromJson, toJson } from "qderive";
import { absent, array, asBoolean, asDict, keepHomes, link, markedList, otherArguments, pointer, restoreSnapshot, state, stateOf, takeSnapshot, uint8, wired, within, } from "qderive/generated";
const Status = {
    serialize(value, key, depth = 0) {
        const source = asDict(value, key, depth);
        try {
            const dict = {};
            dict["running"] = asBoolean(source["running"], "running");
            otherArguments(source, dict, ["running"], depth + 1);
            return dict;
        }
        catch (error) {
            throw within(error, key);
        }
    },
    deserialize(value, key, depth = 0) {
        const dict = asDict(value, key, depth);
        try {
            const result = {
                running: absent(dict["running"]) ?? asBoolean(dict["running"], "running"),
            };
            return result;
        }
        catch (error) {
            throw within(error, key);
        }
    },
};
class Entry {
    slots = [1, null];
    waiting = [2];
    next = null;
    constructor() {
        wired(this, Entry);
    }
    /** @stateName "Entry" */
    static vmstate = stateOf(Entry, {
        name: "Entry",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "slots", type: array(pointer(uint8), { length: 2 }), origin: "made" },
            { name: "waiting", type: markedList(uint8), origin: "made" },
            { name: "next", type: link(state({ name: "Entry", class: () => Entry }), null, "Entry") },
        ],
        constructible: true,
        keepHomes: keepHomes,
        graph: { complete: true },
        encode(self, output, fields) {
            output.field(fields[0], self.slots);
            output.field(fields[1], self.waiting);
            output.field(fields[2], self.next);
        },
        decode(self, input, fields) {
            const slotsValue = input.field(fields[0], self, self.slots);
            const waitingValue = input.field(fields[1], self, self.waiting);
            const nextValue = input.field(fields[2], self, self.next);
            return () => {
                self.slots = slotsValue;
                self.waiting = waitingValue;
                self.next = nextValue;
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
console.log(toJson(Status, fromJson(Status, '{"running":true}')), encodePayload(Object.assign(new Entry(), { next: new Entry() })).join());
