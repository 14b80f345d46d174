// The state in format-1.save. That file is a promise to users: never write it again, and never change what this saves.
import { derive, ToMigrationState, vmstate, type f32, type i16, type u8, type u64 } from "qderive";

interface List {
  value: u8;
  next?: List;
}

@derive(ToMigrationState)
class Base {
  id: u8 = 0;
}

@derive(ToMigrationState)
@vmstate({ name: "part", version: 3 })
class Part extends Base {
  level: i16 = 0;
}

@derive(ToMigrationState)
@vmstate({
  name: "sample",
  version: 2,
  subsections: [{ name: "sample/on" }, { name: "sample/off", needed: () => false }],
})
export class Sample {
  wide: u64 = 0n;
  gain: f32 = 0;
  plain = 0;
  on = false;
  text = "";
  big = 0n;
  when = new Date(0);
  pair: [string, number | null] = ["", 0];
  table = new Map<string, Set<u8>>();
  names: Record<string, string[]> = {};
  list: List = { value: 0 };
  readonly bytes = new Uint8Array(128);
  words = new Uint16Array(this.bytes.buffer, 0, 2);
  part: Base = new Base();
  same: Base | null = null;
  @vmstate({ when: (self) => self.on }) conditional: u8 = 0;
  @vmstate({ subsection: "sample/on" }) present: u8 = 0;
  @vmstate({ subsection: "sample/off" }) absent: u8 = 0;
}

export function sample() {
  const part = Object.assign(new Part(), { id: 1, level: -2 });
  const state = Object.assign(new Sample(), {
    wide: 2n ** 64n - 1n,
    gain: 1.5,
    plain: -0,
    on: true,
    text: "größe",
    big: -255n,
    when: new Date(86_400_000),
    pair: ["\ud800", null],
    table: new Map([["a", new Set([2, 1])]]),
    names: { x: ["y"] },
    list: { value: 1, next: { value: 2 } },
    part,
    same: part,
    conditional: 3,
    present: 4,
  });
  state.bytes.set([1, 2, 3, 4, 5, 6, 7, 8]);
  state.words = new Uint16Array(state.bytes.buffer, 4, 2);
  return state;
}
