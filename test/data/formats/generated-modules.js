import { loadState, saveState } from "qderive";
import { array, binary, closure, describeModule, float64, moduleOf, restoreSnapshot, state, stateOf, takeSnapshot, variable, wasmMemory, wired, } from "qderive/generated";
export const soundState = moduleOf(moduleSound);
let phase = 0;
const echo = [];
const beep = () => echo.push(++phase);
export class Handheld {
    sound = soundState;
    memory = new WebAssembly.Memory({ initial: 0 });
    read = () => 0;
    bank;
    rom;
    constructor(rom) {
        closure(this.read, () => [Handheld, 0, this]);
        this.rom = rom;
        this.bank = rom.subarray(0, 2);
        wired(this, Handheld);
    }
    play() {
        let latchCell, latch = beep();
        this.read = closure(() => (latch *= 3), () => [Handheld, 1, this, (latchCell ??= variable(() => latch, (value) => (latch = value)))]);
        this.bank = this.rom.subarray(2);
        this.memory.grow(1);
        new Uint8Array(this.memory.buffer)[9] = this.read();
    }
    seen() {
        return [phase, echo, this.read(), [...this.bank], new Uint8Array(this.memory.buffer)[9]];
    }
    /** @stateName "Handheld" */
    static vmstate = stateOf(Handheld, {
        name: "Handheld",
        version: 1,
        minimumVersion: 1,
        fields: [
            { name: "sound", type: state(), fixed: true, origin: "shared" },
            { name: "memory", type: wasmMemory(), fixed: true, origin: "made" },
            { name: "bank", type: binary("Uint8Array"), handed: "maybe" },
            { name: "rom", type: binary("Uint8Array", { pinned: true, rom: true }), fixed: true, origin: "given", rom: true },
        ],
        omitted: ["read"],
        graph: {
            complete: true,
            functions: [
                { name: "read", origin: "made" },
            ],
            closures: [
                {
                    place: "read",
                    code: "85eb10eed834",
                    shape: "00aea370b447",
                    make() {
                        return () => 0;
                    },
                },
                {
                    place: "play > this.read",
                    code: "cf505724443b",
                    shape: "310a34bbe1ad",
                    captures: ["latch:let"],
                    make(latchCell) {
                        return () => (latchCell.value *= 3);
                    },
                },
            ],
            names: {
                echo: () => echo,
                soundState: () => soundState,
            },
        },
        encode(self, output, fields) {
            output.field(fields[0], self.sound);
            output.field(fields[1], self.memory);
            output.field(fields[2], self.bank);
            output.field(fields[3], self.rom);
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
export function make() {
    return new Handheld(Uint8Array.of(1, 2, 3, 4));
}
void Promise.resolve().then(() => {
    const [first, second] = [make(), make()];
    first.play();
    const file = saveState(first);
    beep();
    loadState(second, file);
    console.log(...second.seen());
});
/** The class of this file's state. A call describes it. */
function moduleSound() {
    describeModule(moduleSound, () => {
        return {
            name: "sound",
            version: 1,
            minimumVersion: 1,
            fields: [
                { name: "phase", type: float64, get: () => phase, set: (_self, value) => (phase = value) },
                { name: "echo", type: array(float64), get: () => echo, fixed: true, origin: "made" },
            ],
            graph: {
                names: {
                    Handheld: () => Handheld,
                    soundState: () => soundState,
                },
            },
        };
    });
}
moduleSound();
