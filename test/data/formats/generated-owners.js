import { loadState, saveState } from "qderive";
import { Lent, array, binary, binding, callable, flatStateOf, float64, methodOf, nullable, object, open, restoreSnapshot, state, stateOf, takeSnapshot, uint8, untyped, } from "qderive/generated";
export class Disk {
    head = 0;
    bytes = new Uint8Array(2);
    /** @stateName "Disk" */
    static vmstate = flatStateOf(Disk, {
        name: "Disk",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "head", type: uint8 },
            { name: "bytes", type: binary("Uint8Array", { pinned: true }), fixed: true, origin: "made" },
        ],
        constructible: true,
        graph: { complete: true },
        encode(self, output, fields) {
            const at = output.reserve(1);
            output.view.setUint8(at, uint8.check(self.head, "head"));
            output.field(fields[1], self.bytes);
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
export class Drive {
    disk = null;
    log = [];
    tasks = [];
    later(at, ...values) {
        const { log } = this;
        this.tasks.push(methodOf({
            at,
            run() {
                log.push(this.at);
            },
        }, "run", () => [Drive, 0, this, log]));
        this.tasks.push({ at, run: binding(this.note, Drive, 1, true).bind(this, ...values) });
    }
    note(value) {
        this.log.push(value);
    }
    constructor() {
        Drive.DriveWiring.note(this, [this.log, this.tasks]);
    }
    /** Remembers what the constructor has made, so that a load can restore it in place. */
    static DriveWiring = class extends Lent {
        #parts;
        static note(self, parts) {
            new this(self).#parts = parts;
        }
        static of(self) {
            return #parts in self ? self.#parts : undefined;
        }
    };
    /** @stateName "Drive" */
    static vmstate = stateOf(Drive, {
        name: "Drive",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "disk", type: nullable(state({ name: "Disk", class: () => Disk })), handed: true },
            { name: "log", type: array(float64), origin: "made" },
            { name: "tasks", type: array(open(object([
                    ["at", untyped],
                    ["run", callable],
                ]), "service")), origin: "made", list: true },
        ],
        constructible: true,
        graph: {
            complete: true,
            parts: { fields: ["log", "tasks"], of: Drive.DriveWiring.of },
            closures: [
                {
                    place: "later > push().run()",
                    code: "665698e65d9f",
                    captures: ["log"],
                    make(log) {
                        return ({ run() {
                                log.push(this.at);
                            } })["run"];
                    },
                },
                { place: "later > push().run", code: "6d28e489d293", binds: [2, "note"], spreads: true },
            ],
        },
        encode(self, output, fields) {
            output.field(fields[0], self.disk);
            output.field(fields[1], self.log);
            output.field(fields[2], self.tasks);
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
const drive = new Drive();
const [first, second, { log }] = [new Disk(), new Disk(), drive];
drive.disk = first;
first.restoreMigratedState({ head: 3, bytes: Uint8Array.of(1, 2) });
drive.later(5, 6);
const file = saveState(drive);
Object.assign(drive, { disk: second, log: [9], tasks: [] });
loadState(drive, file);
for (const task of drive.tasks)
    task.run();
console.log(drive.disk === first, second.toMigrationState(), drive.log === log, log);
