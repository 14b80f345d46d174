import fc from "fast-check";
import { getEventListeners, once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duplex } from "node:stream";
import { SerdeError } from "qderive";
import { QmpClient, QmpConnectionError } from "qderive/qemu";
import { expect, onTestFinished, test } from "vitest";
import { load } from "../support/load.js";

const GREETING =
  '{"QMP": {"version": {"qemu": {"major": 9, "minor": 0, "micro": 0}, "package": ""}, "capabilities": ["oob"]}}\r\n';

const { Info } = load(`/** @derive(Serialize, Deserialize) */
  export interface Info { size: u64; state?: "on" | "off"; disk?: { kind: "a" } | { kind: "b" } }`);
const query = { name: "query", arguments: Info, returns: Info };
const CHANGED = { name: "CHANGED", data: Info };

/** A QEMU that negotiates, and after that says what the test makes it say. */
async function connect(options, wrap = (stream) => stream) {
  const requests = [];
  const stream = new Duplex({
    // Each piece reaches the client by itself.
    readableObjectMode: true,
    read() {},
    write(bytes, _, done) {
      if (requests.push(String(bytes)) === 1) this.push(Buffer.from('{"return": {}, "id": 1}'));
      done();
    },
  });
  stream.push(Buffer.from(GREETING));
  const qmp = await QmpClient.connect(wrap(stream), options);
  return { qmp, stream, requests, say: (text) => stream.push(Buffer.from(text)) };
}

test("replies and events may be split and joined anywhere, and come in any order", async () => {
  const text = Buffer.from(
    '{"return": "é } \\" \\\\", "id": 3}{\n  "event": "CHANGED",\n  "data": {"size": 1}\n}\r\n{"id": 2, "return": {"size": 18446744073709551615}}',
  );
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(fc.nat(text.length), { size: "large" }), async (cuts) => {
      const { qmp, say } = await connect();
      const all = Promise.all([qmp.execute(query, { size: 0n }), qmp.execute("other"), qmp.waitFor(CHANGED)]);
      const ends = [...cuts.sort((a, b) => a - b), text.length];
      ends.forEach((end, index) => say(text.subarray(ends[index - 1] ?? 0, end)));
      expect(await all).toEqual([{ size: 2n ** 64n - 1n }, 'é } " \\', { size: 1n }]);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("arguments are checked before they are sent, and out of band needs a command that allows it", async () => {
  const { qmp, requests, say } = await connect({ oob: true });
  await expect(qmp.execute(query, { size: -1n })).rejects.toThrow(SerdeError);
  await expect(qmp.execute(query, { size: 1n }, { oob: true })).rejects.toThrow(/cannot run out of band/);
  await qmp.execute({ name: "off", successResponse: false });
  const running = qmp.execute({ ...query, allowOob: true }, { size: 2n ** 63n }, { oob: true });
  say('{"error": {"class": "DeviceNotFound", "desc": "gone"}, "id": 4}');
  await expect(running).rejects.toMatchObject({
    name: "QmpError",
    errorClass: "DeviceNotFound",
    message: "query: gone",
  });
  expect(requests).toEqual([
    '{"execute":"qmp_capabilities","arguments":{"enable":["oob"]},"id":1}\n',
    '{"execute":"off","id":3}\n',
    '{"exec-oob":"query","arguments":{"size":9223372036854775808},"id":4}\n',
  ]);
});

test("what a newer QEMU adds does not break it, and a wrong type names the command", async () => {
  const { qmp, say } = await connect();
  const replies = [qmp.execute(query, { size: 0n }), qmp.execute(query, { size: 0n })];
  say(
    '{"event": "NEW"}{"new": 1}{"return": {"size": 1, "new": 2, "state": "new", "disk": {"kind": "c", "x": 1}}, "id": 2}{"return": {}, "id": 3}',
  );
  expect(await replies[0]).toEqual({ size: 1n, state: "new", disk: { kind: "c", x: 1 } });
  await expect(replies[1]).rejects.toThrow(/^the reply to query: size: expected/);
});

test("a time-out and a signal each end a wait, and a late reply goes to nobody else", async () => {
  const { qmp, say } = await connect();
  const controller = new AbortController();
  await expect(qmp.execute("slow", undefined, { timeout: 1 })).rejects.toMatchObject({ name: "TimeoutError" });
  const aborted = [qmp.execute("slow", undefined, controller), qmp.waitFor("NEVER", controller)];
  controller.abort("enough");
  for (const wait of [...aborted, qmp.execute("never", undefined, controller)])
    await expect(wait).rejects.toBe("enough");
  const { signal } = new AbortController();
  const last = qmp.execute("last", undefined, { signal });
  say('{"error": {"class": "GenericError", "desc": "parse error"}}{"return": 3, "id": 3}{"return": 5, "id": 5}');
  expect([await last, getEventListeners(signal, "abort")]).toEqual([5, []]);
});

test("listeners get typed events until they stop, and one that fails ends nothing", async () => {
  const [errors, seen] = [[], []];
  const { qmp, say } = await connect({ onError: (error) => errors.push(error.message) });
  const stop = qmp.on(CHANGED, ({ size }, { seconds }) => (seen.push([size, seconds]), size === 2n && stop()));
  const last = qmp.waitFor("CHANGED", { filter: ({ size }) => size === 3 });
  for (const size of [1, '"x"', 2, 3])
    say(`{"event": "CHANGED", "data": {"size": ${size}}, "timestamp": {"seconds": 9, "microseconds": 0}}`);
  await last;
  expect([seen.join(" "), errors]).toEqual(["1,9 2,9", [expect.stringMatching(/^the event CHANGED: size/)]]);
});

test.each([
  ["its end", ({ stream }) => stream.push(null), /QEMU has closed/],
  ["an error", ({ stream }) => stream.destroy(new Error("reset")), /failed: reset/],
  ["close", ({ qmp }) => qmp.close(), /has been closed/],
  ["other text", ({ say }) => say("QEMU monitor"), /it sent "QEMU monitor"/],
  ["bad JSON", ({ say }) => say("{?}"), /line 1, column 2/],
])("%s rejects what is pending, and what comes later", async (_, end, message) => {
  const line = await connect();
  const pending = Promise.allSettled([line.qmp.execute("a"), line.qmp.waitFor("B")]);
  end(line);
  const reason = await line.qmp.closed;
  expect([reason instanceof QmpConnectionError, reason.message]).toEqual([true, expect.stringMatching(message)]);
  expect(await pending).toEqual(Array(2).fill({ status: "rejected", reason }));
  await expect(line.qmp.execute("c")).rejects.toBe(reason);
});

test("it runs over a pair of Web streams", async () => {
  const { qmp, say } = await connect({}, (stream) => Duplex.toWeb(stream));
  const reply = qmp.execute("a");
  say('{"return": 1, "id": 2}');
  expect([await reply, qmp.greeting.version.qemu.major]).toEqual([1, 9]);
});

test("a path is a Unix socket: one that is missing fails, and one that is silent times out", async () => {
  const directory = mkdtempSync(join(tmpdir(), "qmp-"));
  const path = join(directory, "socket");
  await expect(QmpClient.connect(path)).rejects.toThrow(/ENOENT/);
  const server = createServer().listen(path);
  onTestFinished(() => (server.close(), rmSync(directory, { recursive: true, force: true })));
  await once(server, "listening");
  await expect(QmpClient.connect(path, { timeout: 20 })).rejects.toThrow("QEMU sent no greeting within 20 ms.");
});

test("at most eight commands are in band, so that one out of band is still read", async () => {
  const { qmp, requests, say } = await connect({ oob: true });
  const giveUp = new AbortController();
  const calls = Array.from({ length: 11 }, (_, at) =>
    qmp.execute(`c${at}`, undefined, at === 8 ? giveUp : {}).catch(() => "none"),
  );
  const sent = () =>
    requests
      .slice(1)
      .map((text) => Object.values(JSON.parse(text))[0])
      .join();
  const urgent = qmp.execute("urgent", undefined, { oob: true });
  expect(sent()).toBe("c0,c1,c2,c3,c4,c5,c6,c7,urgent");
  giveUp.abort();
  say('{"return": 1, "id": 13}{"return": 2, "id": 2}');
  expect([await urgent, await calls[0], await calls[8], sent()]).toEqual([
    1,
    2,
    "none",
    "c0,c1,c2,c3,c4,c5,c6,c7,urgent,c9",
  ]);
  qmp.close();
});

test("a guest agent is synchronized with, past what it still had for an earlier client", async () => {
  const stream = new Duplex({
    read() {},
    write(bytes, _, done) {
      const { execute, arguments: values, id } = JSON.parse(bytes.subarray(bytes[0] === 0xff ? 1 : 0));
      if (execute === "guest-sync")
        this.push(`ize": 5}, "id": 1}\n{"return": 7}\n{"error": {}}\n{"return": ${values.id}}\n`);
      else this.push(JSON.stringify({ return: { size: values.size + 1 }, id }));
      done();
    },
  });
  const agent = await QmpClient.connect(stream, { guestAgent: true });
  expect(await agent.execute(query, { size: 1n })).toEqual({ size: 2n });
  expect(() => agent.greeting).toThrow("no greeting");
  agent.close();
});
