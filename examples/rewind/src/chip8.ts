import { derive, ToMigrationState } from "qderive";
import { Screen } from "./screen.js";
import { Timers } from "./timers.js";

const PROGRAM_START = 0x200;
const STEPS_IN_A_FRAME = 16;

/** A CHIP-8 with no built-in font, written as any emulator would be. The one line below this is all that it has of saving. */
@derive(ToMigrationState)
export class Chip8 {
  readonly memory = new Uint8Array(4096);
  readonly v = new Uint8Array(16);
  index = 0;
  pc = PROGRAM_START;
  stack: number[] = [];
  keys = new Set<number>();
  frame = 0;
  readonly screen = new Screen();
  readonly timers = new Timers();
  /** The random numbers are state too. Without them a replay would go another way. */
  #seed = 1;
  onBeep?: () => void;

  constructor(program: readonly number[] = []) {
    this.memory.set(program, PROGRAM_START);
  }

  runFrame(): void {
    for (let step = 0; step < STEPS_IN_A_FRAME; step++) this.#step();
    if (this.timers.sound > 0) this.onBeep?.();
    this.timers.tick();
    this.frame++;
  }

  #step(): void {
    const { v, memory } = this;
    const opcode = (memory[this.pc]! << 8) | memory[this.pc + 1]!;
    const [x, y, nibble, byte, address] = [
      (opcode >> 8) & 0xf,
      (opcode >> 4) & 0xf,
      opcode & 0xf,
      opcode & 0xff,
      opcode & 0xfff,
    ];
    const [vx, vy] = [v[x]!, v[y]!];
    const skipIf = (condition: boolean): void => void (this.pc += condition ? 2 : 0);
    this.pc += 2;

    switch (opcode >> 12) {
      case 0x0:
        if (opcode === 0x00e0) return this.screen.clear();
        this.pc = (opcode === 0x00ee ? this.stack.pop() : undefined) ?? this.#refuse(opcode);
        return;
      case 0x1:
        this.pc = address;
        return;
      case 0x2:
        this.stack.push(this.pc);
        this.pc = address;
        return;
      case 0x3:
        return skipIf(vx === byte);
      case 0x4:
        return skipIf(vx !== byte);
      case 0x5:
        return skipIf(vx === vy);
      case 0x6:
        v[x] = byte;
        return;
      case 0x7:
        v[x] = vx + byte;
        return;
      case 0x8:
        return this.#calculate(opcode, x, vx, vy);
      case 0x9:
        return skipIf(vx !== vy);
      case 0xa:
        this.index = address;
        return;
      case 0xb:
        this.pc = address + v[0]!;
        return;
      case 0xc:
        this.#seed = (this.#seed * 48271) % 0x7fffffff;
        v[x] = (this.#seed >> 8) & byte;
        return;
      case 0xd:
        v[0xf] = Number(this.screen.draw(vx, vy, memory.subarray(this.index, this.index + nibble)));
        return;
      case 0xe:
        return skipIf(this.keys.has(vx) === (byte === 0x9e));
      default:
        return this.#transfer(opcode, x, vx);
    }
  }

  #calculate(opcode: number, x: number, vx: number, vy: number): void {
    const results: Record<number, [value: number, carry?: boolean]> = {
      0x0: [vy],
      0x1: [vx | vy],
      0x2: [vx & vy],
      0x3: [vx ^ vy],
      0x4: [vx + vy, vx + vy > 0xff],
      0x5: [vx - vy, vx >= vy],
      0x6: [vx >> 1, (vx & 1) === 1],
      0x7: [vy - vx, vy >= vx],
      0xe: [vx << 1, vx > 0x7f],
    };
    const [value, carry] = results[opcode & 0xf] ?? this.#refuse(opcode);
    this.v[x] = value;
    if (carry !== undefined) this.v[0xf] = Number(carry);
  }

  #transfer(opcode: number, x: number, vx: number): void {
    const { v, memory, timers } = this;
    const [key] = this.keys;
    const actions: Record<number, () => unknown> = {
      0x07: () => (v[x] = timers.delay),
      0x0a: () => (key === undefined ? (this.pc -= 2) : (v[x] = key)),
      0x15: () => (timers.delay = vx),
      0x18: () => (timers.sound = vx),
      0x1e: () => (this.index += vx),
      0x33: () => memory.set([vx / 100, (vx / 10) % 10, vx % 10], this.index),
      0x55: () => memory.set(v.subarray(0, x + 1), this.index),
      0x65: () => v.set(memory.subarray(this.index, this.index + x + 1)),
    };
    (actions[opcode & 0xff] ?? this.#refuse(opcode))();
  }

  #refuse(opcode: number): never {
    throw new Error(`Cannot run 0x${opcode.toString(16)} at 0x${(this.pc - 2).toString(16)}.`);
  }
}
