import { loadState, saveState } from "qderive";
import { Lent, array, closure, flatStateOf, float64, functionSupport, plainStateOf, restoreSnapshot, state, takeSnapshot, text, } from "qderive/generated";
class Timer {
    count = 0;
    onTick;
    arm(by) {
        this.onTick = closure(() => void (this.count += by), () => [Timer, 0, this, by]);
    }
    /** @stateName "Timer" */
    static vmstate = flatStateOf(Timer, {
        name: "Timer",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "count", type: float64 },
        ],
        omitted: ["onTick"],
        constructible: true,
        graph: {
            complete: true,
            functions: [
                { name: "onTick" },
            ],
            closures: [
                {
                    place: "arm > this.onTick",
                    code: "14d1f26e6863",
                    shape: "19c2fbfded18",
                    captures: ["by:number"],
                    make(by) {
                        return () => void (this.count += by);
                    },
                },
            ],
        },
        flat: {
            size: 8,
            encode(self, view, at) {
                view.setFloat64(at, float64.check(self.count, "count"));
            },
            decode(self, view, at) {
                self.count = view.getFloat64(at);
            },
        },
    }, functionSupport);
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
class Board {
    timer = new Timer();
    lines = [];
    constructor() {
        Board.BoardWiring.note(this, this.lines);
    }
    /** Remembers what the constructor has made, so that a load can restore it in place. */
    static BoardWiring = class extends Lent {
        #parts;
        static note(self, parts) {
            new this(self).#parts = parts;
        }
        static of(self) {
            return #parts in self ? self.#parts : undefined;
        }
    };
    /** @stateName "Board" */
    static vmstate = plainStateOf(Board, {
        name: "Board",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "timer", type: state({ name: "Timer" }), fixed: true, origin: "made" },
            { name: "lines", type: array(text), origin: "made" },
        ],
        constructible: true,
        graph: {
            complete: true,
            parts: { fields: ["lines"], of: Board.BoardWiring.of },
            names: {
                Timer: () => Timer,
            },
        },
        encode(self, output, fields) {
            output.field(fields[0], self.timer);
            output.field(fields[1], self.lines);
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
const [saved, live] = [new Board(), new Board()];
saved.timer.arm(3);
saved.lines.push("ready");
loadState(live, saveState(saved));
live.timer.onTick?.();
console.log(live.timer.count, live.lines);
