import { derive, migrationState, ToMigrationState } from "qderive";
import { vmstate, type u8, type u16, type u32 } from "qderive";

@derive(ToMigrationState)
@vmstate({ name: "uart", version: 2 })
export class Uart {
  flags: u32 = 0x90;
  @vmstate({ length: 16 }) readonly fifo = new Uint16Array(16);
  count: u8 = 0;
  busy = false;
  @vmstate({ since: 2 }) dma: u16 = 0;

  // Take `omit` away to see an error.
  @migrationState({ omit: true }) port?: MessagePort;
}
