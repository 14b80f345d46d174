import avro from "avsc";
import { Encoder } from "cbor-x";
import { Packr } from "msgpackr";
import assert from "node:assert/strict";
import protobuf from "protobufjs";
import { decodePayload, encodePayload, encodePayloadInto } from "qderive";
import { Pl011 } from "../../examples/pl011/dist/pl011.js";
import { HookedRegisters, Registers } from "../dist/states.js";
import { median, race, report } from "../support/measure.js";
import { times } from "../support/tools.js";

const NAMES = times(15, (index) => `r${index}`);
const [source, target] = [new Registers(), new Registers()];
for (const [index, name] of NAMES.entries()) source[name] = index * 0x01010101;
source.fifo.set(times(16, (index) => index * 0x0f0f0f0f));
const bytes = new Uint8Array(124);
const view = new DataView(bytes.buffer);

function encodeByHand(state) {
  view.setUint32(0, state.r0);
  view.setUint32(4, state.r1);
  view.setUint32(8, state.r2);
  view.setUint32(12, state.r3);
  view.setUint32(16, state.r4);
  view.setUint32(20, state.r5);
  view.setUint32(24, state.r6);
  view.setUint32(28, state.r7);
  view.setUint32(32, state.r8);
  view.setUint32(36, state.r9);
  view.setUint32(40, state.r10);
  view.setUint32(44, state.r11);
  view.setUint32(48, state.r12);
  view.setUint32(52, state.r13);
  view.setUint32(56, state.r14);
  for (let index = 0; index < 16; index++) view.setUint32(60 + 4 * index, state.fifo[index]);
}

function decodeByHand(state) {
  state.r0 = view.getUint32(0);
  state.r1 = view.getUint32(4);
  state.r2 = view.getUint32(8);
  state.r3 = view.getUint32(12);
  state.r4 = view.getUint32(16);
  state.r5 = view.getUint32(20);
  state.r6 = view.getUint32(24);
  state.r7 = view.getUint32(28);
  state.r8 = view.getUint32(32);
  state.r9 = view.getUint32(36);
  state.r10 = view.getUint32(40);
  state.r11 = view.getUint32(44);
  state.r12 = view.getUint32(48);
  state.r13 = view.getUint32(52);
  state.r14 = view.getUint32(56);
  for (let index = 0; index < 16; index++) state.fifo[index] = view.getUint32(60 + 4 * index);
}

// Each library has the form that suits it best: plain data, and a schema or shared structures.
const data = { ...source, fifo: [...source.fifo] };
const packr = new Packr({ structures: [] });
const cbor = new Encoder({ structures: [] });
const fields = [...NAMES.map((name) => `fixed32 ${name}`), "repeated fixed32 fifo"].map(
  (field, index) => `${field} = ${index + 1};`,
);
const message = protobuf
  .parse(`syntax = "proto2"; message State { ${fields.join(" ").replace(/(?<!repeated )fixed32/g, "required $&")} }`)
  .root.lookupType("State");
const record = avro.Type.forSchema({
  type: "record",
  name: "State",
  fields: [...NAMES.map((name) => ({ name, type: "long" })), { name: "fifo", type: { type: "array", items: "long" } }],
});
const LIBRARIES = {
  msgpackr: () => packr.unpack(packr.pack(data)),
  "cbor-x": () => cbor.decode(cbor.encode(data)),
  protobufjs: () => message.decode(message.encode(data).finish()),
  avsc: () => record.fromBuffer(record.toBuffer(data)),
};

const OWN = {
  ours(count) {
    for (let call = 0; call < count; call++) {
      source.r0 = call;
      encodePayloadInto(source, bytes);
      decodePayload(target, bytes);
    }
  },
  hand(count) {
    for (let call = 0; call < count; call++) {
      source.r0 = call;
      encodeByHand(source);
      decodeByHand(target);
    }
  },
};

const [first, second] = Object.values(OWN).map((loop) => {
  target.r14 = target.fifo[15] = 0;
  loop(2);
  assert.deepEqual(target, source);
  return bytes.slice();
});
assert.deepEqual(first, second);
const loops = Object.entries(LIBRARIES).map(([name, roundTrip]) => {
  assert.deepEqual({ ...roundTrip() }, data);
  const loop = (count) => {
    for (data.r0 = 0; data.r0 < count; data.r0++) roundTrip();
  };
  return [name, loop];
});

const samples = race({ ...OWN, ...Object.fromEntries(loops) });
const [fastest] = Object.keys(LIBRARIES).sort((a, b) => median(samples[a]) - median(samples[b]));
report(
  "`encodePayloadInto` and `decodePayload`, 15 `u32` and a `u32[16]`",
  samples.ours,
  "`DataView` code by hand",
  samples.hand,
  1.5,
);
report(
  "The same",
  samples.ours,
  `${fastest}, the fastest of ${Object.keys(LIBRARIES).join(", ")}`,
  samples[fastest],
  0.125,
);

/** The default calls, which allocate the payload. */
function roundTrips(from, to) {
  decodePayload(to, encodePayload(from));
  assert.deepEqual(to.toMigrationState(), from.toMigrationState());
  return (count) => {
    for (let call = 0; call < count; call++) decodePayload(to, encodePayload(from));
  };
}

const uart = new Pl011();
uart.realize();
uart.mmio().write(0x24, 0x1234n, 4);
const otherUart = new Pl011();
otherUart.realize();
const uartData = JSON.parse(
  JSON.stringify(uart.toMigrationState(), (_, value) =>
    typeof value === "bigint" ? Number(value) : ArrayBuffer.isView(value) ? [...value] : value,
  ),
);
const defaults = race({
  plain: roundTrips(source, new Registers()),
  hooked: roundTrips(Object.assign(new HookedRegisters(), source), new HookedRegisters()),
  uart: roundTrips(uart, otherUart),
  cbor: Object.fromEntries(loops)["cbor-x"],
  cborUart(count) {
    for (let call = 0; call < count; call++) cbor.decode(cbor.encode(uartData));
  },
});
report("`encodePayload` and `decodePayload` of those registers", defaults.plain, "cbor-x", defaults.cbor);
report("The same with a `postLoad`", defaults.hooked, "the class with no hook", defaults.plain, 1.3);
report("The same for the PL011 of the examples", defaults.uart, "cbor-x", defaults.cborUart, 1);
