import { loadState, saveState } from "qderive";
import { array, binary, binding, borrowed, callable, closure, float64, keepHomes, lateAssigned, lazy, nodeBuffer, nullable, object, open, restoreSnapshot, shareViews, state, stateOf, takeSnapshot, uint8, untyped, wired, } from "qderive/generated";
export const MODES = [{ divider: 1 }, { divider: 8 }];
class Ram {
    board;
    bytes = new Uint8Array(4096).fill(0xff);
    words = new Uint32Array(this.bytes.buffer);
    constructor(board) {
        this.board = board;
    }
    read() {
        return this.words[1];
    }
    /** @stateName "Ram" */
    static vmstate = stateOf(Ram, {
        name: "Ram",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "bytes", type: binary("Uint8Array", { pinned: true }), fixed: true, origin: "made" },
            { name: "words", type: binary("Uint32Array", { pinned: true }), fixed: true, origin: "made" },
            { name: "board", type: state({ name: "board" }), fixed: true, origin: "given" },
        ],
        keepHomes: keepHomes,
        shareViews: shareViews,
        graph: { complete: true },
        encode(self, output, fields) {
            output.field(fields[0], self.bytes);
            output.field(fields[1], self.words);
            output.field(fields[2], self.board);
        },
        decode(self, input, fields) {
            const bytesValue = input.field(fields[0], self, self.bytes);
            const wordsValue = input.field(fields[1], self, self.words);
            const boardValue = input.field(fields[2], self, self.board);
            return () => {
                self.bytes = bytesValue;
                self.words = wordsValue;
                self.board = boardValue;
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
export class Board {
    bus = new Ram(this);
    front = { n: 1 };
    back = { n: 2 };
    mode = MODES[0];
    events = null;
    hooks = [];
    packet = Buffer.alloc(0);
    anything;
    one = () => 1;
    step = this.one;
    present = 0;
    absent = 0;
    add(amount) {
        return this.front.n + amount;
    }
    run(amount) {
        this.bus.words[1] = 7;
        [this.front, this.back] = [this.back, this.front];
        this.mode = MODES[1];
        this.events = { at: 1e6, run: closure(() => this.add(amount), () => [Board, 1, this, amount]), next: null };
        this.events.next = this.events;
        this.hooks[40] = this.step = binding(this.add, Board, 2).bind(this, 10);
        this.packet = Buffer.from("ping");
        this.anything = [new Map([[-1n, new Set([new Date(5), "größe"])]]), -300, 0.5, null, true];
        this.present = 4;
        return this;
    }
    constructor() {
        closure(this.one, () => [Board, 0, this]);
        wired(this, Board);
    }
    /** @stateName "board" */
    static vmstate = stateOf(Board, () => {
        const busType = lazy(() => open(object([
            ["read", callable],
        ]), "service"));
        const eventType = lazy(() => open(object([
            ["at", float64],
            ["run", callable],
            ["next", nullable(eventType)],
        ]), "record"));
        return {
            name: "board",
            version: 1,
            minimumVersion: 1,
            fields: [
                { name: "bus", type: busType, origin: "made" },
                { name: "front", type: object([
                        ["n", float64],
                    ]), origin: "made" },
                { name: "back", type: object([
                        ["n", float64],
                    ]), origin: "made" },
                { name: "mode", type: borrowed(object([
                        ["divider", float64],
                    ])), origin: "shared" },
                { name: "events", type: nullable(eventType) },
                { name: "hooks", type: array(callable), origin: "made" },
                { name: "packet", type: nodeBuffer(), origin: "made" },
                { name: "anything", type: lateAssigned(untyped) },
            ],
            subsections: [
                {
                    name: "board/on",
                    version: 1,
                    minimumVersion: 1,
                    fields: [
                        { name: "present", type: uint8, default: () => 0 },
                    ],
                },
                {
                    name: "board/off",
                    version: 1,
                    minimumVersion: 1,
                    needed: () => false,
                    fields: [
                        { name: "absent", type: uint8, default: () => 0 },
                    ],
                },
            ],
            omitted: ["one", "step"],
            constructible: true,
            keepHomes: keepHomes,
            shareViews: shareViews,
            graph: {
                complete: true,
                functions: [
                    { name: "one", origin: "made" },
                    { name: "step" },
                ],
                closures: [
                    {
                        place: "one",
                        code: "61ceb6410225",
                        make() {
                            return () => 1;
                        },
                    },
                    {
                        place: "run > this.events.run",
                        code: "a4d324bad273",
                        captures: ["amount:number"],
                        make(amount) {
                            return () => this.add(amount);
                        },
                    },
                    { place: "run > this.step", code: "a8347a4871f8", binds: [2, "add"] },
                ],
                names: {
                    MODES: () => MODES,
                    Ram: () => Ram,
                },
            },
            encode(self, output, fields) {
                output.field(fields[0], self.bus);
                output.field(fields[1], self.front);
                output.field(fields[2], self.back);
                output.field(fields[3], self.mode);
                output.field(fields[4], self.events);
                output.field(fields[5], self.hooks);
                output.field(fields[6], self.packet);
                output.field(fields[7], self.anything);
            },
            decode(self, input, fields) {
                const busValue = input.field(fields[0], self, self.bus);
                const frontValue = input.field(fields[1], self, self.front);
                const backValue = input.field(fields[2], self, self.back);
                const modeValue = input.field(fields[3], self, self.mode);
                const eventsValue = input.field(fields[4], self, self.events);
                const hooksValue = input.field(fields[5], self, self.hooks);
                const packetValue = input.field(fields[6], self, self.packet);
                const anythingValue = input.field(fields[7], self, self.anything);
                return () => {
                    self.bus = busValue;
                    self.front = frontValue;
                    self.back = backValue;
                    self.mode = modeValue;
                    self.events = eventsValue;
                    self.hooks = hooksValue;
                    self.packet = packetValue;
                    self.anything = anythingValue;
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
/** What the sample's state makes a board do. */
export function behaviourOf(board) {
    const { bus, front, mode, events, hooks, packet, anything, step, present } = board;
    const links = [
        bus.board === board,
        mode === MODES[1],
        events.next === events,
        hooks[40] === step,
        0 in hooks,
    ];
    return [bus.read(), front.n, events.run(), step(), String(packet), anything, present, links];
}
const board = new Board();
loadState(board, saveState(new Board().run(3)));
console.log(behaviourOf(board));
const plain = Object.assign(new Board(), { bus: { read: () => 0 } });
try {
    plain.toMigrationState();
}
catch (error) {
    console.log(error.path);
}
