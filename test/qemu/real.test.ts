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
  const FORMS = [
    { name: "a plain stream" },
    { name: "dirty-bitmaps", capabilities: ["dirty-bitmaps"], options: DISK },
    {
      name: "x-ignore-shared",
      capabilities: ["x-ignore-shared"],
      options: [
        "-object",
        `memory-backend-file,id=shared,size=1M,share=on,mem-path=${project.path("shared")}`,
        "-device",
        "ivshmem-plain,memdev=shared,master=on",
      ],
    },
    { name: "a stream at an offset", suffix: ",offset=5000", offset: 5000 },
    { name: "mapped-ram", capabilities: ["mapped-ram"], suffix: "" },
    {
      name: "mapped-ram with multifd, at an offset",
      capabilities: ["mapped-ram", "multifd"],
      suffix: ",offset=4096",
      offset: 4096,
    },
  ].filter(({ suffix }) => suffix === undefined || Number(qemu.version) >= 9);

  test.each(FORMS)(
    "$name is read, edited and resumed",
    async ({ name, capabilities, options = [], suffix, offset = 0 }) => {
      await withPc(qemu, options, async ({ ask, save, qmp }) => {
        await ask("write 0x200ffe 4 0x01020304");
        if (options === DISK) await qmp.execute("block-dirty-bitmap-add", { node: "disk", name: "changes" });
        await save(file, capabilities, suffix);
      });
      const stream = MigrationStream.open(file, { offset });
      expect(hex(stream.readRam("pc.ram", 0x200ffd, 6))).toBe("0x000102030400");
      expect(stream.decode("fdc").state.drives).toHaveLength(2);
      expect(stream.ramBlocks.filter((block) => !stream.hasRam(block.name)).map((block) => block.name)).toEqual(
        name === "x-ignore-shared" ? ["0000:00:02.0/shared"] : [],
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
        stderr: name === "x-ignore-shared" ? expect.stringContaining("shared was not compared") : "",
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
    },
  );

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
