// Each case is an edited payload or stream, with what QEMU 7.2 did when it was given that.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deviceFromString } from "qderive";
import { virtualClock } from "qderive/hw";
import { MigrationStream, StreamError } from "qderive/qemu";
import { expect, onTestFinished, test } from "vitest";
import "../../examples/hpet/src/hpet.js";
import "../../examples/pl011/src/pl011.js";
import { data, recorded, STREAMS } from "../support/streams.js";

const NO_DESCRIPTION = "QEMU has a model of every device to tell its length, and we have the description alone";

/** The cases that QEMU 7.2 loads and we refuse, and why. */
const REFUSED = {
  "pl011: read_count 17": "as in 10.1, the FIFO holds 16",
  "hpet: version 1, without num_timers": "as in 10.1, the oldest version is 2",
  "hpet: four timers into a device with three": "as in 10.1, the number of timers is configuration",
  "pl011: cut after the end marker": NO_DESCRIPTION,
  "pl011: cut inside the description": NO_DESCRIPTION,
};

/** The cases that both load and save differently, and how to make our payload of QEMU's. */
const RESAVED = {
  // As in 10.1, the word that has no function is dropped.
  "pl011: first word not zero": (hex) => `00000000${hex.slice(8)}`,
};

const cases = readFileSync(join(data, "load-cases.jsonl"), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line))
  .map((each) => [`${each.device}: ${each.name}`, each]);

function attempt({
  device: type,
  props = {},
  now = 0,
  payload,
  version,
  stream: file = STREAMS[type],
  keep,
  edit,
  steps = [],
}) {
  const device = deviceFromString([type, ...Object.entries(props).map((pair) => pair.join("="))].join());
  onTestFinished(() => device.finalize());
  virtualClock.loadSavedValue(BigInt(now));
  let irqs = [];
  if (type === "hpet") device.connectIrq(5, (level) => level && irqs.push([5, 1]));
  device.realize();

  let bytes = recorded(file).subarray(0, keep);
  if (edit) bytes.write(edit[1], edit[0], "hex");
  if (payload !== undefined) {
    const original = MigrationStream.open(bytes);
    original.replacePayload(type, Buffer.from(payload, "hex"), version);
    bytes = original.toBytes();
  }
  const stream = MigrationStream.open(bytes, { machine: file.replace(".stream.gz", "") });
  stream.load(type, device);
  const results = steps.map((step) => {
    if (typeof step === "number")
      return { offset: `0x${step.toString(16)}`, value: `0x${device.mmio().read(step, 4).toString(16)}` };
    irqs = [];
    virtualClock.advance(BigInt(step));
    return { ns: Number(step), irqs };
  });
  stream.replace(type, device);
  return { results, resaved: Buffer.from(stream.payload(type)).toString("hex") };
}

test.each(cases)("%s", (name, given) => {
  if (!given.loaded || name in REFUSED) expect(() => attempt(given)).toThrow(StreamError);
  else
    expect(attempt(given)).toEqual({
      results: given.results,
      resaved: RESAVED[name]?.(given.resaved) ?? given.resaved,
    });
});

test("each listed difference is a case that QEMU loaded", () => {
  const loaded = cases.filter(([, { loaded }]) => loaded).map(([name]) => name);
  expect(loaded).toEqual(expect.arrayContaining(Object.keys({ ...REFUSED, ...RESAVED })));
});
