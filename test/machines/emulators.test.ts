// Two published emulators, as their packages have them: no derive, and no transform.
import { createHash } from "node:crypto";
import * as avr from "avr8js";
import { Timeline } from "qderive";
import { Simulator } from "rp2040js";
import { expect, test } from "vitest";
import { avrProgram, loadRp2040, runAvr, runRp2040 } from "../support/firmware.js";

const hash = (...parts) => parts.reduce((all, part) => all.update(part), createHash("md5")).digest("hex");

function arduino(output) {
  const cpu = new avr.CPU(avrProgram(), 2048);
  const eeprom = new avr.EEPROMMemoryBackend(1024);
  const root = {
    cpu,
    usart: new avr.AVRUSART(cpu, avr.usart0Config, 16e6),
    adc: new avr.AVRADC(cpu, avr.adcConfig),
    port: new avr.AVRIOPort(cpu, avr.portBConfig),
    timers: [avr.timer0Config, avr.timer1Config].map((config) => new avr.AVRTimer(cpu, config)),
    spi: new avr.AVRSPI(cpu, avr.spiConfig, 16e6),
    twi: new avr.AVRTWI(cpu, avr.twiConfig, 16e6),
    eeprom: new avr.AVREEPROM(cpu, eeprom, { ...avr.eepromConfig, writeCycles: 3000, eraseCycles: 1000 }),
  };
  root.usart.onByteTransmit = (byte) => output.push(byte);
  const interrupts = new Set();
  const queue = cpu.queueInterrupt;
  cpu.queueInterrupt = (interrupt) => (interrupts.add(interrupt.address), queue.call(cpu, interrupt));
  return {
    root,
    interrupts,
    step: (index) => runAvr(avr, root, index),
    state: () => [hash(cpu.data, eeprom.memory), cpu.cycles, cpu.pc],
  };
}

function pico(output) {
  const root = new Simulator();
  const { rp2040 } = root;
  loadRp2040(rp2040);
  rp2040.uart[0].onByte = (byte) => output.push(byte);
  const interrupts = new Set();
  const enter = rp2040.core.exceptionEntry;
  rp2040.core.exceptionEntry = (number) => (interrupts.add(number), enter.call(rp2040.core, number));
  return {
    root,
    interrupts,
    step: (index) => runRp2040(rp2040, index),
    state: () => [hash(rp2040.sram, rp2040.core.registers), rp2040.clock.nanos],
  };
}

test.each([
  ["avr8js", arduino, [0x16, 0x20, 0x22, 0x24, 0x26, 0x2a, 0x2c, 0x30]],
  ["rp2040js", pico, [15, 16, 20, 27, 36]],
])("%s goes back to each of 70 moments, in any order, and runs on exactly", (_name, make, busy) => {
  const [POINTS, ONWARD] = [70, 10];
  const output = [];
  const { root, step, state, interrupts } = make(output);
  const timeline = new Timeline(root);
  const trace = (index) => (step(index), [state(), output.splice(0)]);
  const expected = Array.from({ length: POINTS + ONWARD }, (_, index) => (timeline.record(), trace(index)));
  expect([...interrupts].sort((a, b) => a - b)).toEqual(busy);
  expect(new Set(expected.flatMap(([, bytes]) => bytes)).size).toBeGreaterThan(20);

  for (let turn = 0; turn < POINTS; turn++) {
    const point = (turn * 37) % POINTS;
    timeline.restore(timeline.moments[point]);
    expect(Array.from({ length: ONWARD }, (_, index) => trace(point + index))).toEqual(
      expected.slice(point, point + ONWARD),
    );
  }
});
