import { decodePayload, encodePayload, InvalidError } from "qderive";
import type { Bench, BenchMaker } from "./bench.js";
import { HpetBench } from "./hpet-bench.js";
import { pl011Bench } from "./pl011-bench.js";
import type { Step } from "./trace.js";

const BENCHES = new Map<string, BenchMaker>([
  ["pl011", pl011Bench],
  ["hpet", (properties, previous) => new HpetBench(properties, previous)],
]);

/** Replays one trace, and gathers where the model and QEMU differ. */
export class Replay {
  readonly mismatches: string[] = [];
  snapshots = 0;
  readonly #makeBench: (previous?: Bench) => Bench;
  #bench: Bench;

  constructor(header: Step) {
    const device = header.text("device", /./);
    const make = BENCHES.get(device) ?? header.fail(`there is no model of the device "${device}"`);
    this.#makeBench = (previous) => make({ ...(header.recorded("props") as object) }, previous);
    try {
      this.#bench = this.#makeBench();
    } catch (error) {
      header.fail((error as Error).message);
    }
  }

  run(step: Step): void {
    const { device } = this.#bench;
    const access = (): [offset: number, size: 1 | 2 | 4 | 8] => [
      Number(step.hex("offset")),
      step.integer("size", [1, 2, 4, 8]),
    ];
    if (step.op === "read") {
      this.#compare(
        step,
        "value",
        `0x${device
          .mmio()
          .read(...access())
          .toString(16)}`,
        `0x${step.hex("value").toString(16)}`,
      );
    } else if (step.op === "write") {
      const [offset, size] = access();
      device.mmio().write(offset, step.hex("value"), size);
    } else if (step.op === "reset") {
      device.reset();
    } else if (step.op === "snapshot") {
      this.#snapshot(step);
    } else if (!this.#bench.perform(step)) {
      step.fail(`a ${device.objectType.name} has no operation "${step.op}"`);
    }
    for (const [key, value] of Object.entries(this.#bench.observe()))
      this.#compare(step, key, value, step.recorded(key));
  }

  /** Frees the device. */
  close(): void {
    this.#bench.device.finalize();
  }

  /** Compares the model's state with QEMU's, and goes on with a new device that has loaded QEMU's. */
  #snapshot(step: Step): void {
    const payload = step.bytes("payload");
    const saved = (): string => Buffer.from(encodePayload(this.#bench.device)).toString("hex");
    this.snapshots++;
    const matched = this.#compare(step, "payload", saved(), payload.toString("hex"));
    const next = this.#makeBench(this.#bench);
    try {
      decodePayload(next.device, payload, step.integer("version"));
    } catch (error) {
      if (!(error instanceof InvalidError)) throw error;
      this.mismatches.push(`${step.place}: QEMU's payload was refused: ${error.message}`);
      next.device.finalize();
      return;
    }
    next.resume?.(this.#bench);
    this.close();
    this.#bench = next;
    if (matched) this.#compare(step, "payload after loading it", saved(), payload.toString("hex"));
  }

  #compare(step: Step, what: string, ours: unknown, theirs: unknown): boolean {
    const [found, expected] = [ours, theirs].map((value) => JSON.stringify(value) ?? "nothing");
    if (found !== expected)
      this.mismatches.push(`${step.place}: ${step.op}: ${what} is ${found}, and QEMU's is ${expected}`);
    return found === expected;
  }
}
