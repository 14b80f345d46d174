// `qderive serve`, against a client that is no QEMU.
import { cpSync, existsSync, readdirSync, statSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cli, Project, root, succeeds } from "../support/project.js";
import { Client, CONFIG, served, WAIT, words } from "../support/vfio-user.js";

const { EEXIST, EINVAL, EIO, ENOENT, ENOTSUP } = constants.errno;

const ADDER = `import { derive, Device, migrationState, objectType, property, type u32 } from "qderive";
import { MemoryRegion, PciDevice, Timer, virtualClock } from "qderive/hw";
import { STEP } from "./step.js";

@derive(Device)
@objectType({ name: "adder" })
export class Adder extends PciDevice {
  @property() bias: u32 = 0;
  total: u32 = 0;
  readonly timer = new Timer(virtualClock, () => (this.total += 1000 * STEP));
  @migrationState({ omit: true }) kept: Uint8Array = new Uint8Array();

  constructor() {
    super({ vendor: 0x1234, device: 0x11e9, class: 0x00ff00 });
  }

  protected override onPostInit(): void {
    this.initBar(0, new MemoryRegion("adder", 0x1000, { read: () => BigInt(this.total), write: (at, value) => this.act(at, value) }));
    this.initMsi(1);
  }

  protected override onResetEnter(): void {
    this.total = 0;
  }

  private act(at: number, value: bigint): void {
    if (at === 0) this.total = this.dma.readBytes(value, 4).reduce((sum, byte) => sum + byte, this.bias);
    if (at === 0 && !this.notify(0)) this.intx.raise();
    if (at === 4) this.intx.lower();
    if (at === 8) this.total += STEP;
    if (at === 12) this.kept = this.dma.view(value, 2).fill(7);
    if (at === 16) this.kept.fill(9);
    if (at === 20) throw new Error("a fault in the device");
    if (at === 24) this.timer.modify(virtualClock.now + value * 1_000_000n);
    if (at === 28) setTimeout(() => this.dma.writeBytes(value, Uint8Array.of(5)), 5);
    if (at === 32) void Promise.reject(new Error("a later fault"));
  }
}
`;
const adderProject = (files) => new Project({ "adder.ts": ADDER, "step.ts": "export const STEP = 1;\n", ...files });
const ARGS = ["adder.ts", "--device", "adder,bias=3"];

/** A client with memory, of a device that may master the bus. */
async function withMemory(project) {
  const client = await Client.of(project);
  const ram = client.memory(0x3000);
  await ram.map(0, 0x1000);
  await ram.map(0x1000, 0x1000);
  await client.write(CONFIG, 4, 6, 2);
  return { client, ram };
}

test("a device reads memory, interrupts and keeps time; its trace replays, and shows where other code differs", async () => {
  const project = adderProject();
  const server = await served(project, ...ARGS, "--record", "trace.jsonl");
  const { client, ram } = await withMemory(project);
  expect(statSync(project.path("socket")).mode & 0o777).toBe(0o600);
  expect(await client.read(CONFIG, 0)).toBe(0x11e91234);

  // The bytes lie in two pieces. The pin masks itself, and is signalled again only if it is still high.
  const pin = await client.listen(0);
  const unmask = () => client.ask(8, words(20, 0x11, 0, 0, 1));
  ram.put(0xffe, 1, 2, 3, 4);
  await client.write(0, 0, 0xffe);
  expect([await client.read(0, 0), pin(), (await unmask(), pin())]).toEqual([13, 1, 1]);
  await client.write(0, 4, 0);
  expect((await unmask(), pin())).toBe(0);

  // A message waits for its descriptor.
  await client.write(CONFIG, 0x42, 1, 2);
  await client.write(0, 0, 0x2000);
  const message = await client.listen(1);
  expect([await client.read(0, 0), message(), pin()]).toEqual([3, 1, 0]);
  expect(server.seen.stderr).toContain("guest-error: DMA read of 4 bytes at 0x2000: no memory is there");

  await client.write(0, 28, 0x30);
  await expect.poll(() => ram.get(0x30, 1), WAIT).toEqual([5]);
  await client.write(0, 24, 30);
  await expect.poll(() => client.read(0, 0), WAIT).toBe(1003);

  // A view outlives its mapping, and then reaches nothing.
  await client.write(0, 12, 0x10);
  await ram.unmap(0, 0x1000);
  await client.write(0, 16, 0);
  expect(ram.get(0x10, 2)).toEqual([7, 7]);

  await client.close();
  expect(await (await Client.of(project)).read(0, 0)).toBe(0);
  server.child.kill();
  expect([(await server.done).status, existsSync(project.path("socket"))]).toEqual([0, false]);

  const replay = (trace, ...args) => project.node([cli, "replay", trace, "adder.ts", ...args]);
  project.write({ "cut.jsonl": project.read("trace.jsonl").slice(0, -9), "kept.jsonl": "" });
  cpSync(`${root}/test/data/formats/trace-1.jsonl`, project.path("kept.jsonl"));
  const [same, kept, other, cut] = await Promise.all([
    replay("trace.jsonl"),
    replay("kept.jsonl"),
    replay("trace.jsonl", "--device", "adder,bias=4"),
    replay("cut.jsonl"),
  ]);
  for (const each of [same, kept])
    expect(each).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d\d+ operations, 0 mismatches/) });
  expect([other.status, other.stderr]).toEqual([
    1,
    expect.stringMatching(/trace.jsonl:\d+: the trace has .*"0xd".* the device did .*"0xe"/),
  ]);
  expect([cut.status, cut.stderr]).toEqual([1, expect.stringMatching(/cut.jsonl:\d+: this line is not JSON/)]);
});

test("no client and no exception ends the server", async () => {
  const project = adderProject();
  const server = await served(project, ...ARGS);
  const descriptors = () => readdirSync(`/proc/${server.child.pid}/fd`).length;
  const { client, ram } = await withMemory(project);
  const before = descriptors();

  expect(await client.write(0, 20, 0)).toBe(EIO);
  await client.write(0, 32, 0);
  await expect
    .poll(() => server.seen.stderr, WAIT)
    .toMatch(/a fault in the device\n.*adder\.ts:33:\d+[^]*a later fault\n.*adder\.ts:36/);
  expect([
    await client.read(0, 0xffe),
    await client.read(3, 0),
    await client.ask(9, words(2n ** 64n - 2n, 0, 4)),
    await client.ask(9, words(0n, 0, 2 ** 32 - 1)),
    await client.ask(10, words(0n, 0, 8, 1)),
    await client.ask(9, words(1)),
    await client.ask(99),
    await ram.map(0x800, 0x1000),
    await ram.map(0x2000, 0x2000),
    await ram.map(2 ** 41, 0x1000, 0),
    await ram.unmap(0, 0x2000),
    await client.ask(8, words(20, 0x24, 1, 0, 2), [ram.descriptor, ram.descriptor]),
  ]).toEqual([
    { error: EINVAL },
    { error: EINVAL },
    EINVAL,
    EINVAL,
    EINVAL,
    EINVAL,
    ENOTSUP,
    EEXIST,
    EINVAL,
    EINVAL,
    ENOENT,
    EINVAL,
  ]);

  // A ROM is not written, also through a view.
  await ram.map(0x2000, 0x1000, 0x2000, 1);
  await client.write(0, 12, 0x2000);
  expect([ram.get(0x2000, 2), descriptors()]).toEqual([[0, 0], before]);
  await (
    await Client.of(project, { greets: false })
  ).closed;
  expect(await client.ask(4, words(16), new Array(9).fill(ram.descriptor))).toBe("closed");

  for (const bytes of [words(9 << 16, 15, 0, 0), words(9 << 16, 2 ** 32 - 1, 0, 0), words(9 << 16, 16, 1, 0)]) {
    const broken = await Client.of(project);
    broken.socket.write(bytes);
    await broken.closed;
  }
  expect(await (await Client.of(project, { greets: false })).ask(4, words(16))).toBe("closed");
  const dying = await Client.of(project);
  dying.socket.end(words(10 << 16, 64, 0, 0, 1));
  await dying.closed;

  const number = fc.oneof(fc.nat(9), fc.constantFrom(0x1000, 0x21, 0x24, 0x11, 2 ** 31, 2 ** 32 - 1), fc.nat());
  const message = fc.tuple(
    fc.integer({ min: 2, max: 16 }),
    fc.array(number, { maxLength: 9 }),
    fc.nat(3),
    fc.boolean(),
  );
  const fuzzer = await Client.of(project);
  const outcomes = new Set();
  for (const [command, values, cut, hasDescriptor] of fc.sample(message, { seed: 23, numRuns: 3000 })) {
    const body = words(...values);
    const reply = await fuzzer.ask(
      command,
      body.subarray(0, body.length - (cut === 3)),
      hasDescriptor ? [ram.descriptor] : [],
    );
    outcomes.add(Buffer.isBuffer(reply) ? "answered" : reply);
  }
  expect([outcomes.has("answered"), outcomes.has(EINVAL), outcomes.has("closed")]).toEqual([true, true, false]);
  await fuzzer.close();
  for (const bytes of fc.sample(fc.uint8Array({ minLength: 1, maxLength: 60 }), { seed: 23, numRuns: 100 })) {
    const noisy = await Client.of(project);
    noisy.socket.end(bytes);
    await noisy.closed;
  }
  expect([await (await Client.of(project)).read(CONFIG, 0), descriptors()]).toEqual([0x11e91234, before]);
});

test.each(["module", "commonjs"])(
  "under --watch, the state goes into the new code of a %s, or the old code goes on",
  async (type) => {
    const project = adderProject({ "package.json": { type } });
    const server = await served(project, ...ARGS, "--watch");
    const { client, ram } = await withMemory(project);
    const pin = await client.listen(0);
    const edit = async (file, from, to, message) => {
      const { length } = server.seen.stderr;
      project.edit(file, from, to);
      await expect.poll(() => server.seen.stderr.slice(length), WAIT).toMatch(message);
      await client.write(0, 8, 0);
      return client.read(0, 0);
    };
    ram.put(0, 7);
    await client.write(0, 0, 0);
    await client.write(0, 24, 4e9);
    expect(await edit("step.ts", "1", "20", /^Reloaded adder/m)).toBe(30);
    expect(await edit("step.ts", "= 20", "= = 300", /step\.ts[^]*The old code goes on/)).toBe(50);
    expect(await edit("step.ts", "= =", "=", /^Reloaded/m)).toBe(350);
    expect(await edit("adder.ts", "0x1000", "0x2000", /BARs or capabilities have changed[^]*goes on/)).toBe(650);
    project.edit("adder.ts", "0x2000", "0x1000");
    expect(await edit("adder.ts", "total: u32 = 0;", "total: u32 = 0; more = 0;", /`more`[^]*goes on/)).toBe(950);

    // The pin is still high, and bus mastering still on.
    await client.ask(8, words(20, 0x11, 0, 0, 1));
    await client.write(0, 0, 0);
    expect([pin(), await client.read(0, 0)]).toEqual([2, 10]);
  },
);

test("the example PL011 is served as it is, on the terminal", async () => {
  const project = new Project();
  const server = await served(project, `${root}/examples/pl011/src/pl011.ts`, "--device", "pl011,chardev=stdio");
  const client = await Client.of(project);
  const pin = await client.listen(0);
  await client.write(0, 0x38, 0x10);
  server.child.stdin.write("k");
  await expect.poll(pin, WAIT).toBe(1);
  expect([await client.read(0, 0xfe0), await client.read(0, 0)]).toEqual([0x11, 0x6b]);
  await client.write(0, 0, 0x21);
  await expect.poll(() => server.seen.stdout, WAIT).toBe("!");
});

describe.concurrent("the command", () => {
  test.for([
    [["adder.ts", "--device", "adder"], "--socket"],
    [["lost.ts", "--device", "adder", "--socket", "s"], "lost.ts: there is no such file"],
    [["adder.ts", "--device", "adder,bias=-1", "--socket", "s"], "Parameter 'bias'"],
    [[...ARGS, "--socket", "step.ts"], "step.ts exists, and is no socket"],
    [[...ARGS, "--", "qemu-system-none"], "qemu-system-none cannot be started"],
  ])("refuses %j", async ([args, message]) => {
    const project = adderProject();
    expect(await project.node([cli, "serve", ...args])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
    expect(project.read("step.ts")).toContain("STEP");
  });

  test("adds the device and shared memory to what follows --, and ends with its status", async () => {
    const script = 'echo "$@"; exit 7';
    const { status, stdout } = await adderProject().node([
      cli,
      "serve",
      ...ARGS,
      "--",
      "sh",
      "-c",
      script,
      "sh",
      "-m",
      "1G,slots=2",
    ]);
    expect([status, stdout]).toEqual([
      7,
      expect.stringMatching(/size=1G,share=on -machine memory-backend=.* -device \{"driver":"vfio-user-pci"/),
    ]);
  });

  test("says what to install where koffi is missing", async () => {
    const hide = `const Module = require("node:module"), find = Module._resolveFilename;
      Module._resolveFilename = (name, ...rest) => find(name === "koffi" ? "koffi-is-not-installed" : name, ...rest);`;
    const project = new Project({ "adder.ts": "", "hide.cjs": hide }, tmpdir());
    const { status, stderr } = await project.node(["-r", "./hide.cjs", cli, "serve", ...ARGS, "--socket", "s"]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("npm install --save-dev koffi")]);
  });

  test("is also a function, which leaves nothing running", async () => {
    const main = `import { serve } from "qderive/serve";
      for (const socket of ["one", "two"]) {
        const server = await serve({ file: "adder.ts", device: "adder", socket, report: console.log });
        await server.close();
      }`;
    expect(await succeeds(adderProject({ "main.js": main }).node(["main.js"]))).toBe(
      "Serving adder at one.\nServing adder at two.\n",
    );
  });
});
