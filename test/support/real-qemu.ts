import { createReadStream, createWriteStream } from "node:fs";
import { createConnection } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { QmpClient } from "qderive/qemu";
import { Qemu } from "../../examples/launch/src/qemu.js";

/** Runs `use` with a stopped PC, its monitor and its test protocol. */
export function withPc({ folder }, options, use, qmpOptions = {}) {
  return Qemu.with(async (qemu) => {
    const sockets = Promise.all([qemu.accept("qmp"), qemu.accept("qtest")]);
    qemu.start(join(folder, "qemu-system-x86_64"), [
      "-M",
      "pc",
      "-m",
      "8",
      "-qmp",
      "unix:qmp",
      "-qtest",
      "unix:qtest",
      "-qtest-log",
      "none",
      ...options,
    ]);
    const [monitor, qtest] = await sockets;
    const qmp = await QmpClient.connect(monitor, qmpOptions);
    const replies = createInterface({ input: qtest })[Symbol.asyncIterator]();

    async function migrating(capabilities, start) {
      await qmp.execute("migrate-set-capabilities", {
        capabilities: ["events", ...capabilities].map((capability) => ({ capability, state: true })),
      });
      const ended = qmp.waitFor("MIGRATION", {
        filter: ({ status }) => /completed|failed/.test(status),
        timeout: 60_000,
      });
      const [{ status }] = await Promise.all([ended, start()]);
      if (status === "failed") throw new Error("The migration has failed.");
    }
    return use({
      qmp,
      async ask(command) {
        qtest.write(`${command}\n`);
        return (await replies.next()).value.replace(/^OK ?/, "");
      },
      /** With `suffix`, QEMU itself opens the file, which takes version 8.2. */
      save: (file, capabilities = [], suffix = undefined) =>
        migrating(capabilities, () =>
          Promise.all([
            suffix === undefined && qemu.accept("out").then((socket) => pipeline(socket, createWriteStream(file))),
            qmp.execute("migrate", { uri: suffix === undefined ? "unix:out" : `file:${file}${suffix}` }),
          ]),
        ),
      load: (file, capabilities = [], suffix = undefined) =>
        migrating(capabilities, async () => {
          await qmp.execute("migrate-incoming", { uri: suffix === undefined ? "unix:in" : `file:${file}${suffix}` });
          // QEMU may hang up before it has read the description.
          if (suffix === undefined)
            await pipeline(createReadStream(file), createConnection(qemu.path("in"))).catch(() => {});
        }),
    });
  });
}
