import { Bitfield, bits, derive, repr, ToMigrationState, u32, vmstate, type u8 } from "qderive";

@derive(ToMigrationState)
export class Registers {
  r0: u32 = 0;
  r1: u32 = 0;
  r2: u32 = 0;
  r3: u32 = 0;
  r4: u32 = 0;
  r5: u32 = 0;
  r6: u32 = 0;
  r7: u32 = 0;
  r8: u32 = 0;
  r9: u32 = 0;
  r10: u32 = 0;
  r11: u32 = 0;
  r12: u32 = 0;
  r13: u32 = 0;
  r14: u32 = 0;
  @vmstate({ length: 16 }) readonly fifo = new Uint32Array(16);
}

@derive(ToMigrationState)
export class Machine {
  readonly registers = new Registers();
  readonly ram: Uint8Array;

  constructor(size: number) {
    this.ram = new Uint8Array(size);
  }
}

@derive(ToMigrationState)
export class Sprite {
  x: u32 = 0;
  y: u32 = 0;
}

@derive(ToMigrationState)
export class Scene {
  sprites: Sprite[] = [];
}

@derive(Bitfield)
@repr(u32)
export class Control {
  enabled = false;
  @bits(7) divisor: u8 = 0;
  @bits(24) count = 0;
}

@derive(ToMigrationState)
export class HookedRegisters {
  r0: u32 = 0;
  r1: u32 = 0;
  r2: u32 = 0;
  r3: u32 = 0;
  r4: u32 = 0;
  r5: u32 = 0;
  r6: u32 = 0;
  r7: u32 = 0;
  r8: u32 = 0;
  r9: u32 = 0;
  r10: u32 = 0;
  r11: u32 = 0;
  r12: u32 = 0;
  r13: u32 = 0;
  r14: u32 = 0;
  @vmstate({ length: 16 }) readonly fifo = new Uint32Array(16);

  postLoad(): void {}
}

@derive(ToMigrationState)
export class Entity {
  x = 0;
  y = 0;
  alive = true;
  name = "";
  tags: number[] = [];
}

@derive(ToMigrationState)
export class World {
  entities: Entity[] = [];
}

@derive(ToMigrationState)
export class PlainWorld {
  entities: { x: number; y: number; alive: boolean; name: string; tags: number[] }[] = [];
}

@derive(ToMigrationState)
export class OneView {
  readonly bytes = new Uint8Array(16 << 20);
}

@derive(ToMigrationState)
export class ThreeViews {
  readonly bytes = new Uint8Array(16 << 20);
  readonly words = new Uint32Array(this.bytes.buffer);
  readonly view = new DataView(this.bytes.buffer);
}
