import { objectNew } from "qderive";
import { Pl011 } from "qderive-example-pl011";
import { BufferChardev } from "qderive/hw";
import type { Bench } from "./bench.js";

/** A UART with a character device, and its combined interrupt line watched. */
export function pl011Bench(properties: Readonly<Record<string, unknown>>): Bench {
  const chardev = new BufferChardev();
  const device = objectNew(Pl011, { ...properties, chardev });
  let irq = 0;
  device.connectIrq(0, (level) => (irq = Number(level)));
  device.realize();
  return {
    device,
    perform(step) {
      if (step.op === "receive") chardev.send(step.bytes("data"));
      else if (step.op === "break") chardev.sendEvent("break");
      else return false;
      return true;
    },
    observe: () => ({ irq, tx: Buffer.from(chardev.takeOutput()).toString("hex") || undefined }),
  };
}
