import { derive, Device, objectType, property, vmstate } from "qderive";
import type { u8, u64 } from "qderive";
import { SysBusDevice, Timer, virtualClock } from "qderive/hw";

@derive(Device)
@objectType({ name: "ticker" })
@vmstate({
  name: "ticker",
  subsections: [{ name: "ticker/lost", needed: (self) => self.lost > 0 }],
})
export class Ticker extends SysBusDevice {
  @property() prescale: u8 = 1;
  ticks: u64 = 0n;
  readonly timer = new Timer(virtualClock, () => this.ticks++);
  @vmstate({ subsection: "ticker/lost" }) lost: u8 = 0;
}
