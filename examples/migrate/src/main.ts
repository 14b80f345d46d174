// For each device: one QEMU sets it up, the TypeScript model carries on, and a second QEMU shows what the model did.
import { Hpet } from "qderive-example-hpet";
import { Pl011 } from "qderive-example-pl011";
import { BufferChardev, VirtualClock } from "qderive/hw";
import type { MigrationStream } from "qderive/qemu";
import { Machine, type Board } from "./machine.js";
import { checkInstalled } from "qderive-example-launch";

type Registers = readonly (readonly [name: string, offset: number, value: bigint])[];

interface Journey {
  readonly section: string;
  readonly board: Board;
  /** What the first QEMU's guest writes. */
  readonly written: Registers;
  /** Loads the model, drives it, and replaces its section. It gives a line on what it did. */
  drive(stream: MigrationStream): string;
  /** What the second QEMU's guest has to read. */
  readonly expected: Registers;
}

const PL011: Journey = {
  section: "pl011",
  board: { program: "qemu-system-arm", options: ["-M", "virt-7.2", "-m", "4"], base: 0x09000000 },
  written: [
    ["IBRD", 0x24, 13n],
    ["LCR_H", 0x2c, 0x70n],
  ],
  drive(stream) {
    const chardev = new BufferChardev();
    const uart = Pl011.create({ chardev });
    uart.realize();
    stream.load("pl011", uart);
    const divisor = uart.mmio().read(0x24, 4);
    uart.mmio().write(0x24, 2n * divisor, 4);
    chardev.send("TS");
    stream.replace("pl011", uart);
    return `doubled the divisor of ${divisor}, and received "TS"`;
  },
  expected: [
    ["IBRD", 0x24, 26n],
    ["DR", 0x00, 0x54n],
    ["DR", 0x00, 0x53n],
    ["FR", 0x18, 0x90n],
  ],
};

const HPET: Journey = {
  section: "hpet",
  board: { program: "qemu-system-x86_64", options: ["-M", "pc-i440fx-7.2", "-m", "2"], base: 0xfed00000 },
  written: [
    ["timer 0", 0x100, 0x506n],
    ["comparator 0", 0x108, 500n],
    ["config", 0x10, 1n],
  ],
  drive(stream) {
    // Deadlines count in the machine's virtual time, which travels in a section of its own.
    const clock = new VirtualClock(stream.decode("timer")["cpu_clock_offset"] as bigint);
    const hpet = new Hpet(clock);
    let interrupt = "no interrupt";
    hpet.connectIrq(2, (level) => level && (interrupt = `an interrupt at ${clock.now} ns`));
    hpet.realize();
    stream.load("hpet", hpet);
    clock.advance(8000n);
    // The machine's time is left as it was, so the counter is halted to carry its value over.
    hpet.mmio().write(0x10, 0n, 4);
    stream.replace("hpet", hpet);
    return `ran for 8000 ns, with ${interrupt}, and halted`;
  },
  expected: [
    ["counter", 0xf0, 800n],
    ["status", 0x20, 1n],
    ["comparator 0", 0x108, 500n],
  ],
};

const show = (name: string, value: bigint): string => `${name} = 0x${value.toString(16)}`;

async function travel({ section, board, written, drive, expected }: Journey): Promise<void> {
  const stream = await Machine.with(board, undefined, async (machine) => {
    console.log(`${section}, with QEMU ${machine.version}`);
    for (const [, offset, value] of written) await machine.write(offset, value);
    return machine.save();
  });
  try {
    console.log(
      `  1. The first QEMU wrote ${written.map(([name, , value]) => show(name, value)).join(", ")}, and migrated out.`,
    );
    console.log(`  2. The TypeScript model loaded its section, ${drive(stream)}.`);
    await Machine.with(board, stream, async (machine) => {
      console.log("  3. A second QEMU took in the stream, with the model's section in it, and read:");
      for (const [name, offset, value] of expected) {
        const found = await machine.read(offset);
        console.log(`     ${show(name, found)}${found === value ? ", as expected" : `, NOT 0x${value.toString(16)}`}`);
        if (found !== value) process.exitCode = 1;
      }
    });
  } finally {
    stream.close();
  }
}

if (checkInstalled(PL011.board.program, HPET.board.program)) for (const journey of [PL011, HPET]) await travel(journey);
else process.exitCode = 1;
