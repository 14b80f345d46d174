// What the portable traces cannot show: where QEMU 10.1 differs from 7.2, and the lines that its board leaves unwired.
import { decodePayload, deviceFromString, encodePayload, objectNew, withBql } from "qderive";
import { BufferChardev, Clock, setLogHandler } from "qderive/hw";
import { describe, expect, onTestFinished, test } from "vitest";
import { BREAK, Control, Interrupt, LineControl, Register } from "../src/bits.js";
import { Pl011 } from "../src/pl011.js";

const { DR, FR, CR, LCR_H, IMSC, RIS, IBRD, FBRD } = Register;
const lineControl = (fields) => Object.assign(new LineControl(), fields).raw;
const control = (fields) => Object.assign(new Control(), fields).raw;

function board(type = "pl011", properties = {}) {
  const chardev = new BufferChardev();
  const uart = objectNew(type, { chardev, ...properties });
  const levels = Array(6).fill(0);
  for (const line of levels.keys()) uart.connectIrq(line, (level) => (levels[line] = Number(level)));
  uart.realize();
  const read = (offset, size = 4) => Number(uart.mmio().read(offset, size));
  const write = (offset, value, size = 4) => uart.mmio().write(offset, BigInt(value), size);
  return { uart, chardev, levels, read, write };
}

test("switching the FIFO empties it, flags included", () => {
  const { chardev, read, write } = board();
  write(LCR_H, lineControl({ fifoEnable: true }));
  chardev.send("abc");
  write(LCR_H, 0);
  expect(read(FR)).toBe(0x90);
});

test("with the FIFO off, input arrives one character at a time, in slot 0", () => {
  const { uart, chardev, read } = board();
  chardev.send("abc");
  expect([read(FR), read(DR), read(DR), read(DR), read(FR)]).toEqual([0xc0, 0x61, 0x62, 0x63, 0x90]);
  expect(uart.registers.borrow(({ fifo }) => [...fifo.subarray(0, 2)])).toEqual([0x63, 0]);
});

describe("in loopback", () => {
  test("sent bytes and breaks are received, and outside input is dropped", () => {
    const { chardev, read, write } = board();
    write(LCR_H, lineControl({ fifoEnable: true }));
    write(CR, control({ loopback: true }));
    chardev.send("x");
    chardev.sendEvent("break");
    write(DR, 0x41);
    write(LCR_H, lineControl({ fifoEnable: true, sendBreak: true }));
    expect([read(DR), read(DR), read(FR), [...chardev.takeOutput()]]).toEqual([0x41, BREAK, 0x90, [0x41]]);
  });

  test("the modem outputs appear as inputs", () => {
    const { read, write } = board();
    write(CR, control({ loopback: true, requestToSend: true, out2: true }));
    expect([read(FR), read(RIS)]).toEqual([0x191, Interrupt.ClearToSend | Interrupt.Ring]);
    write(CR, control({ loopback: true, terminalReady: true, out1: true }));
    expect([read(FR), read(RIS)]).toEqual([0x96, Interrupt.DataSetReady | Interrupt.CarrierDetect]);
  });
});

test.each([
  [Interrupt.Receive, [1, 1, 0, 0, 0, 0]],
  [Interrupt.Transmit, [1, 0, 1, 0, 0, 0]],
  [Interrupt.Timeout, [1, 0, 0, 1, 0, 0]],
  [Interrupt.Ring, [1, 0, 0, 0, 1, 0]],
  [1 << 10, [1, 0, 0, 0, 0, 1]],
])("interrupt %d raises the combined line and its own", (cause, expected) => {
  const { uart, levels, write } = board();
  withBql(() => uart.registers.borrowMut((registers) => (registers.interruptStatus = Interrupt.Any)));
  write(IMSC, cause);
  expect(levels).toEqual(expected);
});

test("a reset gives the power-on registers, and lowers the lines", () => {
  const { uart, levels, write } = board();
  for (const register of Object.values(Register).filter(Number.isInteger))
    write(register, register === Register.ICR ? 0 : 0x7f);
  expect(levels[0]).toBe(1);
  uart.reset();
  expect([encodePayload(uart), levels]).toEqual([encodePayload(new Pl011()), [0, 0, 0, 0, 0, 0]]);
});

test("an unaligned offset matches no register, and is logged", () => {
  const logged = [];
  const previous = setLogHandler((category) => logged.push(category));
  onTestFinished(() => setLogHandler(previous));
  const { read, write } = board();
  write(IBRD + 1, 7, 1);
  expect([read(FR + 1, 1), read(IBRD), logged]).toEqual([0, 0, ["guest-error", "guest-error"]]);
});

test("the Luminary has its own ID bytes, and the same properties and state", () => {
  const { uart, read } = board("pl011_luminary");
  expect([0, 1, 2, 3, 4, 5, 6, 7].map((index) => read(0xfe0 + 4 * index))).toEqual([
    0x11, 0x00, 0x18, 0x01, 0x0d, 0xf0, 0x05, 0xb1,
  ]);
  expect(uart.constructor.properties.map(({ name, type }) => [name, type])).toEqual([
    ["chardev", "str"],
    ["migrate-clk", "bool"],
  ]);
  decodePayload(uart, encodePayload(new Pl011()), 2);
  expect(encodePayload(deviceFromString("pl011_luminary,migrate-clk=off"))).toHaveLength(124);
});

describe("a load", () => {
  function payloadWith(words) {
    const payload = Buffer.from(encodePayload(new Pl011()));
    for (const [at, value] of Object.entries(words)) payload.writeInt32BE(value, Number(at));
    return payload;
  }

  test.each([
    [116, 17, "readCount"],
    [116, -1, "readCount"],
    [112, 16, "readPosition"],
  ])("refuses the word at %d being %d, and changes nothing", (at, value, field) => {
    const { uart } = board();
    expect(() => decodePayload(uart, payloadWith({ 100: 5, [at]: value }))).toThrow(`pl011: registers.${field}: `);
    expect(encodePayload(uart)).toEqual(encodePayload(new Pl011()));
  });

  test("cuts the divisors, moves a waiting character to slot 0, and discards the first word", () => {
    const { uart, read } = board();
    decodePayload(uart, payloadWith({ 0: 0x11223344, 44: 0x62, 100: 0x12345678, 104: 0xff, 112: 3, 116: 1 }));
    expect([
      read(IBRD),
      read(FBRD),
      uart.toMigrationState().registers.readPosition,
      read(DR),
      encodePayload(uart)[0],
    ]).toEqual([0x5678, 0x3f, 0, 0x62, 0]);
  });

  test("takes the clock's period from the subsection, and keeps the board's without it", () => {
    const [{ uart }, source] = [board(), new Clock()];
    source.hz = 24_000_000;
    uart.connectClockIn("clk", source);
    decodePayload(uart, payloadWith({}).subarray(0, 124));
    expect(uart.clock.hz).toBe(24_000_000);
    decodePayload(uart, payloadWith({ 145: 7 }));
    expect(uart.clock.period).toBe(7n);
  });

  test.each([1, 3])("refuses version %d", (version) => {
    expect(() => decodePayload(new Pl011(), payloadWith({}), version)).toThrow(/too (old|new)/);
  });
});
