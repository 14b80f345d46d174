import { checkInstalled, Qemu } from "qderive-example-launch";
import { QmpClient, QmpError } from "qderive/qemu";
import { chardevAdd, cont, migrateSetParameters, queryMigrateParameters, queryStatus } from "./schema.generated.js";
import { RESUME, ringbufRead, ringbufWrite } from "./schema.generated.js";

const PROGRAM = "qemu-system-x86_64";

async function talk(qmp: QmpClient): Promise<void> {
  const { major, minor } = qmp.greeting.version.qemu;
  console.log(`QEMU ${major}.${minor} is in the phase ${(await qmp.execute(queryStatus)).status}.`);

  await Promise.all([qmp.waitFor(RESUME, { timeout: 10_000 }), qmp.execute(cont)]);
  console.log(`After the event RESUME it is ${(await qmp.execute(queryStatus)).status}.`);

  const [, , text] = await Promise.all([
    qmp.execute(chardevAdd, { id: "ring", backend: { type: "ringbuf", data: { size: 64n } } }),
    qmp.execute(ringbufWrite, { device: "ring", data: "größer" }),
    qmp.execute(ringbufRead, { device: "ring", size: 64n }),
  ]);
  console.log(`Three commands at once passed "${text}" through a ring.`);

  await qmp.execute(migrateSetParameters, { "max-bandwidth": 2n ** 64n - 1n });
  console.log(`2^64 - 1 comes back as ${(await qmp.execute(queryMigrateParameters))["max-bandwidth"]}.`);

  try {
    await qmp.execute(ringbufRead, { device: "none", size: 1n });
  } catch (error) {
    if (!(error instanceof QmpError)) throw error;
    console.log(`A missing ring is a ${error.errorClass}: ${error.description}`);
  }
}

if (checkInstalled(PROGRAM)) {
  await Qemu.with(async (qemu) => {
    const socket = qemu.accept("qmp");
    qemu.start(PROGRAM, ["-M", "none", "-qmp", "unix:qmp"]);
    await talk(await QmpClient.connect(await socket));
  });
} else {
  process.exitCode = 1;
}
