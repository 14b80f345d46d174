import { readFileSync } from "node:fs";
import { decodePayload, encodePayload } from "qderive";
import { Flag, Register } from "./bits.js";
import { Pl011 } from "./pl011.js";

/** What QEMU saved while text waited in its UART, and again after its guest had read that text. */
interface Recording {
  qemu: string;
  version: number;
  waiting: string;
  drained: string;
}

const recording = JSON.parse(readFileSync(new URL("../data/hello.json", import.meta.url), "utf8")) as Recording;

const uart = Pl011.create();
uart.realize();

function compareWith(hex: string): string {
  const saved = Buffer.from(encodePayload(uart));
  if (saved.toString("hex") === hex) return `${saved.length} bytes, identical to QEMU's`;
  process.exitCode = 1;
  return `${saved.length} bytes, DIFFERENT from QEMU's`;
}

console.log("A PL011 UART in TypeScript. Its save and load code was written by @derive(Device).\n");

const payload = Buffer.from(recording.waiting, "hex");
decodePayload(uart, payload, recording.version);
const waiting = uart.registers.borrow(({ readCount }) => readCount);
console.log(`1. Loaded a state that QEMU ${recording.qemu} saved, with ${waiting} characters waiting.`);
console.log(`2. Saved it back: ${compareWith(recording.waiting)}.`);

let text = "";
while ((Number(uart.mmio().read(Register.FR, 4)) & Flag.ReceiveEmpty) === 0) {
  text += String.fromCharCode(Number(uart.mmio().read(Register.DR, 4)));
}
console.log(`3. Read the data register until it was empty: ${JSON.stringify(text)}`);
console.log(`4. Saved again: ${compareWith(recording.drained)} after the same reads.`);

console.log("\nTo see the generated code: npx qderive expand examples/pl011/src/registers.ts");
