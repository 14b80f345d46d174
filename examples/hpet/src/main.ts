// Programs a periodic timer, saves the machine between two interrupts, and lets a second machine carry on.
import { derive, loadState, saveState, ToMigrationState } from "qderive";
import { VirtualClock } from "qderive/hw";
import { Hpet } from "./hpet.js";

@derive(ToMigrationState)
class Machine {
  readonly clock = new VirtualClock();
  readonly hpet = new Hpet(this.clock);

  constructor(name: string) {
    this.hpet.setProperty("hpet-intcap", 1 << 2);
    this.hpet.connectIrq(2, (level) => level && console.log(`${name}: interrupt at ${this.clock.now} ns`));
    this.hpet.realize();
  }
}

const first = new Machine("first");
const registers = first.hpet.mmio();
// Timer 0: periodic, on line 2, every 100,000 ticks. Then the counter starts.
registers.write(0x100, 0x44cn, 4);
registers.write(0x108, 100_000n, 8);
registers.write(0x10, 1n, 4);
first.clock.advance(2_500_000n);

const second = new Machine("second");
loadState(second, saveState(first));
console.log(`saved and loaded at ${second.clock.now} ns`);
second.clock.advance(2_000_000n);
