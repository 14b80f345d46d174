import fc from "fast-check";
import { closeSync, openSync, readdirSync, readFileSync, truncateSync, writeSync } from "node:fs";
import { join } from "node:path";
import { MigrationStream, StreamError } from "qderive/qemu";
import { expect, test } from "vitest";
import { Pl011 } from "../../examples/pl011/src/pl011.js";
import { cli, node, Project, succeeds } from "../support/project.js";
import { data, recorded, STREAMS } from "../support/streams.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const named = (text) => Buffer.from([text.length, ...Buffer.from(text)]);
const devicesOf = (stream) => stream.sections.filter(({ kind }) => kind === "device");

test.each(Object.values(STREAMS))("%s is written back unchanged, and every device decodes", (name) => {
  const bytes = recorded(name);
  const project = new Project({ stream: bytes });
  const stream = MigrationStream.open(project.path("stream"));
  for (const section of devicesOf(stream)) {
    expect(stream.decode(section)).toBeTypeOf("object");
    stream.replacePayload(section, stream.payload(section));
  }
  stream.writeFile(project.path("stream"));
  stream.close();
  expect(readFileSync(project.path("stream")).equals(bytes)).toBe(true);
  expect(stream.sections.at(-1).name).toBe("globalstate");
});

test("a device is decoded by the stream's description", () => {
  const pc = MigrationStream.open(recorded(STREAMS.hpet));
  expect(pc.decode("hpet")).toMatchObject({
    num_timers: 3,
    timer: [{ cmp: 2000n, qemu_timer: 10000n }, { period: 5000n }, { cmp: 2n ** 64n - 1n, qemu_timer: -1n }],
    "hpet/rtc_irq_level": { rtc_irq_level: 1 },
  });
  expect(() => pc.decode("i8259")).toThrow("instances 0, 1");
  expect(() => pc.decode("uart")).toThrow(/no device "uart". It has: .*hpet/);
  expect(pc.payload({ name: "i8259", instance: 1 })).not.toEqual(pc.payload({ name: "i8259", instance: 0 }));
});

test("a section of another length leaves all else as it was, and the result opens", () => {
  const bytes = recorded(STREAMS.pl011);
  const stream = MigrationStream.open(bytes);
  const uart = Pl011.create({ migrateClk: false });
  stream.load("pl011", uart);
  stream.replace("pl011", uart);
  const { payloadOffset: at } = stream.sections.find(({ name }) => name === "pl011");
  expect(Buffer.concat([bytes.subarray(0, at + 124), bytes.subarray(at + 149)]).equals(stream.toBytes())).toBe(true);
  const again = MigrationStream.open(stream.toBytes());
  expect([again.payload("pl011").length, again.sections.length]).toEqual([124, stream.sections.length]);
  expect(() => again.decode("pl011")).toThrow(/does not match the stream's description/);
});

const pc = recorded(STREAMS.hpet);
const [start, part] = MigrationStream.open(pc).sections;
const inserted = (at, ...pieces) => Buffer.concat([pc.subarray(0, at), ...pieces, pc.subarray(at)]);

test.each([
  ["xbzrle", part.payloadOffset, [hex("0000000000000040")]],
  ["compress", part.payloadOffset, [hex("0000000000000100")]],
  ["multifd", part.payloadOffset, [hex("0000000000000200")]],
  ["lies in no block", part.payloadOffset, [hex("0000000100000002"), named("pc.ram"), hex("00")]],
  ["postcopy", start.offset, [hex("08 0003 0000")]],
  [
    "x-ignore-shared",
    start.offset,
    [hex("05"), named("configuration/capabilities"), hex("00000001 00000001"), named("x-ignore-shared")],
  ],
  ['"block" is sent in parts', start.offset, [hex("01 00000063"), named("block"), hex("00000000 00000001")]],
])("a stream is refused by name and offset: %s", (name, at, pieces) => {
  expect(() => MigrationStream.open(inserted(at, ...pieces))).toThrow(new RegExp(`^at offset ${at}: .*${name}`));
});

test("a command that only talks to the other end is passed on", () => {
  const bytes = inserted(part.offset, hex("08 000b 0000"));
  expect(bytes.equals(MigrationStream.open(bytes).toBytes())).toBe(true);
});

test("any damage gives a StreamError, or a stream that is written back as it is", () => {
  const edits = fc.array(fc.tuple(fc.oneof(fc.nat(400), fc.nat(pc.length - 1)), fc.nat(255)), { maxLength: 3 });
  fc.assert(
    fc.property(edits, fc.option(fc.nat(pc.length), { freq: 2, nil: undefined }), (changes, keep) => {
      const bytes = Buffer.from(pc).subarray(0, keep);
      for (const [at, byte] of changes) bytes[at] = byte;
      try {
        const stream = MigrationStream.open(bytes);
        for (const section of devicesOf(stream)) stream.decode(section);
        return bytes.equals(stream.toBytes());
      } catch (error) {
        return error instanceof StreamError;
      }
    }),
    { seed: 1, numRuns: 400 },
  );
});

test("a write that fails leaves the old file", () => {
  const project = new Project({ in: pc, out: "old" });
  const stream = MigrationStream.open(project.path("in"));
  truncateSync(project.path("in"), 30_000);
  expect(() => stream.writeFile(project.path("out"))).toThrow(/has become shorter/);
  expect([project.read("out"), readdirSync(project.directory)]).toEqual(["old", ["in", "out", "package.json"]]);
});

test("a stream of 5 GiB is opened, and passed on in small pieces", () => {
  // Pages of 16 MiB that are never written leave the file sparse.
  const [pageSize, pages] = [2 ** 24, 320];
  const u64 = (value) => hex(value.toString(16).padStart(16, "0"));
  const device = { name: "dev", instance_id: 0, fields: [{ name: "x", type: "int8", size: 1 }] };
  const description = Buffer.from(JSON.stringify({ page_size: pageSize, devices: [device] }));
  const path = new Project().path("large");
  const file = openSync(path, "w");
  let size = 0;
  const add = (...pieces) => pieces.forEach((piece) => (size += writeSync(file, piece, 0, piece.length, size)));
  add(Buffer.from("QEVM"), hex("00000003 01 00000001"), named("ram"), hex("00000000 00000004"));
  add(u64(pageSize * pages + 4), named("main"), u64(pageSize * pages));
  for (let page = 0; page < pages; page++) {
    add(u64(page * pageSize + 8), named("main"));
    size += pageSize;
  }
  add(u64(0x10), hex("7e 00000001 04 00000002"), named("dev"), hex("00000000 00000001 ff 7e 00000002 00 06"));
  add(u64(description.length).subarray(4), description);
  closeSync(file);

  const stream = MigrationStream.open(path);
  expect([stream.decode("dev"), stream.sections[1].offset > 5 * 2 ** 30]).toEqual([{ x: -1 }, true]);
  const [first, second] = stream.chunks();
  stream.close();
  expect([first.length, second.length]).toEqual([2 ** 18, 2 ** 18]);
});

test("qderive inspect prints a stream, compressed too, and names the damage in one", async () => {
  const { machine, ram, devices } = JSON.parse(await succeeds(node([cli, "inspect", join(data, STREAMS.pl011)])));
  expect([machine, ram.blocks[2]]).toEqual(["virt-7.2", { name: "mach-virt.ram", size: 4 << 20 }]);
  expect(devices.find(({ name }) => name === "pl011")).toMatchObject({
    version: 2,
    bytes: 149,
    state: { ibrd: 13, read_count: 5 },
  });
  expect(await new Project({ cut: pc.subarray(0, 1000) }).node([cli, "inspect", "cut"])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/^error: cut: at offset 1000: .*cut short/),
  });
});
