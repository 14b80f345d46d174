import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { findLinux, findQemu } from "../../examples/linux/src/guest.js";
import { node, Project, root, run, succeeds } from "../support/project.js";
import { QEMUS } from "../support/streams.js";

const traces = ["pl011", "hpet"].flatMap((device) =>
  [1, 2, 3].map((seed) => `test/data/qemu/${device}-portable-${seed}.jsonl`),
);
// Each script builds its examples, which is slow, so it is run once and its program after that.
const replay = (...files) => node(["examples/replay/dist/main.js", ...files]);
const demo = (script, example, qemu) =>
  qemu === QEMUS[0] ? run("npm", ["run", "-s", script], qemu) : node([`examples/${example}/dist/main.js`], qemu);

let replayed;
beforeAll(async () => {
  replayed = await succeeds(run("npm", ["run", "-s", "replay", "--", ...traces]));
});

test("npm start loads QEMU's state and saves the same bytes", async () => {
  const output = await succeeds(run("npm", ["start", "-s"]));
  expect(output).toContain('"Hello from QEMU!"');
  expect(output.match(/149 bytes, identical to QEMU's/g)).toHaveLength(2);
});

test("the portable traces replay with no mismatch", () => {
  expect(replayed).toBe("2416 operations, 84 snapshots, 0 mismatches\n");
});

test("a changed read, interrupt level, sent byte and snapshot are each a mismatch", async () => {
  const text = readFileSync(`${root}/${traces[0]}`, "utf8")
    .replace('"value":"0x400"', '"value":"0x401"')
    .replace('"op":"break","irq":0', '"op":"break","irq":1')
    .replace('"tx":"bf"', '"tx":"be"')
    .replace('"payload":"00', '"payload":"01');
  const { status, stdout } = await replay(new Project({ "t.jsonl": text }).path("t.jsonl"));
  expect(status).toBe(1);
  expect(stdout.match(/t.jsonl:\d+: \w+: \w+/g)).toEqual([
    "t.jsonl:2: snapshot: payload",
    "t.jsonl:4: break: irq",
    "t.jsonl:5: read: value",
    "t.jsonl:8: write: tx",
  ]);
  expect(stdout).toMatch(/ 4 mismatches\n$/);
});

test("a malformed trace is refused at its line", async () => {
  const project = new Project({
    "t.jsonl": '{"op":"header","device":"pl011"}\n{"op":"read","offset":"0x0","size":3}\n',
  });
  expect(await replay(project.path("t.jsonl"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('t.jsonl:2: "size" is missing or malformed'),
  });
});

test("a changed interrupt and time of the HPET are each a mismatch", async () => {
  const text = readFileSync(`${root}/${traces[3]}`, "utf8")
    .replace('"now":1810', '"now":1811')
    .replace('"irqs":[[', '"irqs":[[9,1],[');
  const { stdout } = await replay(new Project({ "t.jsonl": text }).path("t.jsonl"));
  expect(stdout).toMatch(/: now is 1810, .*\n.*: irqs is .*\n.* 2 mismatches\n$/);
});

test("the HPET example carries a periodic timer over a save", async () => {
  const output = await succeeds(run("npm", ["start", "-s", "-w", "examples/hpet"]));
  expect(output.match(/\w+: interrupt at \d/g)).toEqual([
    "first: interrupt at 1",
    "first: interrupt at 2",
    "second: interrupt at 3",
    "second: interrupt at 4",
  ]);
});

test.for(QEMUS)("demo:qemu carries both devices from one QEMU $version to another", async (qemu) => {
  const output = await succeeds(demo("demo:qemu", "migrate", qemu));
  expect(output).toContain(`with QEMU ${qemu.version}`);
  expect(output.match(/as expected/g)).toHaveLength(7);
});

test("without QEMU, demo:qemu says what to install", async () => {
  if (QEMUS.length === 0) await run("npm", ["run", "-s", "demo:qemu"]);
  expect(await run(process.execPath, ["examples/migrate/dist/main.js"], { env: { PATH: "" } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("apt-get install qemu-system-arm qemu-system-x86"),
  });
});

test.for(QEMUS)("demo:qmp talks to a real QEMU $version", async (qemu) => {
  const output = await succeeds(demo("demo:qmp", "qmp", qemu));
  expect(output).toMatch(
    /prelaunch.\n.*running.\n.*"größer".*\n.*18446744073709551615.\n.*GenericError: .*not found\n$/,
  );
});

test("demo:linux boots a guest on the disk, or says what it lacks", async () => {
  const { status, output } = await run("npm", ["run", "-s", "demo:linux"]);
  expect([status, output]).toEqual(
    findQemu() && findLinux()
      ? [0, expect.stringContaining("The image now holds: Written by Linux")]
      : [1, expect.stringContaining("this unpacks")],
  );
});
