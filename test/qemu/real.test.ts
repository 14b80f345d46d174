// Against each real QEMU that is there.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { SerdeError } from "qderive";
import { MigrationStream, StreamError } from "qderive/qemu";
import { describe, expect, test } from "vitest";
import { generate } from "../../plugins/qapi/generate.js";
import { expanded } from "../support/expand.js";
import { run } from "../support/load.js";
import { cli, Project, succeeds } from "../support/project.js";
import { readText } from "../support/qapi.js";
import { withPc } from "../support/real-qemu.js";
import { QEMUS } from "../support/streams.js";

const hex = (bytes) => `0x${Buffer.from(bytes).toString("hex")}`;
const DISK = ["-blockdev", "null-co,node-name=disk,size=1048576"];

const schema = run(
  expanded(
    generate(
      readText(`
{ 'enum': 'Capability', 'data': [ 'events' ] }
{ 'struct': 'Status', 'data': { 'running': 'bool', 'gone': 'bool', 'gone-list': ['str'], 'gone-struct': 'Switch' } }
{ 'struct': 'Switch', 'data': { 'capability': 'Capability', 'state': 'bool' } }
{ 'command': 'query-status', 'returns': 'Status' }
{ 'command': 'query-migrate-capabilities', 'returns': [ 'Switch' ] }
{ 'command': 'migrate-set-capabilities', 'data': { 'capabilities': [ 'Switch' ] } }
{ 'command': 'migrate-set-parameters', 'data': { '*max-bandwidth': 'size' } }
{ 'command': 'device-add', 'data': { 'driver': 'str', '*id': 'str' }, 'gen': false }
`).schema,
      new Set(),
      "schema",
    ),
  ),
);

describe.each(QEMUS)("QEMU $version", (qemu) => {
  const project = new Project({}, undefined, "qemu-");
  const file = project.path("saved");
  const SHARED = [
    "-object",
    `memory-backend-file,id=shared,size=1M,share=on,mem-path=${project.path("shared")}`,
    "-device",
    "ivshmem-plain,memdev=shared,master=on",
  ];
  const FORMS = [
    { name: "a plain stream" },
    { name: "dirty-bitmaps", capabilities: ["dirty-bitmaps"], options: DISK },
    { name: "x-ignore-shared", capabilities: ["x-ignore-shared"], options: SHARED },
    // QEMU 10 fails to write this.
    {
      name: "mapped-ram with x-ignore-shared",
      capabilities: ["mapped-ram", "x-ignore-shared"],
      options: SHARED,
      suffix: "",
      since: 11,
    },
    { name: "a machine with no footers", options: ["-M", "pc-i440fx-2.3"], until: 8 },
    { name: "a stream at an offset", suffix: ",offset=5000", offset: 5000 },
    { name: "mapped-ram", capabilities: ["mapped-ram"], suffix: "" },
    {
      name: "mapped-ram with multifd, at an offset",
      capabilities: ["mapped-ram", "multifd"],
      suffix: ",offset=4096",
      offset: 4096,
    },
  ].filter(
    ({ suffix, since = suffix === undefined ? 0 : 9, until = Infinity }) =>
      qemu.version >= since && qemu.version < until,
  );

  test.each(FORMS)("$name is read, edited and resumed", async ({ capabilities, options = [], suffix, offset = 0 }) => {
    await withPc(qemu, options, async ({ ask, save, qmp }) => {
      await ask("write 0x200ffe 4 0x01020304");
      if (options === DISK) await qmp.execute("block-dirty-bitmap-add", { node: "disk", name: "changes" });
      await save(file, capabilities, suffix);
    });
    const stream = MigrationStream.open(file, { offset });
    expect(hex(stream.readRam("pc.ram", 0x200ffd, 6))).toBe("0x000102030400");
    expect(stream.decode("fdc").state.drives).toHaveLength(2);
    expect(stream.ramBlocks.filter((block) => !stream.hasRam(block.name)).map((block) => block.name)).toEqual(
      options === SHARED ? ["0000:00:02.0/shared"] : [],
    );
    stream.writeFile(project.path("same"));
    expect(readFileSync(project.path("same")).equals(readFileSync(file))).toBe(true);

    // The first is in a page that the stream has, and the second in two that were zero.
    stream.writeRam("pc.ram", 0x200fff, Uint8Array.of(0xaa));
    stream.writeRam("pc.ram", 0x300fff, Uint8Array.of(0xbb, 0xcc));
    stream.edit("mc146818rtc", { "cmos_data[96]": 0x5a });
    stream.writeFile(project.path("edited"));
    stream.close();
    await withPc(qemu, [...options, "-incoming", "defer"], async ({ ask, load }) => {
      await load(project.path("edited"), capabilities, suffix);
      await ask("outb 0x70 96");
      expect([await ask("read 0x200ffe 4"), await ask("read 0x300ffe 4"), Number(await ask("inb 0x71"))]).toEqual([
        "0x01aa0304",
        "0x00bbcc00",
        0x5a,
      ]);
    });
    expect(await project.node([cli, "diff", "saved", "edited", "--offset", String(offset)])).toMatchObject({
      status: 1,
      stderr: options === SHARED ? expect.stringContaining("shared was not compared") : "",
      stdout:
        "mc146818rtc.cmos_data: bytes 0x60 to 0x60 differ\nram pc.ram: bytes 0x200fff to 0x200fff differ\nram pc.ram: bytes 0x300fff to 0x301000 differ\n",
    });

    const bytes = readFileSync(file);
    const changes = fc.array(fc.tuple(fc.integer({ min: offset, max: offset + 200 }), fc.nat(255)), { maxLength: 2 });
    fc.assert(
      fc.property(changes, fc.option(fc.nat(bytes.length - 1), { freq: 2, nil: undefined }), (edits, keep) => {
        const old = edits.map(([at]) => bytes[at]);
        for (const [at, byte] of edits) bytes[at] = byte;
        try {
          MigrationStream.open(bytes.subarray(0, keep), { offset });
          return keep === undefined;
        } catch (error) {
          return error instanceof StreamError;
        } finally {
          edits.forEach(([at], index) => (bytes[at] = old[index]));
        }
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test("memory with unplugged pages is read and compared", async () => {
    const options = [
      "-m",
      "8,maxmem=1G",
      "-object",
      "memory-backend-ram,id=plugged,size=8M",
      "-device",
      "virtio-mem-pci,memdev=plugged",
    ];
    await withPc(qemu, options, ({ save }) => save(file));
    const stream = MigrationStream.open(file);
    const { name } = stream.ramBlocks.find((each) => each.name.endsWith("plugged"));
    expect([stream.hasRam(name), hex(stream.readRam(name, 4095, 2))]).toEqual([true, "0x0000"]);
    expect(() => stream.writeRam(name, 4096, Uint8Array.of(1))).toThrow("is unplugged");
    stream.close();
    expect(await project.node([cli, "diff", "saved", "saved"])).toMatchObject({ status: 0, output: "" });
  });

  test.runIf(qemu.version >= 11)("null pointers are read by their newer name", async () => {
    await withPc(qemu, [...DISK, "-device", "nvme,drive=disk,serial=1,max_ioqpairs=2"], ({ save }) => save(file));
    const stream = MigrationStream.open(readFileSync(file));
    expect(stream.decode(stream.sections.find(({ name }) => name.endsWith("nvme"))).sq).toEqual([null, null, null]);
  });

  test("what xen-save-devices-state writes is refused by that name", async () => {
    await withPc(qemu, [], ({ qmp }) => qmp.execute("xen-save-devices-state", { filename: file }));
    expect(() => MigrationStream.open(file)).toThrow("xen-save-devices-state");
  });

  test("a block of RAM is written to a file", async () => {
    await withPc(qemu, [], async ({ ask, save }) => (await ask("write 0x7ffffe 2 0x0102"), save(file)));
    await succeeds(project.node([cli, "inspect", "saved", "--ram", "pc.ram", "--out", "ram"]));
    expect(
      readFileSync(project.path("ram")).equals(Buffer.concat([Buffer.alloc((8 << 20) - 2), Buffer.of(1, 2)])),
    ).toBe(true);
    expect(await project.node([cli, "inspect", "saved", "--ram", "main", "--out", "ram"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("It has: pc.ram"),
    });
  });

  test("a schema of another version serves, and no argument is dropped", async () => {
    const mismatches = [];
    const options = ["-device", "virtio-scsi-pci"];
    await withPc(
      qemu,
      options,
      async ({ qmp }) => {
        expect(await qmp.execute(schema.queryStatus)).toStrictEqual({ running: false });
        await qmp.execute(schema.migrateSetCapabilities, {
          capabilities: await qmp.execute(schema.queryMigrateCapabilities),
        });
        await expect(qmp.execute(schema.migrateSetParameters, { "max-bandwith": 5n })).rejects.toThrow(
          /max-bandwith: expected a member that the schema has/,
        );
        await qmp.execute({ ...schema.deviceAdd, name: "device_add" }, { driver: "scsi-cd", id: "d", lun: 5 });
        expect(await qmp.execute("qom-get", { path: "d", property: "lun" })).toBe(5);
      },
      { onMismatch: (mismatch) => mismatches.push(mismatch) },
    );
    expect(mismatches).toEqual(["gone", "gone-list", "gone-struct"].map((path) => ({ command: "query-status", path })));
    await expect(withPc(qemu, [], ({ qmp }) => qmp.execute(schema.queryStatus), { strict: true })).rejects.toThrow(
      SerdeError,
    );
  });
});
