import { derive, DeviceProperties, DeviceState, property } from "qderive";
import type { u8, u32 } from "qderive";

@derive(Object, DeviceProperties)
export class Blinker extends DeviceState {
  /** How many lamps there are. */
  @property() lampCount: u8 = 3;

  @property({ rename: "fast", bit: 0, default: true })
  @property({ rename: "dim", bit: 5, default: false })
  flags: u32 = 0;
}
