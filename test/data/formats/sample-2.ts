// The state in format-2.save. That file is a promise to users: never write it again, and never change what this saves.
import { derive, ToMigrationState, vmstate, type u8 } from "qderive";

export const MODES = [{ divider: 1 }, { divider: 8 }];

interface Bus {
  read(): number;
}

interface Event {
  at: number;
  run: () => number;
  next: Event | null;
}

@derive(ToMigrationState)
class Ram implements Bus {
  readonly bytes = new Uint8Array(4096).fill(0xff);
  readonly words = new Uint32Array(this.bytes.buffer);
  constructor(readonly board: Board) {}
  read(): number {
    return this.words[1]!;
  }
}

@derive(ToMigrationState)
@vmstate({ name: "board", subsections: [{ name: "board/on" }, { name: "board/off", needed: () => false }] })
export class Board {
  bus: Bus = new Ram(this);
  front = { n: 1 };
  back = { n: 2 };
  mode = MODES[0]!;
  events: Event | null = null;
  hooks: (() => number)[] = [];
  packet: Buffer = Buffer.alloc(0);
  anything: unknown;
  one = (): number => 1;
  step = this.one;
  @vmstate({ subsection: "board/on" }) present: u8 = 0;
  @vmstate({ subsection: "board/off" }) absent: u8 = 0;

  add(amount: number): number {
    return this.front.n + amount;
  }

  run(amount: number): this {
    (this.bus as Ram).words[1] = 7;
    [this.front, this.back] = [this.back, this.front];
    this.mode = MODES[1]!;
    this.events = { at: 1e6, run: () => this.add(amount), next: null };
    this.events.next = this.events;
    this.hooks[40] = this.step = this.add.bind(this, 10);
    this.packet = Buffer.from("ping");
    this.anything = [new Map([[-1n, new Set([new Date(5), "größe"])]]), -300, 0.5, null, true];
    this.present = 4;
    return this;
  }
}

/** What the sample's state makes a board do. */
export function behaviourOf(board: Board): unknown[] {
  const { bus, front, mode, events, hooks, packet, anything, step, present } = board;
  const links = [
    (bus as Ram).board === board,
    mode === MODES[1],
    events!.next === events,
    hooks[40] === step,
    0 in hooks,
  ];
  return [bus.read(), front.n, events!.run(), step(), String(packet), anything, present, links];
}
