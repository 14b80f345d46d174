// The example devices inside a real QEMU.
import { createHash } from "node:crypto";
import { cpSync, readFileSync, truncateSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { findLinux, findQemu, guestOf } from "../../examples/linux/src/guest.js";
import { blockWith } from "../support/docs.js";
import { cli, Project, root, succeeds } from "../support/project.js";
import { WAIT } from "../support/vfio-user.js";

const [qemu, linux] = [findQemu(), findLinux()];
if (process.env.QDERIVE_NEEDS_QEMU && !(qemu && linux)) throw new Error("QEMU 11 or the Linux guest is missing.");

const BARE = ["-M", "q35", "-nodefaults", "-display", "none"];

/** Each example's `src` stands alone. */
function projectWith(example, files) {
  const project = new Project(files);
  cpSync(`${root}/examples/${example}/src`, project.path("src"), { recursive: true });
  return project;
}

function started(project, ...args) {
  const server = project.start([cli, "serve", ...args]);
  onTestFinished(() => (server.child.kill(), server.done));
  return server;
}

describe.skipIf(!qemu)("in QEMU", () => {
  test.skipIf(!linux)("Linux writes to ext4 while the disk's source is edited twice", async () => {
    const project = projectWith("virtio-blk", { "disk.img": "" });
    const tool = (name, ...args) => succeeds(project.run(name, args, { PATH: `${process.env.PATH}:/usr/sbin` }));
    truncateSync(project.path("disk.img"), 64 << 20);
    await tool("mkfs.ext4", "-q", "disk.img");
    // The guest writes until the serial number, which it asks the device for each time, shows the second edit.
    const script = `mount -t ext4 /dev/vda /mnt; cd /mnt; n=0
      while [ "$(cat /sys/block/vda/serial)" != ab ]; do
        n=$((n + 1)); head -c $((40000 + n * 777)) /dev/urandom > $((n % 50)); sync; echo "round $(cat /sys/block/vda/serial)."
      done
      sha256sum [0-9]*; cd /; umount /mnt`;
    const guest = guestOf(linux, script, project.path("initrd"));
    const { seen, done } = started(
      project,
      "src/virtio-blk.ts",
      "--device",
      "virtio-blk,file=disk.img",
      "--watch",
      "--",
      qemu,
      ...guest,
    );
    await expect.poll(() => seen.stdout, WAIT).toContain("round .");
    project.edit("src/virtio-blk.ts", "[Buffer.from(this.serial)]", '[Buffer.from("a")]');
    await expect.poll(() => seen.stdout, WAIT).toContain("round a.");
    project.edit("src/virtio-blk.ts", '"a"', '"ab"');
    expect(await done).toMatchObject({ status: 0, stderr: "Reloaded virtio-blk.\nReloaded virtio-blk.\n" });

    await tool("e2fsck", "-fn", "disk.img");
    await tool("debugfs", "-R", "rdump / .", "disk.img");
    const sums = Array.from(seen.stdout.matchAll(/^(\w{64}) {2}(\d+)/gm), ([, sum, name]) => [name, sum]);
    expect(sums.length).toBeGreaterThan(1);
    expect(
      sums.map(([name]) => [
        name,
        createHash("sha256")
          .update(readFileSync(project.path(name)))
          .digest("hex"),
      ]),
    ).toEqual(sums);
  });

  test("the guide's device is seen by a guest, with the guide's command", async () => {
    const project = new Project({ "adder.ts": blockWith("docs/qemu/serve.md", "// adder.ts") });
    const [, , ...args] = blockWith("docs/qemu/serve.md", "-monitor stdio").trim().split(" ");
    const { child, seen, done } = started(
      project,
      ...args.slice(1).map((each) => (each.startsWith("qemu-") ? qemu : each)),
    );
    const poll = (command) =>
      expect.poll(() => (child.stdin.write(`${command}\n`), seen.stdout), { ...WAIT, interval: 200 });
    const BAR = /1234:11e9(?:.*\r?\n){3}.*BAR0: 32 bit memory at (0x\w{8}) /;
    await poll("info pci").toMatch(BAR);
    await poll(`xp /1wd ${BAR.exec(seen.stdout)[1]}`).toMatch(/: +3\b/);
    child.stdin.write("quit\n");
    expect(await done).toMatchObject({ status: 0 });
  });

  test("SeaBIOS boots from a disk that is read-only", async () => {
    const image = Buffer.alloc(1 << 20);
    // mov al, 0x15; out 0xf4, al. QEMU then ends with twice that, plus one.
    image.set([0xb0, 0x15, 0xe6, 0xf4]);
    image.set([0x55, 0xaa], 510);
    const project = projectWith("virtio-blk", { "disk.img": image });
    const machine = [...BARE, "-device", "isa-debug-exit,iobase=0xf4", "-boot", "reboot-timeout=0", "-no-reboot"];
    const { done } = started(
      project,
      "src/virtio-blk.ts",
      "--device",
      "virtio-blk,file=disk.img,readonly=on",
      "--",
      qemu,
      ...machine,
    );
    expect(await done).toMatchObject({ status: 43 });
  });

  test("random operations give the same on our edu and on QEMU's, and their trace replays", async () => {
    const project = projectWith("edu", { "bios.bin": Buffer.alloc(0x10000, 0xf4) });
    const machine = [
      ...BARE,
      "-accel",
      "tcg",
      "-bios",
      "bios.bin",
      "-qtest",
      "stdio",
      "-qtest-log",
      "none",
      "-device",
      "edu,addr=1",
    ];
    const server = started(project, "src/edu.ts", "--device", "edu", "--record", "trace.jsonl", "--", qemu, ...machine);
    const replies = createInterface({ input: server.child.stdout })[Symbol.asyncIterator]();
    const ask = async (...parts) => (
      server.child.stdin.write(`${parts.join(" ")}\n`),
      (await replies.next()).value.replace(/^OK ?/, "")
    );

    // Each has a BAR, and some memory with the target of its messages at the start.
    const devices = [1, 2].map((slot) => ({ slot, bar: 0xe000_0000 + (slot << 20), ram: slot << 20 }));
    const config = async ({ slot }, offset, value) => {
      await ask("outl", 0xcf8, 0x8000_0000 + (slot << 11) + offset);
      return value === undefined ? ask("inl", 0xcfc) : ask("outl", 0xcfc, value);
    };
    const onBoth = async (act) => [await act(devices[0]), await act(devices[1])];
    const agree = (act) =>
      expect
        .poll(async () => (([theirs, ours]) => theirs === ours || { theirs, ours })(await onBoth(act)), WAIT)
        .toBe(true);
    const idle = ({ bar }) =>
      expect
        .poll(async () => (Number(await ask("readl", bar + 0x20)) | Number(await ask("readl", bar + 0x98))) & 1, WAIT)
        .toBe(0);

    for (let offset = 0; offset < 256; offset += 4) await agree((each) => config(each, offset));
    await agree(async (each) => (await config(each, 0x10, 2 ** 32 - 1), config(each, 0x10)));
    await onBoth(async (each) => {
      for (const [offset, value] of [
        [0x10, each.bar],
        [0x44, each.ram],
        [0x4c, 0x77],
        [4, 6],
      ])
        await config(each, offset, value);
      await ask(
        "write",
        each.ram + 0x1000,
        256,
        `0x${Buffer.from(Array.from({ length: 256 }, (_, at) => at)).toString("hex")}`,
      );
    });

    const size = fc.constantFrom("l", "l", "l", "q", "w", "b");
    const register = fc.constantFrom(0, 4, 8, 0xc, 0x20, 0x24, 0x60, 0x64, 0x80, 0x84, 0x88, 0x90, 0x98, 0xa0, 0x40000);
    const operation = fc.oneof(
      { weight: 30, arbitrary: fc.tuple(fc.constant("read"), size, register) },
      {
        weight: 30,
        arbitrary: fc.tuple(
          fc.constant("write"),
          size,
          register,
          fc.oneof(fc.nat(40), fc.nat(0xffff), fc.constant(2 ** 32 - 2)),
        ),
      },
      {
        weight: 2,
        arbitrary: fc.tuple(
          fc.constant("copy"),
          fc.constantFrom(1, 3, 5, 7),
          fc.nat(99),
          fc.integer({ min: 1, max: 99 }),
        ),
      },
      { weight: 2, arbitrary: fc.tuple(fc.constant("msi"), fc.nat(1)) },
    );
    for (const [kind, a, b, c] of fc.sample(operation, { seed: 23, numRuns: Number(process.env.RUNS ?? 400) })) {
      const offset = a === "q" ? b & ~7 : b;
      if (kind === "read") {
        const [theirs, ours] = await onBoth(({ bar }) => ask(`read${a}`, bar + offset));
        expect([a, offset, ours]).toEqual([a, offset, theirs]);
        continue;
      }
      await onBoth(async (each) => {
        const { bar, ram } = each;
        await ask("writel", ram, 0);
        // QEMU takes seconds over a large factorial, and starts a transfer with whatever the registers hold.
        if (kind === "write")
          await ask(`write${a}`, bar + offset, offset === 8 ? c % 99 : offset === 0x98 ? c - (c % 2) : c);
        // A driver changes the kind of its interrupts while none is pending.
        if (kind === "msi") await ask("writel", bar + 0x64, 2 ** 32 - 1).then(() => config(each, 0x40, a << 16));
        const ends = [ram + 0x1000 + b, 0x40000 + c];
        if (kind === "copy")
          for (const [at, value] of [...(a & 2 ? ends.reverse() : ends), c, a].entries())
            await ask("writeq", bar + 0x80 + 8 * at, value);
      });
      await onBoth(idle);
      // Each has had an address of its own.
      if (kind === "copy") await onBoth(({ bar }) => ask("writeq", bar + (a & 2 ? 0x88 : 0x80), b));
      // QEMU's own thread sends its interrupt after it has said that it is done.
      if (offset === 8) await setTimeout(5);
      await agree(async (each) =>
        [await ask("read", each.ram, 4), await ask("read", each.ram + 0x1000, 256), await config(each, 4)].join(),
      );
    }

    server.child.kill();
    await server.done;
    expect(project.read("trace.jsonl")).toSatisfy((text) =>
      ["msi", "intx", "wrote"].every((op) => text.includes(`"op":"${op}"`)),
    );
    expect(await succeeds(project.node([cli, "replay", "trace.jsonl", "src/edu.ts"]))).toMatch(
      /^\d{3,} operations, 0 mismatches/,
    );
  });
});
