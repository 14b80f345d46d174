import assert from "node:assert/strict";
import { randomFillSync } from "node:crypto";
import { decodePayload, encodePayload, encodePayloadInto, loadState, saveState } from "qderive";
import { Machine, OneView, ThreeViews } from "../dist/states.js";
import { interleave, race, report, timed } from "../support/measure.js";

const SIZE = 16 << 20;
const [source, target] = [new Machine(SIZE), new Machine(SIZE)];
randomFillSync(source.ram);
const buffer = encodePayload(source);
const between = buffer.subarray(0, SIZE);

const TRIPS = {
  copies() {
    between.set(source.ram);
    target.ram.set(between);
  },
  throughNew: () => target.ram.set(source.ram.slice()),
  payload() {
    encodePayloadInto(source, buffer);
    decodePayload(target, buffer);
  },
  file: () => loadState(target, saveState(source)),
};

const loops = Object.entries(TRIPS).map(([name, trip]) => {
  const loop = (count) => {
    for (let call = 0; call < count; call++, trip()) source.ram[call]++;
  };
  target.ram.fill(0);
  loop(1);
  assert.equal(Buffer.compare(target.ram, source.ram), 0);
  return [name, loop];
});
const { copies, throughNew, payload, file } = race(Object.fromEntries(loops));
report("The payload of a machine with 16 MiB of RAM, out and back", payload, "two plain copies", copies, 1.2);

// Copies that follow each other find much of their memory in the processor's cache, which a single save does not.
const single = interleave({ copies: () => timed(TRIPS.copies), file: () => timed(TRIPS.file) }, 201);
report("`saveState` and `loadState` of that machine", single.file, "the same, call by call", single.copies, 4.2);
report("The same, many times in a row", file, "two plain copies", copies, 4.2);
report("The same", file, "two copies through a new buffer", throughNew);

const restores = Object.entries({ one: OneView, three: ThreeViews }).map(([name, Type]) => {
  const live = new Type();
  live.bytes.set(source.ram);
  const snapshot = live.toMigrationState();
  const loop = (count) => {
    for (let call = 0; call < count; call++) live.restoreMigratedState(snapshot);
  };
  live.bytes.fill(0);
  loop(1);
  assert.equal(Buffer.compare(live.bytes, source.ram), 0);
  return [name, loop];
});
const { one, three } = race(Object.fromEntries(restores));
report("Restoring a snapshot of 16 MiB that has three views", three, "the same with one view", one, 1.2);
