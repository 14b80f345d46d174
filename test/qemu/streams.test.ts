import fc from "fast-check";
import { closeSync, openSync, readdirSync, readFileSync, truncateSync, writeSync } from "node:fs";
import { join } from "node:path";
import { saveState } from "qderive";
import { MigrationStream, StreamError } from "qderive/qemu";
import { expect, test } from "vitest";
import { Pl011 } from "../../examples/pl011/src/pl011.js";
import { load } from "../support/load.js";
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
  const sections = Buffer.concat([
    bytes.subarray(0, at + 124),
    bytes.subarray(at + 149, bytes.lastIndexOf('{"page_size"') - 4),
  ]);
  expect(sections.equals(stream.toBytes().subarray(0, sections.length))).toBe(true);
  const { "pl011/clock": clock, ...fields } = MigrationStream.open(bytes).decode("pl011");
  expect([MigrationStream.open(stream.toBytes()).decode("pl011"), typeof clock]).toEqual([fields, "object"]);
});

test("a payload that QEMU's description does not fit is described by its class, or as bytes", () => {
  const stream = MigrationStream.open(recorded(STREAMS.hpet));
  const { Device } = load(`@derive(ToMigrationState) class Part { on = true; }
    @derive(ToMigrationState) @vmstate({ name: "hpet", version: 3, subsections: [{ name: "hpet/more" }] }) export class Device {
      @vmstate({ unusedBefore: 1 }) count: u8 = 7;
      @vmstate({ length: 2 }) readonly words = Uint16Array.of(1, 2);
      @vmstate({ length: 2 }) parts = [new Part(), new Part()];
      @vmstate({ subsection: "hpet/more" }) text = "a";
    }`);
  stream.replace("hpet", new Device());
  stream.replacePayload("timer", Uint8Array.of(1, 2));
  stream.edit("hpet", { "parts[1].on": false, words: [8, 9] });
  const again = MigrationStream.open(stream.toBytes());
  expect([again.decode("hpet"), again.decode("timer")]).toEqual([
    {
      unused: Uint8Array.of(0),
      count: 7,
      words: [8, 9],
      parts: [{ on: true }, { on: false }],
      "hpet/more": { text: Uint8Array.of(0, 0, 0, 1, 97) },
    },
    { data: Uint8Array.of(1, 2) },
  ]);
});

test.each([
  [{ num_timers: 256 }, "takes an integer from 0 to 255, not 256"],
  [{ "timer[0].cmp": -1 }, "takes an integer from 0 to 18446744073709551615"],
  [{ "timer[0].cpm": 1 }, 'no field "timer[0].cpm". It has: timer[0].tn, timer[0].config, timer[0].cmp'],
  [{ "timer[3].cmp": 1 }, "no field"],
])("the edit %j is refused, and changes nothing", (change, message) => {
  const stream = MigrationStream.open(recorded(STREAMS.hpet));
  expect(() => stream.edit("hpet", { isr: 1, ...change })).toThrow(message);
  expect(recorded(STREAMS.hpet).equals(stream.toBytes())).toBe(true);
});

const pc = recorded(STREAMS.hpet);
const [start, part] = MigrationStream.open(pc).sections;
const inserted = (at, ...pieces) => Buffer.concat([pc.subarray(0, at), ...pieces, pc.subarray(at)]);

test.each([
  ["xbzrle", part.payloadOffset, [hex("0000000000000040")]],
  ["compress", part.payloadOffset, [hex("0000000000000100")]],
  ["multifd", part.payloadOffset, [hex("0000000000000200")]],
  ["lies in no block", part.payloadOffset, [hex("0000000100000002"), named("pc.ram"), hex("00")]],
  ["postcopy", start.offset, [hex("08 0004 0000")]],
  [
    "x-unheard-of",
    start.offset,
    [hex("05"), named("configuration/capabilities"), hex("00000001 00000001"), named("x-unheard-of")],
  ],
  ['"block" is sent in parts', start.offset, [hex("01 00000063"), named("block"), hex("00000000 00000001")]],
])("a stream is refused by name and offset: %s", (name, at, pieces) => {
  expect(() => MigrationStream.open(inserted(at, ...pieces))).toThrow(new RegExp(`^at offset ${at}: .*${name}`));
});

test("the last record of a page counts, and any range of RAM is read and written", () => {
  const { payloadOffset, payloadLength } = MigrationStream.open(pc).sections.findLast(({ name }) => name === "ram");
  const records = [
    hex("0000000000001008"),
    named("pc.ram"),
    Buffer.alloc(4096, 1),
    hex("0000000000002028"),
    Buffer.alloc(4096, 2),
    hex("0000000000003022 03"),
  ];
  const stream = MigrationStream.open(inserted(payloadOffset + payloadLength - 8, ...records));
  const model = stream.readRam("pc.ram", 0, 0x6000);
  expect([1, 2, 3].map((page) => model[page * 4096 + 5])).toEqual([1, 2, 3]);
  const range = fc.tuple(fc.nat(0x3fff), fc.nat(0x2000));
  fc.assert(
    fc.property(range, fc.nat(255), range, ([at, length], byte, [from, count]) => {
      stream.writeRam("pc.ram", at, new Uint8Array(length).fill(byte));
      model.fill(byte, at, at + length);
      return [stream, MigrationStream.open(stream.toBytes())].every((each) =>
        Buffer.from(each.readRam("pc.ram", from, count)).equals(model.subarray(from, from + count)),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
  expect(() => stream.readRam("pc.ram", 2 ** 40, 1)).toThrow(/has \d+ bytes/);
});

test("a libvirt save image keeps its header, and one that is compressed or unfinished is refused", () => {
  const image = (magic, format) =>
    Buffer.concat([
      Buffer.from(magic),
      hex(`02000000 0a000000 01000000 0${format}000000`),
      Buffer.alloc(60),
      Buffer.from("<domain/>\0"),
      pc,
    ]);
  const project = new Project();
  const stream = MigrationStream.open(image("LibvirtQemudSave", 0));
  stream.writeFile(project.path("out"));
  expect([readFileSync(project.path("out")).equals(image("LibvirtQemudSave", 0)), pc.equals(stream.toBytes())]).toEqual(
    [true, true],
  );
  expect(() => MigrationStream.open(image("LibvirtQemudSave", 3))).toThrow(
    "at offset 28: this libvirt save image is compressed with xz",
  );
  expect(() => MigrationStream.open(image("LibvirtQemudPart", 0))).toThrow("never finished");
  for (let keep = 0; keep < 120; keep++)
    expect(() => MigrationStream.open(image("LibvirtQemudSave", 0).subarray(0, keep))).toThrow(StreamError);
});

test("qderive diff compares two save files, and tells trouble from a difference", async () => {
  const { Board } = load(
    "@derive(ToMigrationState) export class Board { pc = 0; stack: number[] = []; readonly ram = new Uint16Array(4096); }",
  );
  const changed = Object.assign(new Board(), { pc: 2, stack: [5] });
  changed.ram[1000] = 0x101;
  const project = new Project({ a: saveState(new Board()), b: saveState(changed), stream: pc });
  const diff = (...names) => project.node([cli, "diff", ...names]);
  expect(
    await Promise.all([diff("a", "a"), diff("a", "b"), diff("a", "stream"), diff("a", "package.json")]),
  ).toMatchObject([
    { status: 0, output: "" },
    { status: 1, output: "state.pc: 0 -> 2\nstate.stack[0]: absent -> 5\nstate.ram: bytes 0x7d0 to 0x7d1 differ\n" },
    { status: 2 },
    { status: 2, stderr: expect.stringContaining("package.json") },
  ]);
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

test("the stream of an s390x guest is read", () => {
  const stream = MigrationStream.open(recorded("s390-ccw-virtio-7.2.stream.gz"));
  expect([stream.machine, stream.ramBlocks, stream.decode("globalstate").size]).toEqual([
    "s390-ccw-virtio-7.2",
    [{ name: "s390.ram", size: 32 << 20 }],
    10,
  ]);
});
