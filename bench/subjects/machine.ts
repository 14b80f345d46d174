import { derive, ToMigrationState } from "qderive";

interface Event {
  readonly at: number;
  readonly run: () => void;
}

/** A processor with hooks on its addresses and a queue of events, as emulators have them. */
@derive(ToMigrationState)
export class Machine {
  readonly memory = Uint8Array.from({ length: 1 << 16 }, (_, at) => Math.imul(at, 0x9e3779b1) >>> 24);
  readonly hooks: ((value: number) => void)[] = [];
  events: Event[] = [];
  pc = 0;
  a = 0;
  cycles = 0;
  sent = 0;

  constructor() {
    this.hooks[1] = (value) => this.queue(value);
    this.hooks[2] = (value) => (this.sent ^= value);
  }

  queue(value: number): this {
    if (this.events.length < 4)
      this.events.push({ at: this.cycles + 160, run: () => (this.sent = (this.sent + value) & 0xffff) });
    return this;
  }

  step(): void {
    const opcode = this.memory[this.pc]!;
    const operand = this.memory[(this.pc + 1) & 0xffff]!;
    this.pc = (this.pc + 3) & 0xffff;
    if (opcode < 4) this.hooks[opcode]?.(this.a);
    else if (opcode & 1) this.a = (this.a + operand) & 0xff;
    else this.a ^= this.memory[(operand << 8) | this.a]!;
    this.cycles++;
    if (this.events.length > 0 && this.events[0]!.at <= this.cycles) this.events.shift()!.run();
  }
}

const [running, scheduling] = [new Machine(), new Machine()];

export function emulate(count: number): number {
  running.cycles = running.events.length = 0;
  for (let index = 0; index < count; index++) running.step();
  return running.sent + running.a;
}

export function schedule(count: number): number {
  for (let index = 0; index < count; index++)
    scheduling
      .queue(index & 0xff)
      .events.pop()!
      .run();
  return scheduling.sent;
}
