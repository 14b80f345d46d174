import { Bitfield, bits, derive, repr, u32 } from "qderive";
import type { i8, u16 } from "qderive";

@derive(Bitfield)
@repr(u32)
export class Control {
  enabled = true;
  @bits(4) trim: i8 = 0;
  @bits(11, { reserved: true }) _reserved = 0;
  @bits(16) divisor: u16 = 13;
}
