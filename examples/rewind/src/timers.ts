import { derive, ToMigrationState, vmstate } from "qderive";

/** Counters that run down once a frame. Version 1 had one, named `counter`. */
@derive(ToMigrationState)
@vmstate({ version: 2 })
export class Timers {
  @vmstate({ was: [{ until: 1, name: "counter" }] }) delay = 0;
  @vmstate({ since: 2 }) sound = 0;

  tick(): void {
    if (this.delay > 0) this.delay--;
    if (this.sound > 0) this.sound--;
  }
}
